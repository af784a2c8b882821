"""Writing the register: checked, audited, and followed by the figures. On `ValidationError` nothing is written."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model, ProtectedError
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.concurrency import refuse_if_stale
from fleet.accounts.models import User
from fleet.accounts.scoping import ship_id_of
from fleet.equipment.checks import check, history_faults
from fleet.exchange import aliases
from fleet.register.changes import mark_changed
from fleet.register.models import (
    EquipmentModel,
    ExchangeRate,
    FittedPart,
    Installation,
    Manufacturer,
    Part,
    Position,
    Ship,
)
from fleet.register.names import name_key

FAULTS_SHOWN = 5


@transaction.atomic
def save(record: Model, *, user: User | None, version: str | None = None, reason: str = "") -> None:
    """Create or correct any record of the register. `version` is the one that the editor saw."""
    with _changing(record, version):
        write(record, user=user, reason=reason)


@transaction.atomic
def delete(record: Model, *, user: User | None, version: str | None = None, reason: str = "") -> None:
    """For what was entered by mistake. Anything that other records refer to stays."""
    with _changing(record, version):
        if isinstance(record, Installation) and record.position.installations.count() == 1:
            raise ValidationError(_("This is the position's only unit. Give its date of removal, or delete the item."))
        owned: Iterable[Model] = []
        if isinstance(record, Position):
            owned = record.installations.all()
        elif isinstance(record, EquipmentModel):
            owned = record.parts.all()
        try:
            for each in [*owned, record]:
                audit.delete(each, user=user, reason=reason)
        except ProtectedError as error:
            kinds = sorted({str(other._meta.verbose_name_plural) for other in error.protected_objects})
            message = _("It cannot be deleted, because other records refer to it: %(kinds)s.")
            raise ValidationError(message % {"kinds": ", ".join(kinds)}) from error


@transaction.atomic
def add_item(position: Position, unit: Installation, *, user: User | None) -> None:
    """A new position with its first unit."""
    mark_changed([position.ship_id])
    write(position, user=user)
    unit.position = position
    write(unit, user=user)


def write(record: Model, *, user: User | None, reason: str = "") -> None:
    """One step of a service that has already called `mark_changed`."""
    check(record)
    stored = type(record)._base_manager.filter(pk=record.pk).first() if record.pk else None
    if isinstance(record, Installation) and isinstance(stored, Installation) and record.tenure != stored.tenure:
        record.dates_estimated = False
    column, name = name_in_files(record)
    if column and name != (former := name_in_files(stored)[1] if stored else ""):
        aliases.store(aliases.after_renaming(column, former, name))
    audit.save(record, user=user, reason=reason)


def name_in_files(record: Model) -> tuple[str, str]:
    """The column in which an export names the record, and how. An export that keeps a former name still means it."""
    if isinstance(record, EquipmentModel):
        return "model", aliases.within(record.manufacturer, record.name)
    if isinstance(record, Position):
        return "tag", aliases.within(record.ship, record.tag)
    if isinstance(record, Manufacturer | Ship):
        return record._meta.model_name or "", record.name
    return "", ""


@contextmanager
def keeping_history(*positions: Position) -> Iterator[None]:
    """Refuse a change of units that leaves reported hours or failures without a unit to belong to."""
    known = {fault for position in positions for fault in history_faults(position)}
    yield
    if faults := [fault for position in positions for fault in history_faults(position) if fault not in known]:
        raise ValidationError(faults[:FAULTS_SHOWN])


@contextmanager
def _changing(record: Model, version: str | None) -> Iterator[None]:
    mark_changed(_ships_affected(record))
    if version is not None:
        refuse_if_stale(record, version)
    with keeping_history(*([record.position] if isinstance(record, Installation) else [])):
        yield


def _ships_affected(record: Model) -> Iterable[int]:
    if isinstance(record, ExchangeRate):
        return Ship.objects.values_list("pk", flat=True)
    model = record.model if isinstance(record, FittedPart) else record
    if isinstance(model, EquipmentModel) and model.pk:
        return Ship.objects.filter(positions__installations__model=model).values_list("pk", flat=True).distinct()
    return [ship_id] if (ship_id := ship_id_of(record)) else []


def _found_or_added(kind: Any, name: str, field: str, *, user: User | None, **identity: Any) -> Any:
    record = kind.objects.filter(key=name_key(name), **identity).first()
    if record is None:
        record = kind(name=name, **identity)
        try:
            write(record, user=user)
        except ValidationError as error:
            raise ValidationError({field: error.messages}) from error
    return record


def model_named(manufacturer: str, name: str, *, user: User | None) -> EquipmentModel | None:
    """The model as typed, added to the register if it is new. Call it inside a transaction."""
    if not manufacturer and not name:
        return None
    if not manufacturer and len(namesakes := EquipmentModel.objects.filter(key=name_key(name))) == 1:
        return namesakes[0]
    maker = _found_or_added(Manufacturer, manufacturer, "manufacturer", user=user) if manufacturer else None
    model: EquipmentModel = _found_or_added(EquipmentModel, name, "model", user=user, manufacturer=maker)
    return model


def part_named(name: str, number: str, *, user: User | None) -> Part:
    """The part as typed, added to the register if it is new. Call it inside a transaction."""
    part: Part = _found_or_added(Part, name, "part", user=user, part_number=number)
    return part

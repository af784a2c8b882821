"""Taking an import back, unless something has since been built on it."""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import DO_NOTHING, Model, QuerySet
from django.db.models.deletion import get_candidate_relations_to_delete
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import AuditEntry, User
from fleet.exchange.importing import one_at_a_time, spares_loader
from fleet.exchange.loading.units import stranded
from fleet.exchange.models import Import
from fleet.register.changes import mark_changed
from fleet.register.models import CompanyCurrency, ExchangeRate, FittedPart, Installation, Position, Ship
from fleet.reports.models import CorrectiveAction, FailureAct, HoursRecord, MaintenanceRecord, Measurement, MeterReading
from fleet.rollups.refresh import refresh

RECORDS: tuple[Any, ...] = (FailureAct, MaintenanceRecord, HoursRecord, MeterReading, Measurement)
REGISTER: tuple[Any, ...] = (FittedPart, Installation, Position, Ship, ExchangeRate, CompanyCurrency)
# What is computed from the records, or sent about them, goes with them.
DERIVED = {"register.shipversion", "analysis.finding", "indicators.extract", "reports.reminder", "spares.shipextract"}
NAMES_FIRST_TO_GO = ("register.equipmentmodel",)
MOST_OBSTACLES = 20


@transaction.atomic
def undo(import_id: int, *, user: User | None) -> None:
    """Remove what the import created and restore what it changed. Raises `ValidationError` with the obstacles."""
    one_at_a_time()
    record = Import.objects.select_for_update().filter(pk=import_id).first()
    if record is None or record.state not in (Import.State.LOADED, Import.State.UNDOING):
        raise ValidationError(_("No loaded import has the number %(number)d.") % {"number": import_id})
    entries = list(AuditEntry.objects.filter(import_id=record.pk, action=AuditEntry.Action.CHANGED).order_by("-pk"))
    touched: set[int] = set()  # positions
    ship_ids = {entry.ship_id for entry in entries if entry.ship_id}
    for model in (*RECORDS, Installation):
        for position_id, ship_id in _created(model, record).values_list("position", "position__ship").distinct():
            touched.add(position_id)
            ship_ids.add(ship_id)
    money = any(_created(model, record).exists() for model in (ExchangeRate, CompanyCurrency))
    of_all = money or any(entry.model == ExchangeRate._meta.label_lower for entry in entries)
    mark_changed((Ship.objects.all() if of_all else Ship.objects.filter(pk__in=ship_ids)).values_list("pk", flat=True))

    obstacles = list(_edits_since(record))
    for entry in entries:
        obstacles += _restore(record, entry, user, touched)
    obstacles += spares_loader().take_back(record)
    obstacles += _dependants(record)
    if obstacles:
        raise ValidationError(list(dict.fromkeys(obstacles))[:MOST_OBSTACLES])

    touched -= set(_created(Position, record).values_list("pk", flat=True))
    gone_ships = list(_created(Ship, record).values_list("pk", flat=True))
    _delete_created(record)
    if faults := stranded(sorted(touched))[:MOST_OBSTACLES]:
        raise ValidationError([f"{Position.objects.get(pk=pk)}: {fault}" for pk, fault in faults])
    for ship_id in gone_ships:
        refresh(ship_id)  # Nothing marks the figures of a ship that is gone as stale.
    _delete_unused_names(record)
    record.aliases.all().delete()
    record.state, record.undone_by = Import.State.UNDONE, user
    record.save()
    audit.record_saved(record, audit.snapshot(record) | {"state": Import.State.LOADED}, user=user)


def _created(model: Any, record: Import) -> QuerySet[Any]:
    rows: QuerySet[Any] = model.objects.filter(imported_in=record).order_by()
    return rows


def later_entries(record: Import) -> QuerySet[AuditEntry]:
    """What others have done. An import that was itself undone does not count."""
    undone = Import.objects.filter(state=Import.State.UNDONE).values("pk")
    return AuditEntry.objects.exclude(import_id=record.pk).exclude(import_id__in=undone)


def _edits_since(record: Import) -> Iterator[str]:
    """Rows that it created and that someone has changed since."""
    later = later_entries(record)
    for model in (*RECORDS, *REGISTER):
        own = later.filter(model=model._meta.label_lower, object_id__in=_created(model, record).values("pk"))
        for entry in own[:MOST_OBSTACLES]:
            yield changed_since(entry.label, entry.import_id)


def changed_since(label: str, import_id: int | None = None) -> str:
    if import_id:
        cause = _("%(record)s was changed by import %(number)d. Undo that one first.")
        return cause % {"record": label, "number": import_id}
    return _("%(record)s has been changed since.") % {"record": label}


def _restore(record: Import, entry: AuditEntry, user: User | None, touched: set[int]) -> list[str]:
    model = apps.get_model(entry.model)
    target = model._base_manager.filter(pk=entry.object_id).first()
    if target is None:
        return []
    fields = {field.attname: field for field in model._meta.concrete_fields}
    now = audit.snapshot(target)
    superseded = now.get("status", "accepted") != "accepted" and "status" not in entry.after
    if superseded or any(now[name] != fields[name].to_python(value) for name, value in entry.after.items()):
        last = AuditEntry.objects.filter(model=entry.model, object_id=entry.object_id).order_by("pk").last()
        return [changed_since(entry.label, last.import_id if last and last.import_id != record.pk else None)]
    for name, value in entry.before.items():
        setattr(target, name, fields[name].to_python(value))
    target.save()
    audit.record_saved(target, now, user=user, reason=_("The import was undone."), import_id=record.pk)
    if position_id := getattr(target, "position_id", None):
        touched.add(position_id)
    return []


def _users_of(rows: QuerySet[Any]) -> Iterator[QuerySet[Any]]:
    """For each relation, the rows that point to these and would not go with them."""
    for relation in get_candidate_relations_to_delete(rows.model._meta):
        other: Any = relation
        if other.related_model._meta.label_lower == "analysis.finding":
            yield CorrectiveAction.objects.filter(**{f"finding__{other.field.name}__in": rows})
        elif other.on_delete is not DO_NOTHING and other.related_model._meta.label_lower not in DERIVED:
            yield other.related_model._base_manager.filter(**{f"{other.field.name}__in": rows})


def _dependants(record: Import) -> Iterator[str]:
    for model in (*RECORDS, *REGISTER):
        if not _created(model, record).exists():
            continue
        for users in _users_of(_created(model, record)):
            if users.model in (*RECORDS, *REGISTER):
                users = users.exclude(imported_in=record)
            if first := users.first():
                yield _rests_on_it(first, users.count())


def _rests_on_it(first: Model, count: int) -> str:
    if first._meta.auto_created:
        return _("Users are assigned to a ship that it created.")
    values = {"kind": first._meta.verbose_name_plural, "count": count, "record": first}
    if later := getattr(first, "imported_in_id", None):
        cause = _("Import %(number)d rests on it (%(kind)s: %(count)d). Undo that one first.")
        return cause % {"number": later, **values}
    return _("Other records rest on it (%(kind)s: %(count)d), such as %(record)s.") % values


def _delete_created(record: Import) -> None:
    for model in (*RECORDS, *REGISTER):
        rows = _created(model, record)
        for relation in get_candidate_relations_to_delete(model._meta):
            other: Any = relation
            if other.related_model._meta.label_lower in DERIVED:
                other.related_model._base_manager.filter(**{f"{other.field.name}__in": rows}).delete()
        # Nothing points to them now, and `delete` would first fetch millions of rows to find that out.
        rows._raw_delete(rows.db)


def _delete_unused_names(record: Import) -> None:
    for label in sorted(record.names_created, key=lambda label: label not in NAMES_FIRST_TO_GO):
        names = apps.get_model(label)._base_manager
        for pk in record.names_created[label]:
            if not any(users.exists() for users in _users_of(names.filter(pk=pk))):
                names.filter(pk=pk).delete()

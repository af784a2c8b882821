"""What the register must satisfy, whichever way it is written."""

from datetime import date
from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Model
from django.utils.translation import gettext as _

from fleet.register.models import EquipmentModel, ExchangeRate, FittedPart, Installation, Position, Ship
from fleet.register.money import company_currency, rate_fault
from fleet.register.names import name_key
from fleet.reports.checks import failure_fault, hours_faults
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.reports.measuring import identity, measurement_fault
from fleet.reports.models import FailureAct, HoursRecord, MaintenanceRecord, Measurement, MeterReading, Status

FIRST_YEAR, LAST_YEAR = 1900, 2200
GREATEST_AMOUNT = 10_000_000
STANDING = (Status.SUBMITTED, Status.ACCEPTED)


def check(record: Model) -> None:
    """Raises `ValidationError`, by field."""
    record.full_clean(exclude=["key"], validate_constraints=False)  # The key is set on saving.
    if isinstance(record, Measurement):  # Its values may be negative.
        _check_measurement(record)
        return
    for field in record._meta.concrete_fields:
        check_range(field.name, field.value_from_object(record))
    if isinstance(record, Ship):
        _in_order(record, "commissioned", "withdrawn", _("The ship leaves the fleet before it enters service."))
    elif isinstance(record, EquipmentModel):
        _check_model(record)
    elif isinstance(record, FittedPart):
        if record.model.parts.filter(part__key=record.part.key).exclude(pk=record.pk).exists():
            raise ValidationError({"part": _("This model already lists this part.")})
    elif isinstance(record, ExchangeRate):
        _check_rate(record)
    elif isinstance(record, Position):
        _check_position(record)
    elif isinstance(record, Installation):
        _check_unit(record)


def check_range(name: str, value: Any) -> None:
    if isinstance(value, date) and not FIRST_YEAR <= value.year <= LAST_YEAR:
        message = _("The year must be from %(first)d to %(last)d.") % {"first": FIRST_YEAR, "last": LAST_YEAR}
        raise ValidationError({name: message})
    if (isinstance(value, float) or name == "per_item") and not 0 <= value <= GREATEST_AMOUNT:
        raise ValidationError({name: _("Give a number from 0 to %(most)d.") % {"most": GREATEST_AMOUNT}})


def _in_order(record: Model, first: str, second: str, message: str) -> None:
    earlier, later = getattr(record, first), getattr(record, second)
    if earlier and later and later < earlier:
        raise ValidationError({second: message})


def _check_model(model: EquipmentModel) -> None:
    if not model.name and not model.manufacturer:
        raise ValidationError({"name": _("Give the model's name or its manufacturer.")})
    twins = EquipmentModel.objects.filter(key=name_key(model.name), manufacturer=model.manufacturer)
    if twins.exclude(pk=model.pk).exists():
        raise ValidationError({"name": _("This manufacturer already has a model of this name.")})


def _check_measurement(measurement: Measurement) -> None:
    check_range("date", measurement.date)
    others = list(measurement.position.measurements.exclude(pk=measurement.pk))
    if fault := measurement_fault(measurement, ledger_of(measurement.position), others):
        raise ValidationError(dict([fault]))
    if identity(measurement) in map(identity, others):
        raise ValidationError({"point": _("This point has been measured on that day already. Correct that record.")})


def _check_rate(rate: ExchangeRate) -> None:
    if fault := rate_fault(rate.currency, rate.rate, company_currency()):
        raise ValidationError({"rate": fault})
    if ExchangeRate.objects.filter(currency=rate.currency, date=rate.date).exclude(pk=rate.pk).exists():
        raise ValidationError({"date": _("This currency already has a rate from this date.")})


def _check_position(position: Position) -> None:
    if position.ship.positions.filter(key=name_key(position.tag)).exclude(pk=position.pk).exists():
        raise ValidationError({"tag": _("This ship already has an item with this tag.")})
    parent = position.parent
    if parent and (parent == position or parent.parent_id or parent.ship_id != position.ship_id):
        raise ValidationError({"parent": _("Choose another main item of this ship.")})
    stored = Position.objects.filter(pk=position.pk).first()
    if stored is None:
        return
    if stored.ship_id != position.ship_id:
        raise ValidationError({"ship": _("A position stays on its ship. Move its unit instead.")})
    if stored.parent_id == position.parent_id:
        return
    if any(kind.objects.filter(component=position).exists() for kind in (FailureAct, MaintenanceRecord)):
        raise ValidationError({"parent": _("Failure acts name this as a component of its present main item.")})
    reported = any(
        kind.objects.filter(position=position).exists()
        for kind in (HoursRecord, MeterReading, FailureAct, MaintenanceRecord)
    )
    if parent and (reported or position.components.exists()):
        raise ValidationError(
            {"parent": _("An item with hours, failures or components of its own cannot become a component.")}
        )


def _check_unit(unit: Installation) -> None:
    _in_order(unit, "installed", "removed", _("The unit is removed before it is installed."))
    _in_order(unit, "manufactured", "installed", _("The unit is installed before it is made."))
    if Installation.objects.filter(pk=unit.pk).exclude(position=unit.position).exists():
        raise ValidationError({"position": _("To put a unit in another position, move it.")})
    others = unit.position.installations.exclude(pk=unit.pk)
    for old, new in pairwise(sorted([*others, unit], key=lambda each: each.tenure)):
        if unit in (old, new) and old.tenure.end > new.tenure.start:
            field = "installed" if new is unit else "removed"
            raise ValidationError({field: _("Another unit fills this position at that time.")})
    earlier = unit.moved_from
    if earlier and earlier.tenure.end > unit.tenure.start:
        raise ValidationError({"installed": _("The unit was still in its former position at that time.")})
    later = Installation.objects.filter(moved_from=unit).first() if unit.pk else None
    if later and unit.tenure.end > later.tenure.start:
        raise ValidationError({"removed": _("The unit was already in its next position at that time.")})


def ledger_of(position: Position) -> Ledger:
    return load_ledgers(Position.objects.filter(pk=position.pk))[position.pk]


def history_faults(position: Position) -> list[str]:
    """Reported hours and failures that the position's units, as now stored, cannot account for."""
    ledger = ledger_of(position)
    faults = [fault.message for fault in hours_faults(ledger)]
    for act in FailureAct.objects.filter(position=position, status__in=STANDING).select_related("position__ship"):
        if fault := failure_fault(ledger, act.date, act.hours_at_failure, act.installation_id):
            faults.append(f"{act}. {fault}")
    return faults

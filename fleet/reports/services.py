"""Writing single records: checked, audited, and followed by the figures."""

from collections.abc import Mapping
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.methods.quarters import Quarter
from fleet.register.changes import mark_changed
from fleet.register.models import Position
from fleet.reports.checks import condition_digits, conditions_fault, failure_fault, hours_faults
from fleet.reports.demands import settle_ships
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.reports.models import FailureAct, MaintenanceRecord, Record, Status
from fleet.reports.models.jobs import Job
from fleet.web.days import latest_today
from fleet.web.numbers import worded


@transaction.atomic
def save_record(record: Record | MaintenanceRecord, *, user: User | None, reason: str = "") -> None:
    """Create or correct a record. Raises `ValidationError`, and then nothing is written."""
    stored = type(record)._default_manager.filter(pk=record.pk).values_list("position", flat=True)
    positions = Position.objects.filter(pk__in=[record.position_id, *stored])
    mark_changed(positions.values_list("ship_id", flat=True))
    _refuse_if_signed(record)
    record.full_clean(validate_constraints=False)
    try:
        record.validate_constraints()
    except ValidationError:  # Django's own message would name the constraint.
        raise ValidationError(_("The item already has such a record for this day. Correct that one.")) from None
    if record.position.parent_id and isinstance(record, Job):
        raise ValidationError({"position": _("This is a component. Report on its main item.")})
    if isinstance(record, MaintenanceRecord) and record.component and record.component.parent_id != record.position_id:
        raise ValidationError({"component": _("This is not a component of that main item.")})
    audit.save(record, user=user, reason=reason)
    if isinstance(record, Job):
        settle_ships(list(positions.values_list("ship_id", flat=True)), user=user)
    ledgers = load_ledgers(positions)
    if not isinstance(record, FailureAct):
        for ledger in ledgers.values():
            _check_hours(ledger)
    elif record.status != Status.DRAFT:
        _check_act(record, ledgers[record.position_id])


@transaction.atomic
def delete_record(record: Record | MaintenanceRecord, *, user: User | None, reason: str = "") -> None:
    mark_changed([record.position.ship_id])
    _refuse_if_signed(record)
    audit.delete(record, user=user, reason=reason)
    if isinstance(record, Job):
        settle_ships([record.position.ship_id], user=user)
    # Without the reading that recorded a meter's replacement, the meter would seem to fall.
    _check_hours(load_ledgers(Position.objects.filter(pk=record.position_id))[record.position_id])


def refuse_future(values: Mapping[str, object]) -> None:
    """A period may run to the end of the present quarter, and no date beyond it."""
    last = Quarter.containing(latest_today()).end
    for name, value in values.items():
        if isinstance(value, date) and value > last:
            raise ValidationError({name: worded(_("The date %(day)s is in the future."), {"day": value})})


def _refuse_if_signed(record: Record | MaintenanceRecord) -> None:
    if getattr(record, "report_id", None) or getattr(record, "received_on", None):
        raise ValidationError(_("This record is part of a ship's signed document. Correct that with a new revision."))


def _check_hours(ledger: Ledger) -> None:
    if faults := [fault.message for fault in hours_faults(ledger)]:
        raise ValidationError(faults)


def _check_act(act: FailureAct, ledger: Ledger) -> None:
    faults = {
        "date": failure_fault(ledger, act.date, act.hours_at_failure, act.installation_id),
        "conditions": conditions_fault(act.conditions, condition_digits()),
    }
    if any(faults.values()):
        raise ValidationError({field: fault for field, fault in faults.items() if fault})

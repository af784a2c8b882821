"""Recording a test or a real demand aboard. It counts at once; its act goes to the office like any other."""

from datetime import UTC, date, datetime, time, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts.models import User
from fleet.register.changes import lock_ships
from fleet.register.models import Position
from fleet.reports import demands, drafting, outages, services
from fleet.reports.drafting import TAP_KEY
from fleet.reports.models import FailureAct, MaintenanceRecord, Status
from fleet.standby.schedule import in_service

KEY_LENGTH = 30
TAKE_BACK_WITHIN = timedelta(days=7)


@transaction.atomic
def record_demand(
    item: Position,
    result: str,
    *,
    user: User | None,
    kind: str = MaintenanceRecord.Kind.TEST,
    day: date | None = None,
    description: str = "",
    key: str = "",
) -> MaintenanceRecord:
    """A failed one opens its act, unless it has one.

    A `key` that has come before for that day gives the record that it made. A page left open for a week still records.
    """
    lock_ships([item.ship_id])
    today = timezone.localdate()
    record = MaintenanceRecord(
        position=item.parent or item,
        component=item if item.parent_id else None,
        status=Status.ACCEPTED,
        date=day or today,
        kind=kind,
        result=result,
        work=str(MaintenanceRecord.Kind(kind).label).capitalize(),
        description=description,
        entry_key=f"{TAP_KEY}{day or today:%y%m%d}{key or drafting.new_key()}",
    )
    if sent := MaintenanceRecord.objects.filter(position=record.position, entry_key=record.entry_key).first():
        if (sent.result, sent.kind) != (result, kind):
            raise ValidationError(_("This test is already recorded with another result. Open the page again."))
        return sent
    if record.date > today + timedelta(days=1):  # A ship's day may be ahead of UTC.
        raise ValidationError({"day": _("This is in the future. Times are in UTC.")})
    if not in_service(Position.objects.filter(pk=item.pk), record.date).exists():
        raise ValidationError({"day": _("The register shows no unit in service in this position on that day.")})
    if result == MaintenanceRecord.Result.FAILED and not act_of(record):
        _open_act(record, user)
    services.save_record(record, user=user)
    return record


def _open_act(record: MaintenanceRecord, user: User | None) -> None:
    act = demands.act_for(record)
    act.entry_key = record.entry_key
    drafting.save_act(act, user=user)
    if record.date >= timezone.localdate() - timedelta(days=1):  # Of an older failure, only its act can tell.
        noon = datetime.combine(record.date, time(12), UTC)
        outages.begin_for(act, noon if record.date < timezone.localdate() else timezone.now(), user=user)


def act_of(record: MaintenanceRecord) -> FailureAct | None:
    """The act of a failed demand's item and day."""
    if record.result != MaintenanceRecord.Result.FAILED:
        return None
    occasion, acts = demands.occasion_of(record), demands.standing_acts()
    failed = MaintenanceRecord.objects.filter(demands.FAILED_DEMANDS, position=record.position, status=Status.ACCEPTED)
    others = map(demands.Occasion._make, failed.values_list(*demands.OCCASION))
    return acts.filter(pk=demands.paired([occasion, *others], acts).get(occasion, 0)).first()


def recent_taps() -> QuerySet[MaintenanceRecord]:
    """Those that a ship may still take back."""
    tapped = MaintenanceRecord.objects.filter(entry_key__startswith=TAP_KEY, status=Status.ACCEPTED, import_key="")
    return tapped.filter(date__gte=timezone.localdate() - TAKE_BACK_WITHIN)


@transaction.atomic
def take_back(record: MaintenanceRecord, *, user: User | None) -> None:
    """Undo a slip of the finger, with the draft act and the time out of service that it began."""
    lock_ships([record.position.ship_id])
    if not recent_taps().filter(pk=record.pk).exists():
        raise ValidationError(_("Only the office can change this record now."))
    act = drafting.act_by_key(record.position.ship_id, record.entry_key)
    if act and act.received_on:
        raise ValidationError(_("Its act has been sent, so only the office can change this record now."))
    services.delete_record(record, user=user)
    if act:
        for outage in act.outages.all():
            outages.delete_outage(outage, user=user)
        drafting.discard(act, user=user)
        demands.settle_ships([record.position.ship_id], user=user)

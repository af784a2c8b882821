"""A card's way from draft to accepted, and the hours, acts and maintenance records that it then becomes."""

from collections import Counter

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import ProtectedError
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.gensets.models import Card, CardFailure
from fleet.gensets.models.base import Criterion
from fleet.gensets.models.cards import ROUNDING_HOURS
from fleet.gensets.services import lock
from fleet.register.changes import mark_changed
from fleet.register.models import Position
from fleet.reports.ledger import load_ledgers
from fleet.reports.models import FailureAct, HoursRecord, MaintenanceRecord, Status
from fleet.reports.services import delete_record, save_record
from fleet.web.numbers import exact

EDITABLE = (Status.DRAFT, Status.RETURNED)


def _take(card: Card, *allowed: str) -> None:
    mark_changed([card.installation.position.ship_id])
    lock(card)
    card.refresh_from_db()
    if card.status not in allowed:
        raise ValidationError(_("This cannot be done: the card is %(status)s.") % {"status": card.get_status_display()})


def _refuse_faults(card: Card) -> None:
    """The head may have changed since its lines were checked against it."""
    records = [card, *card.maintenance.all(), *card.failures.all()]
    if causes := [str(cause) for record in records for _field, cause in record.faults()]:
        raise ValidationError(causes)


@transaction.atomic
def submit(card: Card, *, user: User | None) -> None:
    _take(card, *EDITABLE)
    _refuse_faults(card)
    _hours_are_reported(card)
    card.status = Status.SUBMITTED
    audit.save(card, user=user)


@transaction.atomic
def accept(card: Card, *, user: User | None) -> None:
    """Write what the ship's reports do not hold yet, so that nothing is counted twice."""
    _take(card, *EDITABLE, Status.SUBMITTED)
    _refuse_faults(card)
    if not _hours_are_reported(card):
        start, end, hours, _estimated = card.own_period
        card.hours_record = HoursRecord(
            position=card.installation.position, status=Status.ACCEPTED, start=start, end=end, hours=hours
        )
        save_record(card.hours_record, user=user, reason=str(card))
    _write_acts(card, user)
    _write_maintenance(card, user)
    card.status, card.remarks = Status.ACCEPTED, ""
    audit.save(card, user=user)


@transaction.atomic
def send_back(card: Card, *, user: User | None, remarks: str) -> None:
    """Return a card for correction. An accepted one takes its records out of the figures."""
    _take(card, Status.SUBMITTED, Status.ACCEPTED)
    if not remarks.strip():
        raise ValidationError({"remarks": _("Say what is to be corrected.")})
    try:
        for failure in card.failures.all():
            if failure.act:
                delete_record(failure.act, user=user, reason=remarks)
    except ProtectedError as error:
        raise ValidationError(_("An act from this card has since been corrected. Correct the acts instead.")) from error
    for work in card.maintenance.all():
        if work.record:
            audit.delete(work.record, user=user, reason=remarks)
    if card.hours_record:
        delete_record(card.hours_record, user=user, reason=remarks)
    card.status, card.remarks, card.hours_record = Status.RETURNED, remarks, None
    audit.save(card, user=user, reason=remarks)


def _hours_are_reported(card: Card) -> bool:
    """Raises `ValidationError` if they are, and differ."""
    position_id, period = card.installation.position_id, card.own_period
    timeline = load_ledgers(Position.objects.filter(pk=position_id))[position_id].timelines[card.installation_id]
    shares = [share for reported in timeline.periods if (share := reported.within(period.start, period.end))]
    hours = sum(share.hours for share in shares)
    if shares and abs(hours - card.hours) > ROUNDING_HOURS:
        cause = _("The card has %(card)s h, but %(hours)s h are already accepted for that time. Correct one.")
        raise ValidationError(cause % {"card": exact(card.hours), "hours": exact(round(hours, 1))})
    return bool(shares)


def _write_acts(card: Card, user: User | None) -> None:
    """A failure on a day for which the ship has already sent an act is that act's."""
    position, period = card.installation.position, card.period
    sent = FailureAct.objects.filter(position=position, date__range=(period.start, period.end))
    unmatched: Counter[object] = Counter()
    for day, count in (
        sent.filter(status=Status.ACCEPTED) | sent.filter(status=Status.SUBMITTED, replaces=None)
    ).values_list("date", "count"):
        unmatched[day] += count
    for failure in card.failures.all():
        if unmatched[failure.date]:
            unmatched[failure.date] -= 1
            continue
        failure.act = _act_of(failure)
        save_record(failure.act, user=user, reason=str(card))
        failure.save()


def _act_of(failure: CardFailure) -> FailureAct:
    kind = FailureAct.Kind.DEPENDENT if failure.dependent else FailureAct.Kind.FAILURE
    return FailureAct(
        position=failure.card.installation.position,
        installation=failure.card.installation,
        status=Status.ACCEPTED,
        kind=FailureAct.Kind.DEFICIENCY if failure.criterion == Criterion.NONE else kind,
        date=failure.date,
        hours_at_failure=failure.hours,
        part=failure.part,
        replaced=failure.replaced,
        parts_failed=failure.parts_replaced or None,
        restoration_hours=failure.restoration_hours,
        labour_hours=failure.labour_hours,
        description="\n".join(filter(None, [failure.symptom, failure.cause, failure.proposals])),
    )


def _write_maintenance(card: Card, user: User | None) -> None:
    position = card.installation.position
    sent = MaintenanceRecord.objects.filter(position=position, status__in=[Status.ACCEPTED, Status.SUBMITTED])
    days = set(sent.values_list("date", flat=True))
    for work in card.maintenance.all():
        if work.labour_hours is not None and work.date not in days:
            work.record = MaintenanceRecord(
                position=position,
                status=Status.ACCEPTED,
                date=work.date,
                work=work.kind,
                labour_hours=work.labour_hours,
                item_hours=work.hours,
            )
            audit.save(work.record, user=user, reason=str(card))
            work.save()

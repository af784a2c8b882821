"""Draft → submitted → returned or accepted, and a new revision of what was accepted."""

from collections.abc import Callable
from copy import copy
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Q, prefetch_related_objects
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.concurrency import StaleEdit
from fleet.accounts.models import User
from fleet.methods.exposure import Period
from fleet.methods.quarters import Quarter
from fleet.register.changes import mark_changed
from fleet.register.models import Position
from fleet.reports import demands, linking, outages
from fleet.reports.act_checks import CHECKED_WITH, ActChecks
from fleet.reports.checks import hours_faults
from fleet.reports.content import Content, correction_pairs, set_line_status
from fleet.reports.drafting import D, locked
from fleet.reports.findings import Finding, fault, refuse_faults
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.reports.models import (
    ClaimState,
    CorrectiveAction,
    FailureAct,
    HoursRecord,
    MeterReading,
    Status,
    TechnicalReport,
)
from fleet.reports.models.documents import EDITABLE, OPEN
from fleet.reports.numbering import next_number, part_of_ship
from fleet.reports.report_checks import report_findings
from fleet.reports.surroundings import Surroundings, acts_of, surroundings_of
from fleet.web.numbers import worded

LONGEST_NOTE = 2000  # characters of a remark or a reason


def findings_of(document: FailureAct | TechnicalReport) -> list[Finding]:
    if isinstance(document, FailureAct):
        return ActChecks([document]).findings(document)
    around = surroundings_of(document)
    going_with_it = unfinished_acts(around) if document.status in OPEN else []
    return [*going_with_it, *report_findings(document, Content.of(document), around)]


def _unsent(around: Surroundings) -> list[FailureAct]:
    return [act for act in around.acts if act.status == Status.DRAFT and act.revision == 1]


def unfinished_acts(around: Surroundings) -> list[Finding]:
    """The quarter's draft acts go with its report, so a fault in one holds the report back."""
    if not (drafts := _unsent(around)):
        return []
    prefetch_related_objects(drafts, *CHECKED_WITH)
    checks = ActChecks(drafts)
    message = _("%(tag)s, act of %(day)s: %(fault)s")
    return [
        fault(worded(message, {"tag": act.position.tag, "day": act.date, "fault": found.message}), act, found.field)
        for act in drafts
        for found in checks.findings(act)
        if found.blocking
    ]


def _in_status(document: D, version: int | None, *statuses: str) -> D:
    stored = locked(document, version)
    if stored.status not in statuses:
        message = _("This document is now %(status)s. Nothing was changed.") % {"status": stored.get_status_display()}
        raise StaleEdit(message, code="locked")
    return stored


def _move(document: FailureAct | TechnicalReport, status: Status, user: User | None, reason: str = "") -> None:
    document.status = status
    audit.save(document, user=user, reason=reason)
    if isinstance(document, TechnicalReport):
        set_line_status(document)


@transaction.atomic
def submit(document: D, *, user: User | None, version: int | None = None, received_on: date | None = None) -> D:
    """Send it to the office, which gives an act its number. `received_on` is for one that came by other means."""
    stored = _in_status(document, version, *EDITABLE)
    if stored.revision == 1:
        stored.received_on = stored.received_on or received_on or timezone.localdate()
    if isinstance(stored, TechnicalReport):
        _check_and_send_acts(stored, user, received_on)
    else:
        refuse_faults(findings_of(stored))
        _register(stored)
        outages.follow(stored, user=user)
    _move(stored, Status.SUBMITTED, user)
    return stored


def _check_and_send_acts(report: TechnicalReport, user: User | None, received_on: date | None) -> None:
    if report.typed:
        raise ValidationError(_("The report's form holds changes that are not saved yet. Send it from the form."))
    around = surroundings_of(report)
    refuse_faults([*report_findings(report, Content.of(report), around), *unfinished_acts(around)])
    for act in _unsent(around):
        submit(act, user=user, received_on=received_on)


def _register(act: FailureAct) -> None:
    act.ship_part = part_of_ship(act)
    if act.revision == 1 and not act.number:
        act.number = next_number(act)
    act.claim_state = (act.claim_state or ClaimState.OPEN) if act.warranty_claim else ""
    if act.date:
        # Accepting a report accepts its acts, so a reviewer who has it open must see this one first.
        TechnicalReport.objects.filter(
            ship=act.ship_id, quarter_index=Quarter.containing(act.date).index, status=Status.SUBMITTED
        ).update(version=F("version") + 1)


@transaction.atomic
def send_back(document: D, remarks: str, *, user: User | None, version: int | None = None) -> D:
    stored = _in_status(document, version, Status.SUBMITTED)
    if not remarks.strip():
        raise ValidationError({"remarks": _("Say what the ship should put right.")})
    stored.remarks, stored.reviewed_by, stored.reviewed_on = remarks, user, timezone.localdate()
    _move(stored, Status.RETURNED, user)
    return stored


@transaction.atomic
def accept(document: D, *, user: User | None, version: int | None = None) -> D:
    """From here on it counts, and the revision that it corrects does not. A report takes its submitted acts along."""
    stored = _in_status(document, version, Status.SUBMITTED)
    mark_changed([stored.ship_id])
    if isinstance(stored, TechnicalReport):
        _accept_report(stored, user)
        for act in acts_of(stored.ship_id, stored.quarter).filter(status=Status.SUBMITTED):
            _accept_act(act, user)
    else:
        _accept_act(stored, user)
    demands.settle_ships([stored.ship_id], user=user)
    return stored


def _accept_report(report: TechnicalReport, user: User | None) -> None:
    content, around = Content.of(report), surroundings_of(report)
    refuse_faults(report_findings(report, content, around))
    _supersede_loaded_hours(report, around.with_content(content), user)
    linking.link_maintenance(content.maintenance, user=user)
    _take_effect(report, user)
    _refuse_broken_ledgers(report)


def _accept_act(act: FailureAct, user: User | None) -> None:
    refuse_faults(findings_of(act))
    if act.replaces_id:
        CorrectiveAction.objects.filter(act=act.replaces_id).update(act=act)
    _take_effect(act, user)
    linking.link_if_certain(act, user=user)


def _take_effect(document: FailureAct | TechnicalReport, user: User | None) -> None:
    if document.replaces_id:
        _move(type(document).objects.get(pk=document.replaces_id), Status.SUPERSEDED, user, document.revision_reason)
    document.remarks, document.reviewed_by, document.reviewed_on = "", user, timezone.localdate()
    _move(document, Status.ACCEPTED, user)


def _supersede_loaded_hours(report: TechnicalReport, ledgers: dict[int, Ledger], user: User | None) -> None:
    loaded = Q(report=None, status=Status.ACCEPTED, position__in=report.ship.positions.all())
    totals = [
        total
        for total in HoursRecord.objects.filter(loaded, start__gte=report.quarter.start, end__lte=report.quarter.end)
        if (ledger := ledgers.get(total.position_id))
        if Period(total.start, total.end, total.hours) not in set(ledger.periods) - ledger.signed
    ]
    days = set(report.readings.values_list("position", "date"))
    readings = MeterReading.objects.filter(loaded, date__in={day for _position, day in days})
    for record in [*totals, *(reading for reading in readings if (reading.position_id, reading.date) in days)]:
        record.status = Status.SUPERSEDED
        audit.save(record, user=user, reason=str(report))


def _refuse_broken_ledgers(report: TechnicalReport) -> None:
    """The checks allowed for reports that are only submitted, and a correction may drop a reading that others need."""
    metered = MeterReading.objects.filter(report__ship=report.ship_id, report__quarter_index=report.quarter_index)
    positions = Position.objects.filter(pk__in=metered.values("position"))
    tags = dict(positions.values_list("pk", "tag"))
    refuse_faults(
        fault(f"{tags[pk]}: {found.message}")
        for pk, ledger in load_ledgers(positions).items()
        for found in hours_faults(ledger)
    )


@transaction.atomic
def revise(document: D, reason: str, *, user: User | None, version: int | None = None) -> D:
    """A draft copy of an accepted document. The figures rest on the old one until the copy is accepted."""
    stored = _in_status(document, version, Status.ACCEPTED)
    if not reason.strip():
        raise ValidationError({"reason": _("Say why it needs correcting.")})
    if stored.corrections.exists():
        raise StaleEdit(_("A correction of this document is already open."), code="locked")
    fresh = {"revision": stored.revision + 1, "replaces": stored, "revision_reason": reason, "status": Status.DRAFT}
    fresh |= {"editor": "", "version": stored.version + 1, "reviewed_by": None, "reviewed_on": None}
    draft: D = _save_copy(stored, fresh, user, reason)
    return draft


def can_revise(document: FailureAct | TechnicalReport) -> bool:
    return document.status == Status.ACCEPTED and not document.corrections.exists()


@transaction.atomic
def mend(
    document: D, reason: str, change: Callable[[D], object], *, user: User | None, version: int | None = None
) -> D:
    """The office's own correction, opened and accepted at once or not at all. `change` saves the new revision.

    The quarter's other acts are not under review here, so a report neither sends nor accepts them.
    """
    draft = revise(document, reason, user=user, version=version)
    change(draft)
    draft = locked(draft)
    if not correction_pairs(draft):
        raise ValidationError(_("Nothing differs from the accepted document, so no correction was made."))
    if isinstance(draft, FailureAct):
        return accept(submit(draft, user=user), user=user)
    mark_changed([draft.ship_id])
    _accept_report(draft, user)
    demands.settle_ships([draft.ship_id], user=user)
    return draft


def _save_copy(document: FailureAct | TechnicalReport, fresh: dict[str, Any], user: User | None, reason: str) -> Any:
    if isinstance(document, FailureAct):
        draft = _copied(document, **fresh, imported_in=None)
        lines = [_copied(line, act=draft) for line in [*document.spares.all(), *document.attachments.all()]]
    else:
        draft = _copied(document, **fresh)
        lines = [_copied(line, report=draft, status=Status.DRAFT) for line in Content.of(document).lines()]
    audit.save(draft, user=user, reason=reason)
    for line in lines:
        line.save()
    return draft


def _copied(record: Any, **changes: object) -> Any:
    twin = copy(record)
    twin.pk, twin._state.adding = None, True
    for name, value in changes.items():
        setattr(twin, name, value)
    return twin

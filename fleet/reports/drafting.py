"""Writing drafts. Each service locks the ship first, so what it reads still holds when it writes."""

import secrets
from collections.abc import Mapping, Sequence
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.concurrency import StaleEdit
from fleet.accounts.models import User
from fleet.methods.quarters import Quarter
from fleet.register.changes import lock_ships
from fleet.register.models import Ship
from fleet.reports.attachments import remove_attachment
from fleet.reports.content import HEAD_FIELDS, SECTIONS, Content, replace_lines
from fleet.reports.findings import fault, field_faults, refuse_faults
from fleet.reports.models import FailureAct, MaintenanceRecord, SpareRequest, Status, TechnicalReport
from fleet.web.days import latest_today

D = TypeVar("D", TechnicalReport, FailureAct)
FIRST_YEAR = 1950
TAP_KEY = "tap:"  # begins the key that a test recorded aboard shares with the act that it opened
SET_BY_THE_OFFICE = {"status", "number", "ruled_out_reason", "claim_state", "claim_note"}


def new_key() -> str:
    return secrets.token_hex(8)


def locked(document: D, version: int | None = None, editor: str = "") -> D:
    """The document as stored, with its ship locked. Raises `StaleEdit` if it has moved on from `version`.

    An editor's own last change does not count: on a bad link its answer may never have arrived.
    """
    lock_ships([document.ship_id])
    stored = type(document).objects.filter(pk=document.pk).first()
    if stored is None:
        raise StaleEdit(_("Someone has discarded this draft since you opened it."), code="gone")
    if version is not None and stored.version != version and not (editor and editor == stored.editor):
        raise StaleEdit(_("Someone has changed this document since you opened it. Nothing was saved."), code="stale")
    return stored


def _next_version(document: D, version: int | None, editor: str, **values: object) -> D:
    stored = locked(document, version, editor)
    if not stored.is_editable:
        message = _("This document is %(status)s, so it cannot be edited.") % {"status": stored.get_status_display()}
        raise StaleEdit(message, code="locked")
    # Written apart from the content, to keep this bookkeeping out of the audit trail.
    values |= {"version": stored.version + 1, "editor": editor}
    type(document).objects.filter(pk=document.pk).update(**values)
    for name, value in values.items():
        setattr(stored, name, value)
    return stored


def latest_report(ship: Ship, quarter: Quarter) -> TechnicalReport:
    """The quarter's last revision, or an unsaved draft."""
    stored = ship.reports.filter(quarter_index=quarter.index).order_by("revision").last()
    return stored or TechnicalReport(ship=ship, quarter_index=quarter.index)


def quarter_fault(quarter: Quarter) -> str:
    if not Quarter.of(FIRST_YEAR, 1) <= quarter <= Quarter.containing(latest_today()):
        return _("A report cannot be written for %(quarter)s.") % {"quarter": quarter}
    return ""


@transaction.atomic
def open_report(ship: Ship, quarter: Quarter, *, user: User | None) -> TechnicalReport:
    if message := quarter_fault(quarter):
        raise ValidationError({"quarter": message})
    lock_ships([ship.pk])
    report = latest_report(ship, quarter)
    if report.pk is None:
        audit.save(report, user=user)
    return report


@transaction.atomic
def keep_typed(report: TechnicalReport, typed: Mapping[str, str], *, version: int, editor: str) -> TechnicalReport:
    """Keep a form as it stands, valid or not."""
    return _next_version(report, version, editor, typed=dict(typed))


@transaction.atomic
def save_report(
    report: TechnicalReport, content: Content, *, user: User | None, version: int | None, editor: str = ""
) -> TechnicalReport:
    """Store the report's own fields and its lines. The rules between them are checked on sending."""
    stored = _next_version(report, version, editor, typed={})
    items = set(stored.ship.positions.filter(parent=None).values_list("pk", flat=True))
    faults = field_faults(report)
    for total in content.hours:
        total.start, total.end = stored.quarter.start, stored.quarter.end
    for line in content.lines():
        line.report = stored
        if isinstance(line, SpareRequest):
            line.ship_id = stored.ship_id
        else:
            line.status = stored.status
            if line.position_id not in items:
                faults.append(fault(_("The item is not one of this ship's main items."), line, "position"))
        faults += field_faults(line)
    refuse_faults(faults)
    for name in HEAD_FIELDS:
        setattr(stored, name, getattr(report, name))
    audit.save(stored, user=user)
    before = Content.of(stored)
    for name in SECTIONS:
        replace_lines(getattr(before, name), getattr(content, name), user=user)
    return stored


@transaction.atomic
def save_act(
    act: FailureAct,
    spares: Sequence[SpareRequest] | None = None,
    *,
    user: User | None,
    version: int | None = None,
    editor: str = "",
) -> FailureAct:
    """Store a draft, complete or not. `spares` of None leaves them as they are."""
    lock_ships([act.ship_id])
    if act.pk:
        stored = _next_version(act, version, editor)
        if stored.ship_id != act.ship_id:
            raise ValidationError({"position": _("An act cannot be moved to another ship.")})
        for field in FailureAct._meta.concrete_fields:
            if not field.editable or field.name in SET_BY_THE_OFFICE:
                setattr(act, field.attname, getattr(stored, field.attname))
    else:
        act.status, act.editor, act.entry_key = Status.DRAFT, editor, act.entry_key or new_key()
        if act_by_key(act.ship_id, act.entry_key):
            raise StaleEdit(_("This act has already arrived."), code="twice")
    faults = field_faults(act)
    if act.position.parent_id:
        faults.append(fault(_("This is a component. Report on its main item."), act, "position"))
    if act.component and act.component.parent_id != act.position_id:
        faults.append(fault(_("This is not a component of that main item."), act, "component"))
    if act.installation and act.installation.position_id != act.position_id:
        faults.append(fault(_("This unit has never filled that position."), act, "installation"))
    if act.date and not FIRST_YEAR <= act.date.year <= timezone.localdate().year + 1:
        faults.append(fault(_("Check the year of the date."), act, "date"))
    refuse_faults([*faults, *(found for line in spares or [] for found in field_faults(line))])
    audit.save(act, user=user)
    if spares is not None:
        for line in spares:
            line.act, line.ship_id = act, act.ship_id
        replace_lines(list(act.spares.order_by("pk")), spares, user=user)
    return act


def act_by_key(ship_id: int, entry_key: str) -> FailureAct | None:
    acts = FailureAct.objects.filter(position__ship=ship_id, entry_key=entry_key).exclude(entry_key="")
    return acts.order_by("revision").last()


def can_discard(document: D) -> bool:
    """What the office has registered stays, so that the acts' numbers have no gaps. So does a failed test's act."""
    if isinstance(document, FailureAct) and document.revision == 1 and document.entry_key.startswith(TAP_KEY):
        tests = MaintenanceRecord.objects.filter(position=document.position_id, status=Status.ACCEPTED)
        if tests.filter(entry_key=document.entry_key, result=MaintenanceRecord.Result.FAILED).exists():
            return False
    return document.is_editable and (document.revision > 1 or document.received_on is None)


@transaction.atomic
def discard(document: D, *, user: User | None, version: int | None = None) -> None:
    stored = locked(document, version)
    if not can_discard(stored):
        raise ValidationError(_("Only a draft that was never sent, or an open correction, can be discarded."))
    if isinstance(stored, FailureAct):
        stored.actions.update(act=stored.replaces_id)
        stored.outages.update(act=stored.replaces_id)
        for attachment in stored.attachments.all():
            remove_attachment(attachment, user=user)
    audit.delete(stored, user=user)

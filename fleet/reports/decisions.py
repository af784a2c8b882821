"""What the office decides about an act apart from accepting it. None of it needs a new revision."""

from datetime import date

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.concurrency import StaleEdit
from fleet.accounts.models import EDITORS, Role, User
from fleet.register.changes import lock_ships, mark_changed
from fleet.reports.drafting import locked
from fleet.reports.models import ClaimState, CorrectiveAction, FailureAct, Status
from tasks.jobs import enqueue


def _with_the_office(act: FailureAct, version: int | None) -> FailureAct:
    stored = locked(act, version)
    if stored.status in (Status.DRAFT, Status.SUPERSEDED):
        message = _("This document is now %(status)s. Nothing was changed.") % {"status": stored.get_status_display()}
        raise StaleEdit(message, code="locked")
    return stored


def _decide(act: FailureAct, user: User | None, **values: str) -> FailureAct:
    """An accepted act and its open correction carry the same decisions."""
    revisions = FailureAct.objects.filter(Q(pk__in=[act.pk, act.replaces_id or act.pk]) | Q(replaces=act))
    standing = revisions.exclude(status=Status.SUPERSEDED)
    standing.update(version=F("version") + 1)
    for revision in standing:
        for name, value in values.items():
            setattr(revision, name, value)
        audit.save(revision, user=user)
    return FailureAct.objects.get(pk=act.pk)


@transaction.atomic
def rule_out(act: FailureAct, reason: str, *, user: User | None, version: int | None = None) -> FailureAct:
    """The act keeps its number and stays on show, but is not counted."""
    stored = _with_the_office(act, version)
    if not reason.strip():
        raise ValidationError({"reason": _("Say why the act should not be counted.")})
    mark_changed([stored.ship_id])
    return _decide(stored, user, ruled_out_reason=reason)


@transaction.atomic
def count_again(act: FailureAct, *, user: User | None, version: int | None = None) -> FailureAct:
    stored = _with_the_office(act, version)
    mark_changed([stored.ship_id])
    return _decide(stored, user, ruled_out_reason="")


@transaction.atomic
def follow_claim(
    act: FailureAct, state: str, note: str, *, user: User | None, version: int | None = None
) -> FailureAct:
    stored = _with_the_office(act, version)
    if not stored.warranty_claim:
        raise ValidationError(_("This act is not a warranty claim."))
    if state not in ClaimState.values:
        raise ValidationError({"state": _("Choose the state of the claim.")})
    if state in (ClaimState.PARTLY_MET, ClaimState.REJECTED, ClaimState.WITHDRAWN) and not note.strip():
        raise ValidationError({"note": _("Say why the claim was not met in full.")})
    return _decide(stored, user, claim_state=state, claim_note=note)


def possible_owners(ship_id: int | None) -> QuerySet[User]:
    """A manager is not among them: one who never writes could not close the action."""
    on_board = Q(role=Role.CREW, pk__in=User.objects.filter(ships=ship_id or 0).values("pk"))
    return User.objects.filter(Q(role__in=EDITORS) | on_board, is_active=True).order_by("username")


def may_close(action: CorrectiveAction, user: User) -> bool:
    return user.role in EDITORS or (user.role == Role.CREW and user.pk == action.owner_id)


@transaction.atomic
def open_action(action: CorrectiveAction, *, user: User | None) -> CorrectiveAction:
    if action.act:
        action.act = _with_the_office(action.act, None)
    action.full_clean()
    if not possible_owners(action.act.ship_id if action.act else None).filter(pk=action.owner_id).exists():
        raise ValidationError({"owner": _("The owner must work in the technical department or on this ship.")})
    audit.save(action, user=user)
    return action


@transaction.atomic
def close_action(
    action: CorrectiveAction, outcome: str, *, user: User | None, done_on: date | None = None
) -> CorrectiveAction:
    if user and not may_close(action, user):
        raise PermissionDenied
    if action.act:
        lock_ships([action.act.ship_id])
    action.refresh_from_db(from_queryset=CorrectiveAction.objects.select_for_update())
    if action.closed_on:
        raise StaleEdit(_("Someone has already closed this action."), code="locked")
    if not outcome.strip():
        raise ValidationError({"outcome": _("Say what was done.")})
    if done_on and done_on > timezone.localdate():
        raise ValidationError({"done_on": _("That day has not come yet.")})
    if done_on and done_on.year < 1900:
        raise ValidationError({"done_on": _("Enter a valid date.")})
    action.closed_on, action.outcome = done_on or timezone.localdate(), outcome
    audit.save(action, user=user)
    if action.finding_id:
        enqueue("scan_for_findings")  # which begins to watch whether it has worked
    return action

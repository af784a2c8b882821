"""Giving acts the part, symptom and cause that they lack. What an act already states is never overwritten."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.concurrency import StaleEdit
from fleet.accounts.models import User
from fleet.database.bulk import batches
from fleet.register.changes import mark_changed
from fleet.register.models import Code, CodeList
from fleet.register.names import name_key
from fleet.reports.causes import CAUSED_BY_ANOTHER
from fleet.reports.models import FailureAct, Status
from fleet.texts.groups import settled
from fleet.texts.models import Coding, Fault
from tasks.jobs import enqueue

NOT_ESTABLISHED = "000"  # a cause that says nothing
LEARNING_DELAY = timedelta(minutes=1)
Values = Mapping[str, Any]  # by an act's column: "part", "symptom_id" or "cause_id"


def blanks() -> dict[str, set[Any]]:
    """The values of each column that leave it open."""
    unknown = Code.objects.filter(code_list=CodeList.CAUSE, code=NOT_ESTABLISHED).values_list("pk", flat=True)
    return {"part": {""}, "symptom_id": {None}, "cause_id": {None, *unknown}}


def _standing(act_ids: Sequence[int]) -> list[FailureAct]:
    """These acts and their corrections, which must not lose what the act was given. Locks their ships."""

    def of(batch: Sequence[int]) -> QuerySet[FailureAct]:
        return FailureAct.objects.filter(Q(pk__in=batch) | Q(replaces__in=batch)).exclude(status=Status.SUPERSEDED)

    mark_changed({pk for batch in batches(act_ids) for pk in of(batch).values_list("position__ship", flat=True)})
    acts = {act.pk: act for batch in batches(act_ids) for act in of(batch).select_related("position__ship")}
    return list(acts.values())


def _write(changes: Sequence[tuple[FailureAct, Values]], user: User | None, reason: str) -> None:
    alike = defaultdict(list)
    for act, values in changes:
        alike[tuple(values.items())].append(act.pk)
    for pairs, act_ids in alike.items():
        values = dict(pairs)
        if "part" in values:
            values["part_key"] = name_key(values["part"])
        for batch in batches(act_ids):
            FailureAct.objects.filter(pk__in=batch).update(version=F("version") + 1, **values)
    audit.record_updates(changes, user=user, reason=reason)
    enqueue("learn_codes", delay=LEARNING_DELAY)


def fill(act_ids: Sequence[int], given: Values, *, user: User | None, reason: str) -> dict[int, Values]:
    """Returns what each act that changed had held. Call it inside a transaction."""
    if Code.objects.filter(pk=given.get("cause_id") or 0, code=CAUSED_BY_ANOTHER).exists():
        cause = _("This cause makes a failure a dependent one, which is not counted. Decide that act by act.")
        raise ValidationError({"cause": cause})
    blank = blanks()
    changes = [
        (act, values)
        for act in _standing(act_ids)
        if (values := {n: new for n, new in given.items() if new != getattr(act, n) and getattr(act, n) in blank[n]})
    ]
    _write(changes, user, reason)
    return {act.pk: {name: getattr(act, name) for name in values} for act, values in changes}


@transaction.atomic
def code_group(
    fault: Fault,
    act_ids: Sequence[int],
    *,
    part: str = "",
    symptom: Code | None = None,
    cause: Code | None = None,
    user: User | None,
) -> Coding:
    values = {"part": part.strip(), "symptom_id": symptom and symptom.pk, "cause_id": cause and cause.pk}
    if not (given := {name: value for name, value in values.items() if value}):
        raise ValidationError(_("Give a part, a symptom or a cause."))
    stored = settled(fault)
    if not (before := fill(act_ids, given, user=user, reason=_("Coded together with like failures."))):
        raise ValidationError(_("Every act of this group already states these. Nothing was changed."))
    return Coding.objects.create(fault=stored, user=user, given=given, before=before)


@transaction.atomic
def undo_coding(coding: Coding, *, user: User | None) -> int:
    """Returns the number of acts changed. A value that someone has changed since stays."""
    coding = Coding.objects.select_for_update().get(pk=coding.pk)
    if coding.undone_at:
        raise StaleEdit(_("Someone has already undone this."), code="stale")
    changes = []
    for act in _standing([int(pk) for pk in coding.before]):
        before = coding.before.get(str(act.pk)) or coding.before[str(act.replaces_id)]
        if values := {name: old for name, old in before.items() if getattr(act, name) == coding.given[name]}:
            changes.append((act, values))
    _write(changes, user, _("The coding of like failures was undone."))
    coding.undone_at = timezone.now()
    coding.save()
    return len(changes)

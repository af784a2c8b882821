"""One event told twice: by a ship's own document, and by a job of the maintenance system. The document stands."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.register.changes import mark_changed
from fleet.register.names import name_key
from fleet.reports.drafting import locked
from fleet.reports.models import FailureAct, MaintenanceRecord, Status
from fleet.reports.models.jobs import JOB_FIELDS

SAME_EVENT_WITHIN = timedelta(days=7)
"""A job is often dated when it is done, some days after the failure."""

STAND_IN_KEY = "demand:"
STAND_INS = Q(entry_key__startswith=STAND_IN_KEY, revision=1)
"""The acts that `demands` makes for failed tests, each until a repair or a ship's own act tells of the failure."""

Values = dict[str, Any]  # by the fields of an act or a maintenance record


def differ(document: Values, job: Values, name: str) -> bool:
    ours, theirs = document.get(name), job.get(name)
    return bool(ours and theirs) and name_key(str(ours)) != name_key(str(theirs))


def may_be_one(document: Values, job: Values) -> bool:
    days: list[date] = [values["date"] for values in (document, job) if values.get("date")]
    if document["position_id"] != job["position_id"] or differ(document, job, "order") or len(days) < 2:
        return False
    return abs(days[0] - days[1]) <= SAME_EVENT_WITHIN and not differ(document, job, "component_id")


def nothing_against(document: Values, job: Values) -> bool:
    return not any(differ(document, job, name) for name in ("part", "part_position", "kind", "result"))


def surely_one(document: Values, job: Values) -> bool:
    """They name one work order, or tell of one item and day and do not contradict each other."""
    if document["position_id"] == job["position_id"] and document.get("order") and job.get("order"):
        return not differ(document, job, "order")
    return may_be_one(document, job) and document["date"] == job["date"] and nothing_against(document, job)


def taken_from(job: Values) -> Values:
    """What the document takes over. The maintenance system keeps the books, so its figures win."""
    taken = {name: job[name] for name in (*JOB_FIELDS, "import_key") if job.get(name) not in (None, "")}
    return taken | ({"currency": job.get("currency", "")} if "cost" in taken else {})


def similar_jobs(act: FailureAct) -> list[FailureAct]:
    """The imported failures that may be the event of a ship's own act."""
    if act.imported_in_id or act.import_key or not act.date or not act.received_on:
        return []
    jobs = FailureAct.objects.filter(position=act.position_id, status=Status.ACCEPTED, imported_in__isnull=False)
    near = jobs.filter(date__range=(act.date - SAME_EVENT_WITHIN, act.date + SAME_EVENT_WITHIN))
    candidates = near | jobs.filter(order=act.order) if act.order else near
    return [
        job
        for job in candidates.filter(corrections=None).exclude(STAND_INS).order_by("date", "pk")
        if may_be_one(vars(act), vars(job)) or surely_one(vars(act), vars(job))
    ]


def link_if_certain(act: FailureAct, *, user: User | None) -> None:
    """For an act that has just been accepted. Any doubt is left to the reviewer."""
    certain = [job for job in similar_jobs(act) if job.order and surely_one(vars(act), vars(job))]
    if len(certain) == 1:
        _join(act, certain[0], user)


@transaction.atomic
def link(act: FailureAct, job_id: int, *, user: User | None, version: int | None = None) -> FailureAct:
    """A reviewer's word that an accepted act and an imported job are one event."""
    stored = locked(act, version)
    job = next((job for job in similar_jobs(stored) if job.pk == job_id), None)
    if job is None or stored.status != Status.ACCEPTED:
        raise ValidationError(_("Only an accepted act can be linked, and only to a job of its item near its date."))
    mark_changed([stored.ship_id])
    _join(stored, job, user)
    return stored


def link_maintenance(lines: Sequence[MaintenanceRecord], *, user: User | None) -> None:
    """For the lines of a report that is being accepted."""
    elsewhere = Q(imported_in__isnull=False) | Q(kind__in=MaintenanceRecord.DEMANDS)
    loaded = MaintenanceRecord.objects.filter(elsewhere, report=None, status=Status.ACCEPTED)
    jobs = list(loaded.filter(position__in={line.position_id for line in lines}, date__in={x.date for x in lines}))
    for line in lines:
        if job := next((job for job in jobs if surely_one(vars(line), vars(job))), None):
            jobs.remove(job)
            _join(line, job, user)


def _join(document: FailureAct | MaintenanceRecord, job: FailureAct | MaintenanceRecord, user: User | None) -> None:
    for name, value in taken_from(vars(job)).items():
        setattr(document, name, value)
    audit.save(document, user=user, reason=_("Linked to the imported job."))
    job.status = Status.SUPERSEDED
    audit.save(job, user=user, reason=_("The same event as %(document)s.") % {"document": document})
    if isinstance(job, FailureAct):
        job.actions.update(act=document)

"""Running a job once: claimed atomically, leased while it runs, capped in attempts."""

import logging
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.db import DatabaseError, connection
from django.db.models import F, QuerySet
from django.utils import timezone

from tasks.models import Job

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=45)
RETRY_AFTER = timedelta(seconds=10)
MAX_ATTEMPTS = 5


def due_jobs() -> QuerySet[Job]:
    """Jobs that wait, and those whose worker has stopped renewing its lease."""
    unfinished = Job.objects.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING])
    return unfinished.filter(due_at__lte=timezone.now()).order_by("due_at", "pk")


def run(job_id: int, work: Callable[..., object]) -> None:
    job = due_jobs().filter(pk=job_id).first()
    if job is None:
        return
    unclaimed = due_jobs().filter(pk=job_id, attempts=job.attempts)
    if job.attempts >= MAX_ATTEMPTS:
        error = job.error or "The worker stopped during every attempt."
        unclaimed.update(state=Job.State.FAILED, finished_at=timezone.now(), error=error)
        return
    if not unclaimed.update(state=Job.State.RUNNING, attempts=F("attempts") + 1, due_at=timezone.now() + LEASE):
        return
    attempt = job.attempts + 1
    claimed = Job.objects.filter(pk=job_id, attempts=attempt, state=Job.State.RUNNING)
    try:
        with _renewing(claimed):
            work(**job.arguments)
    except Exception:
        logger.exception("%s failed in attempt %d", job, attempt)
        now, error = timezone.now(), traceback.format_exc()
        if attempt < MAX_ATTEMPTS:
            claimed.update(state=Job.State.QUEUED, due_at=now + RETRY_AFTER * attempt, error=error)
        else:
            claimed.update(state=Job.State.FAILED, finished_at=now, error=error)
    else:
        claimed.update(state=Job.State.DONE, finished_at=timezone.now(), error="")


@contextmanager
def _renewing(claimed: QuerySet[Job]) -> Iterator[None]:
    finished = threading.Event()

    def renew() -> None:
        while not finished.wait(LEASE.total_seconds() / 3):
            with suppress(DatabaseError):  # On SQLite the job itself may hold the only write lock.
                claimed.update(due_at=timezone.now() + LEASE)
            connection.close()

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        finished.set()

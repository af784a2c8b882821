"""Declaring tasks, and when they run by themselves."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import TypeVar

from django.utils import timezone

from tasks.celery import app
from tasks.jobs import enqueue
from tasks.models import Job
from tasks.running import run

Work = TypeVar("Work", bound=Callable[..., object])

SCHEDULE: dict[str, timedelta] = {}
AFTER_REFRESH: list[str] = []
SETTLING_TIME = timedelta(seconds=5)


def job(*, every: timedelta | None = None, after_refresh: bool = False) -> Callable[[Work], Work]:
    """Make a function a Celery task of the same name, for `tasks.jobs.enqueue`. It must be idempotent.

    It also runs, with no arguments, at the interval `every` and, with `after_refresh`, once the
    rollups have changed.
    """

    def register(work: Work) -> Work:
        def task(job_id: int) -> None:
            run(job_id, work)

        app.task(name=work.__name__, lazy=False)(task)
        if every:
            SCHEDULE[work.__name__] = every
        if after_refresh:
            AFTER_REFRESH.append(work.__name__)
        return work

    return register


def enqueue_scheduled() -> None:
    for name, interval in SCHEDULE.items():
        if not Job.objects.filter(name=name, created_at__gt=timezone.now() - interval).exists():
            enqueue(name)


def enqueue_after_refresh(last_change: datetime | None = None) -> None:
    """More changes may follow, so the work waits until the last one is `SETTLING_TIME` old."""
    age = timezone.now() - last_change if last_change else timedelta()
    for name in AFTER_REFRESH:
        enqueue(name, delay=max(SETTLING_TIME - age, timedelta()))


def hasten_after_refresh() -> None:
    """For a caller who knows that no more changes are coming."""
    Job.objects.filter(name__in=AFTER_REFRESH, state=Job.State.QUEUED).update(due_at=timezone.now())

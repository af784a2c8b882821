"""Without Redis, a thread of the server runs the same Celery tasks."""

import logging
import threading
import time
from importlib import import_module

from django.conf import settings
from django.db import Error, close_old_connections
from django.utils import timezone

from tasks.celery import TICK_SECONDS, WORK, app
from tasks.jobs import announce, work_waiting
from tasks.models import Job
from tasks.running import due_jobs
from tasks.work.housekeeping import tick

logger = logging.getLogger(__name__)
POLL_SECONDS = 1


def load_tasks() -> None:
    for module in WORK:
        import_module(module)


def run_due_jobs() -> None:
    """Run every job that is due, here and now."""
    load_tasks()
    while job := due_jobs().first():
        if job.name in app.tasks:
            app.tasks[job.name].apply(args=[job.pk], throw=True)
        else:
            Job.objects.filter(pk=job.pk).update(
                state=Job.State.FAILED, finished_at=timezone.now(), error="No task has this name."
            )


def start_runner() -> None:
    if settings.REDIS_URL:
        announce(due_jobs())
    else:
        load_tasks()
        threading.Thread(target=_run_forever, name="jobs", daemon=True).start()


def _run_forever() -> None:
    next_tick = 0.0
    while True:
        work_waiting.clear()
        try:
            close_old_connections()
            run_due_jobs()
            if time.monotonic() >= next_tick:
                next_tick = time.monotonic() + TICK_SECONDS
                tick()
        except Error:
            logger.exception("Jobs wait for the database")
        work_waiting.wait(POLL_SECONDS)

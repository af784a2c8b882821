"""Asking for background work. Services import this module and no other of `tasks`."""

import hashlib
import json
import logging
import threading
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from kombu.exceptions import OperationalError

from tasks.celery import app
from tasks.models import Job

logger = logging.getLogger(__name__)
work_waiting = threading.Event()


def enqueue(name: str, *, delay: timedelta = timedelta(), **arguments: Any) -> Job:
    """Record a job in the caller's transaction and announce it after the commit.

    A like job that is still waiting serves instead, so a `delay` gathers a burst of changes into one run.
    """
    key = hashlib.sha256(json.dumps([name, arguments], sort_keys=True).encode()).hexdigest()
    due_at = timezone.now() + delay
    with transaction.atomic():
        # The lock keeps a worker from starting that job before the caller's changes are visible.
        waiting = Job.objects.select_for_update(skip_locked=True).filter(
            key=key, state=Job.State.QUEUED, due_at__lte=due_at
        )
        job = waiting.first() or Job.objects.create(name=name, arguments=arguments, key=key, due_at=due_at)
        if not delay:
            transaction.on_commit(lambda: announce([job]))
    return job


def announce(jobs: Iterable[Job]) -> None:
    """Tell the workers. If the broker is down, the jobs wait in their table for the next tick."""
    if not settings.REDIS_URL:
        work_waiting.set()
        return
    try:
        with app.connection_for_write(transport_options={"max_retries": 0}) as connection:
            for job in jobs:
                app.send_task(job.name, args=[job.pk], connection=connection, retry=False, ignore_result=True)
    except (OperationalError, OSError) as error:
        logger.warning("The broker is not reachable, so jobs wait in the database: %s", error)

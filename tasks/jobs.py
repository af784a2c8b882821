"""Asking for background work. Services import this module and no other of `tasks`."""

import hashlib
import json
import logging
import threading
import time
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from kombu.exceptions import OperationalError
from redis import RedisError

from tasks.celery import app
from tasks.models import Job

logger = logging.getLogger(__name__)
work_waiting = threading.Event()

BROKER_REST_SECONDS = 5  # So that a request with many jobs waits for a dead broker only once.
_broker_rests_until = 0.0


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
        if job := waiting.first():
            return job
        job = Job.objects.create(name=name, arguments=arguments, key=key, due_at=due_at)
        transaction.on_commit(lambda: announce([job]))
    return job


def retry_failed() -> None:
    failed = Job.objects.filter(state=Job.State.FAILED)
    failed.update(state=Job.State.QUEUED, attempts=0, due_at=timezone.now(), finished_at=None)


def announce(jobs: Iterable[Job]) -> None:
    """Tell the workers. If the broker is down, the jobs wait in their table for the next tick."""
    global _broker_rests_until
    if not settings.REDIS_URL:
        work_waiting.set()
        return
    if time.monotonic() < _broker_rests_until:
        return
    try:
        with app.producer_or_acquire() as producer:
            producer.connection.ensure_connection(max_retries=0)
            for job in jobs:
                eta = job.due_at if job.due_at > timezone.now() else None
                app.send_task(job.name, args=[job.pk], eta=eta, producer=producer, retry=False, ignore_result=True)
    except (OperationalError, RedisError, OSError) as error:
        _broker_rests_until = time.monotonic() + BROKER_REST_SECONDS
        logger.warning("The broker is not reachable, so jobs wait in the database: %s", error)


def has_failed(job_id: int | None) -> bool:
    """Whether the job has used up its attempts."""
    return Job.objects.filter(pk=job_id or 0, state=Job.State.FAILED).exists()

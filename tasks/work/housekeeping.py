import socket
from datetime import timedelta
from typing import Any

from celery.signals import worker_ready
from django.core.management import call_command
from django.utils import timezone

from tasks.celery import app
from tasks.jobs import announce
from tasks.models import Heartbeat, Job
from tasks.registry import enqueue_scheduled, job
from tasks.running import due_jobs

KEEP_DONE_JOBS = timedelta(days=35)


def tick(**_: Any) -> None:
    """Queue what the schedule asks for, and announce again whatever the broker has lost."""
    Heartbeat.beat(socket.gethostname())
    enqueue_scheduled()
    announce(due_jobs())


app.task(name="tick")(tick)
worker_ready.connect(tick)


@job(every=timedelta(days=1))
def clear_expired() -> None:
    Job.objects.filter(state=Job.State.DONE, finished_at__lt=timezone.now() - KEEP_DONE_JOBS).delete()
    Heartbeat.objects.filter(at__lt=timezone.now() - KEEP_DONE_JOBS).delete()
    call_command("clearsessions")

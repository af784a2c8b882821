"""The Celery application. Every module of `tasks.work` is loaded into it."""

import gc
import os
import pkgutil
from pathlib import Path
from typing import Any

from celery import Celery
from celery.signals import task_prerun
from django.conf import settings
from django.db import close_old_connections

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fleet.project.settings")

TICK_SECONDS = 15
WORK = [f"tasks.work.{found.name}" for found in pkgutil.iter_modules([str(Path(__file__).parent / "work")])]

# A refresh makes short-lived tuples by the ten thousand. At the default of 700, collecting them is a third of its time.
gc.set_threshold(100_000)

app = Celery("fleet", include=WORK)
app.add_defaults(
    lambda: {
        "broker_url": settings.REDIS_URL or "memory://",
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
        "broker_transport_options": {
            "socket_connect_timeout": 2,
            "socket_timeout": 5,
            "max_retries": 0,
            # The tick announces lost jobs again, so Redis need not keep unacknowledged messages. With them,
            # kombu tries to put them back over the connection that it has just lost, and the worker dies.
            "ack_emulation": False,
        },
        # By default Celery connects anew for each task, and a new connection has to read the catalogue again.
        "CELERY_DB_REUSE_MAX": 1000,
        "task_acks_late": True,
        "task_reject_on_worker_lost": True,
        "task_ignore_result": True,
        "worker_prefetch_multiplier": 1,
        "beat_schedule": {"tick": {"task": "tick", "schedule": TICK_SECONDS, "options": {"expires": 60}}},
        "beat_schedule_filename": str(settings.DATA_DIR / "beat-schedule"),
    }
)


def _check_connections(task: Any, **_: Any) -> None:
    """As Django does before a request, so that a worker outlives a restart of the database."""
    if not task.request.is_eager:
        close_old_connections()


task_prerun.connect(_check_connections)

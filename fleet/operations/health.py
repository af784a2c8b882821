"""Whether the installation can do its work."""

import shutil
from datetime import timedelta
from typing import Literal, NamedTuple

import redis
from django.conf import settings
from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.register.changes import stale_ship_ids
from fleet.web.numbers import shown, significant
from fleet.web.tables import Column, Table
from tasks.celery import TICK_SECONDS
from tasks.models import Heartbeat, Job

SILENCE = timedelta(seconds=8 * TICK_SECONDS)
LITTLE_DISK_BYTES = 10**9


class Check(NamedTuple):
    key: str
    label: str
    state: Literal["good", "warn", "bad"]
    detail: str


def database_ready() -> bool:
    try:
        executor = MigrationExecutor(connection)
        return not executor.migration_plan(executor.loader.graph.leaf_nodes())
    except Error:
        return False


def checks() -> list[Check]:
    failed = Job.objects.filter(state=Job.State.FAILED).count()
    waiting = Job.objects.filter(state=Job.State.QUEUED).count()
    jobs = _("Failed: %(failed)d. Waiting: %(waiting)d. Ships being refreshed: %(ships)d.")
    free = shutil.disk_usage(settings.DATA_DIR).free
    return [
        Check("database", _("Database"), "good" if database_ready() else "bad", connection.display_name),
        _broker(),
        _workers(),
        Check(
            "jobs",
            _("Jobs"),
            "warn" if failed else "good",
            jobs % {"failed": failed, "waiting": waiting, "ships": len(stale_ship_ids())},
        ),
        Check(
            "disk",
            _("Data folder"),
            "warn" if free < LITTLE_DISK_BYTES else "good",
            _("%s GB free") % significant(free / 10**9),
        ),
    ]


def _broker() -> Check:
    if not settings.REDIS_URL:
        return Check("broker", _("Broker"), "good", _("None is needed: jobs run inside the server."))
    try:
        with redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=2, socket_timeout=2) as client:
            client.ping()
    except redis.RedisError:
        return Check("broker", _("Broker"), "bad", _("Redis does not answer. Records are saved, and their jobs wait."))
    return Check("broker", _("Broker"), "good", "Redis")


def _workers() -> Check:
    now, last = timezone.now(), Heartbeat.objects.order_by("-at").first()
    busy = Job.objects.filter(state=Job.State.RUNNING, due_at__gt=now).exists()  # It is renewing its lease.
    if last is None:
        return Check("workers", _("Workers"), "bad", _("No worker has reported yet."))
    detail = _("Last heartbeat from %(name)s at %(time)s") % {"name": last.worker, "time": shown(last.at)}
    return Check("workers", _("Workers"), "good" if busy or now - last.at < SILENCE else "bad", detail)


def checks_table(results: list[Check]) -> Table[Check]:
    states = {"good": _("working"), "warn": _("needs attention"), "bad": _("down")}
    columns: list[Column[Check]] = [
        Column(_("Service"), lambda check: check.label),
        Column(_("State"), lambda check: states[check.state], tone=lambda check: check.state),
        Column(_("Details"), lambda check: check.detail),
    ]
    return Table("health", columns, results)

"""Whether the installation can do its work."""

import shutil
from datetime import timedelta
from typing import Literal, NamedTuple

import redis
from django.conf import settings
from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Min
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts.models import User
from fleet.database.sqlite import has_a_writer
from fleet.operations import scheduled_backups
from fleet.operations.models import MailAttempt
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
    in_use: bool = True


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
        _mail(),
        _backups(),
    ]


def _broker() -> Check:
    if not settings.REDIS_URL:
        return Check("broker", _("Broker"), "good", _("None is needed: jobs run inside the server."), in_use=False)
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
    if busy or now - last.at < SILENCE:
        return Check("workers", _("Workers"), "good", detail)
    if has_a_writer():  # Neither a heartbeat nor a lease can be written meanwhile.
        return Check("workers", _("Workers"), "good", _("A load has the database, and other jobs wait for it."))
    return Check("workers", _("Workers"), "bad", detail)


def _mail() -> Check:
    last = MailAttempt.objects.first()
    if not settings.EMAIL_HOST:
        return Check("mail", _("Mail"), "good", _("No mail server is set, so none is sent."), in_use=False)
    if last is None:
        return Check("mail", _("Mail"), "good", _("Nothing has been sent yet."))
    if last.error:
        detail = _("Sending failed at %(time)s: %(cause)s") % {"time": shown(last.at), "cause": last.error}
        return Check("mail", _("Mail"), "warn", detail)
    return Check("mail", _("Mail"), "good", _("The last message went at %s.") % shown(last.at))


def _backups() -> Check:
    label, now, kept = _("Scheduled backups"), timezone.now(), scheduled_backups.kept()
    if not scheduled_backups.interval():
        return Check("backup", label, "good", _("They are switched off."), in_use=False)
    if kept:
        since = kept[0].at
        detail = _("The last verified one is %(hours)d h old. Kept: %(count)d, in %(folder)s.")
        hours = (now - since) // timedelta(hours=1)
        detail %= {"hours": hours, "count": len(kept), "folder": settings.BACKUP_DIR}
    else:
        since = User.objects.aggregate(first=Min("date_joined"))["first"] or now
        detail = _("None has been taken yet.")
    last_job = Job.objects.filter(name="take_backup", attempts__gt=0).order_by("pk").last()
    if error := last_job.last_error_line if last_job else "":
        detail += " " + _("The last attempt failed: %s") % error
    overdue = now - since > scheduled_backups.interval() + 2 * scheduled_backups.LOOK_EVERY
    return Check("backup", label, "warn" if error or overdue else "good", detail)


def checks_table(results: list[Check]) -> Table[Check]:
    states = {"good": _("working"), "warn": _("needs attention"), "bad": _("down")}
    columns: list[Column[Check]] = [
        Column(_("Service"), lambda check: check.label),
        Column(
            _("State"),
            lambda check: states[check.state] if check.in_use else _("not in use"),
            tone=lambda check: check.state if check.in_use else "",
        ),
        Column(_("Details"), lambda check: check.detail),
    ]
    return Table("health", columns, results)

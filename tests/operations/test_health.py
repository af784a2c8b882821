import io
import zipfile
from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.utils import timezone

from fleet.operations.health import checks, checks_table
from tasks.jobs import enqueue
from tasks.models import Heartbeat, Job
from tests.support import run, run_json

pytestmark = pytest.mark.django_db


def test_readiness_needs_no_login(client):
    assert client.get("/readyz").text == "ok\n"


def test_a_silent_worker_is_down():
    Heartbeat.beat("worker-1")
    assert run_json("status")["workers"]["state"] == "good"
    Heartbeat.objects.update(at=timezone.now() - timedelta(minutes=10))
    with pytest.raises(CommandError, match="Down: workers"):
        run("status")


def test_the_administrator_sees_a_failed_job_and_tries_it_again(administrator, technical, client_of):
    job = enqueue("work")
    Job.objects.update(state=Job.State.FAILED, attempts=5, error="Traceback\nValueError: no such luck")
    assert client_of(technical).get("/operations/").status_code == 403
    client = client_of(administrator)
    assert "ValueError: no such luck" in client.get("/operations/").text
    client.post("/operations/")
    job.refresh_from_db()
    assert (job.state, job.attempts) == (Job.State.QUEUED, 0)


def test_the_administrator_downloads_a_backup(two_ships, administrator, client_of):
    archive = zipfile.ZipFile(io.BytesIO(client_of(administrator).post("/operations/backup/").getvalue()))
    assert b"Aurora" in archive.read("tables/register_ship.jsonl")


def test_mail_that_is_not_set_up_is_not_called_working(settings):
    settings.EMAIL_HOST = ""
    states = {label: state for label, state, _detail in checks_table(checks()).texts()}
    assert (states["Mail"], states["Database"]) == ("not in use", "working")

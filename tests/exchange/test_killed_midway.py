"""A real process on the tests' database gets SIGKILL when it has written the equipment, the parts and the hours."""

import signal
import subprocess
import sys

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from fleet.exchange import uploads
from fleet.exchange.models import Import
from fleet.register.models import EquipmentModel, Ship
from fleet.reports.models import FailureAct, HoursRecord
from tasks.embedded import run_due_jobs
from tests.support import BLACK_SEA, ROOT, run

pytestmark = pytest.mark.django_db(transaction=True)
DOOMED = """
import os, signal, django
from tests import settings
settings.DATABASES["default"]["NAME"], settings.MEDIA_ROOT = {database!r}, {files!r}
os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()
from django.core.management import call_command
from fleet.exchange import uploads
from fleet.exchange.loading import jobs
from fleet.reports.models import HoursRecord

def die(*arguments):
    assert HoursRecord.objects.exists()
    os.kill(os.getpid(), signal.SIGKILL)

jobs.load = die
{work}
"""


@pytest.fixture
def killed(settings):
    def during(work):
        script = DOOMED.format(database=connection.settings_dict["NAME"], files=str(settings.MEDIA_ROOT), work=work)
        child = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=False)
        assert child.returncode == -signal.SIGKILL, child.stderr
        assert not any(model.objects.exists() for model in (Ship, EquipmentModel, HoursRecord, FailureAct))

    return during


def assert_loaded_once():
    lines = {path.stem: len(path.read_bytes().splitlines()) - 1 for path in BLACK_SEA}
    assert (HoursRecord.objects.count(), FailureAct.objects.count()) == (lines["hours"], lines["failures"])
    assert Import.objects.get().state == Import.State.LOADED


def test_a_killed_command_leaves_nothing_and_can_be_repeated(killed):
    killed(f"call_command('import_records', *{list(map(str, BLACK_SEA))})")
    run("import_records", *BLACK_SEA)
    assert_loaded_once()


def test_a_killed_job_leaves_nothing_and_is_done_again(killed, technical, monkeypatch):
    record = uploads.start([SimpleUploadedFile(path.name, path.read_bytes()) for path in BLACK_SEA], user=technical)
    monkeypatch.setattr(uploads, "QUICK_BYTES", 0)
    uploads.accept(record, user=technical)
    killed(f"uploads.process({record.pk})")
    run_due_jobs()
    assert_loaded_once()

"""A crew's workbook that release 1.0.0 wrote, from its own data folder after DRAFT, still uploads."""

import tarfile
from pathlib import Path

import pytest

from tests.processes import environment, manage

pytestmark = pytest.mark.services

HERE = Path(__file__).parent
DRAFT = """
from fleet.accounts.models import User
from fleet.reports import drafting
from fleet.reports.models import FailureAct, TechnicalReport
user, report = User.objects.get(username="technical"), TechnicalReport.objects.get(status="returned")
act = FailureAct(position=report.ship.positions.get(tag="ME"), date=report.quarter.start, description="As downloaded")
drafting.save_act(act, user=user)
"""
UPLOAD = """
from pathlib import Path
from fleet.reporting.workbook.receiving import receive_workbook
act.description, act.cost = "Edited ashore", 70
drafting.save_act(act, user=user)
receive_workbook("report.xlsx", Path({path!r}).read_bytes(), user=user, send=False)
act.refresh_from_db()
print(act.description, act.cost, report.maintenance.get().labour_terms, sep="|")
"""


def test_its_untouched_act_yields_to_a_later_edit(tmp_path):
    with tarfile.open(HERE / "1.0.0/data-folder.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    env = environment(tmp_path)
    manage(env, "migrate")
    script = DRAFT + UPLOAD.format(path=str(HERE / "workbook-1.0.0.xlsx"))
    assert manage(env, "shell", "-v0", "-c", script).strip() == "Edited ashore|70.0|8+6"

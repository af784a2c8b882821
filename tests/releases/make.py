"""Keep what this release stores, for every later release to open: `python -m tests.releases.make VERSION`.

The records are a small simulated demo. Never run it again for a version that has been released.
"""

import json
import sqlite3
import sys
import tarfile
import tempfile
from contextlib import closing
from pathlib import Path

from tests.processes import environment, manage

FILL = """
from django.core.files.uploadedfile import SimpleUploadedFile
from fleet.accounts import tokens
from fleet.accounts.models import ApiToken, User
from fleet.demo.installation import install_demo
from fleet.demo.simulation import Size
from fleet.reports import attachments
from fleet.reports.models import FailureAct, Status

install_demo(Size(ships=8, sites=1, quarters=4))
user = User.objects.get(username="technical")
tokens.revoke(ApiToken.objects.get(prefix=tokens.issue(ApiToken(user=user, name="Export"))[:9]), user=user)
act = FailureAct.objects.filter(status=Status.ACCEPTED).last()
attachments.attach(act, SimpleUploadedFile("Замер.pdf", b"%PDF-1.4 simulated"), user=user)
"""


def make(kept):
    kept.mkdir()
    with tempfile.TemporaryDirectory() as name:
        folder, env = Path(name), environment(name)
        manage(env, "migrate")
        manage(env, "shell", "-c", FILL)
        manage(env, "recompute")
        manage(env, "backup", kept / "backup.zip")
        rows = json.loads(manage(env, "indicators", "--by", "manufacturer", "--json"))
        figures = [[row["group"], row["time_basis"], row["failures"], row["hours"]] for row in rows]
        (kept / "figures.json").write_text(json.dumps(figures, ensure_ascii=False) + "\n")
        with closing(sqlite3.connect(folder / "fleet.sqlite3")) as db:
            db.execute("VACUUM")
        with tarfile.open(kept / "data-folder.tar.xz", "w:xz") as archive:
            for member in ("fleet.sqlite3", "files"):
                archive.add(folder / member, member)


if __name__ == "__main__":
    make(Path(__file__).parent / sys.argv[1])

"""A server whose data folder and temporary files are on a small disk, which really fills."""

import shutil
import signal
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
import requests

from benchmarks.processes import Service
from tests.faults.stack import Stack
from tests.faults.traffic import Traffic
from tests.needs import require

pytestmark = pytest.mark.services

MEGABYTE = 2**20
OWN_MOUNTS = ["unshare", "--map-root-user", "--mount"]
# The disk covers the data folder, for this server alone, and takes a copy of what lies beneath it.
MOUNT = 'cd "$TMPDIR" && mount -t tmpfs -o size=40m tmpfs "$TMPDIR" && cp -R ./. "$TMPDIR" && cd / && exec "$@"'


class OnSmallDisk(Service):
    def __init__(self, server, folder):
        require(shutil.which("unshare") and not subprocess.call([*OWN_MOUNTS, "true"]), "a mount namespace")
        command, env = [*OWN_MOUNTS, "sh", "-c", MOUNT, "sh", *server.command], server.options["env"]
        super().__init__(command, server.log, server.ready, env={**env, "TMPDIR": str(folder)})
        self.folder = folder

    @property
    def disk(self):
        return Path(f"/proc/{self.child.pid}/root{self.folder}")

    @contextmanager
    def full(self, but_bytes=0):
        filler = self.disk / "filler"
        with suppress(OSError):  # a job of the server may take the last block first
            filler.write_bytes(bytes(shutil.disk_usage(self.disk).free - but_bytes))
        yield
        filler.unlink()

    def hand_back(self):
        """The disk ends with its server, so the database is copied from under it first."""
        self.child.send_signal(signal.SIGSTOP)
        for file in self.disk.glob("fleet.sqlite3*"):
            shutil.copy(file, self.folder)
        self.kill()


def test_the_disk_fills_during_uploads(tmp_path):
    with Stack(tmp_path) as stack:
        stack.prepare_alone()
        traffic = Traffic(stack)
        with OnSmallDisk(stack.server, tmp_path) as server:
            act = traffic.file_act()
            signed = {"Authorization": f"Bearer {stack.tokens['first']}"}

            def post(path, key, **body):
                return requests.post(f"{stack.url}/api/v1/{path}", headers={**signed, "Idempotency-Key": key}, **body)

            def upload(megabytes):
                photo = b"\xff\xd8\xff".ljust(megabytes * MEGABYTE)
                return post(f"acts/{act}/attachments/", f"photo {megabytes}", files={"file": ("a.jpg", photo)})

            assert upload(3).status_code == 201
            # With more room, the file gets further: the server's spool, Django's, the attachments' folder.
            for room in (2, 6, 10):
                with server.full(but_bytes=room * MEGABYTE):
                    refused = upload(4)
                    assert (refused.status_code, "disk is full" in refused.text) == (507, True), room
                    assert len(list(server.disk.glob("files/attachments/*"))) == 1
                    traffic.file_act()

            with server.full():
                long_act = {"position": traffic.item, "date": "2025-02-01", "description": "x" * 500_000}
                refused = post("acts/", "long act", json=long_act)
                assert (refused.status_code, "disk is full" in refused.text) == (507, True)
                assert requests.get(f"{stack.url}/api/v1/acts/{act}/", headers=signed).ok
                page = requests.post(f"{stack.url}/acts/{act}/", files={"files": bytes(4 * MEGABYTE)})
                assert (page.status_code, "<h1>The disk is full" in page.text) == (507, True)

            attached = upload(4).json()["id"]
            download = requests.get(f"{stack.url}/api/v1/attachments/{attached}/content/", headers=signed)
            assert len(download.content) == 4 * MEGABYTE
            with traffic.flowing():
                pass
            server.hand_back()
        stack.end_leases()
        stack.server.start()
        traffic.assert_nothing_lost_or_doubled()
        assert stack.sql("SELECT count(*) FROM reports_attachment") == [(2,)]

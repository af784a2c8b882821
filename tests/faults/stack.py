"""An installation whose every server the test has started, and may kill."""

import os
import shutil
import signal
import sqlite3
import subprocess
import tempfile
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import psycopg

from benchmarks.processes import Beat, Server, Service, Worker, free_port
from tests.needs import require
from tests.processes import environment, manage, redis_server

EQUIPMENT = "ship,tag,class_code,model,installed\nAurora,DG1,231,N6,2024-01-01\nBoreas,DG1,231,O8,2024-01-01\n"
HOURS = "ship,tag,quarter,hours\nAurora,DG1,2025Q1,2000\nBoreas,DG1,2025Q1,1000\n"
ISSUE_TOKENS = """
from fleet.accounts import tokens
from fleet.accounts.models import ApiToken, User
from fleet.register.models import Ship
for name, role in (("first", "crew"), ("second", "crew"), ("office", "technical")):
    user = User.objects.create_user(name, password=name, role=role)
    user.ships.set(Ship.objects.filter(name="Aurora"))
    print(name, tokens.issue(ApiToken(user=user, name="test")))
"""


class Postgres(Service):
    def kill(self, how=signal.SIGQUIT):
        """An immediate shutdown: like a crash, it leaves the next start to recover from the log."""
        super().kill(how)


@contextmanager
def _postgres(log, port):
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    require(initdb, "PostgreSQL's initdb")
    with tempfile.TemporaryDirectory() as folder:
        options = {"cwd": folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            shutil.chown(folder, "nobody")
            options["user"] = "nobody"
        made = [initdb, "-D", folder, "-U", "fleet", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run(made, check=True, capture_output=True, **options)
        command = [Path(initdb).with_name("postgres"), "-D", folder, "-h", "127.0.0.1", "-p", str(port), "-k", ""]
        service = Postgres(command, log, "ready to accept connections", **options)
        try:
            service.start()
            yield service
        finally:
            service.kill()


class Stack(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.env = environment(folder, FLEET_API_REQUESTS_PER_MINUTE="999999")

    def prepare_alone(self):
        """One process, which is on SQLite unless services have been started."""
        self._fill()
        self.server = self._ended_at_exit(Server(self.folder, self.env))
        self.port, self.url = self.server.port, self.server.url

    def start_with_services(self):
        self.redis = self.enter_context(redis_server(self.folder))
        database = free_port()
        self.postgres = self.enter_context(_postgres(self.folder / "postgres.log", database))
        self.env["DATABASE_URL"] = f"postgres://fleet@127.0.0.1:{database}/postgres"
        self.env["REDIS_URL"] = self.redis.url
        self.prepare_alone()
        self.worker = self._ended_at_exit(Worker(self.folder, self.env, processes=2))
        self.beat = self._ended_at_exit(Beat(self.folder, self.env))
        for service in (self.server, self.worker, self.beat):
            service.start(wait=False)
        self.server.wait_until_ready()
        self.worker.wait_until_ready()

    def _ended_at_exit(self, service):
        self.callback(service.kill)
        return service

    def _fill(self):
        (self.folder / "equipment.csv").write_text(EQUIPMENT)
        (self.folder / "hours.csv").write_text(HOURS)
        manage(self.env, "migrate")
        manage(self.env, "import_records", self.folder / "equipment.csv", self.folder / "hours.csv")
        self.tokens = dict(line.split() for line in manage(self.env, "shell", "-v0", "-c", ISSUE_TOKENS).splitlines())

    def connect(self):
        if self.env["DATABASE_URL"]:
            return closing(psycopg.connect(self.env["DATABASE_URL"]))
        return closing(sqlite3.connect(self.folder / "fleet.sqlite3", timeout=60))

    def sql(self, statement):
        with self.connect() as db:
            cursor = db.execute(statement)
            rows = cursor.fetchall() if cursor.description else None
            db.commit()
            return rows

    def end_leases(self):
        """Spares the test the wait for a dead worker's lease, or for a failed job's next attempt."""
        self.sql("UPDATE tasks_job SET due_at = '2000-01-01 00:00:00' WHERE state IN ('queued', 'running')")

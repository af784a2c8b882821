"""Simulated installations for the benchmarks, each with a data folder and a database of its own."""

import csv
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, LiteralString
from urllib.parse import urlsplit

import psycopg

from benchmarks.processes import Redis, Worker, wait_for

ITEMS, QUARTERS = 400, 40
RATE_FACTOR = 1.18  # gives a million failures on 500 ships
PLANNED_JOBS_A_FAILURE = 5
# A job that is put off for longer follows no change at once.
UNFINISHED = "SELECT 1 FROM tasks_job WHERE state = 'running' OR state = 'queued' AND due_at < now() + interval '20 s'"


@dataclass(frozen=True)
class Installation:
    folder: Path
    database_url: str  # empty for SQLite
    redis_url: str = ""

    def environment(self, **more: str) -> dict[str, str]:
        places = {"FLEET_DATA_DIR": str(self.folder), "DATABASE_URL": self.database_url, "REDIS_URL": self.redis_url}
        places["FLEET_BACKUP_HOURS"] = "0"  # One would start with the workers, and be timed with their work.
        return {**os.environ, "DJANGO_SETTINGS_MODULE": "fleet.project.settings", **places, **more}

    def run(self, *arguments: object, **variables: str) -> tuple[str, float]:
        """Run Python in it. Returns the output and the process's peak memory in MB."""
        command = [sys.executable, *map(str, arguments)]
        with subprocess.Popen(command, env=self.environment(**variables), stdout=subprocess.PIPE, text=True) as child:
            assert child.stdout
            output = child.stdout.read()
            _pid, status, usage = os.wait4(child.pid, 0)
        if status:
            raise SystemExit(f"{' '.join(command)} failed.")
        return output, usage.ru_maxrss / 1024

    @contextmanager
    def with_redis(self) -> Iterator["Installation"]:
        """With a Redis of its own, as broker and cache."""
        with Redis(self.folder) as redis:
            yield replace(self, redis_url=redis.url)

    @contextmanager
    def workers(self, count: int) -> Iterator[list[Worker]]:
        """Yields once they have done the jobs that a worker starts with."""
        began = datetime.now(UTC)
        with ExitStack() as stack:
            started = [stack.enter_context(Worker(self.folder, self.environment(), f"w{n}")) for n in range(count)]
            wait_for(lambda: self.query("SELECT 1 FROM tasks_heartbeat WHERE at > %s", began), "a worker's first tick")
            time.sleep(1)  # The tick queues them just after its heartbeat.
            self.wait_for_jobs()
            yield started

    def query(self, statement: LiteralString, *values: object) -> list[tuple[Any, ...]]:
        with psycopg.connect(self.database_url) as database:
            return database.execute(statement, values).fetchall()

    def wait_for_jobs(self) -> None:
        with psycopg.connect(self.database_url, autocommit=True) as database:
            wait_for(lambda: not database.execute(UNFINISHED).fetchone(), "the jobs", 3600)
        if failed := self.query("SELECT name, error FROM tasks_job WHERE error <> ''"):
            raise SystemExit(f"A job failed: {failed[0]}")

    def probe(self, name: str, *arguments: object) -> Any:
        output, peak_mb = self.run("-m", "benchmarks.probes", name, *arguments)
        return {**json.loads(output), "peak_mb": peak_mb}


def simulated(folder: Path, ships: int, server_url: str = "") -> Installation:
    """With components, counters, renewals and planned jobs. Built on first use; to start afresh, delete the folder."""
    name = f"fleet_benchmark_{ships}_history"
    home = folder / (name if server_url else f"{name}_sqlite")
    installation = Installation(home, urlsplit(server_url)._replace(path=f"/{name}").geturl() if server_url else "")
    built = home / "import_peak_mb"
    if server_url and not built.exists():
        with psycopg.connect(server_url, autocommit=True) as server:
            server.execute(f"DROP DATABASE IF EXISTS {name}")
            server.execute(f"CREATE DATABASE {name}")
    installation.run("manage.py", "migrate", "-v0")
    if not built.exists():
        size = ["--ships", ships, "--sites", 0, "--items", ITEMS, "--quarters", QUARTERS, "--rate-factor", RATE_FACTOR]
        if not (home / "tables").exists():
            installation.run("manage.py", "simulate_fleet", home / "tables", *size, "--history")
            _add_routine_jobs(home / "tables")
        _output, peak_mb = installation.run("manage.py", "import_records", *sorted(home.glob("tables/*.csv")))
        built.write_text(f"{peak_mb:.0f}")
    return installation


def _add_routine_jobs(tables: Path) -> None:
    """A maintenance system holds far more planned jobs than the simulation writes. These are there for their bulk."""
    with (
        (tables / "failures.csv").open(encoding="utf-8", newline="") as failures,
        (tables / "routine.csv").open("w", encoding="utf-8", newline="") as routine,
    ):
        writer = csv.writer(routine)
        writer.writerow(["ship", "tag", "date", "kind", "order", "work"])
        for row, failure in enumerate(csv.DictReader(failures)):
            place = [failure["ship"], failure["tag"], failure["date"]]
            for job in range(PLANNED_JOBS_A_FAILURE):
                writer.writerow([*place, "planned", f"R{row}-{job}", f"Routine job {job + 1}"])

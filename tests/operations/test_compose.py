"""No Docker engine is needed: the file is checked against the specification, and its commands run as processes."""

import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psycopg
import pytest
import yaml

from benchmarks.processes import Service, free_port, wait_for
from tests.processes import MANAGE, environment, postgres_database, redis_server
from tests.support import BLACK_SEA, ROOT

COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


@pytest.mark.services
def test_the_file_meets_the_compose_specification():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", str(COMPOSE)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_every_lasting_service_has_a_health_check_and_no_secret_has_a_default():
    assert {name for name, service in SERVICES.items() if "healthcheck" not in service} == {"migrate"}
    assert SERVICES["postgres"]["environment"]["POSTGRES_PASSWORD"].startswith("${POSTGRES_PASSWORD:?")


@pytest.mark.services
def test_its_commands_and_health_checks_work_and_a_real_worker_computes_the_rollups(tmp_path):
    installed = tmp_path / "fleet-reliability"
    installed.write_text(f'#!/bin/sh\nexec {" ".join(MANAGE)} "$@"\n')
    installed.chmod(0o755)
    port = str(free_port())

    def local(words):
        return [word.replace("0.0.0.0", "127.0.0.1").replace("8000", port).replace("$$", "$") for word in words]

    def healthy(name):
        kind, *words = local(SERVICES[name]["healthcheck"]["test"])
        command = ["sh", "-c", *words] if kind == "CMD-SHELL" else words
        return subprocess.run(command, env=env, cwd=ROOT, capture_output=True, check=False).returncode == 0

    with postgres_database() as database, redis_server(tmp_path) as redis, ExitStack() as stack:
        path = os.pathsep.join([str(tmp_path), str(Path(sys.executable).parent), os.environ["PATH"]])
        env = environment(tmp_path, DATABASE_URL=database, REDIS_URL=redis.url, PATH=path)
        env["FLEET_PUBLIC_URL"] = "https://fleet.example.com"
        subprocess.run(SERVICES["migrate"]["command"], env=env, capture_output=True, check=True)
        for name in ("web", "worker", "beat"):
            stack.enter_context(Service(local(SERVICES[name]["command"]), tmp_path / f"{name}.log", env=env))
        subprocess.run([installed, "import_records", *BLACK_SEA], env=env, capture_output=True, check=True)
        for name in ("web", "worker", "beat"):
            wait_for(lambda name=name: healthy(name), f"{name} to be healthy")

        db = stack.enter_context(psycopg.connect(database, autocommit=True))
        counted = "SELECT sum(count) FROM rollups_failurefact"
        wait_for(lambda: db.execute(counted).fetchone() == (33 + 22 + 35,), "the rollups")
        ticks = lambda: (tmp_path / "worker.log").read_text().count("Task tick")  # noqa: E731
        wait_for(ticks, "a tick from beat")
        assert db.execute("SELECT count(*) FROM tasks_job WHERE state = 'failed'").fetchone() == (0,)

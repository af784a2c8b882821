"""The product as real processes, on loopback, each ended by its own id."""

import os
import re
import shutil
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import urlsplit

import psycopg

from benchmarks.services import free_port
from tests.needs import ROOT, require

MANAGE = [sys.executable, str(ROOT / "manage.py")]


def wait_for(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return result


def environment(folder, **more):
    inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    return {**inherited, "FLEET_DATA_DIR": str(folder), "DATABASE_URL": "", "REDIS_URL": "", **more}


def manage(env, *arguments):
    done = subprocess.run([*MANAGE, *map(str, arguments)], env=env, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@contextmanager
def process(command, log, env=None):
    with log.open("a") as out:
        child = subprocess.Popen(command, env=env, cwd=ROOT, stdout=out, stderr=subprocess.STDOUT)
    try:
        yield child
    finally:
        child.terminate()
        try:
            child.wait(20)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


@dataclass
class Server:
    url: str
    passwords: dict
    process: subprocess.Popen


@contextmanager
def server(folder, *flags, env=None):
    port = free_port()
    log = folder / f"server-{port}.log"
    with process([*MANAGE, "serve", "--port", str(port), *flags], log, env or environment(folder)) as child:
        wait_for(lambda: "Data folder" in log.read_text() or child.poll() is not None, "the server")
        assert child.poll() is None, log.read_text()
        passwords = dict(re.findall(r"Sign in as (\S+) +with password (\S+)", log.read_text()))
        yield Server(f"http://127.0.0.1:{port}", passwords, child)


@contextmanager
def redis_server(folder, port=None):
    require(shutil.which("redis-server"), "redis-server")
    port = port or free_port()
    log = folder / f"redis-{uuid.uuid4().hex}.log"
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", str(folder)]
    with process(command, log):
        wait_for(lambda: "Ready to accept" in log.read_text(), "Redis")
        yield f"redis://127.0.0.1:{port}/0"


@contextmanager
def postgres_database():
    url = os.environ.get("TEST_POSTGRES_URL")
    require(url, "a PostgreSQL server in TEST_POSTGRES_URL")
    name = f"fleet_{uuid.uuid4().hex}"
    with psycopg.connect(url, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(url)._replace(path=f"/{name}").geturl()
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")

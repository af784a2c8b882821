"""The product as real processes, on loopback, each ended by its own id."""

import os
import shutil
import subprocess
import uuid
from contextlib import contextmanager
from urllib.parse import urlsplit

import psycopg

from benchmarks.processes import MANAGE, Redis, Server
from tests.needs import require


def environment(folder, **more):
    inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    return {**inherited, "FLEET_DATA_DIR": str(folder), "DATABASE_URL": "", "REDIS_URL": "", **more}


def manage(env, *arguments):
    done = subprocess.run([*MANAGE, *map(str, arguments)], env=env, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def server(folder, *flags, env=None):
    return Server(folder, env or environment(folder), *flags)


def redis_server(folder):
    require(shutil.which("redis-server"), "redis-server")
    return Redis(folder)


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

"""The product's processes for a benchmark."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from benchmarks.installations import Installation
from benchmarks.processes import Redis, Service, free_port


@contextmanager
def workers(installation: Installation, count: int) -> Iterator[tuple[str, list[Service]]]:
    """A Redis of their own, and the workers."""
    folder = installation.folder
    with Redis(folder) as redis, ExitStack() as stack:
        env = installation.environment(REDIS_URL=redis.url)
        celery = [sys.executable, "-m", "celery", "-A", "tasks", "worker", "--concurrency", "1", "--loglevel", "INFO"]
        started = [
            stack.enter_context(Service([*celery, "-n", f"w{n}"], folder / f"worker{n}.log", " ready.", env=env))
            for n in range(count)
        ]
        yield redis.url, started


@contextmanager
def server(installation: Installation, redis_url: str = "") -> Iterator[tuple[int, Service]]:
    port = free_port()
    command = [sys.executable, "manage.py", "serve", "--port", port]
    env = installation.environment(REDIS_URL=redis_url)
    with Service(command, installation.folder / "server.log", "Data folder", env=env) as started:
        yield port, started

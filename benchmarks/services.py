"""The product's processes for a benchmark, on loopback, each ended by its own id."""

import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from benchmarks.installations import Installation


@dataclass
class Running:
    child: "subprocess.Popen[bytes]"
    log: Path

    def peak_mb(self) -> float:
        """The most that it, or any one of its children, has held."""
        pid = self.child.pid
        family = [str(pid), *Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
        lines = (line for member in family for line in Path(f"/proc/{member}/status").read_text().splitlines())
        return max(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def wait_for(condition: Callable[[], object], what: str, seconds: float = 1800) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit(f"Gave up waiting for {what}.")
        time.sleep(0.1)


@contextmanager
def running(command: Sequence[str], log: Path, ready: str, env: dict[str, str] | None = None) -> Iterator[Running]:
    with log.open("w") as out, subprocess.Popen(command, env=env, stdout=out, stderr=subprocess.STDOUT) as child:
        try:
            wait_for(lambda: ready in log.read_text(), f"“{ready}” in {log}", 120)
            yield Running(child, log)
        finally:
            child.terminate()


@contextmanager
def workers(installation: Installation, count: int) -> Iterator[tuple[str, list[Running]]]:
    """A Redis of their own, and the workers."""
    port, folder = free_port(), installation.folder
    url = f"redis://127.0.0.1:{port}/0"
    env = installation.environment(REDIS_URL=url)
    with ExitStack() as stack:
        redis = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", str(folder)]
        stack.enter_context(running(redis, folder / "redis.log", "Ready to accept"))
        celery = [sys.executable, "-m", "celery", "-A", "tasks", "worker", "--concurrency", "1", "--loglevel", "INFO"]
        started = [
            stack.enter_context(running([*celery, "-n", f"w{n}"], folder / f"worker{n}.log", " ready.", env))
            for n in range(count)
        ]
        yield url, started


@contextmanager
def server(installation: Installation, redis_url: str = "") -> Iterator[tuple[int, Running]]:
    port = free_port()
    command = [sys.executable, "manage.py", "serve", "--port", str(port)]
    env = installation.environment(REDIS_URL=redis_url)
    with running(command, installation.folder / "server.log", "Data folder", env) as started:
        yield port, started

"""Servers for benchmarks and tests: on loopback, each ended by its own id."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self, TypeVar

T = TypeVar("T")
ROOT = Path(__file__).parent.parent
SECONDS_TO_STOP = 20
MANAGE = [sys.executable, str(ROOT / "manage.py")]
CELERY = [sys.executable, "-m", "celery", "-A", "tasks"]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def wait_for(condition: Callable[[], T], what: str, seconds: float = 120) -> T:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Gave up waiting for {what}.")
        time.sleep(0.1)
    return result


class Service:
    """A process in a group of its own, so that a signal reaches its children and nothing else.

    It is ready once its log holds the text `ready`. As a context, it runs from ready to the end of the block.
    """

    child: "subprocess.Popen[bytes]"

    def __init__(self, command: Sequence[object], log: Path, ready: str = "", **options: Any) -> None:
        self.command, self.log, self.ready = [str(word) for word in command], log, ready
        self.options = {"cwd": ROOT, **options}

    def start(self, *, wait: bool = True) -> None:
        with self.log.open("w") as out:
            self.child = subprocess.Popen(self.command, stdout=out, stderr=out, process_group=0, **self.options)
        if wait:
            self.wait_until_ready()

    def wait_until_ready(self) -> None:
        wait_for(lambda: self.ready in self.log.read_text() or not self.alive, self.log.stem)
        if not self.alive:
            raise ChildProcessError(self.log.read_text())

    @property
    def alive(self) -> bool:
        return hasattr(self, "child") and self.child.poll() is None

    def kill(self, how: signal.Signals = signal.SIGKILL) -> None:
        if self.alive:
            with suppress(ProcessLookupError):
                os.killpg(self.child.pid, how)
            self.child.wait()

    def peak_mb(self) -> float:
        """The most that it, or any one of its children, has held."""
        pid = self.child.pid
        family = [str(pid), *Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
        lines = (line for member in family for line in Path(f"/proc/{member}/status").read_text().splitlines())
        return max(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.child.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.child.wait(SECONDS_TO_STOP)
        self.kill()


class Redis(Service):
    def __init__(self, folder: Path) -> None:
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        command = ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", folder]
        super().__init__(command, folder / "redis.log", "Ready to accept")


class Server(Service):
    def __init__(self, folder: Path, env: Mapping[str, str], *flags: object) -> None:
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        command = [*MANAGE, "serve", "--port", self.port, *flags]
        super().__init__(command, folder / f"server-{self.port}.log", "Data folder", env=env)

    @property
    def passwords(self) -> dict[str, str]:
        """The demo's, by user."""
        return dict(re.findall(r"Sign in as (\S+) +with password (\S+)", self.log.read_text()))


class Worker(Service):
    def __init__(self, folder: Path, env: Mapping[str, str], name: str = "worker", processes: int = 1) -> None:
        command = [*CELERY, "worker", "--concurrency", processes, "--loglevel", "INFO", "-n", name]
        super().__init__(command, folder / f"{name}.log", " ready.", env=env)


class Beat(Service):
    def __init__(self, folder: Path, env: Mapping[str, str]) -> None:
        super().__init__([*CELERY, "beat", "--loglevel", "INFO"], folder / "beat.log", "beat: Starting", env=env)

"""30 users at once on 50 ships, over loopback: on SQLite, and on PostgreSQL with a worker.

python -m benchmarks.load FOLDER postgres://postgres@127.0.0.1:5432/postgres
"""

import argparse
import random
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from statistics import quantiles
from typing import Any

import requests

from benchmarks.callbacks import dashboard_request
from benchmarks.installations import Installation, simulated
from benchmarks.processes import Server

PAUSE_SECONDS = (1.0, 5.0)  # between one user's actions
DASHBOARDS = ("", "manufacturers", "ships", "models", "quarters", "gensets")
CSRF_TOKEN = "x" * 32


class Run:
    def __init__(self, url: str, seconds: float) -> None:
        self.url, self.until = url, time.monotonic() + seconds
        self.times: defaultdict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []
        self.submitted: SimpleQueue[str] = SimpleQueue()


class Visitor:
    def __init__(self, run: Run, account: dict[str, Any]) -> None:
        self.run, self.account, self.random = run, account, random.Random(account["name"])
        self.http = requests.Session()
        self.http.cookies.update({"sessionid": account["session"], "csrftoken": CSRF_TOKEN})
        self.http.headers["X-CSRFToken"] = CSRF_TOKEN

    def visit(self) -> None:
        act = getattr(self, self.account["role"])
        while True:
            time.sleep(self.random.uniform(*PAUSE_SECONDS))
            if time.monotonic() > self.run.until:
                return
            try:
                act()
            except requests.RequestException as error:
                self.run.errors.append(f"{error} {'' if error.response is None else error.response.text[:200]}")

    def ask(self, kind: str, path: str, body: dict[str, Any] | None = None) -> requests.Response:
        started = time.perf_counter()
        response = self.http.request("GET" if body is None else "POST", self.run.url + path, json=body, timeout=120)
        self.run.times[kind].append(time.perf_counter() - started)
        response.raise_for_status()
        if "/login/" in response.url:
            raise requests.RequestException(f"{path} asked to sign in.")
        return response

    def manager(self) -> None:
        self.ask("dashboard", *dashboard_request(f"/dashboards/{self.random.choice(DASHBOARDS)}", ""))

    def technical(self) -> None:
        self.ask("page", "/inbox/")
        with suppress(Empty):
            self.ask("write", f"/api/v1/{self.run.submitted.get_nowait()}/accept/", {})

    def crew(self) -> None:
        if self.random.random() < 2 / 3:
            self.ask("page", "/reports/current/")
            return
        act = {"position": self.random.choice(self.account["items"]), "date": self.account["day"]}
        act |= {"symptom": "036", "cause": "000", "responsible": "Second engineer"}
        address = f"acts/{self.ask('write', '/api/v1/acts/', act).json()['id']}"
        self.ask("write", f"/api/v1/{address}/submit/", {})
        self.run.submitted.put(address)


def measure(name: str, installation: Installation, seconds: float) -> bool:
    installation.run("manage.py", "recompute")
    accounts = installation.probe("accounts")["accounts"]
    with ExitStack() as stack:
        redis_url = stack.enter_context(installation.workers(1))[0] if installation.database_url else ""
        process = stack.enter_context(Server(installation.folder, installation.environment(REDIS_URL=redis_url)))
        run = Run(process.url, seconds)
        with ThreadPoolExecutor(len(accounts)) as pool:
            list(pool.map(Visitor.visit, [Visitor(run, account) for account in accounts]))
        print(f"\n{name}: {len(accounts)} users, {len(run.errors)} errors, server's peak {process.peak_mb():.0f} MB")
    everything = [took for times in run.times.values() for took in times]
    for kind, times in [*sorted(run.times.items()), ("all", everything)]:
        cuts = quantiles(times, n=20)
        print(f"  {kind:10} {len(times):5} requests  p50 {cuts[9]:6.3f} s  p95 {cuts[18]:6.3f} s")
    for error in run.errors[:10]:
        print(f"  {error}")
    return not run.errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="keeps the simulated installations between runs")
    parser.add_argument("server_url", help="a PostgreSQL server on which to create a database")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--history", action="store_true", help="with components, counters, renewals and planned jobs")
    options = parser.parse_args()
    databases = {"SQLite": "", "PostgreSQL": options.server_url}
    passed = [
        measure(name, simulated(options.folder, 50, url, history=options.history), options.seconds)
        for name, url in databases.items()
    ]
    raise SystemExit(not all(passed))


if __name__ == "__main__":
    main()

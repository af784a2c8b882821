"""60 users at once on 50 ships, over loopback, against the same requests made alone.

python -m benchmarks.load FOLDER postgres://postgres@127.0.0.1:5432/postgres
"""

import argparse
import random
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from itertools import chain, cycle
from pathlib import Path
from queue import Empty, SimpleQueue
from statistics import median, quantiles
from typing import Any

import requests

from benchmarks.callbacks import dashboard_request
from benchmarks.installations import Installation, simulated
from benchmarks.processes import Server

REST_SECONDS, WARMING_SECONDS = 0.2, 8
DASHBOARDS = ("", "manufacturers", "ships", "models", "quarters", "gensets")
CSRF_TOKEN = "x" * 32


class Run:
    def __init__(self, url: str, seconds: float, pause: float) -> None:
        self.url, self.until, self.pause = url, time.monotonic() + seconds, pause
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
        while True:
            pause = self.run.pause * self.random.uniform(1 / 3, 5 / 3)
            if time.monotonic() + pause > self.run.until:
                return
            time.sleep(pause)
            self.act()

    def act(self) -> None:
        try:
            getattr(self, self.account["role"])()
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


def alone(run: Run, accounts: list[dict[str, Any]]) -> None:
    """The same visitors, one request at a time."""
    for visitor in cycle([Visitor(run, account) for account in accounts]):
        if time.monotonic() > run.until:
            return
        visitor.act()
        time.sleep(run.pause)


def together(run: Run, accounts: list[dict[str, Any]]) -> None:
    with ThreadPoolExecutor(len(accounts)) as pool:
        list(pool.map(Visitor.visit, [Visitor(run, account) for account in accounts]))


def measure(installation: Installation, users: int, seconds: float, pauses: list[float]) -> bool:
    installation.run("manage.py", "recompute")
    accounts, runs = installation.probe("accounts", users)["accounts"], []
    with ExitStack() as stack:
        if installation.database_url:
            installation.probe("sizes")
            installation = stack.enter_context(installation.with_redis())
            stack.enter_context(installation.workers(1))
        server = stack.enter_context(Server(installation.folder, installation.environment()))
        plan = [(together, WARMING_SECONDS, WARMING_SECONDS / 2), (alone, seconds / 2, REST_SECONDS)]
        for visit, lasting, pause in [*plan, *((together, seconds, pause) for pause in pauses)]:
            runs.append(Run(server.url, lasting, pause))
            visit(runs[-1], accounts)
            time.sleep(WARMING_SECONDS)
        errors, peak_mb = [error for run in runs for error in run.errors], server.peak_mb()
    print(f"{users} users, {len(errors)} errors, the server's peak {peak_mb:.0f} MB")
    single, *crowded = ({**run.times, "all": list(chain(*run.times.values()))} for run in runs[1:])
    for pause, kinds in zip(pauses, crowded, strict=True):
        print(f"Each pausing {pause:g} s on average")
        for kind, times in sorted(kinds.items()):
            cuts, usual = quantiles(times, n=20), median(single[kind])
            print(f"  {kind:10} {len(times):5} requests  p50 {cuts[9]:6.3f} s  p95 {cuts[18]:6.3f} s", end="")
            print(f"  alone {usual:6.3f} s  p95 over that {cuts[18] / usual:5.1f}")
    for error in errors[:10]:
        print(f"  {error}")
    return not errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="keeps the simulated installations between runs")
    parser.add_argument("server_url", nargs="?", default="", help="a PostgreSQL server; without one, SQLite")
    parser.add_argument("--users", type=int, default=60)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--pause", type=float, nargs="+", default=[15, 3], help="mean seconds between a user's actions")
    parser.add_argument("--history", action="store_true", help=argparse.SUPPRESS)  # The fleet always has it.
    options = parser.parse_args()
    raise SystemExit(
        not measure(simulated(options.folder, 50, options.server_url), options.users, options.seconds, options.pause)
    )


if __name__ == "__main__":
    main()

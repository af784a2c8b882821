"""Dashboards and recomputing at 50 and 500 ships, as ratios within one run.

python -m benchmarks.scale FOLDER postgres://postgres@127.0.0.1:5432/postgres
"""

import argparse
from datetime import datetime
from pathlib import Path
from statistics import mean

import psycopg

from benchmarks.installations import Installation, simulated
from benchmarks.processes import wait_for

UNFINISHED = "SELECT count(*) FROM tasks_job WHERE state IN ('queued', 'running')"
STAGES = ("refresh_ship", "scan_for_findings", "plan_spares")
FLEET_ROUNDS, SHIP_ROUNDS = 3, 7


def recompute(installation: Installation, count: int) -> list[float]:
    """From empty rollups: seconds until the last job of each stage has ended, and a worker's peak MB."""
    with installation.workers(count) as (redis_url, started), psycopg.connect(installation.database_url) as db:
        db.autocommit = True

        def idle() -> bool:
            return db.execute(UNFINISHED).fetchone() == (0,)

        wait_for(idle, "the jobs that a worker starts with", 1800)
        installation.probe("empty_rollups")
        installation.run("manage.py", "recompute", "--queue", REDIS_URL=redis_url)
        wait_for(idle, "the recompute", 1800)
        ((began, failed),) = db.execute("SELECT min(created_at), count(*) FILTER (WHERE error <> '') FROM tasks_job")
        if failed:
            raise SystemExit(f"Jobs failed: see {started[0].log}.")
        ended: dict[str, datetime] = dict(db.execute("SELECT name, max(finished_at) FROM tasks_job GROUP BY 1"))
        peak_mb = max(worker.peak_mb() for worker in started)
        return [*((ended[stage] - began).total_seconds() for stage in STAGES), peak_mb]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="keeps the simulated installations between runs")
    parser.add_argument("server_url", help="a PostgreSQL server on which to create their databases")
    parser.add_argument("--ships", type=int, default=500)
    parser.add_argument("--history", action="store_true", help="with components, counters, renewals and planned jobs")
    options = parser.parse_args()
    small, large = (
        simulated(options.folder, ships, options.server_url, history=options.history) for ships in (50, options.ships)
    )

    aggregate = large.probe("aggregate")
    yardsticks: list[float] = [aggregate["seconds"]]

    def yardstick_meanwhile() -> float:
        """The mean of the aggregate's times before and after a stage, since a shared machine's speed drifts."""
        yardsticks.append(large.probe("yardstick")["seconds"])
        return mean(yardsticks[-2:])

    print(f"{options.ships} ships: {aggregate['hours_rows']} hours rows, {aggregate['failures']} failure acts")
    print(f"Plain aggregate: {yardsticks[0]:.2f} s ({aggregate['tuned_seconds']:.2f} s if it sums before it joins)")

    print("\nFull recompute: seconds to rollups, findings and spares; findings in aggregates; peak MB")
    runs = {}
    for count in (1, 2):
        runs[count] = ships, findings, spares, peak_mb = recompute(large, count)
        ratio = findings / yardstick_meanwhile()
        print(f"  {count} worker(s)  {ships:6.1f}  {findings:6.1f}  {spares:6.1f}  {ratio:5.1f}  {peak_mb:.0f}")
    print(f"  Two workers against one: {runs[1][0] / runs[2][0]:.2f} on rollups, {runs[1][1] / runs[2][1]:.2f} in all")

    # A busy machine only ever adds time. So views are timed in rounds, and their best is set against the aggregate's.
    passes = []
    for _round in range(FLEET_ROUNDS):
        passes.append(large.probe("fleet_views"))
        yardstick_meanwhile()
    yardstick, peak_mb = min(yardsticks), max(views["peak_mb"] for views in passes)
    print(f"\nWhole-fleet views: seconds, times faster than the aggregate's {yardstick:.2f} s (peak {peak_mb:.0f} MB)")
    for view in passes[0]["seconds"]:
        seconds = min(views["seconds"][view] for views in passes)
        print(f"  {view:55} {seconds:6.3f}  {yardstick / seconds:5.1f}")

    print("\nThe longest lists, unfiltered: seconds, and times faster than the aggregate")
    for address, seconds in large.probe("list_pages")["seconds"].items():
        print(f"  {address:55} {seconds:6.3f}  {yardstick / seconds:5.1f}")

    small.run("manage.py", "recompute")
    print(f"\nOne ship: seconds at 50 ships, at {options.ships}, and their ratio")
    for probe in ("ship_views", "one_ship_refresh"):
        rounds = [[size.probe(probe)["seconds"] for size in (small, large)] for _round in range(SHIP_ROUNDS)]
        for name in rounds[0][0]:
            at_small, at_large = (min(times[name] for times in size) for size in zip(*rounds, strict=True))
            print(f"  {name:55} {at_small:6.3f}  {at_large:6.3f}  {at_large / at_small:5.2f}")
    print(f"\nThe aggregate's times: {', '.join(f'{seconds:.2f}' for seconds in yardsticks)} s")
    print(f"The import's peak: {(large.folder / 'import_peak_mb').read_text()} MB")


if __name__ == "__main__":
    main()

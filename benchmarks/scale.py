"""Pages, recomputing and memory at 500 ships, as ratios within one run.

python -m benchmarks.scale FOLDER postgres://postgres@127.0.0.1:5432/postgres
"""

import argparse
from dataclasses import replace
from pathlib import Path

from benchmarks.installations import Installation, simulated

STAGES = """
    SELECT name, max(finished_at) - min(min(created_at)) OVER () FROM tasks_job WHERE created_at > %s
    GROUP BY 1 ORDER BY 2
"""
SMALL_FLEET, PAGE_TARGET = 50, 4


def recompute(installation: Installation, count: int) -> tuple[dict[str, float], float]:
    """From empty rollups and an empty cache: the seconds until each kind of job has ended, and a worker's peak MB."""
    with installation.workers(count) as started:
        since = installation.probe("empty_rollups")["since"]
        installation.run("manage.py", "recompute", "--queue")
        installation.wait_for_jobs()
        ended = {name: took.total_seconds() for name, took in installation.query(STAGES, since) if took}
        return ended, max(worker.peak_mb() for worker in started)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="keeps the simulated installations between runs")
    parser.add_argument("server_url", help="a PostgreSQL server on which to create their databases")
    parser.add_argument("--ships", type=int, default=500)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=3, help="of accepting an act, and then opening every page")
    parser.add_argument("--history", action="store_true", help=argparse.SUPPRESS)  # The fleet always has it.
    options = parser.parse_args()
    small = simulated(options.folder, SMALL_FLEET, options.server_url)
    with simulated(options.folder, options.ships, options.server_url).with_redis() as large:
        sizes = large.probe("sizes")
        yardsticks = [large.probe("yardstick")["seconds"]]
        stages, worker_mb = recompute(large, options.workers)
        large.probe("sizes")
        yardsticks.append(large.probe("yardstick")["seconds"])
        week = large.probe("acts_and_pages", options.rounds)
        yardsticks.append(large.probe("yardstick")["seconds"])
    # A busy machine only ever adds time, so each best is set against the aggregate's best.
    yardstick = min(yardsticks)
    print(f"{options.ships} ships: {', '.join(f'{number} {name}' for name, number in sizes['rows'].items())}")
    print(f"The plain aggregate in its fastest form: {', '.join(f'{seconds:.2f}' for seconds in yardsticks)} s")

    print(f"\nFull recompute, {options.workers} workers: seconds to the last job, and aggregates")
    for name, seconds in stages.items():
        print(f"  {name:60} {seconds:7.2f} {seconds / yardstick:6.1f}")
    print("\nThe jobs after one accepted act: seconds, and aggregates")
    for name, seconds in week["jobs"].items():
        print(f"  {name:60} {seconds:7.2f} {seconds / yardstick:6.2f}")
    print("\nPages: seconds, and times faster than the aggregate, after the recompute, after an act, and again")
    for address, views in week["pages"].items():
        print(f"  {address:60}", *(f"{seconds:8.3f} {yardstick / seconds:5.1f}" for seconds in views))
    for at, name in enumerate(("after the recompute", "after an act", "again")):
        met = sum(yardstick / views[at] >= PAGE_TARGET for views in week["pages"].values())
        print(f"  {met} of {len(week['pages'])} are {PAGE_TARGET} times faster {name}")

    print(f"\nPeak MB: the import {(large.folder / 'import_peak_mb').read_text()}, a worker {worker_mb:.0f}", end="")
    print(f", the pages with those jobs {week['peak_mb']:.0f}")
    small.run("manage.py", "recompute")
    for work in ("findings", "spares"):
        at_small, at_large = (size.probe("afresh", work)["peak_mb"] for size in (small, replace(large, redis_url="")))
        print(f"  {work}: {at_small:.0f} at {SMALL_FLEET} ships, {at_large:.0f} at {options.ships}", end="")
        print(f", or {at_large / at_small:.2f} times")


if __name__ == "__main__":
    main()

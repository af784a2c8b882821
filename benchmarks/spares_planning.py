"""python -m benchmarks.spares_planning: planning 5000 parts, against reading their history from the database.

Planning is the whole way from the database to every part's order, with nothing stored beforehand, so it includes
its own reading. The parts are simulated, in a temporary SQLite database unless `--database-url` names an empty one.
"""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable
from time import perf_counter

import django
import numpy as np

from benchmarks.simulated_demand import mixed

PARTS, RUNS, MOST_RATIO = 5000, 7, 3


def timed(work: Callable[[], object]) -> float:
    start = perf_counter()
    work()
    return perf_counter() - start


def measure(months: int) -> float:
    from django.core.management import call_command
    from django.db import transaction
    from django.utils import timezone

    from fleet.database.bulk import insert_rows
    from fleet.register.models import Part
    from fleet.spares.models import Consumption, Movement, PartTerms
    from fleet.spares.months import month_index
    from fleet.spares.plan import plan
    from fleet.spares.stores import store_named

    call_command("migrate", verbosity=0)
    if Part.objects.exists():
        raise SystemExit("The database must be empty.")
    store, today, random = store_named(None), timezone.localdate(), np.random.default_rng(1)
    ids = [part.pk for part in Part.objects.bulk_create(Part(name=f"Part {n}") for n in range(PARTS))]
    terms = zip(ids, random.integers(5, 5000, PARTS).tolist(), random.integers(7, 200, PARTS).tolist(), strict=True)
    counts = ((store.pk, pk, "count", today, pk % 9) for pk in ids)
    history, first = mixed(random, PARTS, months), month_index(today) - months
    cells = np.argwhere(~np.isnan(history)).tolist()
    rows = ((store.pk, ids[row], first + column, float(history[row, column])) for row, column in cells)
    with transaction.atomic():
        insert_rows(PartTerms, ("part", "price", "lead_time_days"), terms)
        insert_rows(Movement, ("store", "part", "kind", "date", "quantity"), counts)
        insert_rows(Consumption, ("store", "part", "month", "quantity"), rows)

    def read() -> object:
        return list(store.consumption.values_list("part", "month", "quantity"))

    assert len(plan(store).judged) == PARTS
    reading, planning = np.min([(timed(read), timed(lambda: plan(store))) for _ in range(RUNS)], axis=0)
    print(f"Reading {len(cells)} months of {PARTS} parts: {reading:.3f} s. Planning: {planning:.3f} s.")
    print(f"Ratio {planning / reading:.2f}, at most {MOST_RATIO} wanted. Each is the best of {RUNS}.")
    return float(planning / reading)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database-url", default="")
    parser.add_argument("--months", type=int, default=60, help="of history; 24 or more")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(FLEET_DATA_DIR=folder, DATABASE_URL=options.database_url, REDIS_URL="")
        os.environ["DJANGO_SETTINGS_MODULE"] = "fleet.project.settings"
        django.setup()
        sys.exit(measure(options.months) > MOST_RATIO)


if __name__ == "__main__":
    main()

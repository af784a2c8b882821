"""python -m benchmarks.spares_refresh: the spares' share of a recompute, in the configured database.

It changes no record. Point FLEET_DATA_DIR or DATABASE_URL at a fleet from `simulate_fleet`.
"""

import os
from time import perf_counter, process_time

import django


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fleet.project.settings")
    django.setup()
    from fleet.indicators.models import Extract
    from fleet.rollups.models import FailureFact
    from fleet.rollups.refresh import refresh_stale
    from fleet.spares.extracts import SPARES
    from fleet.spares.models import StoredOutlook
    from fleet.spares.outlook import refresh
    from fleet.spares.stores import store_named

    refresh_stale()
    store = store_named(None)
    refresh(store)
    print(f"{store.ships().count()} ships, {FailureFact.objects.count()} failure acts")
    for label, memo, extracts in (
        ("The plan, with no slow result changed", {}, Extract.objects.none()),
        ("The plan from nothing", {"memo": None}, Extract.objects.none()),
        ("The same with every ship's extract", {"memo": None}, Extract.objects.filter(kind=SPARES.name)),
    ):
        extracts.delete()
        StoredOutlook.objects.filter(store=store).update(stamp="", **memo)
        wall, processor = perf_counter(), process_time()
        refresh(store)
        print(f"{label}: {perf_counter() - wall:.1f} s, with {process_time() - processor:.1f} s of Python's CPU time")


if __name__ == "__main__":
    main()

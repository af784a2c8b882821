"""python -m benchmarks.spares_refresh: the spares job after one ship has changed, in the configured database.

It changes no record. Point FLEET_DATA_DIR or DATABASE_URL at a fleet from `simulate_fleet`.
"""

import os
from time import perf_counter, process_time

import django


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fleet.project.settings")
    django.setup()
    from fleet.rollups.models import FailureFact
    from fleet.rollups.refresh import refresh_stale
    from fleet.spares.models import ShipExtract, StoredOutlook
    from fleet.spares.outlook import refresh
    from fleet.spares.stores import store_named

    refresh_stale()
    store = store_named(None)
    ships = list(store.ships().values_list("pk", flat=True))
    print(f"{len(ships)} ships, {FailureFact.objects.count()} failure acts")
    for label, changed in (("Every ship changed", ships), ("One ship changed", ships[:1])):
        ShipExtract.objects.filter(ship__in=changed).delete()
        StoredOutlook.objects.filter(store=store).delete()
        wall, processor = perf_counter(), process_time()
        refresh(store)
        print(f"{label}: {perf_counter() - wall:.1f} s, with {process_time() - processor:.1f} s of Python's CPU time")


if __name__ == "__main__":
    main()

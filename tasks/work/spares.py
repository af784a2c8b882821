from datetime import timedelta

from fleet.spares.outlook import refresh
from fleet.spares.stores import all_stores
from tasks.registry import job


@job(every=timedelta(hours=1), after_refresh=True)
def plan_spares() -> None:
    """Hourly as well, because a plan is of one day."""
    for store in all_stores():
        refresh(store)

from datetime import timedelta

from fleet.reports import reminders
from tasks.registry import job


@job(every=timedelta(days=1))
def remind_late_ships() -> None:
    reminders.remind_late_ships()

from datetime import timedelta

from fleet.reports import outages, receipts, reminders
from tasks.registry import job


@job(every=timedelta(days=1))
def remind_late_ships() -> None:
    reminders.remind_late_ships()


@job()
def mail_reminders() -> None:
    reminders.mail_again()


@job(every=timedelta(hours=1))
def tell_of_outages() -> None:
    outages.tell_office()


@job(after_refresh=True, every=timedelta(hours=1))
def note_imported_quarters() -> None:
    receipts.note_imported_quarters()

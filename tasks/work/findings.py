from datetime import timedelta

from fleet.analysis import mail
from fleet.analysis.scanning import scan
from tasks.registry import job
from tasks.work.rollups import refreshes_waiting


@job(after_refresh=True, every=timedelta(days=1))
def scan_for_findings() -> None:
    """Daily as well, because a changed norm refreshes no ship."""
    # The last of the waiting refreshes asks for a scan again, so one serves the whole burst.
    if not refreshes_waiting():
        scan()


@job(every=timedelta(days=1))
def mail_new_findings() -> None:
    """Daily, so that a letter which could not be sent does not wait a week."""
    mail.mail_new_findings()

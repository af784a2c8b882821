from datetime import timedelta

from fleet.analysis.scanning import scan
from tasks.models import Job
from tasks.registry import job
from tasks.running import due_jobs


@job(after_refresh=True, every=timedelta(days=1))
def scan_for_findings() -> None:
    """Daily as well, because a changed norm refreshes no ship."""
    # The last of the waiting refreshes asks for a scan again, so one serves the whole burst.
    if not due_jobs().filter(name="refresh_ship", state=Job.State.QUEUED).exists():
        scan()

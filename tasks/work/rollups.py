from datetime import timedelta

from fleet.analysis.extract import PANEL
from fleet.indicators.extracts.lives import LIVES
from fleet.indicators.extracts.storing import keep_extracts
from fleet.register.changes import stale_ship_ids
from fleet.rollups.refresh import refresh
from fleet.spares.extracts import SPARES
from tasks.jobs import enqueue
from tasks.models import Job
from tasks.registry import enqueue_after_refresh, job
from tasks.running import due_jobs

EXTRACTS = (PANEL, LIVES, SPARES)


def refreshes_waiting() -> bool:
    """Whether some refresh has yet to store its figures, and so will ask for the work that follows."""
    if due_jobs().filter(name="refresh_ship", state=Job.State.QUEUED).exists():
        return True
    running = Job.objects.filter(name="refresh_ship", state=Job.State.RUNNING).values_list("arguments", flat=True)
    return not {arguments["ship_id"] for arguments in running}.isdisjoint(stale_ship_ids())


@job()
def refresh_ship(ship_id: int) -> None:
    keep_extracts(ship_id, EXTRACTS, refresh(ship_id))
    # The work that follows reads the whole fleet, so the last ship of a batch asks for it.
    if not refreshes_waiting():
        enqueue_after_refresh(Job.objects.filter(name="refresh_ship").latest("pk").created_at)


@job(every=timedelta(hours=1))
def refresh_stale_ships() -> None:
    """Give another chance to ships whose job has used up its attempts."""
    for ship_id in stale_ship_ids():
        enqueue("refresh_ship", ship_id=ship_id)

from fleet.operations import scheduled_backups
from tasks.registry import job


@job(every=scheduled_backups.LOOK_EVERY)
def take_backup() -> None:
    scheduled_backups.take_if_due()

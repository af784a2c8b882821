from datetime import timedelta

from django.conf import settings

from fleet.analysis import mail
from fleet.analysis.scanning import dataset_ids, scan
from fleet.analysis.scanning.wear import ClassFits
from fleet.rollups.scope import fleet_of
from tasks.jobs import enqueue
from tasks.registry import job
from tasks.work.rollups import refreshes_waiting


@job(after_refresh=True, every=timedelta(days=1))
def scan_for_findings() -> None:
    """Daily as well, because a changed norm refreshes no ship."""
    # The last of the waiting refreshes asks for a scan again, so one serves the whole burst.
    if not refreshes_waiting():
        _share_out_classes()
        scan()


def _share_out_classes() -> None:
    """The scan itself does whichever of them no other worker has done by the time that it needs them."""
    for dataset_id in dataset_ids() if settings.REDIS_URL else ():
        for class_id in ClassFits(fleet_of(dataset_id)).out_of_date()[:-1]:
            enqueue("scan_class", dataset_id=dataset_id, class_id=class_id)


@job()
def scan_class(dataset_id: int | None, class_id: int) -> None:
    ClassFits(fleet_of(dataset_id)).of(class_id)


@job(every=timedelta(days=1))
def mail_new_findings() -> None:
    """Daily, so that a letter which could not be sent does not wait a week."""
    mail.mail_new_findings()

from datetime import timedelta

from fleet.week.preparing import prepare
from tasks.registry import job


@job(every=timedelta(hours=1))
def prepare_pages() -> None:
    """After an import that changes every ship, the first visitor would wait for seconds."""
    prepare()

from datetime import timedelta

from fleet.texts.coding import LEARNING_DELAY
from fleet.texts.learning import learn_fields
from fleet.texts.reading import read_changed_ships, read_new_texts
from tasks.jobs import enqueue
from tasks.registry import job
from tasks.work.rollups import refreshes_waiting


@job(after_refresh=True)
def read_descriptions() -> None:
    if not refreshes_waiting() and read_changed_ships():
        enqueue("learn_codes", delay=LEARNING_DELAY)


@job(every=timedelta(days=1))
def regroup_descriptions() -> None:
    if refreshes_waiting():
        enqueue("regroup_descriptions", delay=timedelta(hours=1))
    elif read_new_texts():
        enqueue("learn_codes", delay=LEARNING_DELAY)


@job(every=timedelta(hours=6))
def learn_codes() -> None:
    learn_fields()

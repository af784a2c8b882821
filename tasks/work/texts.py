from datetime import timedelta

from fleet.texts.coding import LEARNING_DELAY
from fleet.texts.learning import learn_fields
from fleet.texts.reading import read_new_texts
from tasks.jobs import enqueue
from tasks.registry import job
from tasks.work.rollups import refreshes_waiting


@job(after_refresh=True, every=timedelta(days=1))
def read_descriptions() -> None:
    if not refreshes_waiting() and read_new_texts():
        enqueue("learn_codes", delay=LEARNING_DELAY)


@job(every=timedelta(hours=6))
def learn_codes() -> None:
    learn_fields()

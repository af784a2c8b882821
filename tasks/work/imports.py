from datetime import timedelta

from fleet.exchange import uploads
from tasks.registry import job


@job()
def process_import(import_id: int) -> None:
    uploads.process(import_id)


@job(every=timedelta(days=1))
def discard_abandoned_imports() -> None:
    uploads.discard_abandoned()

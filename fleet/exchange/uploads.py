"""An import made in the browser: kept as files, then checked, loaded or undone by a job.

The job does whatever the import's state asks for, in one transaction with the change of that state. So after a
crash it starts again from nothing, and run twice it does nothing the second time. A check is a
rehearsal, which holds up no other writer.
"""

from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import OperationalError, transaction
from django.utils import timezone, translation

from fleet.accounts.models import User
from fleet.database.sqlite import rehearsal
from fleet.exchange import importing, undoing
from fleet.exchange.choices import Choices
from fleet.exchange.models import Import, OriginalFile
from fleet.exchange.result import ImportRefused
from tasks.jobs import enqueue

State = Import.State
Uploads = Sequence["UploadedFile[bytes]"]
QUICK_BYTES = 300_000  # Up to this size the request does the work itself, and the job only stands by.
STAND_BY = timedelta(seconds=20)
KEEP_UNLOADED = timedelta(days=30)


def start(files: Uploads, *, user: User, store: str = "") -> Import:
    """Raises `OSError` if the files cannot be stored, and then nothing is kept."""
    with transaction.atomic():
        record = Import.objects.create(
            user=user, state=State.CHECKING, choices=Choices(accept_suggestions=True, store=store).as_json()
        )
        _keep(record, files)
        _ask_for(record, State.CHECKING)
    return _hurried(record)


def add_files(record: Import, files: Uploads) -> None:
    """A file of the same name, or the mended copy of one, takes its place."""
    with transaction.atomic():
        if not _still(record, State.REFUSED, State.CHECKED):
            return
        stems = {Path(file.name or "").stem.removesuffix("-errors") for file in files}
        _remove(
            [original for original in record.files.all() if Path(original.name).stem.removesuffix("-errors") in stems]
        )
        _keep(record, files)
        _ask_for(record, State.CHECKING)
    _hurried(record)


def remove_file(record: Import, original: OriginalFile) -> None:
    with transaction.atomic():
        if not _still(record, State.REFUSED, State.CHECKED):
            return
        _remove([original])
        _keep(record, [])
        _ask_for(record, State.CHECKING)
    _hurried(record)


def check(record: Import, choices: Choices) -> None:
    with transaction.atomic():
        if not _still(record, State.REFUSED, State.CHECKED):
            return
        record.choices = choices.as_json()
        _ask_for(record, State.CHECKING)
    _hurried(record)


def accept(record: Import, *, user: User) -> None:
    previewed = record.checks
    with transaction.atomic():
        if not _still(record, State.CHECKED) or record.checks != previewed:
            return
        record.user, record.at = user, timezone.now()
        _ask_for(record, State.LOADING)
    _hurried(record)


def undo(record: Import, *, user: User) -> None:
    with transaction.atomic():
        if not _still(record, State.LOADED):
            return
        record.undone_by = user
        _ask_for(record, State.UNDOING)
    _hurried(record)


@transaction.atomic
def retry(record: Import) -> None:
    if _still(record, State.CHECKING, State.LOADING, State.UNDOING):
        _ask_for(record, record.state)


@transaction.atomic
def discard(record: Import) -> None:
    if _still(record, State.REFUSED, State.CHECKED):
        _remove(list(record.files.all()))
        record.delete()


def discard_abandoned() -> None:
    for record in Import.objects.filter(
        state__in=[State.REFUSED, State.CHECKED], at__lt=timezone.now() - KEEP_UNLOADED
    ):
        discard(record)


def _still(record: Import, *states: str) -> bool:
    """Lock the import and read it again: a second click must not act twice."""
    if not Import.objects.select_for_update(no_key=True).filter(pk=record.pk, state__in=states).values_list("pk"):
        return False
    record.refresh_from_db()
    return True


def _keep(record: Import, files: Uploads) -> None:
    kept = [original.name for original in record.files.all()]
    record.file_names = importing.distinct_names(kept + [file.name or "" for file in files])
    importing.keep_originals(record, zip(record.file_names[len(kept) :], files, strict=True))


def _remove(originals: list[OriginalFile]) -> None:
    for original in originals:
        transaction.on_commit(partial(Path(original.file.path).unlink, missing_ok=True))
        original.delete()


def _is_quick(record: Import) -> bool:
    return sum(original.size_bytes for original in record.files.all()) <= QUICK_BYTES


def _ask_for(record: Import, state: str) -> None:
    job = enqueue("process_import", delay=STAND_BY if _is_quick(record) else timedelta(), import_id=record.pk)
    record.state, record.job_id, record.language = state, job.pk, translation.get_language() or "en"
    record.checks += 1
    record.save()


def _hurried(record: Import) -> Import:
    if _is_quick(record):
        with suppress(OperationalError):  # The database is busy, and the job will come.
            process(record.pk)
    return record


def process(import_id: int) -> None:
    try:
        if record := Import.objects.filter(pk=import_id, state=State.CHECKING).first():
            Import.objects.filter(pk=import_id, state=State.CHECKING, checks=record.checks).update(**_outcome(record))
            return
        writing = Import.objects.filter(pk=import_id, state__in=[State.LOADING, State.UNDOING])
        if writing.exists():
            with transaction.atomic():
                if record := writing.select_for_update(no_key=True).first():
                    Import.objects.filter(pk=import_id).update(**_outcome(record))
    finally:
        _progress_file(import_id).unlink(missing_ok=True)


def _outcome(record: Import) -> dict[str, Any]:
    with translation.override(record.language):
        return _undone(record) if record.state == State.UNDOING else _checked_or_loaded(record)


def _checked_or_loaded(record: Import) -> dict[str, Any]:
    only_checking = record.state == State.CHECKING
    files = [(original.name, Path(original.file.path)) for original in record.files.all()]
    try:
        with rehearsal() if only_checking else transaction.atomic():
            result = importing.load(record, files, lambda message: _tell(record.pk, message))
    except ImportRefused as refusal:
        return {"state": State.REFUSED, "result": refusal.result.as_json()}
    return {"state": State.CHECKED if only_checking else State.LOADED, "result": result.as_json()}


def _undone(record: Import) -> dict[str, Any]:
    try:
        undoing.undo(record.pk, user=record.undone_by)
    except ValidationError as error:
        return {"state": State.LOADED, "undone_by": None, "result": record.result | {"obstacles": error.messages}}
    return {"state": State.UNDONE, "result": record.result | {"obstacles": []}}


def _progress_file(import_id: int) -> Path:
    """Progress cannot go in the database, where nothing shows until the import's transaction ends."""
    return Path(settings.DATA_DIR) / f"import-{import_id}.progress"


def _tell(import_id: int, message: str) -> None:
    with suppress(OSError):
        _progress_file(import_id).write_text(message, encoding="utf-8")


def progress(record: Import) -> str:
    try:
        return _progress_file(record.pk).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""

"""Writing a backup from one snapshot of the database, while the server runs."""

import hashlib
import json
import os
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import IO, Any

from django.apps import apps
from django.conf import settings
from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model
from django.utils import timezone

from fleet.operations.archive import (
    FILES,
    Manifest,
    encode,
    kept_models,
    stored_fields,
    table_member,
    verified_manifest,
)

ROWS_AT_ONCE = 5000
DRAFTS = ".backup-draft-"


def save_backup(path: Path, progress: Callable[[str], None] = lambda message: None) -> Manifest:
    """Write a backup and read it back. An older file of this name stays whole until the new one is verified."""
    with tempfile.TemporaryDirectory(prefix=DRAFTS, dir=path.parent) as folder:
        draft = Path(folder) / "backup"
        draft.touch(mode=0o600)
        with draft.open("wb") as out:
            write_backup(out, progress)
            out.flush()
            os.fsync(out.fileno())
        with zipfile.ZipFile(draft) as archive:
            manifest = verified_manifest(archive)
        draft.replace(path)
    return manifest


def write_backup(out: IO[bytes], progress: Callable[[str], None] = lambda message: None) -> Manifest:
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive, _snapshot():
        manifest = Manifest(timezone.now().isoformat(), sorted(MigrationRecorder(connection).applied_migrations()))
        # Files are stored before their rows commit, so all that the snapshot names exist by now.
        media = Path(settings.MEDIA_ROOT)
        for path in sorted(path for path in media.rglob("*") if path.is_file()):
            with suppress(FileNotFoundError), path.open("rb") as file:
                _add(archive, manifest, FILES + path.relative_to(media).as_posix(), _chunks(file))
        for model in kept_models(apps):
            _add(archive, manifest, table_member(model), _lines(model, manifest, progress))
        manifest.write(archive)
    return manifest


@contextmanager
def _snapshot() -> Iterator[None]:
    """A reading transaction that sees one moment and holds up no writer."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
    else:
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")  # `atomic` would take the write lock.
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    while chunk := file.read(1 << 20):
        yield chunk


def _lines(model: type[Model], manifest: Manifest, progress: Callable[[str], None]) -> Iterator[bytes]:
    """The column names, then the rows."""
    columns = [field.attname for field in stored_fields(model)]
    as_json = json.JSONEncoder(default=encode, ensure_ascii=False, separators=(",", ":")).encode
    yield f"{as_json(columns)}\n".encode()
    rows: Iterator[Any] = model._base_manager.order_by("pk").values_list(*columns).iterator(ROWS_AT_ONCE)
    count = 0
    while batch := list(islice(rows, ROWS_AT_ONCE)):
        count += len(batch)
        if count % (100 * ROWS_AT_ONCE) == 0:
            progress(f"{model._meta.db_table}: {count}")
        yield "".join(f"{as_json(row)}\n" for row in batch).encode()
    manifest.rows[model._meta.db_table] = count


def _add(archive: zipfile.ZipFile, manifest: Manifest, name: str, chunks: Iterable[bytes]) -> None:
    digest = hashlib.sha256()
    with archive.open(name, "w", force_zip64=True) as member:
        for chunk in chunks:
            digest.update(chunk)
            member.write(chunk)
    manifest.digests[name] = digest.hexdigest()

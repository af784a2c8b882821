"""Backups that the server takes by itself. The folder is their only record: a file gets its name once verified."""

import shutil
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.utils import timezone

from fleet.operations.backup import DRAFTS, save_backup
from fleet.operations.restore import holds_data

NAME = "scheduled-%Y-%m-%d-%H%M%S.zip"
LOOK_EVERY = timedelta(hours=1)
DRAFT_IS_ABANDONED_AFTER = timedelta(days=1)


class Kept(NamedTuple):
    at: datetime
    path: Path


def interval() -> timedelta:
    return timedelta(hours=settings.BACKUP_HOURS)


def kept() -> list[Kept]:
    """Newest first. Other files are not ours to delete, and one dated ahead by a wrong clock must not pass as new."""
    backups = []
    for path in Path(settings.BACKUP_DIR).glob("*.zip"):
        with suppress(ValueError):
            backups.append(Kept(datetime.strptime(path.name, NAME).replace(tzinfo=UTC), path))
    return sorted((backup for backup in backups if backup.at <= timezone.now()), reverse=True)


def take_if_due() -> None:
    """Old backups go only after a new one is verified."""
    now, folder, backups = timezone.now(), Path(settings.BACKUP_DIR), kept()
    if not interval() or not holds_data() or (backups and now - backups[0].at < interval() - LOOK_EVERY / 2):
        return
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for draft in folder.glob(f"{DRAFTS}*"):
        if draft.stat().st_mtime < (now - DRAFT_IS_ABANDONED_AFTER).timestamp():
            shutil.rmtree(draft, ignore_errors=True)
    save_backup(folder / now.strftime(NAME))
    for old in kept()[settings.BACKUPS_KEPT :]:
        old.path.unlink(missing_ok=True)

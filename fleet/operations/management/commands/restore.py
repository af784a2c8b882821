from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from fleet.operations.archive import BackupError
from fleet.operations.restore import restore_backup
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "Load a backup into an installation that holds no data, on SQLite or PostgreSQL."
    example = "restore fleet-2026-01-31.zip"
    needs_database = False  # The backup says which migrations to apply.

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, **options: Any) -> None:
        path: Path = options["file"]
        try:
            manifest = restore_backup(path, self.progress)
        except BackupError as error:
            raise CommandError(f"{path}: {error} Nothing was changed.") from error
        except OSError as error:
            raise CommandError(f"{error.filename or path}: {error.strerror}.") from error
        if options["json"]:
            self.print_json({"file": str(path), **manifest.summary()})
        else:
            self.stdout.write("Restored {rows} rows and {files} files as of {created}.".format(**manifest.summary()))

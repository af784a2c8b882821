from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from fleet.operations.archive import BackupError
from fleet.operations.backup import save_backup
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "Write every record and attachment to one file. The server may keep running."
    example = "backup fleet-2026-01-31.zip"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, **options: Any) -> None:
        path: Path = options["file"]
        try:
            manifest = save_backup(path, self.progress)
        except BackupError as error:
            raise CommandError(f"{path}: {error}") from error
        except OSError as error:
            raise CommandError(f"{path}: {error.strerror}.") from error
        if options["json"]:
            self.print_json({"file": str(path), **manifest.summary()})
        else:
            self.stdout.write("Wrote {rows} rows and {files} files to {0}.".format(path, **manifest.summary()))

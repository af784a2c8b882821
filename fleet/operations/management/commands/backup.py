import os
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from fleet.operations.backup import write_backup
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "Write every record and attachment to one file. The server may keep running."
    example = "backup fleet-2026-01-31.zip"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, **options: Any) -> None:
        path: Path = options["file"]
        try:
            # An older backup of this name stays whole until the new one is.
            with tempfile.TemporaryDirectory(dir=path.parent) as folder:
                draft = Path(folder) / "backup"
                draft.touch(mode=0o600)
                with draft.open("wb") as out:
                    manifest = write_backup(out, self.progress)
                    out.flush()
                    os.fsync(out.fileno())
                draft.replace(path)
        except OSError as error:
            raise CommandError(f"{path}: {error.strerror}.") from error
        if options["json"]:
            self.print_json({"file": str(path), **manifest.summary()})
        else:
            self.stdout.write("Wrote {rows} rows and {files} files to {0}.".format(path, **manifest.summary()))

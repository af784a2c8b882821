from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from fleet.files.reading import Refused
from fleet.spares.importing import import_spares
from fleet.spares.stores import store_named
from fleet.spares.wording import import_table
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "Load the spares catalogue, stock counts and past consumption, in any order. All or nothing."
    example = "import_spares catalogue.csv stock.csv consumption.csv --dry-run"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("--dataset", help="the data set whose stock this is, if not the company's own")
        parser.add_argument("--dry-run", action="store_true", help="check the files and store nothing")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            files = [(str(path), path.read_bytes()) for path in options["files"]]
            store = store_named(options["dataset"])
            result = import_spares(files, store, dry_run=options["dry_run"], progress=self.progress)
        except OSError as error:
            raise CommandError(f"{error.filename}: {error.strerror}.") from error
        except Refused as refusal:
            raise CommandError(f"Nothing was loaded.\n{refusal}") from refusal
        for warning in result.warnings:
            self.progress(f"Warning: {warning}")
        if options["json"]:
            warnings = [warning._asdict() for warning in result.warnings]
            self.print_json({"dry_run": options["dry_run"], "tables": result.tables, "warnings": warnings})
            return
        self.print_table(import_table(result.counts))
        if options["dry_run"]:
            self.stdout.write("This was a dry run: nothing was stored.")

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from fleet.exchange import exporting
from fleet.exchange.kinds import TABLES
from fleet.register.models import Dataset, Ship
from fleet.register.names import name_key
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "Write the accepted records as the import tables: CSV files in a folder, or one XLSX workbook."
    example = "export_records records.xlsx"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("target", type=Path, metavar="FOLDER_OR_XLSX")
        parser.add_argument("--dataset", metavar="NAME", help="a data set, in place of the company's own ships")

    def handle(self, *args: Any, **options: Any) -> None:
        dataset = Dataset.objects.filter(key=name_key(options["dataset"] or "")).first()
        if options["dataset"] and dataset is None:
            raise CommandError(f"No data set is named “{options['dataset']}”.")
        ships, target = Ship.objects.filter(dataset=dataset), options["target"]
        try:
            if target.suffix.lower() == ".xlsx":
                paths = [target]
                target.write_bytes(exporting.workbook(ships))
            else:
                target.mkdir(parents=True, exist_ok=True)
                paths = [target / f"{kind.name}.csv" for kind in TABLES]
                for kind, path in zip(TABLES, paths, strict=True):
                    self.progress(f"Writing {path}…")
                    with path.open("wb") as out:
                        out.writelines(exporting.csv_chunks(exporting.sheet(kind, ships)))
        except OSError as error:
            raise CommandError(f"{error.filename or target}: {error.strerror}.") from error
        if options["json"]:
            self.print_json([str(path) for path in paths])
        else:
            self.stdout.write("\n".join(map(str, paths)))

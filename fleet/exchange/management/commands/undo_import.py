from argparse import ArgumentParser
from typing import Any

from fleet.exchange.undoing import undo
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "Remove what an import created and restore what it changed, unless something has been built on it since."
    example = "undo_import 12"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", type=int, help="as import_records printed it, or as the list of imports shows it")

    def handle(self, *args: Any, **options: Any) -> None:
        undo(options["number"], user=None)
        if options["json"]:
            self.print_json({"undone": options["number"]})
        else:
            self.stdout.write(f"Import {options['number']} is undone.")

from argparse import ArgumentParser
from dataclasses import replace
from typing import Any

from fleet.exchange.choices import Choices
from fleet.exchange.management.commands import import_records
from fleet.spares.stores import store_named


class Command(import_records.Command):
    help = "Load the spares catalogue, stock counts and past consumption, in any order. All or nothing."
    example = "import_spares catalogue.csv stock.csv consumption.csv --dry-run"

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--dataset", help="the data set whose stock this is, if not the company's own")

    def choices(self, options: dict[str, Any]) -> Choices:
        return replace(super().choices(options), store=store_named(options["dataset"]).key)

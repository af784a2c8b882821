from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError
from django.utils import timezone

from fleet.demo.simulation import Size, write_fleet
from fleet.methods.quarters import Quarter
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "Write a simulated fleet as import tables."
    example = "simulate_fleet simulated --ships 50 --items 400 --quarters 40"
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path)
        parser.add_argument("--ships", type=int, default=Size.ships)
        parser.add_argument("--sites", type=int, default=Size.sites)
        parser.add_argument("--quarters", type=int, default=Size.quarters, help="ending with the last whole one")
        parser.add_argument("--items", type=int, help="on each ship")
        parser.add_argument("--rate-factor", type=float, default=1.0, help="multiplies every failure rate")
        parser.add_argument("--history", action="store_true", help="add components, counters, renewals, jobs and costs")
        parser.add_argument("--seed", type=int, default=1)

    def handle(self, *args: Any, **options: Any) -> None:
        size = Size(
            options["ships"],
            options["sites"],
            options["quarters"],
            options["items"],
            options["rate_factor"],
            options["history"],
        )
        if not 0 <= size.rate_factor <= 100:
            raise CommandError("--rate-factor is from 0 to 100.")
        if min(size.ships, size.sites, size.items or 0, options["seed"]) < 0 or not 1 <= size.quarters <= 400:
            raise CommandError("Sizes and the seed cannot be negative, and --quarters is from 1 to 400.")
        try:
            paths = write_fleet(options["folder"], size, Quarter.containing(timezone.now()) - 1, options["seed"])
        except OSError as error:
            raise CommandError(f"{error.filename}: {error.strerror}.") from error
        if options["json"]:
            self.print_json([str(path) for path in paths])
        else:
            self.stdout.write("\n".join(map(str, paths)))

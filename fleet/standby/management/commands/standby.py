from argparse import ArgumentParser
from typing import Any

from fleet.indicators.figures import DEFAULT_CONFIDENCE
from fleet.indicators.options import add_filter_flags, confidence_level, scope_of_command
from fleet.standby.figures import GROUPINGS, figures
from fleet.standby.serializers import standby_json
from fleet.standby.wording import figure_table, notes
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "The chance that stand-by equipment fails on demand, with exact bounds."
    example = "standby --by manufacturer --class 232 --from 2025-01-01"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--by", choices=GROUPINGS, help="give a row for each of these")
        parser.add_argument(
            "--confidence", type=confidence_level, default=DEFAULT_CONFIDENCE, help="of the two-sided bounds (0.9)"
        )
        add_filter_flags(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        scope = scope_of_command(options)
        rows = figures(scope, GROUPINGS.get(options["by"]), confidence=options["confidence"])
        if options["json"]:
            self.print_json(standby_json(rows))
            return
        self.print_table(figure_table(rows, "Group"))
        for note in notes(scope, rows, options["confidence"]):
            self.stdout.write(note)

from argparse import ArgumentParser
from typing import Any

from fleet.indicators.figures import DEFAULT_CONFIDENCE, indicators, missing_quarters
from fleet.indicators.options import add_filter_flags, confidence_level, scope_of_command
from fleet.indicators.serializers import GROUPINGS, indicators_json
from fleet.indicators.typical import typical_rates, with_typical
from fleet.indicators.wording import indicator_table, scope_notes
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "Failure flow, MTBF and restoration time, with their bounds."
    example = "indicators --by manufacturer --class 242 --from 2024-01-01"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--by", choices=GROUPINGS, help="give a row for each of these")
        parser.add_argument(
            "--confidence", type=confidence_level, default=DEFAULT_CONFIDENCE, help="of the two-sided bounds (0.9)"
        )
        add_filter_flags(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        scope, by = scope_of_command(options), GROUPINGS.get(options["by"])
        if options["json"]:
            self.print_json(indicators_json(scope, by, options["confidence"]))
            return
        rows = indicators(scope, by, confidence=options["confidence"])
        table = indicator_table(rows, "Group", with_flow=True)
        self.print_table(with_typical(table, typical_rates(scope, by, options["confidence"])))
        missing = missing_quarters(scope, by)
        for row in rows:
            if quarters := missing.get((row.time_basis, row.group.id)):
                listed = ", ".join(map(str, quarters))
                self.stdout.write(f"{row.group.label}, {row.time_basis} hours: no data for {listed}.")
        for note in scope_notes(scope):
            self.stdout.write(note)

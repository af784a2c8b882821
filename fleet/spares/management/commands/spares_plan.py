from argparse import ArgumentParser
from typing import Any

from fleet.rollups.refresh import refresh_stale
from fleet.spares.forms import PlanOptions
from fleet.spares.plan import plan
from fleet.spares.stores import store_named
from fleet.spares.wording import plan_notes, plan_sentence, plan_table
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "The stock and the order for each part, recommended and by RD 31.22.02-83."
    example = "spares_plan --months 6 --guarantee 0.95 --budget 50000"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--dataset", help="a data set, if not the company's own records")
        parser.add_argument("--months", help="the planning period (12)")
        parser.add_argument("--guarantee", help="for parts without one of their own or from costs (0.9)")
        parser.add_argument("--budget", help="the most to spend")

    def handle(self, *args: Any, **options: Any) -> None:
        chosen = PlanOptions(options).chosen()
        refresh_stale()
        planned = plan(store_named(options["dataset"]), **chosen)
        if options["json"]:
            self.print_json([line.as_json() for line in planned.lines])
            return
        self.print_table(plan_table(planned))
        if planned.lines:
            self.stdout.write("\n".join([plan_sentence(planned), *plan_notes(planned)]))

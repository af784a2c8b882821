from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.blocks.kinds import heading, titled
from fleet.blocks.printing import to_text
from fleet.register.models import Ship
from fleet.register.names import name_key
from fleet.rollups.refresh import refresh_stale
from fleet.spares.forms import PlanOptions
from fleet.spares.months import DAYS_A_MONTH
from fleet.spares.plan import plan
from fleet.spares.ship_wording import action_blocks, carry_blocks, transfer_table
from fleet.spares.stores import store_named, store_of
from fleet.spares.wording import plan_notes, plan_sentence, plan_table
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "The stock and the order for each part, recommended and by RD 31.22.02-83."
    example = "spares_plan --months 6 --guarantee 0.95 --budget 50000"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--dataset", help="a data set, if not the company's own records")
        parser.add_argument("--ship", help="give what this ship should carry")
        parser.add_argument("--months", help="the planning period (12); with --ship, also its time between supplies")
        parser.add_argument("--guarantee", help="for parts without one of their own or from costs (0.9)")
        parser.add_argument("--budget", help="the most to spend")

    def handle(self, *args: Any, **options: Any) -> None:
        chosen = PlanOptions(options).chosen()
        refresh_stale()
        if options["ship"]:
            self._for_ship(options, chosen)
            return
        planned = plan(store_named(options["dataset"]), **chosen)
        if options["json"]:
            self.print_json([line.as_json() for line in planned.lines])
            return
        if planned.lines:
            self.stdout.write("\n".join([plan_sentence(planned), *plan_notes(planned)]))
        self.stdout.write(to_text([*action_blocks(planned), heading(_("Shore store"))]))
        self.print_table(plan_table(planned))

    def _for_ship(self, options: dict[str, Any], chosen: dict[str, Any]) -> None:
        if (ship := Ship.objects.filter(key=name_key(options["ship"])).first()) is None:
            raise ValidationError(_("No ship is known as “%(name)s”.") % {"name": options["ship"]})
        store = store_of(ship.dataset_id)
        if options["dataset"] and store_named(options["dataset"]) != store:
            raise ValidationError(_("This ship belongs to another data set."))
        days = chosen["months"] * DAYS_A_MONTH if options["months"] else None
        planned = plan(store, **chosen, ship=ship, supply_days=days)
        own = planned.of_ship(ship.pk)
        if options["json"]:
            self.print_json([{"part": line.name, **line.as_json()} for line in own.lines])
            return
        moves = [move for move in planned.transfers if ship.pk in (move.source, move.destination)]
        blocks = [*carry_blocks(planned, own, office=True), *titled(_("Move first"), transfer_table(planned, moves))]
        self.stdout.write(to_text(blocks))

"""The parts that coming overhauls will need."""

from dataclasses import replace
from datetime import date
from math import ceil
from typing import NamedTuple

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.indicators.overhauls import Due, coming_overhauls
from fleet.indicators.unit_jobs import overhauls_with_parts
from fleet.register.models import FittedPart
from fleet.rollups.scope import resolve
from fleet.spares.models import Store
from fleet.spares.naming import PartNames

SHORTEST_INTERVAL_DAYS = 30


class KitNeed(NamedTuple):
    """One part for the overhauls of one unit."""

    part_id: int
    ship_id: int
    model_id: int
    installation_id: int
    quantity: int
    day: int  # of the next overhaul, as an ordinal; past if it is overdue
    every_days: float | None

    def within(self, today: date, days: float) -> int:
        """The quantity for all overhauls due by then. An overdue one is taken to be done today."""
        left = days - max(self.day - today.toordinal(), 0)
        return 0 if left < 0 else self.quantity * (1 + int(left // self.every_days if self.every_days else 0))


def kit_needs(store: Store) -> list[KitNeed]:
    listing = overhauls_with_parts().filter(ship__in=store.ships())
    if not (models := sorted(listing.exclude(model=None).values_list("model", flat=True).distinct())):
        return []
    # Model by model, so that a large fleet's hours are never in memory together.
    scope = resolve(store.selection, WHOLE_FLEET).grouped_by("model")
    coming = [due for pk in models for due in coming_overhauls(replace(scope, model_ids={pk}, remembered={}))]
    coming.sort(key=lambda due: (due.day or date.max, due.installation_id))
    names = PartNames()
    fitted = {row[:2]: row[2] for row in FittedPart.objects.values_list("part", "model", "per_item")}
    return [
        KitNeed(
            part, due.ship_id, due.model_id, due.installation_id,
            ceil(line.quantity or fitted.get((part, due.model_id), 1)), due.day.toordinal(), _interval_days(due),
        )
        for due in coming
        if due.day and due.model_id
        for line in due.kit
        if (part := names.find(line.part, line.part_number, due.model_id))
    ]  # fmt: skip


def _interval_days(due: Due) -> float | None:
    """At the pace by which the day itself was foretold."""
    if not (due.day and due.interval_hours and due.interval_hours != due.hours_since):
        return None
    days = due.interval_hours * (due.day - due.reported_to).days / (due.interval_hours - due.hours_since)
    return max(days, SHORTEST_INTERVAL_DAYS) if days > 0 else None

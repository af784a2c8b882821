"""Stock that no installed equipment uses."""

from typing import NamedTuple

from django.db.models import Exists, OuterRef
from django.utils import timezone

from fleet.register.models import FittedPart, Installation, Ship
from fleet.spares.lines import Line
from fleet.spares.plan import Plan


class Idle(NamedTuple):
    ship: Ship | None  # None is the shore store
    line: Line
    quantity: int
    reason: str  # "not_installed" in the fleet, "not_aboard" this ship, or "unlisted" for any model and never used

    @property
    def value(self) -> float | None:
        return None if self.line.price is None else round(self.quantity * self.line.price, 2)


def idle_stock(plan: Plan) -> list[Idle]:
    """What would be left of it after the plan's transfers and needs, the most valuable first."""
    today = timezone.localdate()
    units = Installation.objects.filter(position__ship__in=plan.store.ships().exclude(withdrawn__lt=today))
    models = units.exclude(removed__lt=today).filter(model=OuterRef("model"))
    fittings = set(FittedPart.objects.values_list("part", Exists(models)))
    listed, installed = {part for part, _now in fittings}, {part for part, now in fittings if now}
    unused = {line.outlook.part_id for line in plan.lines if not line.outlook.used and not line.outlook.mean > 1}
    found = []
    for place in plan.places:
        for line in place.lines:
            if (part := line.outlook.part_id) in installed and line.outlook.basis != "not_fitted":
                continue
            if (left := line.on_shelf + min(line.moved, 0) - line.planned) <= 0:
                continue
            if part in listed and part not in installed and (not place.ship or line.outlook.basis == "not_fitted"):
                found.append(Idle(place.ship, line, left, "not_installed"))
            elif line.outlook.basis == "not_fitted":
                found.append(Idle(place.ship, line, left, "not_aboard"))
            elif installed and part not in listed and part in unused:
                found.append(Idle(place.ship, line, left, "unlisted"))
    return sorted(found, key=lambda idle: -(idle.value or 0))

"""How much of a selection a page reads unit by unit, where the rollups cannot answer."""

from dataclasses import replace

from django.utils.translation import gettext as _

from fleet.analysis.shares import with_hours
from fleet.rollups.models import ItemHours
from fleet.rollups.scope import Scope
from fleet.rollups.tally import tally
from fleet.web.numbers import whole

MOST_UNITS_READ = 800


def readable(scope: Scope) -> bool:
    return with_hours(scope).narrow(ItemHours.objects.all())[: MOST_UNITS_READ + 1].count() <= MOST_UNITS_READ


def sampled(scope: Scope) -> Scope:
    """The scope itself, or whole ships evenly spread through it that have about `MOST_UNITS_READ` units."""
    if len(scope.ship_ids) == 1 or readable(scope):
        return with_hours(scope)
    # Only ships that ran in the period, so that a sample is never empty.
    ships = sorted(ship_id for (ship_id,), total in tally(scope, ["ship"]).items() if total.hours > 0)
    scope = with_hours(scope)
    units = replace(scope, ship_ids=ships).narrow(ItemHours.objects.all()).count()
    wanted = min(max(len(ships) * MOST_UNITS_READ // max(units, 1), 1), len(ships))
    return replace(scope, ship_ids=[ships[(2 * n + 1) * len(ships) // (2 * wanted)] for n in range(wanted)])


def sample_note(scope: Scope, sample: Scope) -> str:
    if sample.ship_ids == scope.ship_ids:
        return ""
    return _(
        "This selection is too wide to read unit by unit, so lives, trends, the hours a year and maintenance "
        "intervals rest on a sample of its ships: %(read)s of %(all)s. Narrow it to use every unit."
    ) % {"read": whole(len(sample.ship_ids)), "all": whole(len(scope.ship_ids))}

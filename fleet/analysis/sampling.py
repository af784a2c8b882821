"""How much of a selection a page reads unit by unit, where the rollups cannot answer."""

from dataclasses import replace

from django.db.models import Count
from django.utils.translation import gettext as _

from fleet.analysis.shares import with_hours
from fleet.rollups.models import ItemHours
from fleet.rollups.scope import Scope
from fleet.web.numbers import whole

MOST_UNITS_READ = 1000


def readable(scope: Scope) -> bool:
    return with_hours(scope).narrow(ItemHours.objects.all())[: MOST_UNITS_READ + 1].count() <= MOST_UNITS_READ


def sampled(scope: Scope) -> Scope:
    """The scope itself, or whole ships evenly spread through it that have about `MOST_UNITS_READ` units."""
    if len(scope.ship_ids) == 1 or readable(scope):
        return with_hours(scope)
    scope = with_hours(scope)
    units = dict(scope.narrow(ItemHours.objects.all()).values_list("ship").annotate(units=Count("pk")))
    step = -(-sum(units.values()) // MOST_UNITS_READ)
    return replace(scope, ship_ids=sorted(units)[::step])


def sample_note(scope: Scope, sample: Scope) -> str:
    if sample.ship_ids == scope.ship_ids:
        return ""
    return _(
        "This selection is too wide to read unit by unit, so lives, trends and maintenance intervals rest on a "
        "sample of its ships: %(read)s of %(all)s, evenly spread. Narrow it to use every unit."
    ) % {"read": whole(len(sample.ship_ids)), "all": whole(len(scope.ship_ids))}

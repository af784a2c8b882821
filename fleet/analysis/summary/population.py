"""The equipment behind a summary sheet: T, Tн, N, n and its hours (RD 31.22.02-83, 3.2.4)."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date

from django.db.models import Count, Max, Min

from fleet.analysis.shares import with_hours
from fleet.indicators.lives import DAYS_A_YEAR
from fleet.rollups.models import ItemHours
from fleet.rollups.scope import Scope
from fleet.rollups.tally import tally, unit_periods


@dataclass(frozen=True)
class Population:
    first_day: date
    last_day: date
    observed_years: float  # Tн, the mean over the ships
    ships: int
    items: int
    units: int  # n: parts where parts are chosen, else items
    item_hours: float
    greatest_hours: float | None
    item_years: float
    positions: int = 0  # fewer than the items where some were renewed

    @property
    def calendar_years(self) -> float:
        return ((self.last_day - self.first_day).days + 1) / DAYS_A_YEAR

    @property
    def mean_hours(self) -> float:
        return self.item_hours / self.items

    @property
    def yearly_hours(self) -> float:
        return self.item_hours / self.item_years


def _fitted(scope: Scope, model_id: int | None) -> int:
    return 1 if scope.parts_per_item is None else scope.parts_per_item.get(model_id, 0)


def population(scope: Scope) -> Population | None:
    """From each unit's reported periods; None if there are none. The scope has one time basis."""
    rows = scope.installations().values_list("pk", "position__ship", "model", "position")
    units = {pk: (ship, number, place) for pk, ship, model, place in rows if (number := _fitted(scope, model))}
    hours: defaultdict[int, float] = defaultdict(float)
    spans: defaultdict[int, set[tuple[int, int]]] = defaultdict(set)
    days = 0
    for unit_id, whole in unit_periods(scope):
        if unit_id in units and (period := whole.within(scope.start or date.min, scope.end or date.max)):
            hours[unit_id] += period.hours
            days += period.days
            spans[units[unit_id][0]].add((period.start.toordinal(), period.end.toordinal()))
    if not hours:
        return None
    return Population(
        first_day=scope.start or date.fromordinal(min(start for own in spans.values() for start, _end in own)),
        last_day=scope.end or date.fromordinal(max(end for own in spans.values() for _start, end in own)),
        observed_years=sum(map(_days_covered, spans.values())) / len(spans) / DAYS_A_YEAR,
        ships=len(spans),
        items=len(hours),
        units=sum(units[unit_id][1] for unit_id in hours),
        item_hours=sum(hours.values()),
        greatest_hours=max(hours.values()),
        item_years=days / DAYS_A_YEAR,
        positions=len({units[unit_id][2] for unit_id in hours}),
    )


def _days_covered(spans: set[tuple[int, int]]) -> int:
    days = reached = 0
    for start, end in sorted(spans):
        days += max(end - max(start - 1, reached), 0)
        reached = max(reached, end)
    return days


def widened(sample: Population, scope: Scope) -> Population:
    """Of a scope too wide to read. Counts and hours are its own; Tн and the hours a year are the sample's."""
    rows = with_hours(scope).narrow(ItemHours.objects.all())
    rows = rows.filter(last_day__gte=scope.start or date.min, first_day__lte=scope.end or date.max)
    groups = list(
        rows.values_list("ship", "model").annotate(Count("pk"), Max("hours"), Min("first_day"), Max("last_day"))
    )
    ships, models, items, most, firsts, lasts = zip(*groups, strict=True)
    by_model = tally(replace(scope, parts_per_item=None), ["model"])
    hours = sum(total.hours for (model_id,), total in by_model.items() if _fitted(scope, model_id))
    return Population(
        first_day=scope.start or min(firsts),
        last_day=scope.end or max(lasts),
        observed_years=sample.observed_years,
        ships=len(set(ships)),
        items=sum(items),
        units=sum(number * _fitted(scope, model_id) for model_id, number in zip(models, items, strict=True)),
        item_hours=hours,
        greatest_hours=None if scope.start or scope.end else max(most),
        item_years=hours / sample.yearly_hours,
    )

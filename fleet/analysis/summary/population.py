"""The equipment behind a summary sheet: T, Tн, N, n and its hours (RD 31.22.02-83, 3.2.4)."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date

from django.db.models import Count, Max

from fleet.analysis.sampling import readable
from fleet.analysis.shares import with_hours
from fleet.indicators.lives import DAYS_A_YEAR
from fleet.methods.quarters import Quarter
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

    @property
    def calendar_years(self) -> float:
        return ((self.last_day - self.first_day).days + 1) / DAYS_A_YEAR

    @property
    def mean_hours(self) -> float:
        return self.item_hours / self.items

    @property
    def yearly_hours(self) -> float:
        return self.item_hours / self.item_years


def population(scope: Scope) -> Population | None:
    """None if no hours are reported. The scope has one time basis."""
    return _from_records(scope) if readable(scope) else _from_rollups(scope)


def _fitted(scope: Scope, model_id: int | None) -> int:
    return 1 if scope.parts_per_item is None else scope.parts_per_item.get(model_id, 0)


def _from_records(scope: Scope) -> Population | None:
    rows = with_hours(scope).installations().values_list("pk", "position__ship", "model")
    units = {pk: (ship_id, number) for pk, ship_id, model_id in rows if (number := _fitted(scope, model_id))}
    hours: defaultdict[int, float] = defaultdict(float)
    spans: defaultdict[int, set[tuple[int, int]]] = defaultdict(set)
    days = 0
    for unit_id, whole in unit_periods(with_hours(scope)):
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
    )


def _days_covered(spans: set[tuple[int, int]]) -> int:
    days = reached = 0
    for start, end in sorted(spans):
        days += max(end - max(start - 1, reached), 0)
        reached = max(reached, end)
    return days


def _from_rollups(scope: Scope) -> Population | None:
    """To the nearest quarter, taking each item as observed whenever its ship was."""
    scope = with_hours(scope)
    by_quarter = tally(replace(scope, parts_per_item=None), ["ship", "quarter"])
    reported = {key: total.hours for key, total in by_quarter.items() if total.reported}
    if not reported:
        return None
    years: defaultdict[int, float] = defaultdict(float)
    for ship_id, index in reported:
        start, end = max(Quarter(index).start, scope.start or date.min), min(Quarter(index).end, scope.end or date.max)
        years[ship_id] += ((end - start).days + 1) / DAYS_A_YEAR
    rows = scope.narrow(ItemHours.objects.filter(ship__in=list(years)))
    if scope.start:
        rows = rows.exclude(installation__removed__lt=scope.start)
    if scope.end:
        rows = rows.exclude(installation__installed__gt=scope.end)
    by_model = dict(rows.values_list("model").annotate(items=Count("pk")))
    positions = rows.values_list("ship").annotate(positions=Count("installation__position", distinct=True))
    quarters = [index for _ship, index in reported]
    return Population(
        first_day=scope.start or Quarter(min(quarters)).start,
        last_day=scope.end or Quarter(max(quarters)).end,
        observed_years=sum(years.values()) / len(years),
        ships=len(years),
        items=sum(by_model.values()),
        units=sum(items * _fitted(scope, model_id) for model_id, items in by_model.items()),
        item_hours=sum(reported.values()),
        greatest_hours=None if scope.start or scope.end else rows.aggregate(most=Max("hours"))["most"],
        item_years=sum(number * years[ship_id] for ship_id, number in positions),
    )

"""Failures and hours of a scope, added up by group. Every rate in the product starts here."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import date
from typing import Any, Literal, get_args

from django.db.models import Count, F, Q, QuerySet, Sum

from fleet.methods.exposure import DAY, Period
from fleet.methods.quarters import Quarter
from fleet.register.models import Position
from fleet.reports.ledger import load_ledgers
from fleet.rollups.models import Counting, ItemHours, QuarterHours
from fleet.rollups.scope import Scope

Dimension = Literal[
    "dataset", "ship", "ship_type", "series", "class", "manufacturer", "model", "item", "time_basis", "quarter"
]
Feature = Literal["part", "detection", "conditions", "mode", "symptom", "nature", "cause", "remedy", "consequence"]
Key = tuple[Any, ...]

# The way to each dimension from a derived row, and from an installation.
PATHS: dict[str, tuple[str, str]] = {
    "dataset": ("ship__dataset", "position__ship__dataset"),
    "ship": ("ship", "position__ship"),
    "ship_type": ("ship__ship_type", "position__ship__ship_type"),
    "series": ("ship__series", "position__ship__series"),
    "class": ("equipment_class", "position__equipment_class"),
    "manufacturer": ("model__manufacturer", "model__manufacturer"),
    "model": ("model", "model"),
    "item": ("installation", "id"),
    "time_basis": ("time_basis", "position__time_basis"),
    "quarter": ("quarter", "id"),
}
FACT_PATHS = (
    {feature: f"act__{feature}" for feature in get_args(Feature)}
    | {"part": "act__part_key"}
    | {dimension: paths[0] for dimension, paths in PATHS.items()}
)


@dataclass
class Tally:
    hours: float = 0.0
    failures: int = 0
    left_out: int = 0  # failures with no hours to set against them
    not_counted: int = 0  # dependent failures, deficiencies and acts ruled out
    restorations: int = 0  # failures whose restoration time is known and actual
    restoration_hours: float = 0.0
    labours: int = 0
    labour_hours: float = 0.0
    reported: bool = False  # False is "no data"; True with no hours is "did not run"
    estimated: bool = False  # rests on a period shared out by days, or on an estimated date

    def add(self, other: "Tally") -> None:
        for name in _SUMS:
            setattr(self, name, getattr(self, name) + getattr(other, name))
        self.reported |= other.reported
        self.estimated |= other.estimated

    def count(self, counting: str, acts: "Tally") -> None:
        if counting == Counting.COUNTED:
            self.add(acts)
        elif counting == Counting.NO_HOURS:
            self.left_out += acts.failures
        else:
            self.not_counted += acts.failures


_SUMS = [field.name for field in fields(Tally) if field.type is not bool]


def tally(scope: Scope, by: Sequence[Dimension]) -> dict[Key, Tally]:
    """Keyed by the ids of `by`, in that order. Include "time_basis" unless the scope has only one."""
    per_item = scope.parts_per_item
    dimensions: list[Dimension] = [*by] if per_item is None or "model" in by else [*by, "model"]
    of_units = scope.model_ids is not None or scope.installation_ids is not None or per_item is not None
    units_matter = of_units or not {"manufacturer", "model", "item"}.isdisjoint(by)

    def fitted(key: Key) -> int:
        return 1 if per_item is None else per_item.get(key[dimensions.index("model")], 0)

    totals: defaultdict[Key, Tally] = defaultdict(Tally)
    for key, hours, cut, shared in _hours(scope, dimensions):
        if number := fitted(key):
            total = totals[key[: len(by)]]
            total.hours += hours * number
            total.reported = True
            total.estimated |= cut or (shared and units_matter)
    for key, counting, part in _failures(scope, dimensions):
        unlisted = counting == Counting.COUNTED and not fitted(key)
        totals[key[: len(by)]].count(Counting.NO_HOURS if unlisted else counting, part)
    return dict(totals)


def tally_failures(scope: Scope, by: Sequence[Dimension | Feature]) -> dict[Key, Tally]:
    """Failures alone, which can also be grouped by their own features. No hours, and no part's fitting."""
    totals: defaultdict[Key, Tally] = defaultdict(Tally)
    for key, counting, part in _failures(scope, by):
        totals[key].count(counting, part)
    return dict(totals)


def _failures(scope: Scope, by: Sequence[Dimension | Feature]) -> Iterator[tuple[Key, str, Tally]]:
    dates_matter = bool(scope.start or scope.end) or "quarter" in by
    rows = (
        scope.facts()
        .values_list(*(FACT_PATHS[name] for name in by), "counting")
        .annotate(
            failures=Sum("count"),
            restorations=Sum("count", filter=Q(restoration_hours__isnull=False), default=0),
            restoration=Sum(F("count") * F("restoration_hours"), default=0.0),
            labours=Sum("count", filter=Q(labour_hours__isnull=False), default=0),
            labour=Sum(F("count") * F("labour_hours"), default=0.0),
            undated=Count("pk", filter=Q(date_estimated=True)),
        )
    )
    for *key, counting, failures, restorations, restoration, labours, labour, undated in rows:
        part = Tally(0.0, failures, 0, 0, restorations, restoration, labours, labour)
        part.estimated = dates_matter and undated > 0
        yield tuple(key), counting, part


Hours = tuple[Key, float, bool, bool]  # key, hours, cut by a date, shared between units


def _hours(scope: Scope, by: Sequence[Dimension]) -> Iterator[Hours]:
    """From the coarsest table that can answer; only the days outside whole quarters need the records."""
    start, end = scope.start or date.min, scope.end or date.max
    if not (scope.start or scope.end or "quarter" in by):
        yield from _summed(scope.narrow(ItemHours.objects.all()), by, cut=Q(pk=0))
        return
    first = Quarter.containing(start - DAY) + 1 if scope.start else Quarter.of(1, 1)
    last = Quarter.containing(end + DAY) - 1 if scope.end else Quarter.of(9998, 4)
    if "item" in by or scope.installation_ids is not None or first > last:
        yield from _from_records(scope, by, [(start, end)])
        return
    cut = Q(cut_at_start=True) | Q(cut_at_end=True) if "quarter" in by else Q(pk=0)
    edges = []
    if scope.start and start < first.start:
        edges.append((start, first.start - DAY))
    else:
        cut |= Q(quarter=first.index, cut_at_start=True)
    if scope.end and end > last.end:
        edges.append((last.end + DAY, end))
    else:
        cut |= Q(quarter=last.index, cut_at_end=True)
    yield from _summed(scope.narrow(QuarterHours.objects.filter(quarter__range=(first.index, last.index))), by, cut)
    if edges:
        yield from _from_records(scope, by, edges)


def _summed(rows: QuerySet[Any], by: Sequence[Dimension], cut: Q) -> Iterator[Hours]:
    sums = rows.values_list("time_basis", *(PATHS[name][0] for name in by)).annotate(
        total=Sum("hours"), cuts=Count("pk", filter=cut), shares=Count("pk", filter=Q(shared=True))
    )
    for _time_basis, *key, hours, cuts, shares in sums:
        yield tuple(key), hours, cuts > 0, shares > 0


def unit_periods(scope: Scope) -> Iterator[tuple[int, Period]]:
    """Each reported period of each unit in the scope, whole, whatever the scope's dates."""
    units = scope.installations()
    chosen = set(units.values_list("pk", flat=True))
    for ledger in load_ledgers(Position.objects.filter(pk__in=units.values("position"))).values():
        for unit_id, timeline in ledger.timelines.items():
            if unit_id in chosen:
                yield from ((unit_id, period) for period in timeline.periods)


def _from_records(scope: Scope, by: Sequence[Dimension], windows: list[tuple[date, date]]) -> Iterator[Hours]:
    paths = {PATHS[name][1] for name in by}
    units = {unit["id"]: unit for unit in scope.installations().values(*paths | {"id"})}
    for unit_id, period in unit_periods(scope):
        cut = period.start < (scope.start or date.min) or period.end > (scope.end or date.max)
        for window in windows:
            if (inside := period.within(*window)) is None:
                continue
            for quarter, share in inside.by_quarter():
                key = tuple(quarter.index if name == "quarter" else units[unit_id][PATHS[name][1]] for name in by)
                yield (key, share.hours, cut or ("quarter" in by and share.days < period.days), period.estimated)

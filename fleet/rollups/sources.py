"""Reading a scope's hours, failures and jobs from the coarsest tables that can answer."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any, Literal, NamedTuple, get_args

from django.db.models import Case, Count, F, Q, QuerySet, Sum, When

from fleet.database.bulk import read_rows
from fleet.methods.exposure import DAY, Period, Timeline
from fleet.methods.quarters import Quarter
from fleet.register.models import Position
from fleet.reports.ledger import load_ledgers
from fleet.rollups.models import (
    ItemHours,
    KindFailures,
    Level,
    QuarterFailures,
    QuarterHours,
    QuarterWorks,
    TotalFailures,
    TotalHours,
)
from fleet.rollups.scope import Scope
from fleet.rollups.sums import FAILURE_SUMS, WORK_SUMS, sums_of_facts, sums_of_sums, sums_of_works

Dimension = Literal[
    "dataset", "ship", "ship_type", "series", "class", "manufacturer", "model", "item", "time_basis", "quarter"
]
Feature = Literal["part", "detection", "conditions", "mode", "symptom", "nature", "cause", "remedy", "consequence"]
Key = tuple[Any, ...]
Row = tuple[Any, ...]  # a key's values, and then sums

# The way to each dimension from a derived row, and from an installation.
PATHS: dict[str, tuple[str, Any]] = {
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
    "level": ("level", Case(When(position__parent=None, then=Level.MAIN.value), default=Level.COMPONENT.value)),
}
FACT_PATHS = (
    {feature: feature for feature in get_args(Feature)}
    | {"part": "part_key", "counting": "counting", "kind": "kind"}
    | {dimension: paths[0] for dimension, paths in PATHS.items()}
)
POSITIONS_AT_ONCE = 2000
NEVER = Q(pk=0)


class Window(NamedTuple):
    """A scope's dates as whole quarters, and the odd days before and after them."""

    whole: tuple[int, int]
    edges: list[tuple[Quarter, date, date]]

    @classmethod
    def of(cls, scope: Scope) -> "Window":
        first = Quarter.containing(scope.start - DAY) + 1 if scope.start else Quarter(0)
        last = Quarter.containing(scope.end + DAY) - 1 if scope.end else Quarter.of(9999, 4)
        touched = {Quarter.containing(day) for day in (scope.start, scope.end) if day}
        edges = [
            (quarter, max(quarter.start, scope.start or date.min), min(quarter.end, scope.end or date.max))
            for quarter in sorted(touched)
            if not first <= quarter <= last
        ]
        return cls((first.index, last.index), edges)

    @property
    def cut_quarters(self) -> list[int]:
        return [quarter.index for quarter, _start, _end in self.edges]


class Source(NamedTuple):
    rows: Callable[[Scope, Sequence[str]], Iterable[Row]]  # A key may come more than once.
    sums: tuple[str, ...]
    labels: tuple[str, ...] = ()  # by which it is always grouped

    def heeding(self, scope: Scope) -> Scope:
        """A filter on the failure narrows failures alone."""
        return scope if self is FAILURES else replace(scope, acts=Q(), parts_per_item=None)

    def is_slow(self, scope: Scope, by: Sequence[str]) -> bool:
        """Whether it reads more than the totals over all time."""
        if self is FAILURES:
            return not _in_totals(scope, by)
        return self is WORKS or not _timeless(scope, by)


def _features(scope: Scope, by: Sequence[str]) -> set[str]:
    return scope.acts.referenced_base_fields | {FACT_PATHS[name] for name in by if name not in PATHS} - {"counting"}


def _in_totals(scope: Scope, by: Sequence[str]) -> bool:
    return _timeless(scope, by) and not _by_item(scope, by) and _features(scope, by) <= set(KindFailures.FEATURES)


def _failure_sums(scope: Scope, by: Sequence[str]) -> Iterator[Row]:
    if _in_totals(scope, by):
        totals: Any = KindFailures.objects.filter(scope.acts) if _features(scope, by) else TotalFailures.objects.all()
        yield from _grouped(scope.narrow(totals), by, sums_of_sums())
    elif _features(scope, by) or _by_item(scope, by):
        yield from _grouped(scope.facts(), by, sums_of_facts())
    else:
        window = Window.of(scope)
        rows = QuarterFailures.objects.filter(Q(quarter__range=window.whole) | Q(quarter=None))
        yield from _grouped(scope.narrow(rows), by, sums_of_sums())
        yield from _grouped(scope.facts().filter(quarter__in=window.cut_quarters), by, sums_of_facts())


def _work_sums(scope: Scope, by: Sequence[str]) -> Iterator[Row]:
    works = scope.works()
    if not _by_item(scope, by):
        window = Window.of(scope)
        rows = QuarterWorks.objects.filter(quarter__range=window.whole)
        yield from _grouped(scope.narrow(rows), by, sums_of_sums(WORK_SUMS))
        works = scope.indexed_works().filter(quarter__in=window.cut_quarters)
    yield from _grouped(works, by, sums_of_works())


def _grouped(rows: QuerySet[Any], by: Sequence[str], sums: dict[str, Any]) -> list[Row]:
    return read_rows(rows.values_list(*(FACT_PATHS[name] for name in by)).annotate(**sums))


def _hour_sums(scope: Scope, by: Sequence[str]) -> Iterator[Row]:
    if _timeless(scope, by):
        table = ItemHours.objects if _by_item(scope, by) else TotalHours.objects
        yield from _summed(scope.narrow(table.all()), by, cut=NEVER)
        return
    if _by_item(scope, by):
        yield from _from_records(scope, by)
        return
    window, rows = Window.of(scope), scope.narrow(QuarterHours.objects.all())
    cut = Q(cut_at_start=True) | Q(cut_at_end=True) if "quarter" in by else NEVER
    if scope.start == Quarter.containing(scope.start or date.min).start:
        cut |= Q(quarter=window.whole[0], cut_at_start=True)
    if scope.end and scope.end == Quarter.containing(scope.end).end:
        cut |= Q(quarter=window.whole[1], cut_at_end=True)
    at_edges = Q(quarter__in=window.cut_quarters)
    shares = [
        When(quarter=quarter.index, then=F("hours") * (Period(start, end, 0).days * 24 / quarter.hours))
        for quarter, start, end in window.edges
    ]
    shareable = rows.filter(Q(quarter__range=window.whole) | at_edges & Q(even=True))
    yield from _summed(shareable, by, cut | at_edges, Case(*shares, default="hours"))
    uneven = set(rows.filter(at_edges, even=False).values_list("quarter", "ship").distinct())
    for quarter, _start, _end in window.edges:
        if ships := [ship_id for index, ship_id in uneven if index == quarter.index]:
            yield from _from_records(replace(scope, ship_ids=sorted(ships)), by, uneven_in=quarter)


def unit_periods(scope: Scope) -> Iterator[tuple[int, Period]]:
    """Each reported period of each unit in the scope, whole, whatever the scope's dates."""
    position_of = dict(scope.installations().values_list("pk", "position"))
    for unit_id, timeline in unit_timelines(scope, set(position_of.values())):
        if unit_id in position_of:
            yield from ((unit_id, period) for period in timeline.periods)


def unit_timelines(scope: Scope, position_ids: Iterable[int]) -> Iterator[tuple[int, Timeline]]:
    """Of every unit that these positions have had. The scope remembers the last batch, for a page that asks again."""
    positions = sorted(position_ids)
    for first in range(0, len(positions), POSITIONS_AT_ONCE):
        batch = positions[first : first + POSITIONS_AT_ONCE]
        ledgers = scope.once(unit_timelines, partial(load_ledgers, Position.objects.filter(pk__in=batch)), batch)
        for ledger in ledgers.values():
            yield from ledger.timelines.items()


def _timeless(scope: Scope, by: Sequence[str]) -> bool:
    return not (scope.start or scope.end or "quarter" in by)


def _by_item(scope: Scope, by: Sequence[str]) -> bool:
    return "item" in by or scope.installation_ids is not None


def _summed(rows: QuerySet[Any], by: Sequence[str], cut: Q, hours: Any = "hours") -> list[Row]:
    flags = {"cuts": Count("level", filter=cut), "shares": Count("level", filter=Q(shared=True))}
    return _grouped(rows, by, {"total": Sum(hours), **flags})


def _from_records(scope: Scope, by: Sequence[str], uneven_in: Quarter | None = None) -> list[Row]:
    """With `uneven_in`, only what that quarter's rollup cannot share out by days itself."""
    start, end = scope.start or date.min, scope.end or date.max
    paths = [PATHS[name][1] for name in by]
    units = {pk: tuple(key) for pk, *key in scope.installations().values_list("pk", *paths)}
    totals: defaultdict[tuple[Key, bool, bool], float] = defaultdict(float)
    for unit_id, period in unit_periods(scope):
        inside = period.within(start, end)
        if inside and uneven_in:
            inside = None if period.fills(uneven_in) else inside.within(uneven_in.start, uneven_in.end)
        if inside is None:
            continue
        if "quarter" not in by:
            totals[units[unit_id], period.start < start or period.end > end, period.estimated] += inside.hours
            continue
        for quarter, share in inside.by_quarter():
            key = tuple(quarter.index if name == "quarter" else v for name, v in zip(by, units[unit_id], strict=True))
            totals[key, share.days < period.days, period.estimated] += share.hours
    return [(*key, hours, cut, shared) for (key, cut, shared), hours in totals.items()]


HOURS = Source(_hour_sums, ("hours", "cut by a date", "shared between units"), ("time_basis",))
FAILURES = Source(_failure_sums, FAILURE_SUMS, ("counting",))
WORKS = Source(_work_sums, WORK_SUMS, ("kind",))

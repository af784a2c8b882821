"""The count, cost, ships and trend of each recurring fault in a selection."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from django.db.models import Count, Q, QuerySet, Sum
from django.urls import reverse

from fleet.analysis.shares import with_hours
from fleet.database.bulk import read_rows
from fleet.indicators.figures import records_url
from fleet.methods.comparing.discovery import discoveries
from fleet.methods.comparing.two_rates import compare_rates
from fleet.rollups.models import Counting, FailureFact
from fleet.rollups.remembering import remembered
from fleet.rollups.scope import Scope
from fleet.rollups.selection import Selection
from fleet.rollups.sums import sums_of_money
from fleet.rollups.tally import Tally, tally
from fleet.texts.models import Fault

FAULT = "reading__fault"
FEWEST_SHOWN = 2
FEWEST_FOR_TREND = 8
LONGEST_NAME = 80


@dataclass
class FaultRow:
    id: int
    selection: Selection
    name: str = ""
    total: Tally = field(default_factory=Tally)
    ships: set[int] = field(default_factory=set)
    trend: str | None = None  # "rising", "falling" or "steady"; None where it cannot be tested

    @property
    def records_url(self) -> str:
        return records_url(self.selection)

    @property
    def page_url(self) -> str:
        query = self.selection.where({"fault": None}).query_string()
        return f"{reverse('analysis:fault', args=[self.id])}?{query}".removesuffix("?")


@dataclass(frozen=True)
class Faults:
    rows: list[FaultRow]  # the commonest first
    failures: int  # all of the selection's, in a group or not
    undescribed: int
    unread: int  # described, and waiting for the job


def failure_facts(scope: Scope) -> QuerySet[FailureFact]:
    """With those that have no hours: a fault recurs whether or not a rate can be given."""
    return with_hours(scope).facts().filter(counting__in=[Counting.COUNTED, Counting.NO_HOURS])


def fault_names(scope: Scope, ids: Collection[int]) -> dict[int, str]:
    """A group's name is made from every ship's texts, so a crew gets the commonest of its own descriptions."""
    if scope.sees_fleet:
        return {pk: str(fault) for pk, fault in Fault.objects.in_bulk(ids).items()}
    texts = failure_facts(scope).values_list(FAULT, "reading__text").annotate(acts=Count("pk"))
    commonest = dict(row[:2] for row in read_rows(texts.order_by("acts", "-reading__text")))
    return {pk: commonest[pk][:LONGEST_NAME] + "…" * (len(commonest[pk]) > LONGEST_NAME) for pk in ids}


def _sums(scope: Scope) -> tuple[dict[int, tuple[Tally, set[int]]], Counter[str]]:
    """Each fault's failures and ships; and all failures, with those undescribed and unread."""
    facts, unread = failure_facts(scope), Sum("count", filter=Q(reading__text=None), default=0)
    sums = facts.values_list(FAULT, "ship").annotate(failures=Sum("count"), unread=unread, **sums_of_money("count"))
    found = defaultdict[int, tuple[Tally, set[int]]](lambda: (Tally(), set()))
    counts = Counter[str]()
    for fault_id, ship_id, failures, no_reading, *money in read_rows(sums):
        counts.update(failures=failures, unread=no_reading)
        if fault_id:
            found[fault_id][0].add(Tally(0.0, failures, 0, 0, 0, 0.0, 0, 0.0, False, False, *money))
            found[fault_id][1].add(ship_id)
    if counts["unread"]:  # An act with no description has no reading.
        counts["undescribed"] = facts.filter(act__description="").aggregate(all=Sum("count", default=0))["all"]
    return dict(found), counts


def recurring_faults(scope: Scope, fewest: int = FEWEST_SHOWN) -> Faults:
    found, counts = remembered(scope, "faults", partial(_sums, scope), of_texts=True)
    rows = [
        FaultRow(pk, scope.selection.where({"fault": pk}), "", total, ships)
        for pk, (total, ships) in found.items()
        if total.failures >= fewest
    ]
    names = fault_names(scope, [row.id for row in rows])
    rows = [replace(row, name=names[row.id]) for row in rows]
    rows.sort(key=lambda row: (-row.total.failures, row.name))
    return Faults(rows, counts["failures"], counts["undescribed"], max(counts["unread"] - counts["undescribed"], 0))


def _dated(scope: Scope) -> list[tuple[Any, ...]]:
    """The counted failures whose descriptions are read, by class, time basis, quarter and fault."""
    facts = failure_facts(scope).filter(counting=Counting.COUNTED, quarter__isnull=False, reading__text__isnull=False)
    sums = facts.values_list("equipment_class", "time_basis", "quarter", FAULT).annotate(Sum("count"))
    return remembered(scope, "faults by quarter", partial(read_rows, sums), of_texts=True)


def add_trends(scope: Scope, rows: list[FaultRow]) -> None:
    """Sets the later half of the period against the earlier, hour for hour within each class.

    Where a class's failures are described in one half more than in the other, that is allowed for.
    """
    if not (candidates := {row.id: row for row in rows if row.total.failures >= FEWEST_FOR_TREND}):
        return
    every_fault = replace(scope, acts=Q())
    totals = tally(every_fault, ["class", "time_basis", "quarter"])
    quarters = [key[2] for key, total in totals.items() if total.hours > 0]
    if len(set(quarters)) < 2:
        return
    middle = (min(quarters) + max(quarters)) / 2
    hours, failures, described = (Counter[tuple[int, str, bool]]() for _ in range(3))
    for (class_id, basis, quarter), total in totals.items():
        if quarter is not None:
            hours[class_id, basis, quarter > middle] += total.hours  # type: ignore[assignment]
            failures[class_id, basis, quarter > middle] += total.failures

    every_one = _dated(every_fault)
    for class_id, basis, quarter, _fault_id, count in every_one:
        described[class_id, basis, quarter > middle] += count
    watched = {key: value * (described[key] / failures[key] if failures[key] else 1) for key, value in hours.items()}

    # For each fault, its failures in the two halves, and how a steady rate would have divided them.
    seen: defaultdict[int, list[int]] = defaultdict(lambda: [0, 0])
    expected: defaultdict[int, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for class_id, basis, quarter, fault_id, count in _dated(scope) if scope.acts else every_one:
        halves = [watched.get((class_id, basis, later), 0) for later in (False, True)]
        if fault_id in candidates and all(halves):
            seen[fault_id][quarter > middle] += count
            for at, half in enumerate(halves):
                expected[fault_id][at] += count * half / sum(halves)
    tests = {
        pk: compare_rates(late, expected[pk][1], early, expected[pk][0])
        for pk, (early, late) in seen.items()
        if early + late >= FEWEST_FOR_TREND
    }
    for (pk, test), shown in zip(tests.items(), discoveries([test.p for test in tests.values()]), strict=True):
        candidates[pk].trend = "steady" if not shown else "rising" if test.p_higher < test.p_lower else "falling"

"""The count, cost, ships and trend of each recurring fault in a selection."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

from django.db.models import Count, Q, QuerySet, Sum
from django.urls import reverse

from fleet.analysis.shares import with_hours
from fleet.database.bulk import read_rows
from fleet.indicators.figures import records_url
from fleet.methods.comparing.discovery import discoveries
from fleet.methods.comparing.two_rates import compare_rates
from fleet.rollups.models import Counting, FailureFact
from fleet.rollups.scope import Scope
from fleet.rollups.selection import Selection
from fleet.rollups.sums import sums_of_money
from fleet.rollups.tally import Tally, tally
from fleet.texts.models import Fault

FAULT = "act__reading__fault"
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
    texts = failure_facts(scope).values_list(FAULT, "act__reading__text").annotate(acts=Count("pk"))
    commonest = dict(row[:2] for row in read_rows(texts.order_by("acts", "-act__reading__text")))
    return {pk: commonest[pk][:LONGEST_NAME] + "…" * (len(commonest[pk]) > LONGEST_NAME) for pk in ids}


def recurring_faults(scope: Scope, fewest: int = FEWEST_SHOWN) -> Faults:
    sums = (
        failure_facts(scope)
        .values_list(FAULT, "ship")
        .annotate(
            failures=Sum("count"),
            undescribed=Sum("count", filter=Q(act__description=""), default=0),
            no_reading=Sum("count", filter=Q(act__reading=None), default=0),
            **sums_of_money("count"),
        )
    )
    found: dict[int, FaultRow] = {}
    counts = Counter[str]()
    for fault_id, ship_id, failures, undescribed, no_reading, *money in read_rows(sums):
        counts.update(failures=failures, undescribed=undescribed, unread=no_reading - undescribed)
        if fault_id:
            if fault_id not in found:
                found[fault_id] = FaultRow(fault_id, scope.selection.where({"fault": fault_id}))
            found[fault_id].total.add(Tally(0.0, failures, 0, 0, 0, 0.0, 0, 0.0, False, False, *money))
            found[fault_id].ships.add(ship_id)
    rows = [row for row in found.values() if row.total.failures >= fewest]
    names = fault_names(scope, [row.id for row in rows])
    rows = [replace(row, name=names[row.id]) for row in rows]
    rows.sort(key=lambda row: (-row.total.failures, row.name))
    return Faults(rows, counts["failures"], counts["undescribed"], max(counts["unread"], 0))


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

    def dated(of: Scope, *more: str) -> list[tuple[Any, ...]]:
        facts = failure_facts(of).filter(counting=Counting.COUNTED, quarter__isnull=False, act__reading__isnull=False)
        return read_rows(facts.values_list("equipment_class", "time_basis", "quarter", *more).annotate(Sum("count")))

    for class_id, basis, quarter, count in dated(every_fault):
        described[class_id, basis, quarter > middle] += count
    watched = {key: value * (described[key] / failures[key] if failures[key] else 1) for key, value in hours.items()}

    # For each fault, its failures in the two halves, and how a steady rate would have divided them.
    seen: defaultdict[int, list[int]] = defaultdict(lambda: [0, 0])
    expected: defaultdict[int, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for class_id, basis, quarter, fault_id, count in dated(scope, FAULT):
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

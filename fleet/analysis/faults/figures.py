"""The count, cost, ships and trend of each recurring fault in a selection."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

from django.db.models import Count, Q, QuerySet, Sum
from django.urls import reverse

from fleet.analysis.shares import with_hours
from fleet.database.bulk import read_rows
from fleet.indicators.figures import records_url
from fleet.methods.comparing.discovery import discoveries
from fleet.methods.comparing.two_rates import compare_rates
from fleet.rollups.models import Counting, FailureFact
from fleet.rollups.remembering import remembered_by_ship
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


def fault_sums(scope: Scope, question: object, sums: Callable[[Scope], QuerySet[Any, Any]]) -> Iterator[Any]:
    """The rows of a `values_list` that starts with the ship. A large fleet's are read again only where it changed."""

    def read(some: Scope) -> dict[int, list[tuple[Any, ...]]]:
        by_ship = defaultdict(list)
        for row in read_rows(sums(some)):
            by_ship[row[0]].append(row)
        return by_ship

    return chain.from_iterable(remembered_by_ship(scope, question, read, of_texts=True).values())


def _by_fault(scope: Scope) -> QuerySet[Any, Any]:
    unread = Sum("count", filter=Q(reading__text=None), default=0)
    rows = failure_facts(scope).values_list("ship", FAULT)
    return rows.annotate(failures=Sum("count"), unread=unread, **sums_of_money("count"))


def _undescribed(scope: Scope) -> QuerySet[Any, Any]:
    return failure_facts(scope).filter(act__description="").values_list("ship").annotate(Sum("count"))


def recurring_faults(scope: Scope, fewest: int = FEWEST_SHOWN) -> Faults:
    found, counts = defaultdict[int, tuple[Tally, set[int]]](lambda: (Tally(), set())), Counter[str]()
    for ship_id, fault_id, failures, unread, *money in fault_sums(scope, "faults", _by_fault):
        counts["failures"] += failures
        counts["unread"] += unread
        if fault_id:
            found[fault_id][0].add(Tally(0.0, failures, 0, 0, 0, 0.0, 0, 0.0, False, False, *money))
            found[fault_id][1].add(ship_id)
    if counts["unread"]:  # An act with no description has no reading.
        counts["undescribed"] = sum(count for _ship, count in fault_sums(scope, "undescribed", _undescribed))
    rows = [
        FaultRow(pk, scope.selection.where({"fault": pk}), "", total, ships)
        for pk, (total, ships) in found.items()
        if total.failures >= fewest
    ]
    names = fault_names(scope, [row.id for row in rows])
    rows = [replace(row, name=names[row.id]) for row in rows]
    rows.sort(key=lambda row: (-row.total.failures, row.name))
    return Faults(rows, counts["failures"], counts["undescribed"], max(counts["unread"] - counts["undescribed"], 0))


def _by_half(scope: Scope, middle: float) -> Counter[tuple[int, str, bool, int | None]]:
    """The counted failures whose descriptions are read: by class, time basis, whether in the later half, and fault."""

    def sums(some: Scope) -> QuerySet[Any, Any]:
        read = {"counting": Counting.COUNTED, "quarter__isnull": False, "reading__text__isnull": False}
        facts = failure_facts(some).filter(**read).annotate(later=Q(quarter__gt=int(middle)))
        return facts.values_list("ship", "equipment_class", "time_basis", "later", FAULT).annotate(Sum("count"))

    counts = Counter[tuple[int, str, bool, int | None]]()
    for row in fault_sums(scope, ("faults by half", middle), sums):
        counts[row[1:5]] += row[5]
    return counts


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

    every_one = _by_half(every_fault, middle)
    for (class_id, basis, is_later, _fault_id), count in every_one.items():
        described[class_id, basis, is_later] += count
    watched = {key: value * (described[key] / failures[key] if failures[key] else 1) for key, value in hours.items()}

    # For each fault, its failures in the two halves, and how a steady rate would have divided them.
    seen: defaultdict[int, list[int]] = defaultdict(lambda: [0, 0])
    expected: defaultdict[int, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for (class_id, basis, is_later, fault_id), count in (_by_half(scope, middle) if scope.acts else every_one).items():
        halves = [watched.get((class_id, basis, later), 0) for later in (False, True)]
        if fault_id and fault_id in candidates and all(halves):
            seen[fault_id][is_later] += count
            for at, half in enumerate(halves):
                expected[fault_id][at] += count * half / sum(halves)
    tests = {
        pk: compare_rates(late, expected[pk][1], early, expected[pk][0])
        for pk, (early, late) in seen.items()
        if early + late >= FEWEST_FOR_TREND
    }
    for (pk, test), shown in zip(tests.items(), discoveries([test.p for test in tests.values()]), strict=True):
        candidates[pk].trend = "steady" if not shown else "rising" if test.p_higher < test.p_lower else "falling"

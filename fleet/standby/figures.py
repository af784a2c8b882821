"""Tests and real demands of a selection, and the chance of failing that they show."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

from django.db.models import Count, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.indicators.groups import Group, groups
from fleet.methods.standby import Belief, Chance, Demands, Running, mixed, on_demand, pooled, total
from fleet.register.models import TimeBasis
from fleet.reports.demands import Occasion, paired
from fleet.reports.models import FailureAct, MaintenanceRecord, Status
from fleet.rollups.models import Counting, WorkFact
from fleet.rollups.remembering import remembered
from fleet.rollups.scope import EACH_ITEM, OWN, Scope
from fleet.rollups.selection import WITHIN, Selection
from fleet.rollups.tally import tally

Grouping = Literal["ship", "manufacturer", "model", "class", "item"]
GROUPINGS: dict[str, Grouping] = {
    "ship": "ship",
    "manufacturer": "manufacturer",
    "model": "model",
    "class": "class",
    "equipment": "item",
}
PATHS = {
    "ship": "ship",
    "class": "equipment_class",
    "manufacturer": "model__manufacturer",
    "model": "model",
    "item": "installation",
}
FAILED = Q(record__result=MaintenanceRecord.Result.FAILED)
OCCASION = ("record__position", "record__component", "date")
Cell = tuple[Hashable, int | None]  # a group and a class


class Tried(NamedTuple):
    """One unit's demands."""

    ids: dict[str, int | None]  # by grouping
    record: Demands
    real: int  # of the demands, those that were no test
    without_result: int


@dataclass(frozen=True)
class Figure:
    group: Group
    selection: Selection
    record: Demands
    real: int
    without_result: int
    chance: Chance | None  # None if no demand has a result
    pooled: Chance | None  # None without like equipment to borrow from, or while none of it has failed

    @property
    def records_url(self) -> str:
        return demands_url(self.selection)


def demands_url(selection: Selection, **options: str) -> str:
    return f"{reverse('standby:demands')}?{selection.where(options).query_string()}".removesuffix("?")


def demands(scope: Scope) -> QuerySet[WorkFact]:
    """Each once, under the item that was called on: a test of an overspeed trip is no start of its engine."""
    own = scope if WITHIN in scope.selection["components"] else replace(scope, levels=OWN)
    return own.works().filter(kind__in=MaintenanceRecord.DEMANDS, routine=False)


def acts_of_failed(scope: Scope) -> dict[Occasion, int]:
    occasions = map(Occasion._make, demands(scope).filter(FAILED).values_list(*OCCASION))
    return paired(occasions, FailureAct.objects.filter(status=Status.ACCEPTED))


def failed_demands(scope: Scope) -> QuerySet[WorkFact]:
    """A filter on the failure keeps those whose act it matches."""
    failed = demands(scope).filter(FAILED)
    if not scope.acts:
        return failed
    acts = acts_of_failed(scope)
    matching = set(replace(scope, start=None, end=None, levels=EACH_ITEM).facts().values_list("act", flat=True))
    rows = failed.values_list("pk", *OCCASION)
    return failed.filter(pk__in=[pk for pk, *occasion in rows if acts.get(Occasion(*occasion)) in matching])


def tried(scope: Scope) -> list[Tried]:
    """By unit. Do not change the list."""
    slot = (tried, len(scope.ship_ids), scope.model_ids is None, scope.installation_ids is None)
    question = "tried", scope.selection["components"]
    return scope.once(slot, partial(remembered, scope, question, partial(_tried, scope)), replace(scope, remembered={}))


def _tried(scope: Scope) -> list[Tried]:
    paths, known = list(PATHS.values()), ~Q(record__result="")
    failed = {tuple(key): n for *key, n in failed_demands(scope).values_list(*paths).annotate(Count("pk"))}
    sums = (
        demands(scope)
        .values_list(*paths)
        .annotate(
            known=Count("pk", filter=known),
            real=Count("pk", filter=known & Q(kind=MaintenanceRecord.Kind.DEMAND)),
            unknown=Count("pk", filter=~known),
        )
    )
    return [
        Tried(dict(zip(PATHS, key, strict=True)), Demands(failed.get(tuple(key), 0), known), real, unknown)
        for *key, known, real, unknown in sums.order_by(*paths)
    ]


def _cells(units: Iterable[Tried], by: Grouping | None) -> dict[Cell, Demands]:
    records: defaultdict[Cell, list[Demands]] = defaultdict(list)
    for unit in units:
        if unit.record.demands:
            records[unit.ids[by] if by else None, unit.ids["class"]].append(unit.record)
    return {cell: total(parts) for cell, parts in records.items()}


def _pooled(
    units: Sequence[Tried], fleet: Sequence[Tried], by: Grouping | None, level: float
) -> dict[Hashable, Chance]:
    """Within a class, each group borrows from the other groups and from the fleet's units outside the selection."""
    own, chosen = _cells(units, by), {tuple(unit.ids.values()) for unit in units}
    outside = (unit for unit in fleet if tuple(unit.ids.values()) not in chosen)
    peers = _cells(outside, "ship" if by in (None, "class") else by)
    beliefs: defaultdict[Hashable, list[tuple[Belief, int]]] = defaultdict(list)
    borrowing = set()
    for class_id in {class_id for _group, class_id in own}:
        cells = [cell for cell in own if cell[1] == class_id]
        records = [*(own[cell] for cell in cells), *(record for cell, record in peers.items() if cell[1] == class_id)]
        alone = records[0]
        jeffreys = (alone.failures + 0.5) / (alone.demands + 1)
        found = pooled(records) if records[1:] else [Belief(jeffreys, jeffreys * (1 - jeffreys) / (alone.demands + 2))]
        for cell, belief in zip(cells, found, strict=False):
            beliefs[cell[0]].append((belief, own[cell].demands))
            if records[1:] and total(records).failures:
                borrowing.add(cell[0])
    return {pk: mixed(*zip(*beliefs[pk], strict=True)).bounded(level) for pk in borrowing}


def figures(scope: Scope, by: Grouping | None = None, *, confidence: float = 0.9) -> list[Figure]:
    """A row for each group that has had a test or a real demand, the likeliest to fail first."""
    units = tried(scope)
    narrowed = (
        len(scope.ship_ids) < len(scope.fleet_ship_ids) or (scope.model_ids, scope.installation_ids) != (None,) * 2
    )
    fleet = tried(scope.fleet_wide()) if narrowed and units else units
    borrowed = _pooled(units, fleet, by, confidence)
    members: defaultdict[int | None, list[Tried]] = defaultdict(list)
    for unit in units:
        members[unit.ids[by] if by else None].append(unit)
    named: dict[int | None, Group] = groups(by, members) if by else {None: Group(None, "all", _("All"))}
    rows = []
    for pk, own in members.items():
        record = total([unit.record for unit in own])
        rows.append(
            Figure(
                named[pk],
                scope.selection.where(named[pk].filters),
                record,
                sum(unit.real for unit in own),
                sum(unit.without_result for unit in own),
                on_demand(record, confidence=confidence) if record.demands else None,
                borrowed.get(pk),
            )
        )
    return sorted(rows, key=lambda row: (-row.chance.estimate if row.chance else 1, row.group.label))


def running(scope: Scope, unit_ids: Iterable[int]) -> dict[int, Running]:
    """The running hours of the units that have any, with their counted failures other than failed demands."""
    units = replace(scope, levels=EACH_ITEM, installation_ids=set(unit_ids), time_bases={TimeBasis.RUNNING.value})
    if not units.installation_ids:
        return {}
    at_start = set(acts_of_failed(units).values())
    failures: Counter[int] = Counter()
    counted = units.facts().filter(counting=Counting.COUNTED)
    for unit_id, act_id, count in counted.values_list("installation", "act", "count"):
        failures[unit_id] += count - (act_id in at_start)
    hours = tally(replace(units, parts_per_item=None), ["item"])
    return {unit_id: Running(failures[unit_id], sums.hours) for (unit_id,), sums in hours.items() if sums.hours > 0}

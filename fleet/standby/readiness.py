"""The chance of starting and then running, of a single unit and of a redundant group."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from django.utils import timezone

from fleet.indicators.groups import groups
from fleet.methods.estimates import Estimate
from fleet.methods.standby import Demands, Running, all_fail, together, total
from fleet.register.models import Installation, Position
from fleet.register.names import name_key
from fleet.reports.demands import Occasion
from fleet.rollups.models import Counting
from fleet.rollups.scope import EACH_ITEM, Scope
from fleet.rollups.selection import Selection
from fleet.standby.figures import FAILED, OCCASION, Grouping, acts_of_failed, demands, running, tried
from fleet.standby.schedule import in_service, items_of

TOGETHER_WITHIN = timedelta(days=3)


class Run(NamedTuple):
    label: str
    selection: Selection
    record: Demands
    running: Running
    chance: Estimate  # of failing to start, or to run


def runs(scope: Scope, by: Grouping, hours: float) -> list[Run]:
    """For each group, from those of its tested units that have running hours."""
    units = [unit for unit in tried(scope) if unit.record.demands and unit.ids["item"]]
    ran = running(scope, [unit.ids["item"] or 0 for unit in units])
    members: defaultdict[int | None, list[tuple[Demands, Running]]] = defaultdict(list)
    for unit in units:
        if own := ran.get(unit.ids["item"] or 0):
            members[unit.ids[by]].append((unit.record, own))
    rows = []
    for pk, group in groups(by, members).items():
        records, periods = zip(*members[pk], strict=True)
        sums = total(records), Running(sum(run.failures for run in periods), sum(run.hours for run in periods))
        rows.append(Run(group.label, scope.selection.where(group.filters), *sums, all_fail([sums], hours)))
    return sorted(rows, key=lambda row: (-(row.chance.upper or 0), row.label))


@dataclass(frozen=True)
class RedundantGroup:
    members: list[Position]
    records: list[tuple[Demands, Running | None]]  # of the units fitted now; empty unless each has had a demand
    together: list[list[tuple[date, int]]]  # days and position ids
    hours: float
    selection: Selection

    @property
    def label(self) -> str:
        return f"{self.members[0].ship}: {self.members[0].redundant_group}"

    @cached_property
    def none_starts(self) -> Estimate | None:
        return all_fail(self.records) if self.records else None

    @cached_property
    def none_runs(self) -> Estimate | None:
        timed = self.records and all(ran for _record, ran in self.records)
        return all_fail(self.records, self.hours) if timed else None


def redundant_groups(scope: Scope, hours: float) -> list[RedundantGroup]:
    """Each group that has a member in the selection, with all its members."""
    day = min(scope.end or date.max, timezone.localdate())
    chosen = items_of(scope).exclude(redundant_group="")
    if not (wanted := {(ship, name_key(name)) for ship, name in chosen.values_list("ship", "redundant_group")}):
        return []
    aboard = in_service(Position.objects.filter(ship__in=chosen.values("ship")).exclude(redundant_group=""), day)
    members: defaultdict[tuple[int, str], list[Position]] = defaultdict(list)
    for item in aboard.select_related("ship").order_by("ship__key", "key"):
        if (key := (item.ship_id, name_key(item.redundant_group))) in wanted:
            members[key].append(item)
    units = Installation.objects.filter(position__in=aboard).exclude(installed__gt=day)
    position_of = dict(units.values_list("pk", "position"))
    fitted = {unit.position_id: unit.pk for unit in sorted(units, key=lambda unit: unit.tenure)}
    whole = replace(scope, class_ids=None, model_ids=None, time_bases=None, installation_ids=set(position_of))
    records = {unit.ids["item"]: unit.record for unit in tried(whole) if unit.record.demands}
    ran, days = running(whole, fitted.values()), _days_failed(whole, position_of)
    return [
        RedundantGroup(
            items,
            [(records[pk], ran.get(pk)) for pk in now] if all(pk in records for pk in now) else [],
            together([(failed, item.pk) for item in items for failed in days[item.pk]], TOGETHER_WITHIN),
            hours,
            Selection().where({"item": now, "from": scope.start, "to": scope.end}),
        )
        for items in members.values()
        if len(now := [fitted[item.pk] for item in items]) > 1
    ]


def _days_failed(scope: Scope, position_of: dict[int, int]) -> defaultdict[int, list[date]]:
    """By position. A dependent failure is in: it is just what a common cause looks like."""
    days: defaultdict[int, list[date]] = defaultdict(list)
    for occasion in map(Occasion._make, demands(scope).filter(FAILED).values_list(*OCCASION)):
        days[occasion.component_id or occasion.position_id].append(occasion.date)
    kinds, at_start = (Counting.COUNTED, Counting.NO_HOURS, Counting.DEPENDENT), set(acts_of_failed(scope).values())
    dated = replace(scope, levels=EACH_ITEM).facts().filter(counting__in=kinds, date_estimated=False)
    for unit_id, act_id, day in dated.values_list("installation", "act", "date"):
        if day and act_id not in at_start:
            days[position_of[unit_id]].append(day)
    return days

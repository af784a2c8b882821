"""Units and their accepted acts on one axis, the unit's own total of hours. A few queries for any fleet."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import NamedTuple

from django.db.models import Case, Q, When

from fleet.methods.exposure import DAY, Timeline
from fleet.reports.parts_used import PartsUsed
from fleet.rollups.models import Counting, FailureFact, ItemHours, Level
from fleet.rollups.scope import Scope
from fleet.rollups.sources import unit_timelines

METER_TOLERANCE = 0.02
"""An act's hours may miss the reported ones by this share of them before its date is trusted instead."""


class Act(NamedTuple):
    hours: float | None
    day: date | None
    id: int
    number: int  # of failures
    counted: bool  # a counted failure of the kind selected, whatever its date
    part_key: str = ""
    part_position: str = ""
    replaced: bool | None = None
    own_hours: float | None = None  # as stated: of the part where parts are read, else of a component
    parts_failed: int | None = None
    parts_used: PartsUsed | None = None


@dataclass(slots=True)
class AgedUnit:
    id: int
    position_id: int
    ship_id: int
    model_id: int | None
    time_basis: str
    installed: date | None
    removed: date | None
    start: float  # its total when watching began: the start of its records, or of the selected period
    end: float
    acts: list[Act] = field(default_factory=list)  # by hours; those before the selected period too
    recorded_from: float = 0.0  # its total at the start of its records, whatever the selected period

    @property
    def watched(self) -> bool:
        return self.end > self.start

    def in_service(self, scope: Scope) -> bool:
        day = scope.end or date.max
        return (self.installed or date.min) <= day and (self.removed is None or self.removed > day)


def in_period(act: Act, scope: Scope) -> bool:
    return act.day is None or (scope.start or date.min) <= act.day <= (scope.end or date.max)


def aged_units(scope: Scope, *, acts: Q | None = None, with_parts: bool = False) -> list[AgedUnit]:
    """The scope's units, with those of their acts that meet `acts`, a condition on a `FailureFact`."""
    asked = replace(scope, remembered={})  # Else the scope would hold itself, and outlive its request.
    return scope.once((aged_units, acts, with_parts), partial(_aged_units, scope, acts, with_parts), asked)


def _aged_units(scope: Scope, acts: Q | None, with_parts: bool) -> list[AgedUnit]:
    totals = scope.narrow(ItemHours.objects.all()).values_list("installation", "hours_at_start", "hours")
    spans = {pk: (start, start + hours) for pk, start, hours in totals}
    columns = ("position", "position__ship", "model", "position__time_basis", "installed", "removed", "hours_at_start")
    rows = scope.installations().order_by("pk").values_list("pk", *columns)
    units = {}
    for pk, position, ship, model, basis, installed, removed, age in rows:
        start, end = spans.get(pk) or (age or 0.0, age or 0.0)
        units[pk] = AgedUnit(pk, position, ship, model, basis, installed, removed, start, end, recorded_from=start)
    if acts is not None:
        _read_acts(scope, acts, units, with_parts)

    # Only where the rollups cannot place something are the hours themselves read.
    if scope.start or scope.end:
        doubtful = {unit.position_id for unit in units.values()}
    else:
        doubtful = {unit.position_id for unit in units.values() if not _fit(unit.acts, unit.start, unit.end)}
    timelines = dict(unit_timelines(scope, doubtful))
    for unit in units.values():
        if unit.id in timelines:
            _place(unit, timelines[unit.id], scope)
        unit.acts.sort(key=lambda act: (act.hours, act.id))
    return list(units.values())


def _read_acts(scope: Scope, condition: Q, units: dict[int, AgedUnit], with_parts: bool) -> None:
    facts = scope.narrow(FailureFact.objects.filter(condition))
    of_kind = None
    if scope.acts:
        of_kind = set(replace(scope, start=None, end=None).facts().filter(condition).values_list("act", flat=True))
    of_part = ("part_key", "part_position", "replaced", "act__part_hours", "act__parts_failed", "act__parts_used")
    stated = Case(When(level=Level.COMPONENT, hours_estimated=False, then="hours_at_failure"))
    columns = ("installation", "hours_at_failure", "date", "act", "count", "counting")
    rows = facts.values_list(*columns, *of_part) if with_parts else facts.values_list(*columns, stated)
    counted = Counting.COUNTED.value
    for unit_id, hours, day, act_id, number, counting, *rest in rows.iterator(chunk_size=20_000):
        if unit_id in units and (hours is not None or day is not None):
            chosen = counting == counted and (of_kind is None or act_id in of_kind)
            told = rest if with_parts else ["", "", None, *rest]
            units[unit_id].acts.append(Act(hours, day, act_id, number, chosen, *told))


def _fit(acts: list[Act], start: float, end: float) -> bool:
    return all(act.hours is not None and start <= act.hours <= end for act in acts)


def _place(unit: AgedUnit, timeline: Timeline, scope: Scope) -> None:
    first, last = timeline.hours_at_start, timeline.hours_at_end
    unit.start = timeline.hours_by(scope.start - DAY) if scope.start else first
    unit.end = timeline.hours_by(scope.end) if scope.end else last
    slack = METER_TOLERANCE * (last - first)
    # If the acts' hours run on another scale than the reports, as after a gap, all are placed by their dates.
    by_date = not _fit([act for act in unit.acts if act.counted], first - slack, last + slack)
    placed = []
    for act in unit.acts:
        hours = act.hours
        if act.day is not None and (hours is None or by_date):
            hours = timeline.hours_on(act.day) or timeline.hours_by(act.day)
        if hours is None or (act.day or date.min) > (scope.end or date.max):
            continue
        if act.counted and in_period(act, scope):
            hours = max(hours, unit.start)
        placed.append(act._replace(hours=min(hours, unit.end if in_period(act, scope) else unit.start)))
    unit.acts = placed

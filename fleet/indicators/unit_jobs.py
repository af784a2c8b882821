"""Planned jobs on the axis of their units' hours, and the parts that a model's overhauls use."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, timedelta
from statistics import median
from typing import Any, NamedTuple

from django.db.models import Case, F, Q, QuerySet, When

from fleet.database.bulk import OneOf, among
from fleet.indicators.unit_ages import METER_TOLERANCE, AgedUnit
from fleet.methods.exposure import Timeline
from fleet.register.names import name_key
from fleet.reports.models import MaintenanceRecord
from fleet.reports.parts_used import PartsUsed
from fleet.rollups.models import Level, WorkFact
from fleet.rollups.scope import OWN, Scope
from fleet.rollups.sources import unit_timelines

LONGEST_FORECAST_DAYS = 50 * 365
OVERHAULS = Q(kind=MaintenanceRecord.Kind.OVERHAUL, routine=False)  # Only jobs beyond routine have an index.
RENEWING_PARTS = OVERHAULS | Q(record__parts_used__isnull=False, routine=False)


class Job(NamedTuple):
    hours: float  # the unit's own
    placed: bool  # False if no hours are known for its day; `hours` are then the nearest reported
    day: date
    id: int
    is_overhaul: bool
    why_done: str
    work: str
    parts_used: PartsUsed | None
    part_position: str
    cost: float | None  # in the company's currency

    @property
    def by_condition(self) -> bool:
        return self.why_done == MaintenanceRecord.Reason.CONDITION


class Pace(NamedTuple):
    """A unit's average running, for dates beyond its reported hours."""

    reported_to: date
    daily_hours: float

    @classmethod
    def of(cls, first_day: date, last_day: date, hours: float) -> "Pace":
        return cls(last_day, hours / ((last_day - first_day).days + 1))

    def day_after(self, hours: float) -> date | None:
        days = hours / self.daily_hours if self.daily_hours else float("inf")
        return self.reported_to + timedelta(days=days) if abs(days) < LONGEST_FORECAST_DAYS else None


class KitLine(NamedTuple):
    part: str
    part_number: str
    quantity: float | None  # None where no overhaul states it


def jobs_of(scope: Scope, units: Iterable[AgedUnit], condition: Q) -> defaultdict[int, list[Job]]:
    """By unit, in order, up to the scope's last day. A job on a component is the component's alone."""
    facts = scope.narrow(WorkFact.objects.filter(condition, level__in=OWN, date__lte=scope.end or date.max))
    of_record = (f"record__{name}" for name in ("item_hours", "why_done", "work", "parts_used", "part_position"))
    rows: list[Any] = list(facts.values_list("installation", "date", "record", "kind", "level", "cost", *of_record))
    position_of = {unit.id: unit.position_id for unit in units}
    rows = [row for row in rows if row[0] in position_of]
    timelines = dict(unit_timelines(scope, {position_of[row[0]] for row in rows}))
    jobs: defaultdict[int, list[Job]] = defaultdict(list)
    for unit_id, day, record_id, kind, level, cost, stated, why_done, work, parts, position in rows:
        hours, placed = hours_of(timelines[unit_id], day, stated if level == Level.MAIN else None)
        is_overhaul = kind == MaintenanceRecord.Kind.OVERHAUL
        jobs[unit_id].append(Job(hours, placed, day, record_id, is_overhaul, why_done, work, parts, position, cost))
    for own in jobs.values():
        own.sort(key=lambda job: (job.hours, job.day, job.id))
    return jobs


def hours_of(timeline: Timeline, day: date, stated: float | None) -> tuple[float, bool]:
    """The unit's total on a day, and whether it is known. Hours on another scale than the reports give way."""
    estimate, first, last = timeline.hours_on(day), timeline.hours_at_start, timeline.hours_at_end
    slack = METER_TOLERANCE * (last - first)
    if stated is not None and timeline.periods:
        least = 0.0 if day < timeline.starts[0] else first - slack
        most = (first if day < timeline.starts[0] else last) + slack + 24 * max((day - timeline.ends[-1]).days, 0)
        stated = stated if least <= stated <= most else None
    known = estimate if stated is None else stated
    return (timeline.hours_by(day), False) if known is None else (known, True)


def overhauls_with_parts() -> QuerySet[WorkFact]:
    """Each once, under whatever was overhauled. They are found by an index of the records."""
    records = MaintenanceRecord.objects.filter(kind=MaintenanceRecord.Kind.OVERHAUL, parts_used__isnull=False)
    own_facts = records.order_by().values_list(Case(When(component=None, then="pk"), default=-F("pk")))
    return WorkFact.objects.filter(OneOf(F("pk"), own_facts))


class Kits:
    """An overhaul's kit is the parts that at least half of the like overhauls used, of those that list any."""

    def __init__(self, scope: Scope, model_ids: Collection[int | None]) -> None:
        self.model_ids = sorted(model_id for model_id in model_ids if model_id)
        self._lists: defaultdict[tuple[int | None, str], dict[object, PartsUsed]] = defaultdict(dict)
        self._kits: dict[tuple[int | None, str], list[KitLine]] = {}
        listed = overhauls_with_parts().filter(among("ship", scope.fleet_ship_ids), model__in=self.model_ids)
        rows = listed.order_by("date", "pk").values_list(
            "model", "record__work", "installation", "date", "record__parts_used"
        )
        for model_id, work, unit_id, day, parts in rows:
            for key in {(model_id, name_key(work)), (model_id, "")}:
                self._lists[key].setdefault((unit_id, day), []).extend(parts or [])

    def of(self, model_id: int | None, work: str = "") -> list[KitLine]:
        """Like overhauls are those of that name, if any lists its parts; else all the model's."""
        key = (model_id, name_key(work) if (model_id, name_key(work)) in self._lists else "")
        if key not in self._kits:
            self._kits[key] = _usual(list(self._lists.get(key, {}).values()))
        return self._kits[key]

    def all_of(self, model_id: int) -> dict[str, list[KitLine]]:
        """By the overhaul's name."""
        return {work: self.of(model_id, work) for work in sorted(work for pk, work in self._lists if pk == model_id)}


def _usual(overhauls: list[PartsUsed]) -> list[KitLine]:
    names: dict[str, tuple[str, str]] = {}
    quantities: defaultdict[str, list[float | None]] = defaultdict(list)
    for parts in overhauls:
        names |= {name_key(line["part"]): (line["part"], line.get("part_number", "")) for line in parts}
        for key, quantity in quantities_by_part(parts).items():
            quantities[key].append(quantity)
    return [
        KitLine(*names[key], median(known) if (known := [number for number in each if number]) else None)
        for key, each in sorted(quantities.items())
        if 2 * len(each) >= len(overhauls)
    ]


def quantities_by_part(parts: PartsUsed | None) -> dict[str, float | None]:
    """By `name_key`, of the parts that were used. None for a part on one line that gives no quantity."""
    lines: defaultdict[str, list[float | None]] = defaultdict(list)
    for line in parts or []:
        if line.get("quantity") != 0:
            lines[name_key(line["part"])].append(line.get("quantity"))
    return {key: None if own == [None] else sum(number or 1 for number in own) for key, own in lines.items()}

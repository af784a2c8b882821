"""Assigns each of a ship's hours, acts and jobs to the unit that was fitted at the time.

A main item with one unit, only dated acts, and either totals or meter readings is worked out on arrays. Any other
is handed to `fleet.reports.ledger`, which holds the rules.
"""

from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from django.db import connection
from django.db.models import Case, F, Q, TextField, Value, When
from django.db.models.functions import Cast

from fleet.database.arrays import SHIP, ArrayQuery
from fleet.database.bulk import OneOf
from fleet.methods.estimates import Flags, Floats, Integers
from fleet.methods.timelines import DAYS, Timelines
from fleet.register.models import Installation, Position, TimeBasis
from fleet.reports.causes import CAUSED_BY_ANOTHER
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.reports.models import FailureAct, HoursRecord, MaintenanceRecord, MeterReading, Status
from fleet.rollups.models import Counting, Level

COUNTINGS = Counting.values
COUNTED, NO_HOURS = COUNTINGS.index(Counting.COUNTED), COUNTINGS.index(Counting.NO_HOURS)
NO_UNIT = -1
WORK_KINDS = MaintenanceRecord.Kind.values


class Positions(NamedTuple):
    """By id."""

    id: Floats
    equipment_class: Floats
    time_basis: Floats  # an index of `TimeBasis.values`
    parent: Floats  # NaN for a main item


class Units(NamedTuple):
    """By id."""

    id: Floats
    position: Integers  # here and below, an index of the positions
    model: Floats
    start: Floats
    end: Floats
    hours_at_start: Floats  # NaN unless it is stated


class Periods(NamedTuple):
    position: Integers
    start: Floats
    end: Floats
    hours: Floats


class Readings(NamedTuple):
    """By position and day."""

    position: Integers
    day: Floats
    meter: Floats
    new_meter: Floats
    restarted: Floats


class Acts(NamedTuple):
    """As they were reported. A component's act stands twice, once at each `Level`."""

    id: Floats
    position: Integers
    unit_id: Floats
    day: Floats
    hours: Floats
    counting: Floats  # an index of `COUNTINGS`, were hours reported for every day
    times_expected: Floats
    restoration_hours: Floats
    labour_hours: Floats
    cost: Floats
    off_hire_hours: Floats
    currency: Any
    component_id: Floats
    component_hours: Floats
    parts_failed: Floats
    parts_used: Any  # in JSON, or None
    count: Floats  # type: ignore[assignment]
    part_key: Any
    part_position: Any
    replaced: Floats
    conditions: Any
    detection: Floats
    mode: Floats
    symptom: Floats
    nature: Floats
    cause: Floats
    remedy: Floats
    consequence: Floats
    level: Floats


COPIED = Acts._fields[Acts._fields.index("count") : Acts._fields.index("level")]  # to the facts, as they are


class Works(NamedTuple):
    """Maintenance records. One on a component stands twice, once at each `Level`."""

    id: Floats
    position: Integers
    day: Floats
    kind: Floats  # an index of `WORK_KINDS`
    routine: Floats
    labour_hours: Floats
    cost: Floats
    off_hire_hours: Floats
    currency: Any
    component_id: Floats
    work: Any
    item_hours: Floats
    alone: Floats  # its line covers no other items
    parts_used: Any
    level: Floats


Jobs = TypeVar("Jobs", Acts, Works)


class Placements(NamedTuple):
    """A `Placement` for each act."""

    unit: Integers  # an index of the units, or `NO_UNIT`
    day: Floats
    hours: Floats
    in_reported_hours: Flags


@dataclass(frozen=True)
class Placed:
    positions: Positions
    units: Units
    timelines: Timelines
    acts: Acts
    placements: Placements
    works: Works
    work_units: Integers


def place(ship_id: int) -> Placed:
    positions, units, totals, readings, acts, works = _records(ship_id)
    sole_unit = np.full(len(positions.id), NO_UNIT)
    sole_unit[units.position] = np.arange(len(units.id))
    periods = _joined(totals, _between(readings))
    odd = _for_the_ledger(positions, sole_unit, units, periods, acts)
    odd[readings.position] |= np.isin(readings.position, totals.position)
    ledgers = load_ledgers(positions.id[odd].astype(int).tolist()) if odd.any() else {}

    plain = Periods._make(column[~odd[periods.position]] for column in periods)
    timelines = _timelines(_hours_at_start(units, readings), units, sole_unit, plain, ledgers)
    index_of = {pk: index for index, pk in enumerate(units.id.tolist())}

    def placements_of(acts: Acts) -> Placements:
        unit = sole_unit[acts.position]
        estimate = timelines.hours_on(unit, np.nan_to_num(acts.day).astype(np.intp))
        hours_known = np.where(np.isnan(acts.hours), estimate, acts.hours)
        placed = Placements(unit, acts.day.copy(), hours_known, ~np.isnan(estimate))
        at = np.flatnonzero(odd[acts.position])
        given = (_or_none(column[at]) for column in (positions.id[acts.position], acts.day, acts.hours, acts.unit_id))
        for index, position_id, day, hours, unit_id in zip(at.tolist(), *given, strict=True):
            by_ledger = ledgers[position_id].place(day and date.fromordinal(int(day)), hours, unit_id)
            placed.unit[index] = index_of[by_ledger.unit.id] if by_ledger.unit else NO_UNIT
            placed.day[index] = by_ledger.day.toordinal() if by_ledger.day else np.nan
            placed.hours[index] = np.nan if by_ledger.hours is None else by_ledger.hours
            placed.in_reported_hours[index] = by_ledger.in_reported_hours
        return placed

    on_main_items = placements_of(acts)
    # An act known only by its main item's hours takes the day that those give.
    own = _on_components(acts._replace(hours=acts.component_hours), positions)
    days = on_main_items.day[acts.level == Level.CHARGED]
    on_components = placements_of(own._replace(day=days, unit_id=np.full(len(days), np.nan)))
    works = _joined(works, _on_components(works, positions))
    placements = _joined(on_main_items, on_components)
    return Placed(positions, units, timelines, _joined(acts, own), placements, works, _units_on(units, works))


def _on_components(jobs: Jobs, positions: Positions) -> Jobs:
    copies: Any = type(jobs)._make(column[jobs.level == Level.CHARGED] for column in jobs)
    position = np.searchsorted(positions.id, copies.component_id)
    return cast(Jobs, copies._replace(position=position, level=np.full(len(position), Level.COMPONENT)))


def _joined(first: Any, second: Any) -> Any:
    return first._make(map(np.concatenate, zip(first, second, strict=True)))


def _units_on(units: Units, works: Works) -> Integers:
    """The unit in place on each job's day. On the day of a renewal it is the old one."""
    if not len(units.id):
        return np.full(len(works.id), NO_UNIT)
    ends = units.position * (DAYS + 1) + units.end
    order = np.argsort(ends)
    unit = order[np.searchsorted(ends[order], works.position * (DAYS + 1) + works.day).clip(max=len(order) - 1)]
    in_place = (units.position[unit] == works.position) & (units.start[unit] <= works.day)
    return np.where(in_place & (works.day <= units.end[unit]), unit, NO_UNIT)


@cache
def _queries(_vendor: str) -> dict[Any, ArrayQuery]:
    positions = Position.objects.filter(ship=SHIP)
    of_ship = OneOf(F("position"), positions.order_by().values("pk"))
    accepted = Q(of_ship, status=Status.ACCEPTED)
    others = [kind for kind in FailureAct.Kind.values if kind != FailureAct.Kind.FAILURE]
    counting = Case(
        When(ruled_out_reason__gt="", then=Value(COUNTINGS.index(Counting.RULED_OUT))),
        *(When(kind=kind, then=Value(COUNTINGS.index(kind))) for kind in others),
        When(cause__code=CAUSED_BY_ANOTHER, then=Value(COUNTINGS.index(Counting.DEPENDENT))),
        default=Value(COUNTED),
    )
    work_kind = Case(*(When(kind=kind, then=Value(index)) for index, kind in enumerate(WORK_KINDS)))
    routine = Q(kind__in=[MaintenanceRecord.Kind.PLANNED, MaintenanceRecord.Kind.INSPECTION], parts_used__isnull=True)
    money, parts_used = ("cost", "off_hire_hours", "currency"), Cast("parts_used", TextField())
    return {
        Position: ArrayQuery(positions, "pk", "equipment_class", "parent", "time_basis"),
        Installation: ArrayQuery(
            Installation.objects.filter(of_ship),
            "pk", "position", "model", "installed", "removed", "hours_at_start",
        ),
        HoursRecord: ArrayQuery(HoursRecord.objects.filter(accepted), "position", "start", "end", "hours"),
        FailureAct: ArrayQuery(
            FailureAct.objects.filter(accepted),
            "pk", "position", "installation", "date", "hours_at_failure", counting,
            "times_expected", "restoration_hours", "labour_hours", *money, "component", "component_hours",
            "parts_failed", parts_used, *COPIED,
        ),
        MaintenanceRecord: ArrayQuery(
            MaintenanceRecord.objects.filter(accepted),
            "pk", "position", "date", work_kind, routine, "labour_hours", *money, "component",
            "work", "item_hours", Q(also_covers=""), parts_used,
        ),
        MeterReading: ArrayQuery(
            MeterReading.objects.filter(accepted), "position", "date", "meter", "new_meter", "restarted"
        ),
    }  # fmt: skip


def _records(ship_id: int) -> tuple[Positions, Units, Periods, Readings, Acts, Works]:
    """The ship's accepted records as arrays."""
    queries = _queries(connection.vendor)
    ids, classes, parents, bases = queries[Position].read(ship_id)
    basis = {name: index for index, name in enumerate(TimeBasis.values)}
    positions = Positions(*_by_id([ids, classes, np.array([basis[name] for name in bases], dtype=float), parents]))

    def read(model: Any, position_at: int = 0) -> list[Any]:
        columns = [np.array(c, dtype=object) if isinstance(c, list) else c for c in queries[model].read(ship_id)]
        columns[position_at] = np.searchsorted(positions.id, columns[position_at])
        return columns

    pk, position, model, installed, removed, age = _by_id(read(Installation, position_at=1))
    units = Units(pk, position, model, np.nan_to_num(installed), np.nan_to_num(removed, nan=DAYS), age)
    acts, works = _jobs(Acts, read(FailureAct, position_at=1)), _jobs(Works, read(MaintenanceRecord, position_at=1))
    readings = Readings(*read(MeterReading))
    order = np.argsort(readings.position * DAYS + readings.day)
    return positions, units, Periods(*read(HoursRecord)), Readings._make(x[order] for x in readings), acts, works


def _jobs(kind: type[Jobs], columns: list[Any]) -> Jobs:
    component_id = columns[kind._fields.index("component_id")]
    return kind._make([*columns, np.where(np.isnan(component_id), Level.MAIN, Level.CHARGED)])


def _between(readings: Readings) -> Periods:
    """As `metered_periods`."""
    later = np.flatnonzero((np.diff(readings.position, prepend=-1) == 0) & (readings.restarted == 0))
    carried_forward = np.where(np.isnan(readings.new_meter), readings.meter, readings.new_meter)
    hours = readings.meter[later] - carried_forward[later - 1]
    return Periods(readings.position[later], readings.day[later - 1] + 1, readings.day[later], hours)


def _hours_at_start(units: Units, readings: Readings) -> Floats:
    """Were each unit its position's only one: as stated, or else as its first reading, or else 0."""
    first = np.searchsorted(readings.position, units.position)
    position, day, meter = (np.append(column, np.nan)[first] for column in readings[:3])
    by_meter = np.where((position == units.position) & (day >= units.start), np.maximum(meter, 0), 0)
    return np.where(np.isnan(units.hours_at_start), by_meter, units.hours_at_start)


def _for_the_ledger(positions: Positions, sole_unit: Integers, units: Units, periods: Periods, acts: Acts) -> Flags:
    odd: Flags = np.bincount(units.position, minlength=len(sole_unit)) != 1
    component = ~np.isnan(positions.parent)
    odd[component] = odd[np.isin(positions.id, positions.parent)] = True  # It may run its main item's hours.
    start, end = (np.append(days, np.nan)[sole_unit] for days in (units.start, units.end))
    for position, first, last in ((periods.position, periods.start, periods.end), (acts.position, acts.day, acts.day)):
        odd[position[~((start[position] <= first) & (last <= end[position]))]] = True
    return odd


def _timelines(
    hours_at_start: Floats, units: Units, sole_unit: Integers, plain: Periods, ledgers: dict[int, Ledger]
) -> Timelines:
    rows = []
    for ledger in ledgers.values():
        for unit_id, timeline in ledger.timelines.items():
            unit = int(np.searchsorted(units.id, unit_id))
            hours_at_start[unit] = timeline.hours_at_start
            rows += [(unit, start.toordinal(), end.toordinal(), *rest) for start, end, *rest in timeline.periods]
    own = (sole_unit[plain.position], plain.start, plain.end, plain.hours, np.zeros(len(plain.hours)))
    return Timelines(hours_at_start, *np.hstack([own, np.array(rows, dtype=float).reshape(-1, len(own)).T]))


def _by_id(columns: list[Any]) -> list[Any]:
    order = np.argsort(columns[0])
    return [column[order] for column in columns]


def _or_none(values: Floats) -> list[Any]:
    return [None if value != value else value for value in values.tolist()]

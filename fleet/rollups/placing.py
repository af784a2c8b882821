"""Assigns each of a ship's hours, acts and jobs to the unit that was fitted at the time.

A main item with one unit, no meter and only dated acts is worked out on arrays. Any other is handed to
`fleet.reports.ledger`, which holds the rules.
"""

from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from django.db import connection
from django.db.models import Case, Q, Value, When

from fleet.database.arrays import SHIP, ArrayQuery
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
    hours_at_start: Floats


class Periods(NamedTuple):
    position: Integers
    start: Floats
    end: Floats
    hours: Floats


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
    level: Floats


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
    positions, units, periods, acts, works, metered = _records(ship_id)
    sole_unit = np.full(len(positions.id), NO_UNIT)
    sole_unit[units.position] = np.arange(len(units.id))
    odd = _for_the_ledger(sole_unit, units, periods, acts, metered) | ~np.isnan(positions.parent)
    ledgers = load_ledgers(Position.objects.filter(pk__in=positions.id[odd].astype(int).tolist())) if odd.any() else {}

    plain = ~odd[periods.position]
    timelines = _timelines(units, sole_unit, Periods._make(column[plain] for column in periods), ledgers)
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
    of_ship = Position.objects.filter(ship=SHIP)
    accepted = Q(position__in=of_ship, status=Status.ACCEPTED)
    others = [kind for kind in FailureAct.Kind.values if kind != FailureAct.Kind.FAILURE]
    counting = Case(
        When(ruled_out_reason__gt="", then=Value(COUNTINGS.index(Counting.RULED_OUT))),
        *(When(kind=kind, then=Value(COUNTINGS.index(kind))) for kind in others),
        When(cause__code=CAUSED_BY_ANOTHER, then=Value(COUNTINGS.index(Counting.DEPENDENT))),
        default=Value(COUNTED),
    )
    level = Case(When(component=None, then=Value(Level.MAIN.value)), default=Value(Level.CHARGED.value))
    work_kind = Case(*(When(kind=kind, then=Value(index)) for index, kind in enumerate(WORK_KINDS)))
    routine = Q(kind__in=[MaintenanceRecord.Kind.PLANNED, MaintenanceRecord.Kind.INSPECTION], parts_used__isnull=True)
    money = ("cost", "off_hire_hours", "currency")
    return {
        Position: ArrayQuery(of_ship, "pk", "equipment_class", "parent", "time_basis"),
        Installation: ArrayQuery(
            Installation.objects.filter(position__in=of_ship),
            "pk", "position", "model", "installed", "removed", "hours_at_start",
        ),
        HoursRecord: ArrayQuery(HoursRecord.objects.filter(accepted), "position", "start", "end", "hours"),
        FailureAct: ArrayQuery(
            FailureAct.objects.filter(accepted),
            "pk", "position", "installation", "date", "hours_at_failure", counting,
            "times_expected", "restoration_hours", "labour_hours", *money, "component", "component_hours", level,
        ),
        MaintenanceRecord: ArrayQuery(
            MaintenanceRecord.objects.filter(accepted),
            "pk", "position", "date", work_kind, routine, "labour_hours", *money, "component", level,
        ),
        MeterReading: ArrayQuery(MeterReading.objects.filter(accepted), "position"),
    }  # fmt: skip


def _records(ship_id: int) -> tuple[Positions, Units, Periods, Acts, Works, Integers]:
    """The ship's accepted records as arrays. The last holds the position of each meter reading."""
    queries = _queries(connection.vendor)
    ids, classes, parents, bases = queries[Position].read(ship_id)
    basis = {name: index for index, name in enumerate(TimeBasis.values)}
    positions = Positions(*_by_id([ids, classes, np.array([basis[name] for name in bases], dtype=float), parents]))

    def read(model: Any, position_at: int = 0) -> list[Any]:
        columns = [np.array(c, dtype=object) if isinstance(c, list) else c for c in queries[model].read(ship_id)]
        columns[position_at] = np.searchsorted(positions.id, columns[position_at])
        return columns

    pk, position, model, installed, removed, age = _by_id(read(Installation, position_at=1))
    units = Units(pk, position, model, np.nan_to_num(installed), np.nan_to_num(removed, nan=DAYS), np.nan_to_num(age))
    acts = Acts(*_by_id(read(FailureAct, position_at=1)))
    works = Works(*read(MaintenanceRecord, position_at=1))
    return positions, units, Periods(*read(HoursRecord)), acts, works, read(MeterReading)[0]


def _for_the_ledger(sole_unit: Integers, units: Units, periods: Periods, acts: Acts, metered: Integers) -> Flags:
    odd: Flags = np.bincount(units.position, minlength=len(sole_unit)) != 1
    odd[metered] = True
    start, end = (np.append(days, np.nan)[sole_unit] for days in (units.start, units.end))
    for position, first, last in ((periods.position, periods.start, periods.end), (acts.position, acts.day, acts.day)):
        odd[position[~((start[position] <= first) & (last <= end[position]))]] = True
    return odd


def _timelines(units: Units, sole_unit: Integers, plain: Periods, ledgers: dict[int, Ledger]) -> Timelines:
    hours_at_start, rows = units.hours_at_start.copy(), []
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

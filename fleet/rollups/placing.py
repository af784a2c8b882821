"""One ship's hours and acts, laid on its units.

A position with one unit, no meter and only dated acts is worked out on arrays. Any other is handed to
`fleet.reports.ledger`, which holds the rules.
"""

from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from django.db import connection
from django.db.models import Case, Q, Value, When

from fleet.methods.estimates import Flags, Floats, Integers
from fleet.methods.timelines import DAYS, Timelines
from fleet.register.arrays import SHIP, ArrayQuery
from fleet.register.models import Installation, Position, TimeBasis
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.reports.models import FailureAct, HoursRecord, MeterReading, Status
from fleet.rollups.models import Counting

COUNTINGS = Counting.values
COUNTED, NO_HOURS = COUNTINGS.index(Counting.COUNTED), COUNTINGS.index(Counting.NO_HOURS)
NO_UNIT = -1


class Positions(NamedTuple):
    """By id."""

    id: Floats
    equipment_class: Floats
    time_basis: Floats  # an index of `TimeBasis.values`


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
    """As they were reported, by id."""

    id: Floats
    position: Integers
    unit_id: Floats
    day: Floats
    hours: Floats
    counting: Floats  # an index of `COUNTINGS`, were hours reported for every day
    times_expected: Floats
    restoration_hours: Floats
    labour_hours: Floats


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


def place(ship_id: int) -> Placed:
    positions, units, periods, acts, metered = _records(ship_id)
    sole_unit = np.full(len(positions.id), NO_UNIT)
    sole_unit[units.position] = np.arange(len(units.id))
    odd = _for_the_ledger(sole_unit, units, periods, acts, metered)
    ledgers = load_ledgers(Position.objects.filter(pk__in=positions.id[odd].astype(int).tolist())) if odd.any() else {}
    plain = ~odd[periods.position]
    timelines = _timelines(units, sole_unit, Periods._make(column[plain] for column in periods), ledgers)

    unit = sole_unit[acts.position]
    estimate = timelines.hours_on(unit, np.nan_to_num(acts.day).astype(np.intp))
    found = Placements(unit, acts.day.copy(), np.where(np.isnan(acts.hours), estimate, acts.hours), ~np.isnan(estimate))
    index_of = {pk: index for index, pk in enumerate(units.id.tolist())}
    at = np.flatnonzero(odd[acts.position])
    given = (_or_none(column[at]) for column in (positions.id[acts.position], acts.day, acts.hours, acts.unit_id))
    for index, position_id, day, hours, unit_id in zip(at.tolist(), *given, strict=True):
        own = ledgers[position_id].place(day and date.fromordinal(int(day)), hours, unit_id)
        found.unit[index] = index_of[own.unit.id] if own.unit else NO_UNIT
        found.day[index] = own.day.toordinal() if own.day else np.nan
        found.hours[index] = np.nan if own.hours is None else own.hours
        found.in_reported_hours[index] = own.in_reported_hours
    return Placed(positions, units, timelines, acts, found)


@cache
def _queries(_vendor: str) -> dict[Any, ArrayQuery]:
    of_ship = Position.objects.filter(ship=SHIP)
    accepted = Q(position__in=of_ship, status=Status.ACCEPTED)
    others = [kind for kind in FailureAct.Kind.values if kind != FailureAct.Kind.FAILURE]
    counting = Case(
        When(ruled_out_reason__gt="", then=Value(COUNTINGS.index(Counting.RULED_OUT))),
        *(When(kind=kind, then=Value(COUNTINGS.index(kind))) for kind in others),
        default=Value(COUNTED),
    )
    return {
        Position: ArrayQuery(of_ship, "pk", "equipment_class", "time_basis"),
        Installation: ArrayQuery(
            Installation.objects.filter(position__in=of_ship),
            "pk", "position", "model", "installed", "removed", "hours_at_start",
        ),
        HoursRecord: ArrayQuery(HoursRecord.objects.filter(accepted), "position", "start", "end", "hours"),
        FailureAct: ArrayQuery(
            FailureAct.objects.filter(accepted),
            "pk", "position", "installation", "date", "hours_at_failure", counting,
            "times_expected", "restoration_hours", "labour_hours",
        ),
        MeterReading: ArrayQuery(MeterReading.objects.filter(accepted), "position"),
    }  # fmt: skip


def _records(ship_id: int) -> tuple[Positions, Units, Periods, Acts, Integers]:
    """And the position of each meter reading."""
    queries = _queries(connection.vendor)
    ids, classes, bases = queries[Position].read(ship_id)
    basis = {name: index for index, name in enumerate(TimeBasis.values)}
    positions = Positions(*_by_id([ids, classes, np.array([basis[name] for name in bases], dtype=float)]))

    def read(model: Any, position_at: int = 0) -> list[Any]:
        columns = queries[model].read(ship_id)
        columns[position_at] = np.searchsorted(positions.id, columns[position_at])
        return columns

    pk, position, model, installed, removed, age = _by_id(read(Installation, position_at=1))
    units = Units(pk, position, model, np.nan_to_num(installed), np.nan_to_num(removed, nan=DAYS), np.nan_to_num(age))
    acts = Acts(*_by_id(read(FailureAct, position_at=1)))
    return positions, units, Periods(*read(HoursRecord)), acts, read(MeterReading)[0]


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

"""The rows of every derived table, worked out on arrays from one ship's placed records."""

from collections.abc import Callable
from datetime import date
from functools import cache
from typing import Any

import numpy as np

from fleet.database.storing import Coded, numbers
from fleet.methods.estimates import Floats, Integers, sums
from fleet.register.models import TimeBasis
from fleet.register.money import Rates
from fleet.rollups.models import (
    FailureFact,
    ItemHours,
    KindFailures,
    Level,
    QuarterFailures,
    QuarterHours,
    QuarterWorks,
    TotalFailures,
    TotalHours,
    WorkFact,
)
from fleet.rollups.placing import COPIED, COUNTED, COUNTINGS, NO_HOURS, WORK_KINDS, Acts, Placed, Works

GROUP = ("ship", "equipment_class", "time_basis", "model", "level")
# Each amount that may be unknown, and the column that says how many failures or jobs its sum rests on.
AMOUNTS = {
    "restoration_hours": "restorations",
    "labour_hours": "labours",
    "cost": "costs",
    "off_hire_hours": "off_hires",
}
OF_ONE_FAILURE = ("restoration_hours", "labour_hours")  # The others are of a whole job.
Columns = dict[str, Any]
Rows = dict[Any, Columns]  # by table


def derive(ship_id: int, placed: Placed) -> Rows:
    rates = cache(Rates)
    return _hours(ship_id, placed) | _failures(ship_id, placed, rates) | _works(ship_id, placed, rates)


def _group(ship_id: int, placed: Placed, position: Integers, unit: Integers) -> Columns:
    """The columns of GROUP, apart from the level."""
    return {
        "ship": np.full(len(position), ship_id),
        "equipment_class": placed.positions.equipment_class[position],
        "time_basis": Coded(placed.positions.time_basis[position], TimeBasis.values),
        "model": _of_unit(placed.units.model, unit),
    }


def _of_unit(values: Floats, unit: Integers) -> Floats:
    return np.append(values, np.nan)[unit]  # `NO_UNIT` takes the last.


def _hours(ship_id: int, placed: Placed) -> Rows:
    positions, units, periods = placed.positions, placed.units, placed.timelines
    level = np.where(np.isnan(positions.parent), Level.MAIN, Level.COMPONENT)[units.position]
    like = _group(ship_id, placed, units.position, np.arange(len(units.id))) | {"level": level}

    timed = periods.unit[periods.firsts]
    items = {
        "installation": units.id[timed],
        "hours": sums(periods.unit, periods.hours)[timed],
        "shared": np.bincount(periods.unit[periods.estimated], minlength=len(units.id))[timed] > 0,
        "hours_at_start": periods.hours_at_start[timed],
        "first_day": periods.start[periods.firsts],
        "last_day": periods.end[periods.lasts],
    }
    kinds, kind = _distinct(like, GROUP)
    group = kind[periods.unit] * 2 + periods.estimated
    present = np.flatnonzero(np.bincount(group))
    totals = {"shared": present % 2, "hours": sums(group, periods.hours)[present]}
    quarters = periods.by_quarter(group)._asdict()
    group = quarters.pop("group")
    return {
        ItemHours: _taken(like, timed) | items,
        TotalHours: _taken(kinds, present // 2) | totals,
        QuarterHours: _taken(kinds, group // 2) | quarters | {"shared": group % 2},
    }


def _failures(ship_id: int, placed: Placed, rates: Callable[[], Rates]) -> Rows:
    acts, placements = placed.acts, placed.placements
    unreported = (acts.counting == COUNTED) & ~placements.in_reported_hours
    copied = {name: getattr(acts, name) for name in COPIED}
    facts = _facts(ship_id, placed, acts, placements.unit, placements.day, rates) | {
        **{name: Coded.of(column) if column.dtype == object else column for name, column in copied.items()},
        "act": acts.id,
        "counting": Coded(np.where(unreported, NO_HOURS, acts.counting), COUNTINGS),
        "date_estimated": np.isnan(acts.day),
        "hours_at_failure": placements.hours,
        "hours_estimated": np.isnan(acts.hours),
        "restoration_hours": np.where(acts.times_expected, np.nan, acts.restoration_hours),
        "labour_hours": np.where(acts.times_expected, np.nan, acts.labour_hours),
    }
    rows: Rows = {FailureFact: (facts := _by_quarter(facts))}
    terms = _terms(facts, facts["count"]) | {"failures": facts["count"], "undated": facts["date_estimated"]}
    for table, features in {
        QuarterFailures: ("quarter",),
        KindFailures: KindFailures.FEATURES,
        TotalFailures: (),
    }.items():
        keys, group = _distinct(facts, (*GROUP, "counting", *features))
        rows[table] = keys | {name: sums(group, term) for name, term in terms.items()}
    return rows


def _works(ship_id: int, placed: Placed, rates: Callable[[], Rates]) -> Rows:
    works = placed.works
    facts: Columns = _facts(ship_id, placed, works, placed.work_units, works.day, rates) | {
        "record": works.id,
        "kind": Coded(works.kind, WORK_KINDS),
        "routine": works.routine,
        "labour_hours": works.labour_hours,
    }
    facts = _by_quarter(facts)
    keys, group = _distinct(facts, (*GROUP, "kind", "quarter"))
    jobs = np.bincount(group)
    first, last = np.full(len(jobs), np.inf), np.zeros(len(jobs))
    np.minimum.at(first, group, facts["date"])
    np.maximum.at(last, group, facts["date"])
    totals = {name: sums(group, term) for name, term in _terms(facts, 1).items()}
    return {WorkFact: facts, QuarterWorks: keys | totals | {"jobs": jobs, "first_day": first, "last_day": last}}


def _facts(
    ship_id: int, placed: Placed, jobs: Acts | Works, unit: Integers, days: Floats, rates: Callable[[], Rates]
) -> Columns:
    """The columns that the facts of failures and of other jobs share."""
    cost, stated = jobs.cost.copy(), np.flatnonzero(~np.isnan(jobs.cost))
    for currency in set(jobs.currency[stated]) - {""}:
        at = stated[jobs.currency[stated] == currency]
        cost[at] = rates().convert_all(cost[at], currency, days[at])
    dates = np.datetime64(date.min) + (days - 1).astype("timedelta64[D]")
    months = dates.astype("datetime64[M]").astype(np.int64)
    return _group(ship_id, placed, jobs.position, unit) | {
        "id": np.where(jobs.level == Level.COMPONENT, -jobs.id, jobs.id),
        "level": jobs.level,
        "installation": _of_unit(placed.units.id, unit),
        "date": days,
        "quarter": np.where(np.isnan(days), np.nan, months // 3 + 1970 * 4),
        "cost": cost,
        "unconverted": np.isnan(cost) & ~np.isnan(jobs.cost),
        "off_hire_hours": jobs.off_hire_hours,
    }


def _by_quarter(facts: Columns) -> Columns:
    """So that a quarter's facts lie together on the disk, and are always added up in the same order.

    So do the few jobs that are not routine.
    """
    return _taken(facts, np.lexsort([facts[name] for name in ("id", "quarter", "routine") if name in facts]))


def _terms(facts: Columns, weight: Floats | int) -> Columns:
    """What each fact adds to the sums, as in `fleet.rollups.sums`. It weighs as many failures as it stands for."""
    terms = {"unconverted": facts["unconverted"] * weight}
    for amount, count in AMOUNTS.items():
        if amount in facts:
            known = ~np.isnan(facts[amount])
            terms[count] = known * weight
            terms[amount] = np.where(known, facts[amount], 0) * (weight if amount in OF_ONE_FAILURE else 1)
    return terms


def _distinct(columns: Columns, by: tuple[str, ...]) -> tuple[Columns, Integers]:
    """The distinct rows of some columns of ids, and each row's index among them."""
    key, keys = np.zeros(len(columns["ship"]), np.int64), 1
    for name in by:
        ids = np.fmax(numbers(columns[name]) + 1, 0).astype(np.int64)  # Null is 0.
        size = int(ids.max(initial=0)) + 1
        if keys * size > np.iinfo(np.int64).max:
            key, keys = np.unique(key, return_inverse=True)[1], len(key)
        key, keys = key * size + ids, keys * size
    _keys, example, group = np.unique(key, return_index=True, return_inverse=True)
    return {name: columns[name][example] for name in by}, group


def _taken(columns: Columns, rows: Integers) -> Columns:
    return {name: column[rows] for name, column in columns.items()}

"""Rebuilding one ship's derived rows from its accepted records."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import cache
from typing import Any

import numpy as np
from django.db import IntegrityError, connection, transaction

from fleet.accounts.scoping import WHOLE_FLEET, Viewer
from fleet.database.arrays import SHIP, Coded, Copied, for_ship, insert_arrays
from fleet.methods.estimates import Floats, Integers, sums
from fleet.register.changes import stale_ship_ids
from fleet.register.models import ShipVersion, TimeBasis
from fleet.register.money import Rates
from fleet.rollups.models import (
    DERIVED_TABLES,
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
from fleet.rollups.placing import COUNTED, COUNTINGS, NO_HOURS, WORK_KINDS, Acts, Placed, Placements, Works, place
from fleet.rollups.sums import FAILURE_SUMS, sums_of_facts, sums_of_sums

GROUP = ("ship", "equipment_class", "time_basis", "model", "level")
COPIED = (
    "count", "part_key", "part_position", "replaced", "conditions",
    "detection", "mode", "symptom", "nature", "cause", "remedy", "consequence",
)  # fmt: skip
Statement = tuple[str, Sequence[Any]]


def refresh_stale(viewer: Viewer = WHOLE_FLEET) -> None:
    """Bring every ship up to date now, without waiting for its job."""
    for ship_id in stale_ship_ids(viewer):
        refresh(ship_id)


@transaction.atomic
def refresh(ship_id: int) -> None:
    # Writers take the same lock, so the records cannot change between the queries below.
    version = ShipVersion.objects.select_for_update().filter(ship=ship_id).first()
    if version and version.computed == version.changed:
        return
    _run(ship_id, [(f"DELETE FROM {table._meta.db_table} WHERE ship_id = %s", [SHIP]) for table in DERIVED_TABLES])
    if version is None:
        return
    placed = place(ship_id)
    _store_hours(ship_id, placed)
    rates = cache(Rates)
    _store_facts(ship_id, placed, rates)
    _store_works(ship_id, placed, rates)
    _run(ship_id, _summing(connection.vendor))
    version.computed = version.changed
    version.save()


def _group(ship_id: int, placed: Placed, position: Integers, unit: Integers) -> dict[str, Any]:
    """The columns of GROUP, apart from the level."""
    return {
        "ship": np.full(len(position), ship_id),
        "equipment_class": placed.positions.equipment_class[position],
        "time_basis": Coded(placed.positions.time_basis[position], TimeBasis.values),
        "model": _of_unit(placed.units.model, unit),
    }


def _of_unit(values: Floats, unit: Integers) -> Floats:
    return np.append(values, np.nan)[unit]  # `NO_UNIT` takes the last.


def _store_hours(ship_id: int, placed: Placed) -> None:
    positions, units, periods = placed.positions, placed.units, placed.timelines

    level = np.where(np.isnan(positions.parent), Level.MAIN, Level.COMPONENT)[units.position]

    def like(unit: Integers) -> dict[str, Any]:
        return _group(ship_id, placed, units.position[unit], unit) | {"level": level[unit]}

    timed = periods.unit[periods.firsts]
    items = {
        "installation": units.id[timed],
        "hours": sums(periods.unit, periods.hours)[timed],
        "shared": np.bincount(periods.unit[periods.estimated], minlength=len(units.id))[timed] > 0,
        "hours_at_start": periods.hours_at_start[timed],
        "first_day": periods.start[periods.firsts],
        "last_day": periods.end[periods.lasts],
    }
    insert_arrays(ItemHours, like(timed) | items)

    kinds = positions.equipment_class[units.position], positions.time_basis[units.position], np.nan_to_num(units.model)
    _kinds, example, kind = np.unique(np.array([*kinds, level]), axis=1, return_index=True, return_inverse=True)
    group = kind.ravel()[periods.unit] * 2 + periods.estimated
    present = np.flatnonzero(np.bincount(group))
    totals = {"shared": present % 2, "hours": sums(group, periods.hours)[present]}
    insert_arrays(TotalHours, like(example[present // 2]) | totals)
    quarters = periods.by_quarter(group)._asdict()
    group = quarters.pop("group")
    insert_arrays(QuarterHours, like(example[group // 2]) | quarters | {"shared": group % 2})


def _store_facts(ship_id: int, placed: Placed, rates: Callable[[], Rates]) -> None:
    order = np.argsort(placed.placements.day, kind="stable")  # so that a quarter's facts lie together on the disk
    acts = Acts._make(column[order] for column in placed.acts)
    found = Placements._make(column[order] for column in placed.placements)
    columns = _group(ship_id, placed, acts.position, found.unit) | {
        **_of_jobs(acts, found.day, rates),
        "act": acts.id,
        "installation": _of_unit(placed.units.id, found.unit),
        "counting": Coded(
            np.where((acts.counting == COUNTED) & ~found.in_reported_hours, NO_HOURS, acts.counting), COUNTINGS
        ),
        "date": found.day,
        "date_estimated": np.isnan(acts.day),
        "quarter": _quarters(found.day),
        "hours_at_failure": found.hours,
        "hours_estimated": np.isnan(acts.hours),
        "restoration_hours": np.where(acts.times_expected, np.nan, acts.restoration_hours),
        "labour_hours": np.where(acts.times_expected, np.nan, acts.labour_hours),
    }
    _insert_facts(FailureFact, columns, Copied("act", COPIED), ship_id)


def _store_works(ship_id: int, placed: Placed, rates: Callable[[], Rates]) -> None:
    order = np.argsort(placed.works.day, kind="stable")
    works, unit = Works._make(column[order] for column in placed.works), placed.work_units[order]
    columns = _group(ship_id, placed, works.position, unit) | {
        **_of_jobs(works, works.day, rates),
        "record": works.id,
        "installation": _of_unit(placed.units.id, unit),
        "kind": Coded(works.kind, WORK_KINDS),
        "routine": works.routine,
        "labour_hours": works.labour_hours,
        "date": works.day,
        "quarter": _quarters(works.day),
    }
    _insert_facts(WorkFact, columns, Copied("record", []), ship_id)
    keys, group = _grouped(columns, (*GROUP, "kind", "quarter"))
    totals = {"jobs": np.bincount(group), "unconverted": sums(group, columns["unconverted"])}
    for count, name in (("labours", "labour_hours"), ("costs", "cost"), ("off_hires", "off_hire_hours")):
        totals |= {count: sums(group, ~np.isnan(columns[name])), name: sums(group, np.nan_to_num(columns[name]))}
    first, last = (np.unique(order, return_index=True)[1] for order in (group, group[::-1]))
    insert_arrays(QuarterWorks, keys | totals | {"first_day": works.day[first], "last_day": works.day[::-1][last]})


def _grouped(columns: dict[str, Any], by: Sequence[str]) -> tuple[dict[str, Any], Integers]:
    """The distinct rows of some columns, and each row's index among them."""
    keys = np.nan_to_num([getattr(columns[name], "index", columns[name]) for name in by], nan=-1)
    _rows, example, group = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    return {
        name: Coded(column.index[example], column.labels) if isinstance(column, Coded) else column[example]
        for name, column in columns.items()
        if name in by
    }, group.ravel()


def _of_jobs(jobs: Acts | Works, days: Floats, rates: Callable[[], Rates]) -> dict[str, Any]:
    cost = jobs.cost.copy()
    for at in np.flatnonzero(~np.isnan(cost) & (jobs.currency != "")).tolist():
        day = None if np.isnan(days[at]) else date.fromordinal(int(days[at]))
        converted = rates().convert(cost[at], jobs.currency[at], day)
        cost[at] = np.nan if converted is None else converted
    unconverted = np.isnan(cost) & ~np.isnan(jobs.cost)
    return {
        "id": np.where(jobs.level == Level.COMPONENT, -jobs.id, jobs.id),
        "level": jobs.level,
        "cost": cost,
        "unconverted": unconverted,
        "off_hire_hours": jobs.off_hire_hours,
    }


def _insert_facts(table: Any, columns: dict[str, Any], copied: Copied, ship_id: int) -> None:
    if not len(columns["ship"]):
        return
    try:
        with transaction.atomic():
            insert_arrays(table, columns, copied)
    except IntegrityError:  # A record has moved here from a ship that is not refreshed yet.
        table.objects.filter(**{f"{copied.key}__position__ship": ship_id}).delete()
        insert_arrays(table, columns, copied)


def _quarters(days: Floats) -> Floats:
    dates = np.datetime64(date.min) + (np.nan_to_num(days, nan=1).astype(np.int64) - 1)
    return np.where(np.isnan(days), np.nan, dates.astype("datetime64[M]").astype(np.int64) // 3 + 1970 * 4)


@cache
def _summing(_vendor: str) -> list[Statement]:
    """The sums never leave the database. Composing them takes as long as running them, so it is done once."""

    def into(table: Any, source: Any, features: tuple[str, ...], totals: dict[str, Any]) -> Statement:
        by = (*GROUP, "counting", *features)
        rows = source.objects.filter(ship=SHIP).values_list(*by).annotate(**totals)
        select, parameters = rows.query.sql_with_params()
        columns = ", ".join(table._meta.get_field(name).column for name in (*by, *FAILURE_SUMS))
        return f"INSERT INTO {table._meta.db_table} ({columns}) {select}", parameters

    return [
        into(QuarterFailures, FailureFact, ("quarter",), sums_of_facts()),
        into(KindFailures, FailureFact, KindFailures.FEATURES, sums_of_facts()),
        into(TotalFailures, KindFailures, (), sums_of_sums()),
    ]


def _run(ship_id: int, statements: list[Statement]) -> None:
    with connection.cursor() as cursor:
        for statement, parameters in statements:
            cursor.execute(statement, for_ship(ship_id, parameters))

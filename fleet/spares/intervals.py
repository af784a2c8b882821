"""Sums of the operations of each kind of work on each model, which add up from ship to ship.

These are the `operations` of `fleet.indicators.maintenance`, on arrays: a fleet has millions of them.
"""

import numpy as np

from fleet.database.storing import Coded
from fleet.indicators.extracts.storing import TEXT, Columns
from fleet.methods.estimates import Floats, Integers, numbered
from fleet.register.names import name_key
from fleet.reports.models import MaintenanceRecord
from fleet.rollups.models import Level
from fleet.rollups.placing import WORK_KINDS, Placed

# A row for each model and spelling of a work. "first_day" and "first_id" are those of its earliest record.
# "squares" is the sum of the squared deviations of the intervals from their mean.
LAYOUT = {
    "model": "<i8", "work": TEXT, "first_day": "<i4", "first_id": "<i8", "done": "<i4",
    "intervals": "<i4", "hours": "<f8", "squares": "<f8", "labours": "<i4", "labour_hours": "<f8",
}  # fmt: skip


def models_of(placed: Placed, unit: Integers) -> Integers:
    """0 where the model is not stated, or there is no unit."""
    return np.append(np.nan_to_num(placed.units.model), 0).astype(np.intp)[unit]


def of_ship(placed: Placed) -> Columns:
    works, model = placed.works, models_of(placed, placed.work_units)
    demands = [WORK_KINDS.index(kind) for kind in MaintenanceRecord.DEMANDS]
    at = np.flatnonzero((works.level != Level.CHARGED) & (model > 0) & ~np.isin(works.kind, demands))
    at = at[np.lexsort((works.id[at], works.day[at]))]
    labels, spelling = numbered(works.work[at].tolist())
    unit, day, stated = placed.work_units[at], works.day[at].astype(np.intp), works.item_hours[at]
    hours = np.where(np.isnan(stated) | (works.level[at] != Level.MAIN), _hours_on(placed, unit, day), stated)
    key = numbered([name_key(label) for label in labels])[1][spelling]
    interval = _intervals(unit * len(labels) + key, hours)
    labour = np.where(works.alone[at] == 1, works.labour_hours[at], np.nan)

    _rows, first, row = np.unique(model[at] * len(labels) + spelling, return_index=True, return_inverse=True)

    def total(values: Floats) -> Floats:
        return np.bincount(row, np.nan_to_num(values), len(first)).astype(float)

    count = total(1.0 * ~np.isnan(interval))
    return {
        "model": model[at][first], "work": Coded(spelling[first], labels),
        "first_day": day[first], "first_id": works.id[at][first], "done": np.bincount(row),
        "intervals": count, "hours": total(interval),
        "squares": total((interval - (total(interval) / np.maximum(count, 1))[row]) ** 2),
        "labours": total(1.0 * ~np.isnan(labour)), "labour_hours": total(labour),
    }  # fmt: skip


def _hours_on(placed: Placed, unit: Integers, day: Integers) -> Floats:
    """On the day of a renewal, whose hours went to the new unit, the old one has all of its own."""
    timelines, units = placed.timelines, placed.units
    hours = timelines.hours_on(unit, day)
    for at in np.flatnonzero(np.isnan(hours) & (day == units.end[unit])).tolist():
        others = np.flatnonzero(units.position == units.position[unit[at]])
        own = timelines.hours[timelines.unit == unit[at]]
        if own.size and not np.isnan(timelines.hours_on(others, np.full(len(others), day[at]))).all():
            hours[at] = sum(own.tolist(), timelines.hours_at_start[unit[at]])
    return hours


def _intervals(series: Integers, hours: Floats) -> Floats:
    """The hours since the operation before in the same series. NaN for the first, and for a second at one reading."""
    order = np.lexsort((hours, series))
    steps = np.diff(hours[order], prepend=np.nan)
    intervals = np.empty(len(hours))
    intervals[order] = np.where((np.diff(series[order], prepend=-1) == 0) & (steps > 0), steps, np.nan)
    return intervals


def of_fleet(rows: Columns) -> Columns:
    """A row for each model and kind of work, under its earliest spelling."""
    labels, spelling = rows["work"].labels, rows["work"].index
    key = numbered([name_key(label) for label in labels])[1][spelling]
    kind = np.unique(rows["model"] * len(labels) + key, return_inverse=True)[1]
    sums = {name: np.bincount(kind, rows[name]) for name in ("done", "intervals", "hours", "labours", "labour_hours")}
    mean, own_mean = (each["hours"] / np.maximum(each["intervals"], 1) for each in (sums, rows))
    squares = np.bincount(kind, rows["squares"] + rows["intervals"] * (own_mean - mean[kind]) ** 2)
    earliest = np.full(len(mean), np.inf)
    np.minimum.at(earliest, kind, rows["first_day"].astype(float))
    first = np.flatnonzero(rows["first_day"] == earliest[kind])
    first = first[np.argsort(rows["first_id"][first])]
    first = first[np.unique(kind[first], return_index=True)[1]]
    return sums | {"model": rows["model"][first], "work": np.array(labels, object)[spelling[first]], "squares": squares}

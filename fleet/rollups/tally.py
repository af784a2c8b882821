"""Failures and hours of a scope, added up by group. Every rate in the product starts here."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from itertools import starmap

import numpy as np

from fleet.methods.estimates import Floats, sums
from fleet.reports.models import MaintenanceRecord
from fleet.rollups.models import Counting
from fleet.rollups.regrouping import Sums, keys_of, regrouped
from fleet.rollups.scope import Scope
from fleet.rollups.sources import FAILURES, HOURS, WORKS, Dimension, Feature, Key, unit_periods
from fleet.rollups.sums import FAILURE_SUMS, WORK_SUMS

__all__ = [
    "Dimension",
    "Feature",
    "Key",
    "Tally",
    "tally",
    "tally_failures",
    "tally_planned",
    "tally_repairs",
    "unit_periods",
]

COUNTED, NO_HOURS = Counting.COUNTED.value, Counting.NO_HOURS.value
PLANNED = [kind for kind in MaintenanceRecord.Kind.values if kind not in MaintenanceRecord.DEMANDS]
Part = tuple[Sums, dict[str, Floats]]  # rows, and what each adds to some of a `Tally`'s fields


@dataclass(slots=True)
class Tally:
    hours: float = 0.0
    failures: int = 0
    left_out: int = 0  # failures with no hours to set against them
    not_counted: int = 0  # dependent failures, deficiencies and acts ruled out
    restorations: int = 0  # failures whose restoration time is known and actual
    restoration_hours: float = 0.0
    labours: int = 0
    labour_hours: float = 0.0
    reported: bool = False  # False is "no data"; True with no hours is "did not run"
    estimated: bool = False  # rests on a period shared out by days, or on an estimated date
    costs: int = 0  # failures whose cost is known in the company's currency
    cost: float = 0.0
    unconverted: int = 0  # failures whose cost is in a currency with no rate
    off_hires: int = 0  # failures whose off-hire is known, be it nil
    off_hire_hours: float = 0.0

    @property
    def known_cost(self) -> float | None:
        return self.cost if self.costs else None

    @property
    def known_off_hire_hours(self) -> float | None:
        return self.off_hire_hours if self.off_hires else None

    def add(self, other: "Tally") -> None:
        self.hours += other.hours
        self.failures += other.failures
        self.left_out += other.left_out
        self.not_counted += other.not_counted
        self.restorations += other.restorations
        self.restoration_hours += other.restoration_hours
        self.labours += other.labours
        self.labour_hours += other.labour_hours
        self.reported |= other.reported
        self.estimated |= other.estimated
        self.costs += other.costs
        self.cost += other.cost
        self.unconverted += other.unconverted
        self.off_hires += other.off_hires
        self.off_hire_hours += other.off_hire_hours


def tally(scope: Scope, by: Sequence[Dimension]) -> dict[Key, Tally]:
    """Keyed by the ids of `by`, in that order. Include "time_basis" unless the scope has only one."""
    scope, per_item = _for(scope, by), scope.parts_per_item
    dimensions: list[Dimension] = [*by] if per_item is None else [*by, "model"]
    of_units = scope.model_ids is not None or scope.installation_ids is not None or per_item is not None
    units_matter = of_units or not {"manufacturer", "model", "item"}.isdisjoint(by)
    rows = regrouped(HOURS, scope, dimensions)
    listing = None if per_item is None else [model_id for model_id, number in per_item.items() if number]
    rows = rows if listing is None else rows.where("model", listing)
    hours, cut, shared = rows.values.T
    if per_item is not None:
        fitted = rows.columns["model"].mapped(per_item.get)
        hours = hours * np.array(fitted.labels, dtype=float)[fitted.at]
    timed = {
        "hours": hours,
        "reported": np.ones_like(hours),
        "estimated": cut + shared * units_matter,
    }
    return _added(by, (rows, timed), _failures(scope, dimensions, listing))


def tally_failures(scope: Scope, by: Sequence[Dimension | Feature]) -> dict[Key, Tally]:
    """Failures alone, which can also be grouped by their own features. No hours, and no part's fitting."""
    return _added(by, _failures(_for(scope, by), by))


def tally_repairs(scope: Scope, by: Sequence[Dimension]) -> dict[Key, Tally]:
    """Failures alone, whether or not they have hours to be set against."""
    rows = regrouped(FAILURES, _for(scope, by), by).where("counting", [COUNTED, NO_HOURS])
    added = dict(zip(FAILURE_SUMS, rows.values.T, strict=True))
    del added["undated"]
    return _added(by, (rows, added))


def tally_planned(scope: Scope, by: Sequence[Dimension], kinds: Collection[str] = PLANNED) -> dict[Key, Tally]:
    """The jobs that are neither failures nor tests, with their labour, cost and off-hire. `failures` counts them."""
    rows = regrouped(WORKS, _for(scope, by), by).where("kind", kinds)
    return _added(by, (rows, dict(zip(("failures", *WORK_SUMS[1:]), rows.values.T, strict=True))))


def _for(scope: Scope, by: Sequence[str]) -> Scope:
    return scope.grouped_by("model") if "model" in by or "manufacturer" in by else scope


def _failures(scope: Scope, by: Sequence[str], listing: Collection[int | None] | None = None) -> Part:
    """With `listing`, the failures on any other model are left out."""
    rows = regrouped(FAILURES, scope, by)
    counted, timed_or_not = map(rows.columns["counting"].among, ([COUNTED], [COUNTED, NO_HOURS]))
    if listing is not None:
        counted &= rows.columns["model"].among(listing)
    failures, added = rows.values[:, 0], dict(zip(FAILURE_SUMS, rows.values.T * counted, strict=True))
    added["estimated"] = added.pop("undated") * (bool(scope.start or scope.end) or "quarter" in by)
    return rows, added | {"left_out": failures * (timed_or_not & ~counted), "not_counted": failures * ~timed_or_not}


def _added(by: Sequence[str], *parts: Part) -> dict[Key, Tally]:
    keys, group = keys_of([rows for rows, _fields in parts], by)
    totals = {field.name: np.zeros(len(keys)) for field in fields(Tally)}
    for rows, added in parts:
        own, group = np.split(group, [len(rows.values)])
        for name, values in added.items():
            totals[name] += sums(own, values, len(keys))
    columns = (totals[field.name].astype(type(field.default)).tolist() for field in fields(Tally))
    return dict(zip(keys, starmap(Tally, zip(*columns, strict=True)), strict=True))

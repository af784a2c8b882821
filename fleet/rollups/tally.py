"""Failures and hours of a scope, added up by group. Every rate in the product starts here."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.db.models import Count, Value

from fleet.database.bulk import read_rows
from fleet.reports.models import MaintenanceRecord
from fleet.rollups.models import Counting
from fleet.rollups.regrouping import regrouped
from fleet.rollups.scope import Scope
from fleet.rollups.sources import FACT_PATHS, Dimension, Feature, Key, failure_sums, hour_sums, unit_periods
from fleet.rollups.sums import sums_of_money

__all__ = ["Dimension", "Feature", "Key", "Tally", "tally", "tally_failures", "tally_planned", "unit_periods"]

COUNTED, NO_HOURS = Counting.COUNTED.value, Counting.NO_HOURS.value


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

    def count(self, counting: str, acts: "Tally") -> None:
        if counting == COUNTED:
            self.add(acts)
        elif counting == NO_HOURS:
            self.left_out += acts.failures
        else:
            self.not_counted += acts.failures


def tally(scope: Scope, by: Sequence[Dimension]) -> dict[Key, Tally]:
    """Keyed by the ids of `by`, in that order. Include "time_basis" unless the scope has only one."""
    scope, per_item = _for(scope, by), scope.parts_per_item
    dimensions: list[Dimension] = [*by] if per_item is None or "model" in by else [*by, "model"]
    of_units = scope.model_ids is not None or scope.installation_ids is not None or per_item is not None
    units_matter = of_units or not {"manufacturer", "model", "item"}.isdisjoint(by)

    def fitted(key: Key) -> int:
        return 1 if per_item is None else per_item.get(key[dimensions.index("model")], 0)

    totals: defaultdict[Key, Tally] = defaultdict(Tally)
    for key, hours, cut, shared in regrouped(hour_sums, scope, dimensions):
        if number := fitted(key):
            total = totals[key[: len(by)]]
            total.hours += hours * number
            total.reported = True
            total.estimated |= bool(cut or (shared and units_matter))
    for key, counting, part in _failures(scope, dimensions):
        unlisted = counting == COUNTED and not fitted(key)
        totals[key[: len(by)]].count(NO_HOURS if unlisted else counting, part)
    return dict(totals)


def tally_failures(scope: Scope, by: Sequence[Dimension | Feature]) -> dict[Key, Tally]:
    """Failures alone, which can also be grouped by their own features. No hours, and no part's fitting."""
    totals: defaultdict[Key, Tally] = defaultdict(Tally)
    for key, counting, part in _failures(_for(scope, by), by):
        totals[key].count(counting, part)
    return dict(totals)


def tally_planned(scope: Scope, by: Sequence[Dimension]) -> dict[Key, Tally]:
    """The jobs that are neither failures nor tests, with their cost and off-hire. `failures` is their number."""
    works = _for(scope, by).works().exclude(kind__in=MaintenanceRecord.DEMANDS)
    paths = ["time_basis", *(FACT_PATHS[name] for name in by)]
    totals: defaultdict[Key, Tally] = defaultdict(Tally)
    for row in read_rows(works.values_list(*paths).annotate(jobs=Count("level"), **sums_of_money(Value(1)))):
        jobs, *money = row[len(paths) :]
        totals[row[1 : len(paths)]].add(Tally(0.0, jobs, 0, 0, 0, 0.0, 0, 0.0, False, False, *money))
    return dict(totals)


def _for(scope: Scope, by: Sequence[str]) -> Scope:
    return scope.grouped_by("model") if "model" in by or "manufacturer" in by else scope


def _failures(scope: Scope, by: Sequence[Dimension | Feature]) -> Iterator[tuple[Key, str, Tally]]:
    dates_matter = bool(scope.start or scope.end) or "quarter" in by
    for key, counting, failures, restorations, restoration, labours, labour, undated, *money in regrouped(
        failure_sums, scope, by
    ):
        estimated = dates_matter and undated > 0
        part = Tally(0.0, failures, 0, 0, restorations, restoration, labours, labour, False, estimated, *money)
        yield key, counting, part

"""Failures and hours of a scope, added up by group. Every rate in the product starts here."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fleet.rollups.models import Counting
from fleet.rollups.regrouping import regrouped
from fleet.rollups.scope import Scope
from fleet.rollups.sources import Dimension, Feature, Key, failure_sums, hour_sums, unit_periods

__all__ = ["Dimension", "Feature", "Key", "Tally", "tally", "tally_failures", "unit_periods"]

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

    def count(self, counting: str, acts: "Tally") -> None:
        if counting == COUNTED:
            self.add(acts)
        elif counting == NO_HOURS:
            self.left_out += acts.failures
        else:
            self.not_counted += acts.failures


def tally(scope: Scope, by: Sequence[Dimension]) -> dict[Key, Tally]:
    """Keyed by the ids of `by`, in that order. Include "time_basis" unless the scope has only one."""
    per_item = scope.parts_per_item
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
    for key, counting, part in _failures(scope, by):
        totals[key].count(counting, part)
    return dict(totals)


def _failures(scope: Scope, by: Sequence[Dimension | Feature]) -> Iterator[tuple[Key, str, Tally]]:
    dates_matter = bool(scope.start or scope.end) or "quarter" in by
    for key, counting, failures, restorations, restoration, labours, labour, undated in regrouped(
        failure_sums, scope, by
    ):
        part = Tally(0.0, failures, 0, 0, restorations, restoration, labours, labour)
        part.estimated = dates_matter and undated > 0
        yield key, counting, part

"""A fleet's units quarter by quarter, with their failures: what the adjusted model is fitted to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array

from fleet.methods.estimates import Flags, Floats, Integers, sums

QUARTERS_A_YEAR = 4
WHOLE_RECORD = slice(None)


def distinct(values: Integers) -> tuple[Integers, Integers]:
    """The distinct values in order, and each value's index among them. Close ones are counted rather than sorted."""
    least = int(values.min()) if len(values) else 0
    if not len(values) or int(values.max()) - least > 8 * len(values):
        return np.unique(values, return_inverse=True)
    offsets = values - np.intp(least)
    present = np.zeros(offsets.max() + 1, dtype=bool)
    present[offsets] = True
    used = np.flatnonzero(present)
    index = np.empty(len(present), dtype=np.intp)
    index[used] = np.arange(len(used))
    return used + least, index[offsets]


def coded(*columns: Integers) -> Integers:
    """A number from 0 up for each distinct row of these columns of non-negative numbers."""
    key = distinct(columns[0])[1]
    for column in columns[1:]:
        key = distinct(key * (int(column.max(initial=0)) + 1) + column)[1]
    return key


def examples(codes: Integers) -> Integers:
    """For each number that `coded` gave, a row that has it."""
    rows = np.zeros(int(codes.max(initial=-1)) + 1, dtype=np.intp)
    rows[codes] = np.arange(len(codes))
    return rows


@dataclass(frozen=True, eq=False)
class Hours:
    """Each unit's hours in each quarter, as a multiple of a pattern. Like units of one ship mostly share theirs."""

    scale: Floats
    pattern: Integers
    patterns: Floats  # a column for each quarter

    def of_units(self, weights: Floats) -> Floats:
        """Added up over the quarters, with a weight for each."""
        return self.scale * (self.patterns @ weights)[self.pattern]

    def of_quarters(self, weights: Floats | Flags) -> Floats:
        """Added up over the units, with a weight for each."""
        return sums(self.pattern, weights * self.scale, len(self.patterns)) @ self.patterns

    def of_groups(self, group: Integers, weights: Floats) -> Floats:
        """As `of_quarters`, with a row for each group of units."""
        shape = int(group.max(initial=0)) + 1, len(self.patterns)
        return np.asarray(coo_array((weights * self.scale, (group, self.pattern)), shape=shape) @ self.patterns)

    def sum(self, axis: int) -> Floats:
        return self.of_units(np.ones(self.patterns.shape[1])) if axis else self.of_quarters(np.ones(len(self.scale)))

    def __getitem__(self, units: Flags | Integers) -> Floats:
        return self.scale[units, None] * self.patterns[self.pattern[units]]

    def scaled(self, units: Flags, factors: Floats) -> "Hours":
        """With these units' hours multiplied by a factor for each quarter."""
        pattern = coded(self.pattern, units.astype(np.intp))
        one = examples(pattern)
        return Hours(self.scale, pattern, self.patterns[self.pattern[one]] * np.where(units[one, None], factors, 1))


@dataclass(frozen=True, eq=False)
class Failures:
    """One entry for each act."""

    unit: Integers
    quarter: Integers  # a column of the panel's hours
    day: Floats  # NaN where it is not known
    count: Floats
    part: Integers
    serious: Floats  # 1 for one that a crew cannot leave unreported, 0 for a minor one, NaN where the act does not say


@dataclass(frozen=True, eq=False)
class Panel:
    """One entry, or row, for each unit. Every unit has some hours."""

    ship: Integers
    stratum: Integers  # what makes equipment comparable: its class and time basis
    model: Integers
    duty: Integers  # of the name of its position
    age: Floats  # in years at the end of the last quarter, even if it was removed earlier; NaN where it is not known
    days: Floats  # over which its hours were reported
    use: Floats  # the share of those days' time that it ran
    hours: Floats | Hours  # a column for each quarter
    failures: Failures

    @property
    def units(self) -> int:
        return len(self.ship)

    @property
    def quarters(self) -> int:
        return int(self.worked.patterns.shape[1])

    @cached_property
    def worked(self) -> Hours:
        """The hours, in whichever form they were given."""
        if isinstance(self.hours, Hours):
            return self.hours
        return Hours(np.ones(self.units), np.arange(self.units), self.hours)

    def within(self, window: slice) -> Floats:
        """For each quarter, 1 if it is in the window, or else 0."""
        inside = np.zeros(self.quarters)
        inside[window] = 1
        return inside

    def hours_in(self, window: slice = WHOLE_RECORD) -> Floats:
        return self.worked.of_units(self.within(window))

    @cached_property
    def peers(self) -> Integers:
        """One number for each model in each stratum."""
        return coded(self.stratum, self.model)

    @cached_property
    def end(self) -> int:
        """The column after the last quarter that much of the fleet has reported. It stands for today."""
        running = np.bincount(self.worked.pattern, minlength=len(self.worked.patterns)) @ (self.worked.patterns > 0)
        usual = np.median(running[running > 0]) if running.any() else 0
        return int(np.flatnonzero(running >= usual / 3).max(initial=-1)) + 1

    def last(self, quarters: int) -> slice:
        return slice(max(self.end - quarters, 0), self.quarters)

    def spread(self, weights: Floats) -> coo_array:
        """The acts' weights as a sparse matrix, with a row for each unit and a column for each quarter."""
        return coo_array((weights, (self.failures.unit, self.failures.quarter)), shape=(self.units, self.quarters))

    def by_quarter(self, weights: Floats, group: Integers | None = None) -> Floats:
        """The acts' weights added up, with a column for each quarter and a row for each unit or group of units."""
        group = np.arange(self.units) if group is None else group
        cell, rows = (group * self.quarters)[self.failures.unit], int(group.max(initial=-1)) + 1
        cell += self.failures.quarter
        return sums(cell, weights, rows * self.quarters).reshape(rows, self.quarters)

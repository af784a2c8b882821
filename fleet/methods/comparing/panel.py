"""A fleet's units quarter by quarter, with their failures: what the adjusted model is fitted to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleet.methods.estimates import Floats, Integers, sums

QUARTERS_A_YEAR = 4


def coded(*columns: Integers) -> Integers:
    """A number from 0 up for each distinct row of these columns of non-negative numbers."""
    key = np.zeros(len(columns[0]), dtype=np.intp)
    for column in columns:
        key = np.unique(key * (int(column.max(initial=0)) + 1) + column, return_inverse=True)[1]
    return key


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
    hours: Floats  # a column for each quarter
    failures: Failures

    @property
    def units(self) -> int:
        return len(self.ship)

    @property
    def quarters(self) -> int:
        return int(self.hours.shape[1])

    @cached_property
    def peers(self) -> Integers:
        """One number for each model in each stratum."""
        return coded(self.stratum, self.model)

    @cached_property
    def end(self) -> int:
        """The column after the last quarter that much of the fleet has reported. It stands for today."""
        running = (self.hours > 0).sum(axis=0)
        usual = np.median(running[running > 0]) if running.any() else 0
        return int(np.flatnonzero(running >= usual / 3).max(initial=-1)) + 1

    def last(self, quarters: int) -> slice:
        return slice(max(self.end - quarters, 0), self.quarters)

    def by_quarter(self, weights: Floats) -> Floats:
        """The acts' weights added up in the shape of `hours`."""
        cell = self.failures.unit * self.quarters + self.failures.quarter
        return sums(cell, weights, self.hours.size).reshape(self.hours.shape)

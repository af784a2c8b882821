"""The `Timeline` of many units at once. Days are ordinals, and units are numbered from 0."""

from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fleet.methods.estimates import Flags, Floats, Integers, sums
from fleet.methods.exposure import Period

DAYS = date.max.toordinal() + 1


class QuarterSums(NamedTuple):
    group: Integers
    quarter: Integers
    even: Flags  # from periods that cover the whole quarter
    cut_at_start: Flags
    cut_at_end: Flags
    hours: Floats


class Timelines:
    """Periods by unit and start. Those of one unit do not overlap."""

    def __init__(
        self, hours_at_start: Floats, unit: Floats, start: Floats, end: Floats, hours: Floats, estimated: Floats
    ) -> None:
        keys = (unit * DAYS + start).astype(np.int64)
        order = np.argsort(keys, kind="stable")
        self._keys, self.hours, self.estimated = keys[order], hours[order], estimated[order] > 0
        self.unit, self.start, self.end = (column[order].astype(np.intp) for column in (unit, start, end))
        self.hours_at_start = hours_at_start
        self.firsts = np.flatnonzero(np.diff(self.unit, prepend=-1))
        self.lasts = np.flatnonzero(np.diff(self.unit, append=-1))
        # Summed unit by unit: differences of one running sum would carry its rounding into whole hours.
        self._before = np.roll(self.hours, 1)
        self._before[self.firsts] = hours_at_start[self.unit[self.firsts]]
        for first, following in pairwise([*self.firsts.tolist(), len(order)]):
            own = self._before[first:following]
            np.add.accumulate(own, out=own)

    def hours_on(self, unit: Integers, day: Integers) -> Floats:
        """Each unit's total at noon of its day, or NaN if that day is not reported."""
        if not len(self.unit):
            return np.full(len(unit), np.nan)
        at = np.searchsorted(self._keys, unit * DAYS + day, side="right") - 1
        start, end = self.start[at], self.end[at]
        total = self._before[at] + self.hours[at] * (day - start + 0.5) / (end - start + 1)
        return np.where((self.unit[at] == unit) & (start <= day) & (day <= end), total, np.nan)

    def by_quarter(self, group: Integers) -> QuarterSums:
        """The hours of each group of periods, shared among quarters by days."""
        # Like units mostly report the same periods, so they are added up before being shared.
        spans, span = np.unique(self.start * DAYS + self.end, return_inverse=True)
        pairs, pair = np.unique(group * len(spans) + span, return_inverse=True)
        group, span = np.divmod(pairs, max(len(spans), 1))
        of_span = [_quarter_shares(*divmod(days, DAYS)) for days in spans.tolist()]
        shares = np.array([share for own in of_span for share in own]).reshape(-1, 2)
        lengths = np.array([len(own) for own in of_span], dtype=np.intp)
        row = np.repeat(np.arange(len(pairs)), lengths[span])
        nth = np.arange(len(row)) - np.searchsorted(row, row)
        place, share = shares[(np.cumsum(lengths) - lengths)[span[row]] + nth].T
        cells, cell = np.unique(group[row] * DAYS + place.astype(np.intp), return_inverse=True)
        group, where = np.divmod(cells, DAYS)
        hours = sums(cell, sums(pair, self.hours)[row] * share)
        return QuarterSums(group, where // 8, where & 4 > 0, where & 2 > 0, where & 1 > 0, hours)


@lru_cache(maxsize=10_000)
def _quarter_shares(start: int, end: int) -> list[tuple[int, float]]:
    """For each quarter, its index and the flags of `QuarterSums` in one number, and its share of the days."""
    whole = Period(date.fromordinal(start), date.fromordinal(end), 1.0)
    return [
        (
            quarter.index * 8 + part.fills(quarter) * 4 + (whole.start < part.start) * 2 + (whole.end > part.end),
            part.hours,
        )
        for quarter, part in whole.by_quarter()
    ]

"""Which hours a unit worked, and when. Every date range here includes both its ends."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import accumulate, pairwise
from math import ceil
from typing import NamedTuple

from fleet.methods.quarters import Quarter

DAY = timedelta(days=1)


class Period(NamedTuple):
    start: date
    end: date
    hours: float
    estimated: bool = False  # a share, by days, of a longer reported period

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1

    def fills(self, quarter: Quarter) -> bool:
        return self.start <= quarter.start and quarter.end <= self.end

    def within(self, start: date, end: date) -> "Period | None":
        """The share of this period that lies between two dates."""
        if start <= self.start and self.end <= end:
            return self
        start, end = max(start, self.start), min(end, self.end)
        if start > end:
            return None
        return Period(start, end, self.hours * ((end - start).days + 1) / self.days, estimated=True)

    def by_quarter(self) -> Iterator[tuple[Quarter, "Period"]]:
        first, last = Quarter.containing(self.start), Quarter.containing(self.end)
        if first == last:
            yield first, self
            return
        for quarter in first.through(last):
            if share := self.within(quarter.start, quarter.end):
                yield quarter, share


class Reading(NamedTuple):
    """A meter at the end of a day. `new_meter` is what its replacement showed, if it was replaced then."""

    day: date
    meter: float
    new_meter: float | None = None

    @property
    def carried_forward(self) -> float:
        return self.meter if self.new_meter is None else self.new_meter


class Restart(Reading):
    """A new meter's first reading, where the old one's last is not known. The days before it have no data."""

    __slots__ = ()


class Tenure(NamedTuple):
    """The days on which one unit filled a position."""

    start: date = date.min
    end: date = date.max


def between(earlier: Reading, later: Reading) -> Period:
    return Period(earlier.day + DAY, later.day, later.meter - earlier.carried_forward)


def metered_periods(readings: Iterable[Reading]) -> list[Period]:
    pairs = pairwise(sorted(readings, key=lambda reading: reading.day))
    return [between(earlier, later) for earlier, later in pairs if not isinstance(later, Restart)]


def outside(period: Period, others: Iterable[Period]) -> list[Period]:
    """The shares of a period on the days that none of the others covers."""
    pieces, start = [], period.start
    for other in sorted(other for other in others if other.start <= period.end and period.start <= other.end):
        pieces.append(period.within(start, other.start - DAY))
        start = max(start, other.end + DAY)
    return [piece for piece in (*pieces, period.within(start, period.end)) if piece]


def during(periods: Iterable[Period], tenures: Sequence[Tenure]) -> list[list[Period]]:
    """Each tenure's shares of hours that ran whether or not a unit was in place, as a calendar's do."""
    shares, free_from, periods = [], date.min, list(periods)
    for start, end in tenures:
        shares.append([share for period in periods if (share := period.within(max(start, free_from), end))])
        free_from = end if end == date.max else end + DAY
    return shares


def share_all(periods: list[Period], tenures: Sequence[Tenure]) -> list[list[Period]]:
    """Each tenure's periods, by `share_among`."""
    if len(tenures) == 1 and periods and tenures[0].end == date.max and tenures[0].start <= min(periods).start:
        return [periods]
    shares: list[list[Period]] = [[] for _ in tenures]
    for period in periods:
        for index, share in share_among(period, tenures):
            shares[index].append(share)
    return shares


def share_among(period: Period, tenures: Sequence[Tenure]) -> list[tuple[int, Period]]:
    """Give a position's hours to the units that filled it, by index into the ordered `tenures`.

    A period that fits one tenure goes to it whole. Otherwise the hours are shared by the days that
    each unit was in place, and the day of a renewal goes to the old unit.
    """
    for index, tenure in enumerate(tenures):
        if tenure.start <= period.start and period.end <= tenure.end:
            return [(index, period)]
    pieces: list[tuple[int, Period]] = []
    for index, tenure in enumerate(tenures):
        start = max(tenure.start, pieces[-1][1].end + DAY) if pieces else tenure.start
        if piece := period.within(start, tenure.end):
            pieces.append((index, piece))
    days = sum(piece.days for _, piece in pieces)
    return [
        (index, Period(piece.start, piece.end, period.hours * piece.days / days, len(pieces) > 1))
        for index, piece in pieces
    ]


class Timeline:
    """One unit's reported periods, and its own total of hours along them."""

    def __init__(self, periods: Iterable[Period], hours_at_start: float = 0.0) -> None:
        self.periods = sorted(periods)
        self.hours_at_start = hours_at_start
        columns = zip(*self.periods, strict=True) if self.periods else [()] * len(Period._fields)
        self.starts, self.ends, self.hours, self.estimated = columns
        self._totals = list(accumulate(self.hours, initial=hours_at_start))

    @property
    def hours_at_end(self) -> float:
        return self._totals[-1]

    def hours_on(self, day: date) -> float | None:
        """The unit's total at noon, at an even pace through the period. None if the day is not reported."""
        index = bisect_right(self.starts, day) - 1
        if index < 0 or day > self.ends[index]:
            return None
        start, end, hours, _estimated = self.periods[index]
        return self._totals[index] + hours * ((day - start).days + 0.5) / ((end - start).days + 1)

    def hours_by(self, day: date) -> float:
        """The unit's total at the end of a day, reported or not."""
        index = bisect_right(self.starts, day) - 1
        share = self.periods[index].within(date.min, day) if index >= 0 else None
        return self._totals[index] + share.hours if share else self.hours_at_start

    def day_at(self, hours: float) -> date | None:
        """The day on which the total reached `hours`. None outside the reported hours."""
        if not self.periods or not self.hours_at_start <= hours <= self.hours_at_end + 1e-6:
            return None
        index = min(max(bisect_left(self._totals, hours) - 1, 0), len(self.periods) - 1)
        period = self.periods[index]
        share = (hours - self._totals[index]) / period.hours if period.hours else 0.0
        return period.start + DAY * min(max(ceil(share * period.days) - 1, 0), period.days - 1)

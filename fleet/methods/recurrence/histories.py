"""When a machine was watched and when it failed, by its own age."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from math import inf

import numpy as np

from fleet.methods.estimates import Flags, Floats, Integers, sums


@dataclass(frozen=True)
class History:
    """Build it with `of` or `with_gaps`, which check it. An age that is repeated is several failures."""

    failures: tuple[float, ...]
    windows: tuple[tuple[float, float], ...]
    ends_at_failure: bool = False  # watching stopped because of the last failure, not at a set time

    @classmethod
    def of(cls, failures: Iterable[float], end: float | None = None, start: float = 0.0) -> "History":
        """Without an `end`, watching stopped at the last failure."""
        ages = list(failures)
        last = max(ages, default=start) if end is None else end
        return cls.with_gaps(ages, [(start, last)], ends_at_failure=end is None and bool(ages))

    @classmethod
    def with_gaps(
        cls, failures: Iterable[float], windows: Iterable[tuple[float, float]], *, ends_at_failure: bool = False
    ) -> "History":
        merged: list[tuple[float, float]] = []
        for start, end in sorted(windows):
            if not (merged[-1][1] if merged else 0) <= start <= end < inf:
                raise ValueError("Windows start at 0 or later, end after they start, and do not overlap.")
            merged.append((merged.pop()[0] if merged and merged[-1][1] == start else start, end))
        ages = tuple(sorted(failures))
        if not merged or not all(any(start <= age <= end for start, end in merged) for age in ages):
            raise ValueError("A history has a window, and every failure lies in one.")
        return cls(ages, tuple(merged), ends_at_failure)

    @property
    def end(self) -> float:
        return self.windows[-1][1]

    @property
    def exposure(self) -> float:
        return sum(end - start for start, end in self.windows)


@dataclass(frozen=True, eq=False)
class Events:
    """Many histories as arrays, ordered by machine and age."""

    machines: int
    owner: Integers  # this, `start` and `end`: one for each window
    start: Floats
    end: Floats
    machine: Integers  # the rest: one for each failure
    age: Floats
    window: Integers
    stops_watching: Flags

    @classmethod
    def of(cls, histories: Sequence[History]) -> "Events":
        numbers = np.arange(len(histories))
        counts = np.array([len(history.failures) for history in histories], dtype=np.intp)
        owner = np.repeat(numbers, [len(history.windows) for history in histories])
        start, end = np.array([window for history in histories for window in history.windows], float).reshape(-1, 2).T
        machine = np.repeat(numbers, counts)
        age = np.fromiter(chain.from_iterable(history.failures for history in histories), float)
        # Complex numbers sort by the real part, then the imaginary: by machine, then age.
        window = np.searchsorted(owner + 1j * start, machine + 1j * age, side="right") - 1
        stops = np.zeros(len(age), dtype=bool)
        stopped = np.array([history.ends_at_failure for history in histories], dtype=bool) & (counts > 0)
        stops[np.cumsum(counts)[stopped] - 1] = True
        return cls(len(histories), owner, start, end, machine, age, window, stops)

    @property
    def exposure(self) -> Floats:
        """For each machine."""
        return sums(self.owner, self.end - self.start, self.machines)

    @property
    def watched(self) -> Floats:
        """For each failure, how long its machine had been watched."""
        lengths = self.end - self.start
        earlier = running_sums(self.owner, lengths) - lengths
        return np.maximum(earlier[self.window], 0) + self.age - self.start[self.window]


def running_sums(group: Integers, values: Floats) -> Floats:
    """Cumulative sums that start again with each of the sorted groups."""
    totals = np.cumsum(values)
    return np.asarray(totals - (totals - values)[np.searchsorted(group, group)])


def steps(group: Integers, values: Floats) -> Floats:
    """Differences that start again from 0 with each of the sorted groups."""
    return np.where(np.diff(group, prepend=-1) == 0, np.diff(values, prepend=0.0), values)

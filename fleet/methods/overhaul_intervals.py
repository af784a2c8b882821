"""Failures against hours since an overhaul, and what another interval between overhauls would bring.

The rate is taken as constant within each band of age, and no law is fitted, so nothing is said of ages not seen.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fleet.methods.estimates import Estimate, Floats

FEWEST_RUNS = 5  # that must have been watched to a band's end, for the band to be seen
NEARLY = 0.95  # A run that ends within this share of an age has reached it.
DRAWS = 4000


class Watched(NamedTuple):
    """One run of one unit after an overhaul. Its ages are hours since that overhaul."""

    unit: int
    entry: float
    end: float
    failures: Sequence[float]


class Outcome(NamedTuple):
    """For each running hour. A change is against the present interval."""

    failures: Estimate
    more_failures: Estimate
    cost: Estimate | None
    more_cost: Estimate | None


@dataclass(frozen=True, eq=False)
class AgeBands:
    edges: Floats  # from 0
    failures: Floats
    hours: Floats
    runs: Floats  # watched to each band's end
    dispersion: float  # how much more units differ in their course than chance allows; at least 1

    @classmethod
    def of(cls, runs: Sequence[Watched], edges: Sequence[float]) -> "AgeBands":
        at = np.unique([0.0, *edges])
        units = {unit: place for place, unit in enumerate({run.unit for run in runs})}
        failures, hours = np.zeros((2, len(units), len(at) - 1))
        reached = np.zeros(len(at) - 1)
        for run in runs:
            hours[units[run.unit]] += np.diff(np.clip(at, run.entry, run.end))
            bands = np.searchsorted(at, np.maximum(run.failures, run.entry + 1e-9)) - 1
            failures[units[run.unit]] += np.bincount(bands, minlength=len(at))[:-1]
            reached += (run.entry < at[1:]) & (run.end >= NEARLY * at[1:])
        return cls(at, failures.sum(axis=0), hours.sum(axis=0), reached, _dispersion(failures, hours))

    @property
    def seen_to(self) -> float:
        """The age up to which every band is seen."""
        seen = (self.runs >= FEWEST_RUNS) & (self.hours > 0)
        return float(self.edges[np.append(seen, False).argmin()])

    def between(self, start: float, end: float) -> tuple[int, float]:
        """The failures and hours between two edges."""
        inside = (self.edges[:-1] >= start) & (self.edges[1:] <= end)
        return round(self.failures[inside].sum()), float(self.hours[inside].sum())

    @cached_property
    def _expected(self) -> Floats:
        """Failures from an overhaul to each edge but the first: the estimate, then draws from Jeffreys' posterior."""
        shape = self.failures / self.dispersion + 0.5
        drawn = self.dispersion * np.random.default_rng(0).gamma(shape, size=(DRAWS, len(shape)))
        rates = np.vstack([self.failures, drawn]) / np.where(self.hours > 0, self.hours, np.nan)
        return np.asarray(np.cumsum(rates * np.diff(self.edges), axis=1))

    def outcome(self, interval: float, present: float, costs: tuple[float, float] | None) -> Outcome | None:
        """Both intervals are edges. `costs` are of an overhaul and of a failure. None past the ages seen."""
        if max(interval, present) > self.seen_to:
            return None
        then, now = (self._expected[:, np.searchsorted(self.edges, age) - 1] / age for age in (interval, present))
        if costs is None:
            return Outcome(_bounded(then), _bounded(then - now), None, None)
        overhaul, failure = costs
        more_cost = overhaul * (1 / interval - 1 / present) + failure * (then - now)
        return Outcome(*map(_bounded, (then, then - now, overhaul / interval + failure * then, more_cost)))

    def break_even_rate(self, present: float, costs: tuple[float, float]) -> float:
        """A longer interval costs less so long as failures in its added hours come slower than this."""
        expected = float(self._expected[0, np.searchsorted(self.edges, present) - 1])
        return (costs[0] / costs[1] + expected) / present


def _bounded(values: Floats) -> Estimate:
    lower, upper = np.quantile(values[1:], [0.05, 0.95])
    return Estimate(float(values[0]), float(min(lower, values[0])), float(max(upper, values[0])))


def _dispersion(failures: Floats, hours: Floats) -> float:
    """Pearson's, about each unit's own level times each band's rate. Repeated repairs raise it."""
    expected = hours * np.divide(
        failures.sum(axis=0), hours.sum(axis=0), out=np.zeros(hours.shape[1]), where=hours.any(axis=0)
    )
    totals = expected.sum(axis=1, keepdims=True)
    expected *= np.divide(failures.sum(axis=1, keepdims=True), totals, out=np.zeros_like(totals), where=totals > 0)
    used = expected > 0
    freedom = int(used.sum() - used.any(axis=1).sum() - used.any(axis=0).sum() + 1)
    return max(float(((failures - expected)[used] ** 2 / expected[used]).sum()) / freedom, 1.0) if freedom > 0 else 1.0

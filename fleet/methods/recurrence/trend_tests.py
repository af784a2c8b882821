"""Whether failures come faster with age. Each machine is set against itself, so machines may differ in rate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtr, ndtr

from fleet.methods.estimates import Flags, Floats, sums
from fleet.methods.recurrence.histories import Events, History, steps

TREND_FROM_FAILURES = 4


@dataclass(frozen=True)
class TrendTest:
    statistic: float
    p_worsening: float  # one-sided

    @property
    def p(self) -> float:
        return 2 * min(self.p_worsening, 1 - self.p_worsening)

    def verdict(self, confidence: float = 0.9) -> str:
        """One of "worsening", "improving" and "steady", which means that neither is shown."""
        return "steady" if self.p >= 1 - confidence else "worsening" if self.p_worsening < 0.5 else "improving"


@dataclass(frozen=True, eq=False)
class Trends:
    """One entry for each machine; NaN where it has fewer than `TREND_FROM_FAILURES` failures at different ages."""

    failures: Floats
    statistic: Floats
    p_worsening: Floats


def laplace(histories: Sequence[History]) -> TrendTest | None:
    """Against a constant rate: how far the failures' ages lie beyond the middle of the time watched."""
    events = Events.of(histories)
    lateness, variance = _lateness(events, ~events.stops_watching)
    return _normal(lateness.sum(), variance.sum())


def lewis_robinson(histories: Sequence[History]) -> TrendTest | None:
    """Against any renewal process: Laplace's statistic over the coefficient of variation of the gaps."""
    events = Events.of(histories)
    gaps = steps(events.machine, events.watched)
    counts = np.bincount(events.machine, minlength=events.machines)
    means = (sums(events.machine, gaps, events.machines) / np.maximum(counts, 1))[events.machine]
    freedom = np.maximum(counts - 1, 0).sum()
    if freedom < 2:
        return None
    variation = ((gaps[means > 0] / means[means > 0] - 1) ** 2).sum() / freedom
    lateness, variance = _lateness(events, ~events.stops_watching)
    return _normal(lateness.sum(), variance.sum() * variation) if variation > 1e-12 else None


def mil_hdbk_189(histories: Sequence[History]) -> TrendTest | None:
    """2 Σ ln(time watched / time to the failure), chi-square with 2n degrees. A small value means worsening."""
    events = Events.of(histories)
    watched = events.watched
    used = ~events.stops_watching & (watched > 0)
    if not used.any():
        return None
    statistic = max(2 * float(np.log(events.exposure[events.machine[used]] / watched[used]).sum()), 0.0)
    return TrendTest(statistic, float(chdtr(2 * used.sum(), statistic)))


def trends(histories: Sequence[History] | Events) -> Trends:
    """The test that decides the product's wording, for each machine on its own.

    It is Laplace's, made safe against failures that come in bursts: those at one age count once, and the variance
    grows with the irregularity of neighbouring gaps. Unlike Lewis and Robinson's divisor, a trend does not inflate it.
    """
    failures, lateness, variance = _guarded(histories if isinstance(histories, Events) else Events.of(histories))
    with np.errstate(all="ignore"):
        statistic = np.where((failures >= TREND_FROM_FAILURES) & (variance > 0), lateness / np.sqrt(variance), np.nan)
    return Trends(failures, statistic, ndtr(-statistic))


def trend(histories: Sequence[History]) -> TrendTest | None:
    """The test of `trends`, for the machines together."""
    failures, lateness, variance = _guarded(Events.of(histories))
    return _normal(lateness.sum(), variance.sum()) if failures.sum() >= TREND_FROM_FAILURES else None


def _normal(total: float, variance: float) -> TrendTest | None:
    if not variance > 0:
        return None
    statistic = float(total / np.sqrt(variance))
    return TrendTest(statistic, float(ndtr(-statistic)))


def _lateness(events: Events, used: Flags) -> tuple[Floats, Floats]:
    """For each machine: Σ (age − the mean age watched) over its failures, and the variance of that."""
    size, lengths, middles = events.machines, events.end - events.start, (events.start + events.end) / 2
    exposure = events.exposure
    shares = lengths / np.where(exposure > 0, exposure, 1)[events.owner]
    mean = sums(events.owner, shares * middles, size)
    variance = sums(events.owner, shares * ((middles - mean[events.owner]) ** 2 + lengths**2 / 12), size)
    machine = events.machine[used]
    lateness = sums(machine, events.age[used] - mean[machine], size)
    return np.where(exposure > 0, lateness, 0), variance * np.bincount(machine, minlength=size)


def _guarded(events: Events) -> tuple[Floats, Floats, Floats]:
    distinct = (np.diff(events.machine, prepend=-1) != 0) | (np.diff(events.age, prepend=-1) != 0)
    used = distinct & ~events.stops_watching
    machine, size = events.machine[used], events.machines
    gaps = steps(machine, events.watched[used])
    pairs = (np.diff(machine) == 0) & (gaps[1:] + gaps[:-1] > 0)
    contrasts = 3 * (np.diff(gaps)[pairs] / (gaps[1:] + gaps[:-1])[pairs]) ** 2
    owners = machine[1:][pairs]
    # Local variation is 1 for a Poisson process, and 3 / (2k + 1) for gamma gaps, whose squared CV is 1 / k.
    # Two imagined Poisson pairs steady it where there are few.
    local = (sums(owners, contrasts, size) + 2) / (np.bincount(owners, minlength=size) + 2)
    lateness, variance = _lateness(events, used)
    return (
        np.bincount(machine, minlength=size).astype(float),
        lateness,
        variance * np.maximum(2 * local / (3 - local), 1),
    )

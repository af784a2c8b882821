"""Things that wear out and are replaced: how many will be, and at what age it pays to replace them first."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gamma, gammainc, logsumexp, stdtrit

from fleet.methods.demand import Floats
from fleet.methods.estimates import Estimate
from fleet.methods.life import Lives

MOST_RENEWALS = 400  # of one item in one simulation
LEAST_SAVING = 0.01
EXACT_UP_TO_LIVES = 2000
AGE_STEP = 0.01


@dataclass(frozen=True)
class Laws:
    """Draws of a Weibull law, which stand for what is not known about it."""

    shape: Floats
    scale: Floats

    @classmethod
    def with_mean(cls, mean: float, shape: float, draws: int) -> "Laws":
        return cls(np.full(draws, shape), np.full(draws, mean / gamma(1 + 1 / shape)))

    @classmethod
    def given(cls, lives: Lives, draws: int, random: np.random.Generator) -> "Laws":
        """The posterior under a flat prior on the logarithms of scale and shape, for shapes from 0.5 to 30."""
        lives = lives.where(lives.time > lives.entry)
        longest, failures = lives.time.max(), lives.failures
        log_time, kept = np.log(lives.time / longest), lives.entry / lives.time
        shapes = np.geomspace(0.5, 30, 300)
        # No time is above the longest, so no power overflows.
        log_sum = np.log([(lives.count * (1 - kept**b)) @ np.exp(b * log_time) for b in shapes])
        height = failures * (np.log(shapes) - log_sum) + shapes * ((lives.count * lives.failed) @ log_time)
        chosen = random.choice(len(shapes), draws, p=np.exp(height - logsumexp(height)))
        log_scale = (log_sum[chosen] - np.log(random.gamma(failures, size=draws))) / shapes[chosen]
        return cls(shapes[chosen], longest * np.exp(log_scale))


def coarsened(lives: Lives) -> Lives:
    """A large sample with its ages rounded to steps of 1 % and equal rows merged, which bounds the cost of a fit."""
    if len(lives.time) <= EXACT_UP_TO_LIVES:
        return lives
    time, entry = (np.round(np.log1p(ages) / AGE_STEP).astype(np.int64) for ages in (lives.time, lives.entry))
    width = int(time.max()) + 1
    failed, ended, entered = (np.bincount(at, n, width) for at, n in
        ((time, lives.count * lives.failed), (time, lives.count), (entry, lives.count)))  # fmt: skip
    steps = np.expm1(np.arange(width) * AGE_STEP)
    # Those that enter and those that end are paired again in order of age; the likelihood is the same for any pairing.
    endings = np.cumsum(np.column_stack([failed, ended - failed]))
    edges = np.union1d(endings, np.cumsum(entered))
    counts = np.diff(edges, prepend=0)
    middles = (edges - counts / 2)[counts > 1e-6]
    end, start = np.searchsorted(endings, middles), np.searchsorted(np.cumsum(entered), middles)
    return Lives.of(steps[end // 2], end % 2 == 0, steps[start], counts[counts > 1e-6])


def renewals_by(laws: Laws, ages: Floats, hours: Floats, random: np.random.Generator) -> Floats:
    """Simulated renewals of all items together, by draw and date. Each item is renewed as often as it wears out.

    `hours` has a row for each item: the hours that it will have run by each date.
    """
    counts = np.zeros((len(laws.shape), hours.shape[1]))
    if not len(ages):
        return counts
    last, hazard = hours.max(axis=1), random.exponential(size=(len(counts), len(ages)))  # still to be used up
    # Powers are slow, and the shapes drawn are few: so those that end in time are found from a table by shape.
    (shapes, nth), usual = np.unique(laws.shape, return_inverse=True), np.median(laws.scale)
    ahead = ((ages + last) / usual) ** shapes[:, None] - (ages / usual) ** shapes[:, None]
    draw, item = np.nonzero(hazard * ((laws.scale / usual) ** laws.shape)[:, None] < ahead[nth])
    shape, scale = laws.shape[draw], laws.scale[draw]
    at = np.maximum(scale * ((ages[item] / scale) ** shape + hazard[draw, item]) ** (1 / shape) - ages[item], 1e-9)
    for _ in range(MOST_RENEWALS):
        for date, run in enumerate(hours.T):
            counts[:, date] += np.bincount(draw[at <= run[item]], minlength=len(counts))
        at = at + laws.scale[draw] * random.weibull(laws.shape[draw])
        again = at <= last[item]
        draw, item, at = draw[again], item[again], at[again]
        if not at.size:
            break
    return counts


@dataclass(frozen=True)
class AgePolicy:
    age: float | None  # None: run to failure
    cost_rate: float  # for each hour of one part
    cost_rate_to_failure: float

    @property
    def saving(self) -> float:
        return 1 - self.cost_rate / self.cost_rate_to_failure if self.cost_rate_to_failure else 0.0


def replacement_age(shape: float, scale: float, planned_cost: float, failure_cost: float) -> AgePolicy:
    """The age of least cost per hour in the long run (Barlow and Proschan's age replacement)."""
    mean = scale * float(gamma(1 + 1 / shape))
    to_failure = failure_cost / mean
    if shape <= 1 or not 0 < planned_cost < failure_cost:
        return AgePolicy(None, to_failure, to_failure)
    hazard = np.geomspace(1e-7, 10, 6000)
    rates = (planned_cost - (failure_cost - planned_cost) * np.expm1(-hazard)) / (mean * gammainc(1 / shape, hazard))
    best = int(rates.argmin())
    if rates[best] > (1 - LEAST_SAVING) * to_failure:
        return AgePolicy(None, to_failure, to_failure)
    return AgePolicy(scale * float(hazard[best] ** (1 / shape)), float(rates[best]), to_failure)


def mean_interval(intervals: ArrayLike) -> Estimate:
    """Formula 9 of RD 31.22.02-83, with Student's 90 % bounds."""
    hours = np.asarray(intervals, dtype=float)
    total = float(hours.sum())
    return mean_of_intervals(len(hours), total, float(((hours - total / max(len(hours), 1)) ** 2).sum()))


def mean_of_intervals(count: int, total_hours: float, squares: float) -> Estimate:
    """As `mean_interval`, from the intervals' sum and that of their squared deviations from their mean."""
    if count < 2:
        return Estimate(total_hours if count else None)
    mean, margin = total_hours / count, float(stdtrit(count - 1, 0.95)) * (squares / (count - 1) / count) ** 0.5
    return Estimate(mean, max(mean - margin, 0), mean + margin)

"""The rate of wear from a series of measurements, and the hours left until a limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from fleet.methods.estimates import Estimate, Floats, tail_of

RENEWAL_STEP = 0.3  # A step back by this share of the whole allowance is a new part, not scatter.
Variance = tuple[float, float, float]  # a + b·t + c·t², at t hours after the last measurement


@dataclass(frozen=True)
class WearTrend:
    """A straight line by least squares.

    Its bounds are the wider of two, since a few measurements cannot tell which holds: Fieller's, for steady wear
    measured with error, and those of a random walk with drift, for wear that itself goes unevenly.
    """

    rate: Estimate  # per hour
    last_hours: float
    last_value: float  # on the line
    quantile: float  # Student's
    variances: tuple[Variance, ...]  # none from two measurements

    def at(self, hours: ArrayLike) -> Floats:
        ahead = np.asarray(hours, dtype=float) - self.last_hours
        return np.asarray(self.last_value + (self.rate.estimate or 0.0) * ahead)

    def margin(self, hours: ArrayLike) -> Floats:
        """Half the width of the band, for hours from the last measurement on."""
        ahead = np.asarray(hours, dtype=float) - self.last_hours
        widest = np.max([a + b * ahead + c * ahead**2 for a, b, c in self.variances or [(0, 0, 0)]], axis=0)
        return np.asarray(self.quantile * np.sqrt(widest))

    def hours_left(self, limit: float, *, rising: bool) -> Estimate:
        """From the last reading. No estimate unless it nears the limit, and no upper bound unless it surely does."""
        sign = 1 if rising else -1
        gap, rate = sign * (limit - self.last_value), sign * (self.rate.estimate or 0.0)
        estimate = 0.0 if gap <= 0 else gap / rate if rate > 0 else None
        if not self.variances:
            return Estimate(estimate)
        earliest, latest = np.transpose([self._crossings(gap, rate, variance) for variance in self.variances])
        return Estimate.of([np.nan if estimate is None else estimate, earliest.min(), latest.max()])

    def _crossings(self, gap: float, rate: float, variance: Variance) -> tuple[float, float]:
        """When the near and the far edge of one band meet the limit."""
        a, b, c = (self.quantile**2 * term for term in variance)
        roots = np.roots([rate**2 - c, -2 * gap * rate - b, gap**2 - a])
        ahead = sorted(root.real for root in roots if abs(root.imag) <= 1e-6 * abs(root.real) and root.real > 0)
        earliest = 0.0 if gap <= a**0.5 else min(ahead, default=np.inf)
        return earliest, max(ahead, default=0.0) if rate > c**0.5 else np.inf


def wear_trend(hours: ArrayLike, values: ArrayLike, *, confidence: float = 0.9) -> WearTrend | None:
    """None without two different ages. Measurements at one age count as their mean."""
    ages, index = np.unique(np.asarray(hours, dtype=float), return_inverse=True)
    if len(ages) < 2:
        return None
    means = np.bincount(index, np.asarray(values, dtype=float)) / np.bincount(index)
    centred, freedom = ages - ages.mean(), len(ages) - 2
    spread = float(centred @ centred)
    rate = float(centred @ means) / spread
    line = means.mean() + rate * centred
    if not freedom:
        return WearTrend(Estimate(rate), float(ages[-1]), float(line[-1]), 0.0, ())
    error, last = float(((means - line) ** 2).sum()) / freedom, float(centred[-1])
    steps, span = np.diff(ages), float(ages[-1] - ages[0])
    walk = float(((np.diff(means) - steps * (means[-1] - means[0]) / span) ** 2 / steps).sum()) / freedom
    variances = (
        (error * (1 / len(ages) + last**2 / spread), 2 * error * last / spread, error / spread),
        (float(means[-1] - line[-1]) ** 2, walk, walk / span),
    )
    quantile = float(stdtrit(freedom, 1 - tail_of(confidence)))
    margin = quantile * max(c for _a, _b, c in variances) ** 0.5
    return WearTrend(
        Estimate(rate, rate - margin, rate + margin), float(ages[-1]), float(line[-1]), quantile, variances
    )


def is_rising(values: Sequence[float], limit: float | None) -> bool:
    """Whether wear makes the value greater. The limit says so, unless it lies among the values."""
    if limit is not None and not min(values) <= limit <= max(values):
        return limit > values[0]
    steps = np.diff(values)
    votes = int(np.sign(steps).sum())
    return votes > 0 if votes else limit is None or limit >= values[0]


def renewals(values: Sequence[float], limit: float | None) -> list[int]:
    """The places at which the value steps so far back that the part must have been renewed."""
    sign, every = 1 if is_rising(values, limit) else -1, [*values, *([] if limit is None else [limit])]
    # Without a limit the values' own range is the yardstick, and scatter alone fills a good part of it.
    step = (RENEWAL_STEP if limit is not None else 2 * RENEWAL_STEP) * (max(every) - min(every))
    return [place for place, (old, new) in enumerate(pairwise(values), 1) if sign * (old - new) > step]

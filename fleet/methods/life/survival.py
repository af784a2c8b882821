"""The share that survives each age, assuming no law."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from fleet.methods.estimates import Floats, sums, tail_of
from fleet.methods.life.sample import Lives


@dataclass(frozen=True, eq=False)
class KaplanMeier:
    """One entry for each age at which something failed; `survival` and its bounds hold just after that age."""

    time: Floats
    at_risk: Floats
    failures: Floats
    survival: Floats
    lower: Floats
    upper: Floats
    from_age: float  # the earliest entry: the curve is of those that lived so long

    @property
    def plotting_positions(self) -> Floats:
        """The share failed at each `time`, for a probability plot: the middle of the curve's step."""
        return np.asarray(1 - (self.survival + np.concatenate([[1.0], self.survival])[:-1]) / 2)


def weibull_paper(share_failed: ArrayLike) -> Floats:
    """The ordinate on which a Weibull law is a straight line against the logarithm of age."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(-np.log1p(-np.asarray(share_failed, dtype=float))))


def kaplan_meier(lives: Lives, *, confidence: float = 0.9) -> KaplanMeier:
    """Bounds are the beta product ones, by moments; without censoring they are Clopper and Pearson's."""
    tail = tail_of(confidence)
    lives = lives.where((lives.time > lives.entry) | (lives.time == 0))
    time, index = np.unique(lives.time[lives.failed], return_inverse=True)
    failures = sums(index, lives.count[lives.failed], len(time))
    entered = _count_below(np.where(lives.entry > 0, lives.entry, -1.0), lives.count, time)
    at_risk = entered - _count_below(lives.time, lives.count, time)
    left = at_risk - failures
    # The upper bound's variable is the product of Beta(left + 1, failures); the lower's has one failure more.
    log_mean = np.cumsum(np.log1p(-failures / (at_risk + 1)))
    log_excess = np.cumsum(np.log1p(failures / ((left + 1) * (at_risk + 2))))
    with np.errstate(all="ignore"):
        lower = _beta_quantile(log_mean - np.log1p(1 / left), log_excess + np.log1p(1 / (left * (left + 2))), tail)
    survival = np.cumprod(left / at_risk).astype(float)
    return KaplanMeier(
        time=time,
        at_risk=at_risk,
        failures=failures,
        survival=survival,
        lower=np.minimum(np.nan_to_num(lower), survival),
        upper=np.maximum(_beta_quantile(log_mean, log_excess, 1 - tail), survival),
        from_age=float(lives.entry.min()) if len(lives.entry) else 0.0,
    )


def _count_below(ages: Floats, count: Floats, limits: Floats) -> Floats:
    order = np.argsort(ages)
    return np.asarray(np.concatenate([[0.0], np.cumsum(count[order])])[np.searchsorted(ages[order], limits)])


def _beta_quantile(log_mean: Floats, log_excess: Floats, probability: float) -> Floats:
    """Of the beta law with this mean, whose second moment is exp(log_excess) × the mean squared."""
    size = np.expm1(-log_mean) / np.expm1(log_excess) - 1
    return np.asarray(betaincinv(size * np.exp(log_mean), -size * np.expm1(log_mean), probability))

"""The predictive distribution of demand: filtered rates, corrected by how they fared on the same history.

The filters are run once more without the latest months, and their forecasts are compared with what followed,
over all parts together. That shows what no single part can: how far a busy part falls back, how often a dormant
or new one wakes, and whether the spread was honest. With few parts the correction stays near none.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import minimize
from scipy.special import digamma

from fleet.methods.demand import Demand, Floats
from fleet.methods.demand_filters import PRIOR_PARTS, Rates, follow_rates, log_chance

LONGEST_HISTORY_MONTHS = 120
QUARTERLY_FROM_MONTHS = 18
MOST_PARTS_REPLAYED = 2000
ESTIMATE_SHAPE = 2

# Each weight of `_Terms`: its value without evidence, and the standard deviation of its logarithm.
_PRIOR = np.array([(1, 0.2), (0.03, 1.5), (0.03, 1.5), (0.1, 1.5), (1, 0.3), (1, 0.4), (0.3, 1.5), (0.001, 1.5)])
# The weights that rescale what a part's own history says. The rest are for the lump that it does not foretell.
_RESCALING = np.array([True, True, False, False, True, True, False, True])


class _Terms(NamedTuple):
    """What the mean and the variance of each part's demand are weighted sums of."""

    means: Floats  # the filters' forecast; the long-run average; one more lump, for a used and for an unused part
    lumpiness: Floats
    doubt: Floats  # the variance due to the unknown rate, for each unit that the filters forecast

    def moments(self, weights: Floats) -> tuple[Floats, Floats, Floats]:
        """The mean, its four shares, and the four shares of the variance."""
        shares = weights[:4, None] * self.means
        mean = shares.sum(axis=0) + 1e-12
        spreads = np.array([self.lumpiness * mean, self.doubt * shares[0], (shares[2] + shares[3]) ** 2, mean**2])
        return mean, shares, weights[4:, None] * spreads


@dataclass(frozen=True)
class _History:
    rates: Rates
    used: Floats  # totals by part
    exposure: Floats

    @classmethod
    def of(cls, used: Floats, size: Floats, step_months: int) -> "_History":
        return cls(follow_rates(used, size, step_months), used.sum(axis=1), size.sum(axis=1))

    def terms(self, months: ArrayLike, exposure: ArrayLike) -> _Terms:
        horizon, scale = np.broadcast_to(np.asarray(months, float), self.used.shape), np.asarray(exposure, float)
        mean, variance = self.rates.ahead(horizon)
        ahead = horizon * scale / np.maximum(self.exposure, 1e-9)
        lump = ahead * self.rates.lumpiness
        means = np.array([mean * scale, self.used * ahead, lump * (self.used > 0), lump * (self.used == 0)])
        return _Terms(means, self.rates.lumpiness, variance * scale / np.maximum(mean, 1e-12))


@dataclass(frozen=True)
class Forecast:
    _history: _History
    _weights: Floats

    @property
    def known(self) -> NDArray[np.bool_]:
        """By part: whether any month was recorded. The others are given no demand."""
        return self._history.exposure > 0

    def over(self, months: ArrayLike, exposure: ArrayLike = 1.0) -> Demand:
        """Demand in the coming `months`, which may differ by part and need not be whole."""
        mean, _shares, spreads = self._history.terms(months, exposure).moments(self._weights)
        some = self.known & (mean > 1e-9)
        return Demand(mean * some, np.maximum(spreads.sum(axis=0), mean) * some)


def forecast(history: ArrayLike, exposure: ArrayLike = 1.0, *, months: int = 12) -> Forecast:
    """`history` has a row for each part and a column for each month up to now; NaN is a month not recorded.

    `exposure` is the size of the fleet that used the part in each month, in any unit. The correction is
    learnt for a horizon of `months`, or of half the history if that is shorter.
    """
    given = np.asarray(history, dtype=float)
    if given.ndim != 2 or not given.shape[1] or np.any(given < 0) or np.any(np.isinf(given)):
        raise ValueError("A history is a table of finite quantities of zero or more.")
    size = np.where(np.isnan(given), 0.0, exposure)
    # Months before the first record tell nothing, and must not pass for history to learn from.
    first = max(int(size.any(axis=0).argmax()), given.shape[1] - LONGEST_HISTORY_MONTHS)
    used, size = np.where(size > 0, given, 0.0)[:, first:], size[:, first:]
    step_months = 3 if used.shape[1] >= QUARTERLY_FROM_MONTHS else 1
    return Forecast(_History.of(used, size, step_months), _correction(used, size, months, step_months))


def _correction(used: Floats, size: Floats, months: int, step_months: int) -> Floats:
    """The most probable weights, given what followed a forecast made `months` ago."""
    held = min(months, used.shape[1] // 2)
    past = used.shape[1] - held
    parts = np.flatnonzero(size[:, :past].any(axis=1) & size[:, past:].any(axis=1))
    if past < 2 or not parts.size:
        return _PRIOR[:, 0]
    if parts.size > MOST_PARTS_REPLAYED:  # an even sample from slow to fast, whatever the order of the rows
        parts = parts[np.argsort((used[parts] * (1 + 1e-3 * np.sqrt(np.arange(used.shape[1])))).sum(axis=1))]
        parts = parts[np.linspace(0, parts.size - 1, MOST_PARTS_REPLAYED).astype(int)]
    used, size = used[parts], size[parts]
    terms = _History.of(used[:, :past], size[:, :past], step_months).terms(held, size[:, past:].mean(axis=1))
    followed = used[:, past:].sum(axis=1)
    best = minimize(
        _misfit, np.zeros(len(_PRIOR)), (terms, followed), "L-BFGS-B", jac=True,
        bounds=[(-6, 6)] * len(_PRIOR), options={"ftol": 1e-6},
    )  # fmt: skip
    # A part's own surprise is in its filters already, and rescaling by it would count it twice.
    # Only what many parts share is an error of the method.
    witnesses = np.count_nonzero(used[:, :past].any(axis=1))
    weights = _weights(best.x * np.where(_RESCALING, witnesses / (witnesses + PRIOR_PARTS), 1))
    # The lump added to slow parts was paid for by a lower weight on the filters. With the whole history
    # that lump is smaller, so the difference goes back, or every forecast would be too low.
    added = weights[2] * terms.means[2].sum() / max(terms.means[0].sum(), 1e-9)
    weights[0] += min(added, max(1 - weights[0] - weights[1], 0)) * size[:, past:].sum() / size.sum()
    return weights


def _weights(deviations: Floats) -> Floats:
    result: Floats = _PRIOR[:, 0] * np.exp(_PRIOR[:, 1] * deviations)
    return result


def _misfit(deviations: Floats, terms: _Terms, followed: Floats) -> tuple[float, Floats]:
    """The negative log posterior, less that of a perfect forecast, and its gradient."""
    weights = _weights(deviations)
    mean, shares, spreads = terms.moments(weights)
    variance = spreads.sum(axis=0)
    excess = np.maximum(variance / mean - 1, 1e-3)
    shape = mean / excess
    by_shape = digamma(shape + followed) - digamma(shape) - np.log1p(excess)
    by_excess = (followed / excess - (shape + followed) / (1 + excess) - by_shape * shape / excess) * (excess > 1e-3)
    by_variance = by_excess / mean
    by_mean = by_shape / excess - by_variance * variance / mean + by_variance * (spreads[0] + 2 * spreads[3]) / mean
    by_share = np.tile(by_mean, (4, 1))
    by_share[0] += by_variance * weights[5] * terms.doubt
    by_share[2:] += by_variance * weights[6] * 2 * (shares[2] + shares[3])
    slope = np.concatenate([(by_share * shares).sum(axis=1), (by_variance * spreads).sum(axis=1)])
    perfect = followed * np.log(np.maximum(followed, 1e-9)) - followed
    misfit = (perfect - log_chance(followed, mean, excess)).sum() + deviations @ deviations / 2
    return float(misfit), deviations - slope * _PRIOR[:, 1]


def from_estimate(yearly: Floats, used: Floats, months_recorded: ArrayLike, months: Floats) -> Demand:
    """Demand for a new part: an estimate of its yearly use, taken to be as sure as two demands, and its use so far."""
    shape = ESTIMATE_SHAPE + used
    exposure = ESTIMATE_SHAPE * 12 / np.maximum(yearly, 1e-9) + np.asarray(months_recorded)
    mean = shape * months / exposure
    return Demand(mean, mean + mean**2 / shape)

"""The predictive distribution of demand: a few simple methods, weighed by the catalogue's own back-test.

Each method plans the latest period again from the months before it, and loses weight for every standard error by
which its pinball loss is behind the best. With few parts the weights stay near their prior.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fleet.methods.demand import Demand, Floats
from fleet.methods.demand_filters import PRIOR_PARTS, Rates, follow_rates
from fleet.methods.demand_pooling import Pooled, pool

LONGEST_HISTORY_MONTHS = 120
QUARTERLY_FROM_MONTHS = 18
MOST_PARTS_REPLAYED = 2000
ESTIMATE_SHAPE = 2
HALF_LIVES_MONTHS = (24, 4)  # of the pooled methods
YEARLY_DRIFT = 0.3  # the relative standard deviation that the drifting method adds to a year
REPLAYED_GUARANTEE = 0.925
# The weights without evidence of the filters, the filters with drift, and the pooled methods: for parts wanted in at
# most half of the months, and for the others, whose own history says enough.
PRIOR_WEIGHTS = np.array([(0.15, 0.05, 0.4, 0.4), (0.8, 0.1, 0.05, 0.05)])


@dataclass(frozen=True)
class _Methods:
    filters: Rates
    pooled: list[Pooled]
    frequent: NDArray[np.bool_]  # by part: it is wanted in most months

    @classmethod
    def of(cls, used: Floats, size: Floats) -> "_Methods":
        return cls(
            follow_rates(used, size, 3 if used.shape[1] >= QUARTERLY_FROM_MONTHS else 1),
            [pool(used, size, half_life) for half_life in HALF_LIVES_MONTHS],
            2 * np.count_nonzero(used, axis=1) > np.count_nonzero(size, axis=1),
        )

    @property
    def lumpiness(self) -> Floats:
        return np.array([self.filters.lumpiness] * 2 + [*(method.lumpiness for method in self.pooled)])

    def moments(self, months: ArrayLike, exposure: ArrayLike) -> tuple[Floats, Floats]:
        """The mean and the variance of demand, by method and part."""
        horizon, scale = np.broadcast_to(np.asarray(months, float), self.frequent.shape), np.asarray(exposure, float)
        pooled = [(method.rate * horizon, method.doubt * (method.rate * horizon) ** 2) for method in self.pooled]
        level, unsure = self.filters.ahead(horizon)
        drifting = level, unsure + YEARLY_DRIFT**2 * horizon / 12 * level**2
        mean, doubt = np.array([(level, unsure), drifting, *pooled]).swapaxes(0, 1)
        return mean * scale, self.lumpiness * mean * scale + doubt * scale**2


@dataclass(frozen=True)
class Forecast:
    _history: _Methods
    _weights: Floats  # by method and part; all 0 for a part with no record

    @property
    def known(self) -> NDArray[np.bool_]:
        """By part: whether any month was recorded. The others are given no demand."""
        return np.asarray(self._weights.any(axis=0))

    @property
    def lumpiness(self) -> Floats:
        """By part: the variance of demand over its mean, were the rate known."""
        result: Floats = np.maximum((self._weights * self._history.lumpiness).sum(axis=0), 1)
        return result

    def over(self, months: ArrayLike, exposure: ArrayLike = 1.0) -> Demand:
        """Demand in the coming `months`, which may differ by part and need not be whole."""
        means, variances = self._history.moments(months, exposure)
        mean = (self._weights * means).sum(axis=0)
        variance = (self._weights * variances).sum(axis=0)
        return Demand(mean * (mean > 1e-9), variance * (mean > 1e-9))


def forecast(history: ArrayLike, exposure: ArrayLike = 1.0, *, months: int = 12) -> Forecast:
    """`history` has a row for each part and a column for each month up to now; NaN is a month not recorded.

    `exposure` is the size of the fleet that used the part in each month, in any unit. The methods are
    weighed for a horizon of `months`, or of half the history if that is shorter.
    """
    given = np.asarray(history, dtype=float)
    if given.ndim != 2 or not given.shape[1] or np.any(given < 0) or np.any(np.isinf(given)):
        raise ValueError("A history is a table of finite quantities of zero or more.")
    size = np.where(np.isnan(given), 0.0, exposure)
    # Months before the first record tell nothing, and must not pass for history to learn from.
    first = max(int(size.any(axis=0).argmax()), given.shape[1] - LONGEST_HISTORY_MONTHS)
    used, size = np.where(size > 0, given, 0.0)[:, first:], size[:, first:]
    methods = _Methods.of(used, size)
    weights = _weights(used, size, months)[methods.frequent.astype(int)].T
    return Forecast(methods, weights * size.any(axis=1))


def _weights(used: Floats, size: Floats, months: int) -> Floats:
    """Laid out as `PRIOR_WEIGHTS`, given what followed the plans of `months` ago."""
    held = min(months, used.shape[1] // 2)
    past = used.shape[1] - held
    parts = np.flatnonzero(size[:, :past].any(axis=1) & size[:, past:].any(axis=1))
    if past < 2 or not parts.size:
        return PRIOR_WEIGHTS
    if parts.size > MOST_PARTS_REPLAYED:  # an even sample from slow to fast, whatever the order of the rows
        parts = parts[np.argsort((used[parts] * (1 + 1e-3 * np.sqrt(np.arange(used.shape[1])))).sum(axis=1))]
        parts = parts[np.linspace(0, parts.size - 1, MOST_PARTS_REPLAYED).astype(int)]
    used, size = used[parts], size[parts]
    methods = _Methods.of(used[:, :past], size[:, :past])
    means, variances = methods.moments(held, size[:, past:].mean(axis=1))
    stock = Demand(means.ravel(), variances.ravel()).stock(REPLAYED_GUARANTEE).reshape(means.shape)
    short = used[:, past:].sum(axis=1) - stock
    # Scaled, so that a few parts that go in hundreds do not decide for all.
    loss = (
        np.maximum(REPLAYED_GUARANTEE * short, (REPLAYED_GUARANTEE - 1) * short) / (1 + variances.mean(axis=0)) ** 0.25
    )
    behind = np.array([_errors_behind(loss[:, methods.frequent == frequent]) for frequent in (False, True)])
    weights: Floats = PRIOR_WEIGHTS * np.exp(-2 * behind)
    weights /= weights.sum(axis=1, keepdims=True)
    return weights


def _errors_behind(loss: Floats) -> Floats:
    """By method: the standard errors by which its loss exceeds the least.

    A few parts mostly favour whichever method stocks least, so their say is scaled down.
    """
    excess = loss - loss[loss.sum(axis=1).argmin()]
    result: Floats = excess.sum(axis=1) / np.sqrt((excess**2).sum(axis=1) + 1)
    result *= loss.shape[1] / (loss.shape[1] + PRIOR_PARTS)
    return result


def from_estimate(yearly: Floats, used: Floats, months_recorded: ArrayLike, months: Floats) -> Demand:
    """Demand for a new part: an estimate of its yearly use, taken to be as sure as two demands, and its use so far."""
    shape = ESTIMATE_SHAPE + used
    exposure = ESTIMATE_SHAPE * 12 / np.maximum(yearly, 1e-9) + np.asarray(months_recorded)
    mean = shape * months / exposure
    return Demand(mean, mean + mean**2 / shape)

"""The distribution of the demand for parts in a period, and what a stock does against it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betainc, gammaincinv

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]


@dataclass(frozen=True)
class Demand:
    """Negative binomial demand, an element for each part. A mean of 0 is no demand at all."""

    mean: Floats
    variance: Floats

    def __getitem__(self, index: ArrayLike | slice) -> "Demand":
        chosen = index if isinstance(index, slice) else np.asarray(index)
        return Demand(self.mean[chosen], self.variance[chosen])

    def _shape_and_share(self) -> tuple[Floats, Floats]:
        mean = np.maximum(self.mean, 1e-12)
        share = np.minimum(mean / np.maximum(self.variance, mean), 1 - 1e-7)
        return mean * share / (1 - share), share

    def covered_by(self, stock: ArrayLike) -> Floats:
        """The chance that demand does not exceed `stock`."""
        shape, share = self._shape_and_share()
        level = np.floor(np.asarray(stock, dtype=float))
        return np.where(level < 0, 0.0, betainc(shape, np.maximum(level, 0) + 1, share))

    def shortage(self, stock: ArrayLike) -> Floats:
        """The expected number of units by which demand exceeds `stock`."""
        shape, share = self._shape_and_share()
        level = np.asarray(stock, dtype=float)
        below = np.where(level < 1, 0.0, betainc(shape + 1, np.maximum(level, 1), share))
        short: Floats = np.maximum(self.mean * (1 - below) - level * (1 - self.covered_by(level)), 0)
        return short

    def stock(self, guarantee: ArrayLike) -> Counts:
        """The least stock that covers demand with at least this chance."""
        chance = np.broadcast_to(np.asarray(guarantee, dtype=float), self.mean.shape)
        if not np.all((chance >= 0) & (chance < 1)):
            raise ValueError("A guarantee must be at least 0 and less than 1.")
        mean = np.maximum(self.mean, 1e-12)
        spread = np.maximum(self.variance / mean, 1)
        # The gamma with the same moments is seldom more than a unit away; bisection ends the search.
        guess = np.round(gammaincinv(mean / spread, chance) * spread)
        enough = self.covered_by(guess) >= chance
        ceiling = np.ceil(mean + np.sqrt(mean * spread * chance / (1 - chance)))  # Cantelli's inequality
        low, high = np.where(enough, -1, guess), np.where(enough, guess, ceiling)
        probe = np.where(enough, guess - 1, guess + 1)
        while (undecided := np.flatnonzero(high - low > 1)).size:
            enough = self[undecided].covered_by(probe[undecided]) >= chance[undecided]
            high[undecided[enough]] = probe[undecided[enough]]
            low[undecided[~enough]] = probe[undecided[~enough]]
            probe = np.floor((low + high) / 2)
        return np.where(chance > 0, high, 0).astype(np.int64)

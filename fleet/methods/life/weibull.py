"""Weibull fits by maximum likelihood, many samples at once.

For a given shape β the best scale is (S / r)^(1/β), where r is the failures and S = Σ (time^β − entry^β). So the
whole likelihood rests on one smooth function of β, and the fit, the test and every bound are read from it.
"""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from fleet.methods.estimates import Floats, Integers, falling_root, sums, tail_of
from fleet.methods.life.calibration import drop_for_life, drops_for_shape, log_ratio_at, shape_p_values
from fleet.methods.life.fits import Fit, Fits
from fleet.methods.life.region import SLICES, Edge, around, chebyshev_points
from fleet.methods.life.sample import Batch, Lives
from fleet.methods.life.solution import Solution, fits_of

LEAST_LOG_SHAPE, GREATEST_LOG_SHAPE = np.log(0.01), np.log(1e6)
_NODES = chebyshev_points(16)
_TO_SLICES = chebvander(chebyshev_points(SLICES), len(_NODES) - 1) @ np.linalg.inv(chebvander(_NODES, len(_NODES) - 1))


def fit_weibull(lives: Lives, *, confidence: float = 0.9) -> Fit | None:
    """None where no fit exists; `analyse_lives` gives the reason."""
    return fit_weibulls([lives], confidence=confidence)[0]


def fit_weibulls(samples: Sequence[Lives], *, confidence: float = 0.9) -> Fits:
    """With likelihood-ratio bounds, calibrated for few failures, and the test of wear-out."""
    batch = Batch.of(samples)
    late = np.isfinite(batch.log_entry)
    profile = Profile(
        group=np.concatenate([batch.group, batch.group[late]]),
        log_age=np.concatenate([batch.log_time, batch.log_entry[late]]),
        weight=np.concatenate([batch.count, -batch.count[late]]),
        failures=batch.failures,
        log_failure_ages=sums(batch.group, batch.count * batch.failed * batch.log_time, len(batch.failures)),
    )
    return fits_of("weibull", batch, profile.solve(confidence), confidence)


class Profile:
    """The profile log-likelihood of the shape, which a power-law process shares with Weibull lives.

    S is the sum of `weight` × age^β, so an entry has a negative weight. No age is above 1, so no power overflows.
    """

    def __init__(
        self, group: Integers, log_age: Floats, weight: Floats, failures: Floats, log_failure_ages: Floats
    ) -> None:
        order = np.argsort(group, kind="stable")
        self.log_age, self.weight = log_age[order], weight[order]
        self.unweighted = bool((weight == 1).all())
        self.rows = np.bincount(group, minlength=len(failures))
        self.starts = np.cumsum(self.rows) - self.rows
        self.failures, self.log_failure_ages = failures, log_failure_ages

    def solve(self, confidence: float, inflation: float = 1.0) -> Solution:
        """`inflation` is the factor by which the estimates' variance exceeds what the likelihood says."""
        tail, failures = tail_of(confidence), self.failures
        with np.errstate(all="ignore"):
            guess = np.log(np.minimum(-failures / self.log_failure_ages, 50))
            best = falling_root(self._score, guess, LEAST_LOG_SHAPE, GREATEST_LOG_SHAPE)
            log_sum, _, variance = self._moments(best, 2)
            peak = self._height(best, log_sum)
            error = 1 / np.sqrt(np.maximum(failures * (1 + np.exp(2 * best) * variance), 0.1))
            drop = inflation * drop_for_life(failures, tail)
            low, high = (self._fallen_by(drop, peak, best, side * error) for side in (-1, 1))
            for_lower, for_upper = inflation * np.array(drops_for_shape(failures, tail))
            lower = self._fallen_by(for_lower, peak, best, (low - best) / np.sqrt(2 * drop))
            upper = self._fallen_by(for_upper, peak, best, (high - best) / np.sqrt(2 * drop))
            at_one = self._height(0 * best, self._moments(0 * best, 0)[0])
            return Solution(
                found=(best > LEAST_LOG_SHAPE) & (best < GREATEST_LOG_SHAPE) & np.isfinite(peak),
                location=(log_sum - np.log(failures)) / np.exp(best),
                spread=np.exp(-best),
                shape=np.exp([best, np.where(lower > LEAST_LOG_SHAPE, lower, -np.inf), upper]),
                log_likelihood=peak + failures * (np.log(failures) - 1) - self.log_failure_ages,
                edge=self._edge(low, high, peak - drop),
                open_ended=low <= LEAST_LOG_SHAPE,
                p_values=shape_p_values(failures, (peak - at_one) / inflation, np.where(best > 0, 1.0, -1.0)),
            )

    def _moments(self, log_shape: Floats, order: int) -> list[Floats]:
        """ln S, and its derivatives in the shape up to `order`."""
        terms = np.repeat(np.exp(log_shape), self.rows)
        terms *= self.log_age
        np.exp(terms, out=terms)
        if not self.unweighted:
            terms *= self.weight
        total = np.add.reduceat(terms, self.starts)
        moments = [np.log(total)]
        for _ in range(order):
            terms *= self.log_age
            moments.append(np.add.reduceat(terms, self.starts) / total)
        if order == 2:
            moments[2] -= moments[1] ** 2
        return moments

    def _height(self, log_shape: Floats, log_sum: Floats) -> Floats:
        return np.asarray(self.failures * (log_shape - log_sum) + np.exp(log_shape) * self.log_failure_ages)

    def _score(self, log_shape: Floats) -> tuple[Floats, Floats]:
        _, mean, variance = self._moments(log_shape, 2)
        shape = np.exp(log_shape)
        return 1 / shape + self.log_failure_ages / self.failures - mean, -1 / shape - shape * variance

    def _fallen_by(self, drop: Floats, peak: Floats, best: Floats, error: Floats) -> Floats:
        """The log shape at which the profile is `drop` under its peak, on the side that `error` points to."""
        side, wanted = np.where(error > 0, 1.0, -1.0), np.sqrt(2 * drop)

        def short_by(log_shape: Floats) -> tuple[Floats, Floats]:
            # The root of the fall is nearly straight in the log shape, so Newton's method needs few steps.
            log_sum, mean = self._moments(log_shape, 1)
            root = np.sqrt(2 * np.maximum(peak - self._height(log_shape, log_sum), 1e-14))
            slope = self.failures + np.exp(log_shape) * (self.log_failure_ages - self.failures * mean)
            return side * (wanted - root), side * slope / root

        limits = np.where(side > 0, best, LEAST_LOG_SHAPE), np.where(side > 0, GREATEST_LOG_SHAPE + 5, best)
        return falling_root(short_by, best + error * wanted, *limits, tolerance=1e-4)

    def _edge(self, low: Floats, high: Floats, level: Floats) -> Edge:
        """ln S is so smooth that 16 passes over the data give it everywhere between the two shapes."""
        middle, half = (low + high) / 2, (high - low) / 2
        log_sum = _TO_SLICES @ np.array([self._moments(middle + half * node, 0)[0] for node in _NODES])
        log_shape = middle + half * chebyshev_points(SLICES)[:, None]
        room = (self._height(log_shape, log_sum) - level) / self.failures
        spread, centre = np.exp(-log_shape), log_sum - np.log(self.failures)
        shortest, longest = ((centre - log_ratio_at(room, side)) * spread for side in (1, -1))
        return Edge(around(shortest, longest), around(spread, spread))

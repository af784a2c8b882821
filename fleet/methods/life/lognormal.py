"""Lognormal fits by maximum likelihood, many samples at once.

A standardised log age is z = steepness × ln age − shift, with steepness = 1 / σ. The log-likelihood is concave in
the shift, late entries included, so every step is a search along one line.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from fleet.methods.estimates import Floats, falling_root, sums, tail_of
from fleet.methods.life.calibration import drop_for_life, drops_for_shape
from fleet.methods.life.fits import Fit, Fits
from fleet.methods.life.region import Edge, around, chebyshev_points
from fleet.methods.life.sample import Batch, Lives
from fleet.methods.life.solution import Solution, fits_of

LEAST_LOG_STEEPNESS, GREATEST_LOG_STEEPNESS = np.log(0.02), np.log(1e5)
LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
SLICES = 20


def fit_lognormal(lives: Lives, *, confidence: float = 0.9) -> Fit | None:
    return fit_lognormals([lives], confidence=confidence)[0]


def fit_lognormals(samples: Sequence[Lives], *, confidence: float = 0.9) -> Fits:
    batch = Batch.of(samples)
    with np.errstate(all="ignore"):
        return fits_of("lognormal", batch, _Likelihood(batch).solve(tail_of(confidence)), confidence)


class _Point(NamedTuple):
    height: Floats
    by_shift: Floats
    by_shift_twice: Floats
    by_steepness: Floats
    by_steepness_twice: Floats
    by_both: Floats


class _Likelihood:
    """Log ages are centred on the failures' mean, so the failures enter through their sum of squares alone."""

    def __init__(self, batch: Batch) -> None:
        self.size, self.failures = len(batch.failures), batch.failures
        failed, running, late = batch.count * batch.failed, ~batch.failed, np.isfinite(batch.log_entry)
        self.centre = sums(batch.group, failed * batch.log_time, self.size) / self.failures
        self.squares = sums(batch.group, failed * (batch.log_time - self.centre[batch.group]) ** 2, self.size)
        self.group = np.concatenate([batch.group[running], batch.group[late]])
        self.age = np.concatenate([batch.log_time[running], batch.log_entry[late]]) - self.centre[self.group]
        self.weight = np.concatenate([batch.count[running], -batch.count[late]])
        self.shift = np.zeros(self.size)  # the last best shift, from which the next search starts

    def solve(self, tail: float) -> Solution:
        guess = -0.5 * np.log(self.squares / self.failures + self.centre**2)
        best = falling_root(self._score, guess, LEAST_LOG_STEEPNESS, GREATEST_LOG_STEEPNESS)
        top = self._ridge(best)
        peak, location, drop = top.height, self.centre + self.shift / np.exp(best), drop_for_life(self.failures, tail)
        for_lower, for_upper = drops_for_shape(self.failures, tail)
        low, high = self._fallen_by(drop, peak, best, -1), self._fallen_by(drop, peak, best, 1)
        flattest, steepest = self._fallen_by(for_lower, peak, best, -1), self._fallen_by(for_upper, peak, best, 1)
        return Solution(
            found=(best > LEAST_LOG_STEEPNESS) & (best < GREATEST_LOG_STEEPNESS) & np.isfinite(peak),
            location=location,
            spread=np.exp(-best),
            shape=np.exp([-best, -steepest, np.where(flattest > LEAST_LOG_STEEPNESS, -flattest, np.inf)]),
            log_likelihood=peak - self.failures * (LOG_ROOT_TWO_PI + self.centre),
            edge=self._edge(low, high, peak - drop),
            open_ended=low <= LEAST_LOG_STEEPNESS,
        )

    def _at(self, log_steepness: Floats, shift: Floats) -> _Point:
        steepness, failures = np.exp(log_steepness), self.failures
        z = steepness[self.group] * self.age - shift[self.group]
        log_survival = log_ndtr(-z)
        hazard = np.exp(-z * z / 2 - LOG_ROOT_TWO_PI - log_survival)
        bend = np.clip(hazard * (hazard - z), 0, 1)

        def total(values: Floats) -> Floats:
            return sums(self.group, self.weight * values, self.size)

        return _Point(
            failures * (log_steepness - shift**2 / 2) - steepness**2 * self.squares / 2 + total(log_survival),
            -failures * shift + total(hazard),
            -failures - total(bend),
            failures / steepness - steepness * self.squares - total(hazard * self.age),
            -failures / steepness**2 - self.squares - total(bend * self.age**2),
            total(bend * self.age),
        )

    def _ridge(self, log_steepness: Floats) -> _Point:
        def score(shift: Floats) -> tuple[Floats, Floats]:
            point = self._at(log_steepness, shift)
            return point.by_shift, point.by_shift_twice

        self.shift = falling_root(score, np.nan_to_num(self.shift), -1e3, 1e6, longest_step=1e3, tolerance=1e-4)
        return self._at(log_steepness, self.shift)

    def _score(self, log_steepness: Floats) -> tuple[Floats, Floats]:
        point = self._ridge(log_steepness)
        curvature = point.by_steepness_twice - point.by_both**2 / point.by_shift_twice
        return point.by_steepness, curvature * np.exp(log_steepness)

    def _fallen_by(self, drop: Floats, peak: Floats, best: Floats, side: int) -> Floats:
        def short_by(log_steepness: Floats) -> tuple[Floats, Floats]:
            point = self._ridge(log_steepness)
            root = np.sqrt(2 * np.maximum(peak - point.height, 1e-14))
            return side * (np.sqrt(2 * drop) - root), side * point.by_steepness * np.exp(log_steepness) / root

        start = best + side * np.sqrt(drop / self.failures)
        if side > 0:
            return falling_root(short_by, start, best, GREATEST_LOG_STEEPNESS + 3, tolerance=1e-4)
        return falling_root(short_by, start, LEAST_LOG_STEEPNESS, best, tolerance=1e-4)

    def _edge(self, low: Floats, high: Floats, level: Floats) -> Edge:
        slices = (low + high) / 2 + (high - low) / 2 * chebyshev_points(SLICES)[:, None]
        shortest, longest = np.moveaxis(np.array([self._across(row, level) for row in slices]), 1, 0)
        spread = around(np.exp(-slices), np.exp(-slices))
        return Edge(self.centre + around(shortest, longest) * spread, spread)

    def _across(self, log_steepness: Floats, level: Floats) -> list[Floats]:
        """The two shifts at which this slice meets the level."""
        top = self._ridge(log_steepness)
        reach = np.sqrt(2 * np.maximum(top.height - level, 1e-12) / -top.by_shift_twice)

        def crossing(side: int) -> Floats:
            def above_level(distance: Floats) -> tuple[Floats, Floats]:
                point = self._at(log_steepness, self.shift + side * distance)
                return point.height - level, side * point.by_shift

            return self.shift + side * falling_root(above_level, reach, 0, 1e3, longest_step=1e2, tolerance=1e-3)

        return [crossing(-1), crossing(1)]

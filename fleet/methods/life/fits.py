"""A fitted life law, and the fits of many samples."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtri

from fleet.methods.estimates import Estimate, Floats, tail_of
from fleet.methods.life.region import Edge, greatest

BOUNDS_FROM_FAILURES = 3
"""With fewer, a two-parameter fit is given without bounds and without a test."""

Law = Literal["weibull", "lognormal", "exponential"]


@dataclass(frozen=True)
class WearOut:
    """The test of a Weibull shape against 1. "random" means that neither of the others is shown."""

    verdict: Literal["wears_out", "random", "fails_early"]
    p_wears_out: float  # one-sided
    p_fails_early: float

    @property
    def p(self) -> float:
        return min(1.0, 2 * self.p_wears_out, 2 * self.p_fails_early)


@dataclass(frozen=True)
class Fit:
    """For the lognormal law, `shape` is σ of the logarithm and `scale` is the median."""

    law: Law
    failures: int
    shape: Estimate
    scale: Estimate
    mean: Estimate
    b10: Estimate
    log_likelihood: float
    location: float  # the logarithm of the scale
    spread: float  # 1 / shape for Weibull, σ for lognormal
    wear_out: WearOut | None = None
    parameters: int = 2
    edge: Edge | None = field(default=None, repr=False, compare=False)

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    def cumulative_hazard(self, ages: ArrayLike) -> Floats:
        return self._hazard(self._standard(ages, self.location, self.spread))

    def failed_by(self, ages: ArrayLike) -> Floats:
        """The share of new ones that fail by each age."""
        return -np.expm1(-self.cumulative_hazard(ages))

    def failed_by_bounds(self, ages: ArrayLike) -> tuple[Floats, Floats] | None:
        """Pointwise bounds of `failed_by`; None where the fit has no bounds."""
        if self.edge is None:
            return None
        standard = self._standard(np.atleast_1d(ages), self.edge.location, self.edge.spread)
        return -np.expm1(-self._hazard(-greatest(-standard))), -np.expm1(-self._hazard(greatest(standard)))

    def outlived_by(self, share: float) -> Estimate:
        """The age that this share of new ones reach: the gamma-percent life, with the bounds of the fit."""
        standard = float(ndtri(1 - share) if self.law == "lognormal" else np.log(-np.log(share)))
        logs = np.full(3, np.nan)
        logs[0] = self.location + self.spread * standard
        if self.edge is not None:
            around = self.edge.location + self.edge.spread * standard
            logs[1:] = -greatest(-around).item(), greatest(around).item()
        with np.errstate(over="ignore"):
            return Estimate.of(np.exp(logs))

    @staticmethod
    def _standard(ages: ArrayLike, location: Floats | float, spread: Floats | float) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray((np.log(np.asarray(ages, dtype=float)) - location) / spread)

    def _hazard(self, standard: Floats) -> Floats:
        return np.asarray(-log_ndtr(-standard) if self.law == "lognormal" else np.exp(np.minimum(standard, 700)))


@dataclass(frozen=True, eq=False)
class Fits:
    """One law fitted to many samples. Index it for a sample's `Fit`, or None, with the reason in `reasons`.

    The arrays have a row for each sample, NaN where there is no value; an estimate's row is estimate, lower, upper.
    Reasons are "no_failures", "failures_only_at_longest" and "no_maximum".
    """

    law: Law
    confidence: float
    reasons: list[str | None]
    failures: Floats
    shape: Floats
    scale: Floats
    mean: Floats
    b10: Floats
    log_likelihood: Floats
    location: Floats
    p_wears_out: Floats
    p_fails_early: Floats
    edge: Edge

    def __len__(self) -> int:
        return len(self.reasons)

    def __iter__(self) -> Iterator[Fit | None]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: int) -> Fit | None:
        if self.reasons[index]:
            return None
        index %= len(self)
        shape = float(self.shape[index, 0])
        return Fit(
            law=self.law,
            failures=round(self.failures[index]),
            shape=Estimate.of(self.shape[index]),
            scale=Estimate.of(self.scale[index]),
            mean=Estimate.of(self.mean[index]),
            b10=Estimate.of(self.b10[index]),
            log_likelihood=float(self.log_likelihood[index]),
            location=float(self.location[index]),
            spread=shape if self.law == "lognormal" else 1 / shape,
            wear_out=self._wear_out(float(self.p_wears_out[index]), float(self.p_fails_early[index])),
            edge=None if np.isnan(self.edge.location[0, index]) else self.edge.column(index),
        )

    def _wear_out(self, wears_out: float, fails_early: float) -> WearOut | None:
        if np.isnan(wears_out):
            return None
        tail = tail_of(self.confidence)
        if wears_out < tail:
            return WearOut("wears_out", wears_out, fails_early)
        return WearOut("fails_early" if fails_early < tail else "random", wears_out, fails_early)

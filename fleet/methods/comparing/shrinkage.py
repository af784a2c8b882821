"""Empirical Bayes: each rate is drawn towards the others, the more so the less evidence it has."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import gammaln

from fleet.methods.estimates import Floats, falling_root


@dataclass(frozen=True, eq=False)
class Shrunk:
    """The rates are taken to come from one gamma law, whose mean and shape are fitted to them."""

    rates: Floats
    own_weight: Floats  # from 0, all the common mean, to 1, all its own record
    prior_mean: float
    prior_shape: float


def shrink(failures: ArrayLike, exposure: ArrayLike) -> Shrunk:
    """Posterior means of the gamma-Poisson model. With expected failures as the exposure, the rates are ratios."""
    counts, exposures = np.asarray(failures, dtype=float), np.asarray(exposure, dtype=float)
    if not ((counts >= 0) & (exposures > 0)).all():
        raise ValueError("A rate needs a count of at least 0 and a positive exposure.")
    if not counts.any():
        return Shrunk(np.zeros_like(counts), np.zeros_like(counts), 0.0, 1.0)
    pooled = np.log([counts.sum() / exposures.sum()])

    def best_mean(shape: float) -> float:
        def score(log_mean: Floats) -> tuple[Floats, Floats]:
            means = np.exp(log_mean) * exposures
            slopes = -means * (shape + counts) / (shape + means) ** 2
            return ((counts - means) / (shape + means)).sum(keepdims=True), slopes.sum(keepdims=True)

        return float(np.exp(falling_root(score, pooled, -np.inf, np.inf, tolerance=1e-4)[0]))

    def misfit(log_shape: float) -> float:
        shape = np.exp(log_shape)
        means = best_mean(shape) * exposures
        terms = gammaln(shape + counts) - gammaln(shape) - shape * np.log1p(means / shape)
        # The last term, ln of the prior's coefficient of variation, keeps a few groups from being declared identical.
        return float(-(terms - counts * np.log1p(shape / means)).sum() + log_shape / 2)

    shape = float(np.exp(minimize_scalar(misfit, bounds=(-1.5, 9), method="bounded", options={"xatol": 1e-3}).x))
    mean = best_mean(shape)
    return Shrunk((shape + counts) / (shape / mean + exposures), exposures / (shape / mean + exposures), mean, shape)

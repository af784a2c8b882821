"""Laws with one unknown, whose bounds are the exact chi-square ones of a constant rate."""

from dataclasses import replace

import numpy as np
from scipy.special import gammaln

from fleet.methods import rates
from fleet.methods.estimates import Estimate
from fleet.methods.life.fits import Fit
from fleet.methods.life.region import Edge
from fleet.methods.life.sample import Lives


def fit_exponential(lives: Lives, *, confidence: float = 0.9) -> Fit | None:
    """Its mean is formula 2 of RD 31.22.02-83, with each survivor's own age. None without failures or time watched."""
    fit = fit_known_shape(lives, 1.0, confidence=confidence)
    return fit and replace(fit, law="exponential")


def fit_known_shape(lives: Lives, shape: float, *, confidence: float = 0.9) -> Fit | None:
    """A Weibull law whose shape is known from elsewhere: age^shape then runs out at a constant rate."""
    if not 0 < shape < np.inf:
        raise ValueError("A shape is a positive number.")
    if shape != 1:
        lives = lives.where(lives.time > lives.entry)
    if not lives.failures or not lives.exposure > 0:
        return None
    failures, longest = lives.failures, lives.time.max()
    exposure = float(lives.count @ ((lives.time / longest) ** shape - (lives.entry / longest) ** shape))
    if not exposure > 0:
        return None
    flow = rates.rate(failures, exposure, confidence=confidence)
    locations = np.log(longest) - np.log([flow.estimate, flow.upper, flow.lower]) / shape
    log_ages = float(lives.count[lives.failed] @ np.log(lives.time[lives.failed])) if shape != 1 else 0.0
    with np.errstate(over="ignore"):
        return Fit(
            law="weibull",
            failures=failures,
            shape=Estimate(shape),
            scale=Estimate.of(np.exp(locations)),
            mean=Estimate.of(np.exp(locations + gammaln(1 + 1 / shape))),
            b10=Estimate.of(np.exp(locations + np.log(-np.log(0.9)) / shape)),
            log_likelihood=float(failures * (np.log(shape) - shape * locations[0] - 1) + (shape - 1) * log_ages),
            location=float(locations[0]),
            spread=1 / shape,
            parameters=1,
            edge=Edge(locations[1:, None], np.full((2, 1), 1 / shape)),
        )

"""What failures beyond the peers' cost, with 90 % bounds."""

from math import hypot

import numpy as np
from scipy.special import stdtrit

from fleet.methods.estimates import Estimate, Floats

USUAL_SPREAD = 1.0
"""The coefficient of variation of repair costs. It weighs as two records, so a few like amounts do not look certain."""


def excess_share(ratio: Estimate) -> Estimate:
    """The failures beyond the peers', as a share of those observed. A ratio of None means that the peers had none."""
    if ratio.estimate is None:
        return Estimate(1.0, max(1 - 1 / ratio.lower, 0.0) if ratio.lower else 0.0, 1.0)
    estimate = max(ratio.estimate, 1.0)
    bounds = (ratio.lower or 0.0, estimate if ratio.upper is None else ratio.upper)
    return Estimate.of(max(value - 1, 0.0) / estimate for value in (estimate, *bounds))


def mean_amount(amounts: Floats, failures: Floats) -> tuple[Estimate, int]:
    """For one failure, of acts that each cover some failures; and the failures for which the amount is known."""
    known = ~np.isnan(amounts)
    amounts, failures, acts = amounts[known], failures[known], int(known.sum())
    if not acts:
        return Estimate(None), 0
    mean = float(amounts.sum() / failures.sum())
    squares = float(((amounts / failures / mean - 1) ** 2).sum()) if mean else 0.0
    error = np.sqrt((squares + 2 * USUAL_SPREAD**2) / (acts + 1) / acts)
    factor = float(np.exp(stdtrit(acts + 1, 0.95) * error))
    return Estimate(mean, mean / factor, mean * factor), round(failures.sum())


def product(constant: float, first: Estimate, second: Estimate) -> Estimate:
    """Of two independent estimates. On each side, their distances to the bounds add as logarithms, in quadrature."""
    if not (first.estimate and second.estimate):
        return Estimate(0.0, 0.0, None)
    value = constant * first.estimate * second.estimate

    def reach(one: float | None, other: float | None) -> float:
        if not (one and other):
            return np.inf
        return hypot(np.log(one / (first.estimate or 1)), np.log(other / (second.estimate or 1)))

    below, above = reach(first.lower, second.lower), reach(first.upper, second.upper)
    return Estimate.of([value, value * float(np.exp(-below)), value * float(np.exp(above))])

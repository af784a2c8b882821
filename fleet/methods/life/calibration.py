"""How far the log-likelihood may fall at a bound, when failures are few.

The chi-square limit is for large samples: with 3 failures its 90 % bounds cover about 77 %. Each limit here is
the exact one of a case that can be solved, and tends to the chi-square limit as failures grow.
"""

import numpy as np
from scipy.special import gammainc, gammaincc, gammaincinv, stdtrit

from fleet.methods.estimates import Floats


def drop_for_life(failures: Floats, tail: float) -> Floats:
    """For a scale, a mean or a quantile: exact for the median of a complete lognormal sample (Student's t).

    The calibration study sets the margin, which a sample that was stopped at a failure needs.
    """
    counts, index = np.unique(np.maximum(failures, 2), return_inverse=True)
    margin = 1 + 0.4 / counts
    return np.asarray(margin * counts / 2 * np.log1p(stdtrit(counts - 1, tail) ** 2 / (counts - 1)))[index]


def drops_for_shape(failures: Floats, tail: float) -> tuple[Floats, Floats]:
    """For a shape's lower and upper bound, which differ because few failures overstate a shape.

    Under heavy censoring r × shape / estimate is gamma distributed: with r − 1 degrees if watching stops at a
    failure, with r if at a set time. Each bound takes the case that is worse for it.
    """
    counts, index = np.unique(np.maximum(failures, 2), return_inverse=True)
    low, high = gammaincinv(counts - 1, tail) / counts, np.maximum(gammaincinv(counts, 1 - tail) / counts, 1)
    return (counts * (low - 1 - np.log(low)))[index], (counts * (high - 1 - np.log(high)))[index]


def shape_p_values(failures: Floats, drop: Floats, estimate_is_above: Floats) -> tuple[Floats, Floats]:
    """One-sided p-values for a shape above, and below, the one at which the log-likelihood fell by `drop`.

    They invert `drops_for_shape`, so a test and the bounds never disagree. `estimate_is_above` is +1 or −1.
    """
    gamma = failures * np.exp(log_ratio_at(drop / failures, -estimate_is_above))
    return gammainc(np.maximum(failures - 1, 0), gamma), gammaincc(failures, gamma)


def log_ratio_at(drop: Floats, side: Floats | float) -> Floats:
    """The root v of exp(v) − 1 − v = drop that has the sign of `side`."""
    drop = np.maximum(drop, 1e-16)
    root = np.sqrt(2 * drop)
    value = np.where(np.asarray(side) > 0, np.log1p(root + drop * 2 / 3), -root - drop * (1 + root) / (3 + root))
    for _ in range(3):
        slope = np.expm1(value)
        value -= (slope - value - drop) / slope
    return value

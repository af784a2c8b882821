"""The failure rate of a make in general, of which the units observed are a sample."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, ndtr, stdtrit

from fleet.methods.comparing.cells import USUAL_VARIANCE
from fleet.methods.estimates import Estimate, tail_of

PRIOR_SHIPS = 2
"""The usual spread between ships weighs as this many, so that a few ships that happen to agree do not look certain."""


def typical_rate(failures: ArrayLike, hours: ArrayLike, *, confidence: float = 0.9) -> Estimate:
    """From each ship's failures and hours. One ship says nothing of the others, and gives no bounds.

    The exact bounds are taken on counts discounted for the scatter between ships, with Student's allowance for their
    number. That scatter holds whatever differs from unit to unit, and bursts of repeats.
    """
    counts, exposure = np.asarray(failures, dtype=float), np.asarray(hours, dtype=float)
    counts, exposure = counts[exposure > 0], exposure[exposure > 0]
    total, all_hours = float(counts.sum()), float(exposure.sum())
    if len(counts) < 2:
        return Estimate(total / all_hours if all_hours else None)
    share = np.minimum(exposure / all_hours, 1 - 1e-9)
    lumps = float(share @ share)
    freedom = 1 / lumps - 1
    seen = float(((counts - total * share) ** 2 / (1 - share)).sum()) / total if total else 1.0
    usual = 1 + USUAL_VARIANCE * total * lumps
    discount = max((freedom * seen + PRIOR_SHIPS * usual) / (freedom + PRIOR_SHIPS), seen, 1.0)
    tail = float(ndtr(stdtrit(freedom + 1, tail_of(confidence))))
    lower = float(gammaincinv(total / discount, tail)) if total else 0.0
    upper = float(gammaincinv(total / discount + 1, 1 - max(tail, 1e-15)))
    return Estimate(total / all_hours, lower * discount / all_hours, upper * discount / all_hours)

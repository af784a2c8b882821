"""Controlled operation under the exponential law (GOST R 53176-2008, 5.3.5 to 5.3.7).

The standard takes its formulas from RD 50-690-89 without printing them. These are the textbook ones.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, gammaincinv

from fleet.methods.rates import Mtbf, mtbf

MOST_FAILURES = 10**6
LEAST_EXPECTED_IN_GROUP = 5
SIMULATIONS = 4999
LARGEST_SIMULATED_SAMPLE = 200  # The law of ω² has stopped depending on the size by then.


def failures_needed(confidence: float, relative_error: float, *, lower_only: bool = False) -> int:
    """For one-sided bounds within `relative_error` of the estimate, when observation stops at a failure."""

    def enough(failures: int) -> bool:
        if lower_only:
            return 1 - failures / float(gammaincinv(failures, confidence)) <= relative_error
        return failures / float(gammaincinv(failures, 1 - confidence)) - 1 <= relative_error

    return 1 + bisect_left(range(1, MOST_FAILURES), True, key=enough)


def one_sided_bounds(failures: int, hours: float, confidence: float, *, stopped_at_failure: bool) -> Mtbf:
    """Each bound holds with `confidence` by itself."""
    timed = mtbf(failures, hours, confidence=2 * confidence - 1)
    if not (stopped_at_failure and failures):
        return timed
    return Mtbf(timed.estimate, hours / float(gammaincinv(failures, confidence)), timed.upper)


def hours_to_settle(failures: int, hours: float, norm_hours: float, *, confidence: float = 0.9) -> float | None:
    """The further hours after which the two-sided bounds would lie on one side of the norm.

    It supposes that failures keep coming at the pace seen so far. None if the estimate is too near the norm.
    """
    if not failures:
        return max(norm_hours / mtbf(0, 1, confidence=confidence).lower - hours, 0.0)
    pace = hours / failures

    def settled(count: int) -> bool:
        bounds = mtbf(count, count * pace, confidence=confidence)
        return bounds.lower >= norm_hours or (bounds.upper is not None and bounds.upper < norm_hours)

    counts = range(failures, failures + MOST_FAILURES)
    more = bisect_left(counts, True, key=settled)
    return more * pace if more < len(counts) else None


def times_between_failures(histories: Iterable[tuple[float, Sequence[float]]]) -> list[float]:
    """From each set's observed hours and its failures' places within them.

    The sets are laid end to end. Dropping each one's unfinished last run instead would keep only the short ones.
    """
    places, offset = [0.0], 0.0
    for hours, failures_at in histories:
        places += [offset + place for place in sorted(failures_at)]
        offset += hours
    return [later - earlier for earlier, later in pairwise(places)]


class Fit(NamedTuple):
    statistic: float
    p: float


def _omega_square(samples: NDArray[np.float64]) -> NDArray[np.float64]:
    size = samples.shape[-1]
    shares = -np.expm1(-np.sort(samples) / samples.mean(axis=-1, keepdims=True))
    squares = ((shares - (np.arange(size) + 0.5) / size) ** 2).sum(axis=-1)
    return np.asarray(squares + 1 / (12 * size), dtype=np.float64)


def omega_square_fit(times: Sequence[float]) -> Fit | None:
    """Cramér-von Mises test of the exponential law. None with under three times.

    The mean is estimated from the same times, so the printed tables of ω² do not apply; p is simulated, with a seed.
    """
    if len(times) < 3 or not sum(times) > 0:
        return None
    statistic = float(_omega_square(np.asarray(times, dtype=float)))
    shape = SIMULATIONS, min(len(times), LARGEST_SIMULATED_SAMPLE)
    simulated = _omega_square(np.random.default_rng(53176).exponential(size=shape))
    return Fit(statistic, (1 + int((simulated >= statistic).sum())) / (1 + SIMULATIONS))


def chi_square_fit(times: Sequence[float], groups: int) -> Fit | None:
    """Pearson's test of the exponential law in equally likely groups. None if a group expects under five times."""
    expected = len(times) / groups
    if groups < 3 or expected < LEAST_EXPECTED_IN_GROUP or not sum(times) > 0:
        return None
    observed, _ = np.histogram(-np.expm1(-np.asarray(times) / np.mean(times)), bins=groups, range=(0, 1))
    statistic = float(((observed - expected) ** 2).sum() / expected)
    return Fit(statistic, float(chdtrc(groups - 2, statistic)))

"""The formulas of RD 31.22.02-83, Table 4, that are not rates, and bounds for what they estimate."""

from collections.abc import Sequence
from math import exp

from scipy.special import betaincinv, gammaincinv

from fleet.methods.rates import Rate

ENOUGH_WORN_OUT = 0.5
"""The least k/n at which the standard allows formulas 2 to 5 for a law that is not exponential."""


def mean_resource(ended: Sequence[float], units: int, mean_observed: float) -> float | None:
    """Formula 2, which is formula 1 once every unit has ended. Each survivor counts as `mean_observed`, t₀."""
    if len(ended) > units:
        raise ValueError("More lives have ended than there are units.")
    return (sum(ended) + (units - len(ended)) * mean_observed) / len(ended) if ended else None


def survival(rate: Rate, hours: float) -> Rate:
    """Formula 5: the probability of no failure in so many hours, at a constant rate."""
    return Rate(exp(-hours * rate.estimate), exp(-hours * rate.upper), exp(-hours * rate.lower))


def share(count: int, total: int, *, confidence: float = 0.9) -> Rate:
    """Formula 6, with Clopper and Pearson's exact bounds."""
    if not 0 <= count <= total or not total:
        raise ValueError("A share needs a count between 0 and a positive total.")
    tail = (1 - confidence) / 2
    lower = float(betaincinv(count, total - count + 1, tail)) if count else 0.0
    upper = float(betaincinv(count + 1, total - count, 1 - tail)) if count < total else 1.0
    return Rate(count / total, lower, upper)


def _squared_variations(count: int, total: float, squares: float) -> tuple[float, float]:
    """For a lower bound, never under an exponential law's 1, and a greater one for an upper bound.

    A sample of repair times seldom shows its long tail, and one that misses it has both a low mean and a low scatter.
    The calibration study sets the allowance, on lognormal times up to σ = 1.3.
    """
    seen = (count * squares / total**2 - 1) * count / (count - 1) if count > 1 and total > 0 else 0.0
    return max(1.0, seen), max(2.0, seen * (1 + 2.5 / count**0.25))


def mean_duration(count: int, total: float, squares: float, *, confidence: float = 0.9) -> Rate:
    """Formulas 7 and 8, from the sum of the durations and of their squares, which is taken as gamma distributed."""
    mean, tail = total / count, (1 - confidence) / 2
    low, high = (count / variation for variation in _squared_variations(count, total, squares))
    return Rate(mean, mean * low / float(gammaincinv(low, 1 - tail)), mean * high / float(gammaincinv(high, tail)))


def duration_per_hour(
    failures: int, hours: float, count: int, total: float, squares: float, *, confidence: float = 0.9
) -> Rate:
    """Failure flow times mean duration. The bounds are a Poisson count's, of the same relative variance."""
    value, tail = failures / hours * total / count, (1 - confidence) / 2
    low, high = (1 / (1 / failures + variation / count) for variation in _squared_variations(count, total, squares))
    lower, upper = float(gammaincinv(low, tail)), float(gammaincinv(high + 1, 1 - tail))
    return Rate(value, value * lower / low, value * upper / high)

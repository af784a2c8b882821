"""Restoration time and technical use (GOST R 53176-2008, 5.2.3, 5.2.4 and Appendix В)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import fsum
from statistics import fmean
from typing import NamedTuple

from scipy.special import gammaincinv


def allocate(experiments: int, failure_rates: Sequence[float]) -> list[int]:
    """Formula (4), rounded by largest remainder so that the parts' shares add up to `experiments`."""
    if not failure_rates or min(failure_rates) <= 0:
        raise ValueError("Every part needs a positive failure rate.")
    rates = [Fraction(str(rate)) for rate in failure_rates]
    shares = [experiments * rate / sum(rates) for rate in rates]
    counts = [int(share) for share in shares]
    by_remainder = sorted(range(len(shares)), key=lambda part: (counts[part] - shares[part], -shares[part]))
    for part in by_remainder[: experiments - sum(counts)]:
        counts[part] += 1
    return counts


class WeightedRestoration(NamedTuple):
    sampled: float  # over the rates of the parts that have a time
    literal: float  # over every part's rate, as if the others were repaired in no time


def weighted_restoration(failure_rates: Sequence[float], hours: Sequence[Sequence[float]]) -> WeightedRestoration:
    """Formulas (6) and (7), from each part's rate and its restoration times."""
    timed = [(rate, fmean(times)) for rate, times in zip(failure_rates, hours, strict=True) if times]
    if not timed:
        raise ValueError("No part has a restoration time.")
    weighted = fsum(rate * mean for rate, mean in timed)
    return WeightedRestoration(weighted / fsum(rate for rate, _ in timed), weighted / fsum(failure_rates))


def restoration_bounds(restorations: int, total_hours: float, *, confidence: float = 0.9) -> tuple[float, float]:
    """Exact two-sided bounds of the mean of exponential restoration times."""
    tail = (1 - confidence) / 2
    lower, upper = (total_hours / float(gammaincinv(restorations, level)) for level in (1 - tail, tail))
    return lower, upper


def technical_use(operating_hours: float, down_hours: float) -> float:
    """Formula (11)."""
    return operating_hours / (operating_hours + down_hours)


class Maintenance(NamedTuple):
    interval_hours: float
    duration_hours: float


def scheduled_technical_use(mtbf_hours: float, restoration_hours: float, schedule: Iterable[Maintenance]) -> float:
    """Example 3 of Appendix В: where two kinds of maintenance fall together, the rarer replaces the other."""
    durations: defaultdict[float, float] = defaultdict(float)
    for interval, duration in schedule:  # Jobs with one interval are one kind of maintenance.
        durations[interval] += duration
    down, rarer_per_hour = restoration_hours / mtbf_hours, 0.0
    for interval, duration in sorted(durations.items(), reverse=True):
        down += duration * (1 / interval - rarer_per_hour)
        rarer_per_hour = 1 / interval
    return technical_use(1, down)

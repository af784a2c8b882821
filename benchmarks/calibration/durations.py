"""Coverage for the summary sheet's shares, restoration times, yearly totals and maintenance intervals."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.stats import binom

from benchmarks.calibration.machines import factors
from benchmarks.calibration.results import LEAST_COVERAGE, Coverage, Result
from fleet.methods import summary
from fleet.methods.estimates import Floats
from fleet.methods.life import BOUNDS_FROM_FAILURES
from fleet.methods.renewal import mean_interval


def shares(random: np.random.Generator, effort: float) -> Iterator[Result]:
    truths = np.linspace(0.005, 0.995, 500)[:, None]
    for total in (3, 20, 200):
        bounds = (summary.share(count, total) for count in range(total + 1))
        lower, upper = np.array([(one.lower, one.upper) for one in bounds]).T
        covered = binom.pmf(np.arange(total + 1), total, truths) * ((lower <= truths) & (truths <= upper))
        least = {"share": covered.sum(axis=1).min()}
        yield Result(f"of {total} failures: the least, summed exactly", len(truths), least, LEAST_COVERAGE)


def restoration(random: np.random.Generator, effort: float) -> Iterator[Result]:
    """Every law has a mean of 1."""
    laws: dict[str, Callable[[int], Floats]] = {
        "exponential": lambda size: random.exponential(1, size),
        "lognormal, σ 0.6": lambda size: factors(random, 0.6, size),
        "lognormal, σ 1": lambda size: factors(random, 1.0, size),
        "lognormal, σ 1.3": lambda size: factors(random, 1.3, size),
    }
    for name, draw in laws.items():
        for expected in (3, 10, 30, 200):
            coverage = Coverage()
            for count in random.poisson(expected, round(4000 * effort)).tolist():
                if count >= BOUNDS_FROM_FAILURES:
                    hours = draw(count)
                    sums = count, float(hours.sum()), float(hours @ hours)
                    mean, total = summary.mean_duration(*sums), summary.duration_per_hour(count, 1, *sums)
                    coverage.between("mean", mean.lower, mean.upper, 1)
                    coverage.between("yearly total", total.lower, total.upper, expected)
            yield coverage.result(f"{name}, {expected} failures")


def maintenance(random: np.random.Generator, effort: float) -> Iterator[Result]:
    for variation in (0.15, 0.4):
        for count in (3, 15):
            coverage = Coverage()
            for intervals in random.gamma(variation**-2, variation**2, (round(4000 * effort), count)):
                coverage.add("mean", mean_interval(intervals), 1)
            yield coverage.result(f"{count} gamma intervals, coefficient of variation {variation}")

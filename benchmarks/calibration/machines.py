"""Coverage for repairable machines, alike and differing."""

from collections.abc import Iterator

import numpy as np

from benchmarks.calibration.results import Coverage, Result
from fleet.methods import recurrence
from fleet.methods.estimates import Floats
from fleet.methods.life import BOUNDS_FROM_FAILURES


def histories(random: np.random.Generator, rates: Floats, shape: float, *, late: bool) -> list[recurrence.History]:
    """Each machine expects rate × age^shape failures. The first is watched from 0 to 1, the rest for less."""
    ends = np.concatenate([[1.0], random.uniform(0.6, 1, len(rates) - 1)])
    starts = np.concatenate([[0.0], random.uniform(-0.3, 0.4, len(rates) - 1).clip(0)]) * late
    found = []
    for rate, start, end in zip(rates, starts, ends, strict=True):
        shares = random.uniform(start**shape, end**shape, random.poisson(rate * (end**shape - start**shape)))
        found.append(recurrence.History.of((shares ** (1 / shape)).clip(start, end).tolist(), end, start))
    return found


def factors(random: np.random.Generator, spread: float, size: int | tuple[int, ...]) -> Floats:
    """Lognormal with a mean of 1; `spread` is the standard deviation of the logarithm."""
    return random.lognormal(-(spread**2) / 2, spread, size)


def mean_cumulative(random: np.random.Generator, effort: float) -> Iterator[Result]:
    settings = [(1, 5, 0.0), (3, 2, 0.0), (3, 2, 0.5), (3, 20, 0.5), (8, 1, 0.5), (8, 20, 0.5), (15, 2, 0.0)]
    for machines, each, spread in [*settings, (15, 10, 0.5), (40, 5, 0.5)]:
        shown, published = Coverage(), Coverage()
        for _ in range(round(2500 * effort)):
            curve = recurrence.mcf(histories(random, each * factors(random, spread, machines), 1.0, late=True))
            at = int(np.searchsorted(curve.time, 0.7)) - 1
            if curve.failures[: at + 1].sum() >= BOUNDS_FROM_FAILURES:
                shown.between("MCF", curve.lower[at], curve.upper[at], 0.7 * each)
                published.between("MCF", curve.large_sample_lower[at], curve.large_sample_upper[at], 0.7 * each)
        yield shown.result(f"{machines} machines, {each} failures each, spread {spread}")
        yield published.result("  for comparison, the large-sample bounds", least=0)


def power_law(random: np.random.Generator, effort: float) -> Iterator[Result]:
    """The truth is that of the machines watched: their mean rate, and their own next period."""
    for machines, each, shape, spread in [
        (1, 3, 1.0, 0.0), (1, 10, 2.5, 0.0), (1, 50, 0.7, 0.0), (5, 1, 1.5, 0.0), (10, 5, 1.5, 0.0),
        (5, 3, 1.5, 0.5), (10, 20, 1.5, 0.5),
    ]:  # fmt: skip
        coverage = Coverage()
        for _ in range(round(1500 * effort)):
            rates = each * factors(random, spread, machines)
            watched = histories(random, rates, shape, late=True)
            if fit := recurrence.power_law(watched):
                ages = np.array([history.end for history in watched])
                coverage.add("shape", fit.shape, shape)
                coverage.add("scale", fit.scale, rates.mean() ** (-1 / shape))
                coverage.add("next period", fit.expected(ages, 0.2), rates @ ((ages + 0.2) ** shape - ages**shape))
        yield coverage.result(f"{machines} machines, {each} failures each, shape {shape}, spread {spread}")

"""Seeded, simulated monthly demand of several kinds: a row for each part."""

from collections.abc import Callable

import numpy as np

from fleet.methods.demand import Floats

Random = np.random.Generator


def _rates(random: Random, parts: int, months: int, median: float = 0.7) -> Floats:
    return np.repeat(random.lognormal(np.log(median), 1, (parts, 1)), months, axis=1)


def _drawn(random: Random, rates: Floats) -> Floats:
    return np.asarray(random.poisson(rates), dtype=float)


def steady(random: Random, parts: int, months: int) -> Floats:
    return _drawn(random, _rates(random, parts, months))


def slow(random: Random, parts: int, months: int) -> Floats:
    return _drawn(random, _rates(random, parts, months, 0.08))


def lumpy(random: Random, parts: int, months: int) -> Floats:
    orders = random.poisson(_rates(random, parts, months, 0.25))
    share = 1 / random.uniform(2, 15, (parts, 1))
    return np.asarray(orders + random.negative_binomial(np.maximum(orders, 1), share) * (orders > 0), dtype=float)


def fast(random: Random, parts: int, months: int) -> Floats:
    return _drawn(random, _rates(random, parts, months, 80) * random.gamma(12, 1 / 12, (parts, months)))


def drifting(random: Random, parts: int, months: int) -> Floats:
    walk = np.cumsum(random.normal(0, 0.1, (parts, months)), axis=1)
    return _drawn(random, _rates(random, parts, months, 3) * np.exp(walk))


def rising(random: Random, parts: int, months: int) -> Floats:
    growth = 1 + random.uniform(0.01, 0.06, (parts, 1)) * np.arange(months)
    return _drawn(random, _rates(random, parts, months, 1.5) * growth)


def falling(random: Random, parts: int, months: int) -> Floats:
    decay = np.exp(-random.uniform(0.005, 0.04, (parts, 1)) * np.arange(months))
    return _drawn(random, _rates(random, parts, months, 4) * decay)


def seasonal(random: Random, parts: int, months: int) -> Floats:
    wave = 1 + 0.5 * np.sin(2 * np.pi * (np.arange(months) / 12 + random.random((parts, 1))))
    return _drawn(random, _rates(random, parts, months, 4) * wave)


def new(random: Random, parts: int, months: int) -> Floats:
    """Zeros, not blanks, stand before a part came into use."""
    return _drawn(random, _rates(random, parts, months, 2) * (np.arange(months) >= random.integers(0, 22, (parts, 1))))


def gappy(random: Random, parts: int, months: int) -> Floats:
    history = steady(random, parts, months)
    history[:, :24][random.random((parts, 24)) < 0.6] = np.nan
    return history


def mixed(random: Random, parts: int, months: int) -> Floats:
    kinds = [kind for kind in KINDS.values() if kind is not mixed]
    return np.vstack([kind(random, parts // len(kinds), months) for kind in kinds])


KINDS: dict[str, Callable[[Random, int, int], Floats]] = {
    kind.__name__: kind for kind in (steady, slow, lumpy, fast, drifting, rising, falling, seasonal, new, gappy, mixed)
}

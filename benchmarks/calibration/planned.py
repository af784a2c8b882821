"""Coverage for the life of a part that planned work replaces too, from its records."""

from collections import Counter
from collections.abc import Iterator
from math import gamma, log

import numpy as np

from benchmarks.calibration.results import Coverage, Result
from benchmarks.calibration.scans import scratch_installation
from fleet.methods import life


def planned_replacements(random: np.random.Generator, effort: float) -> Iterator[Result]:
    """Six parts a unit, of shape 3 and scale 12,000 h, all changed at each overhaul, as the records tell it."""
    for interval in (6000, 8000, 12_000):
        for units in (4, 15):
            coverage = Coverage()
            samples = [_recorded(random, units, interval) for _ in range(round(1000 * effort))]
            for fit in life.fit_weibulls(samples):
                coverage.add("mean", fit.mean if fit else None, 12_000 * gamma(4 / 3))
                coverage.add("95 % life", fit.outlived_by(0.95) if fit else None, 12_000 * (-log(0.95)) ** (1 / 3))
            yield coverage.result(f"{units} units, overhauled every {interval} h")


def _recorded(random: np.random.Generator, units: int, interval: int) -> life.Lives:
    scratch_installation()  # Models cannot be imported before Django is set up.
    from fleet.indicators.part_renewals import Replacement, lives_in_unit

    rows = []
    for total in random.uniform(10_000, 25_000, units):
        records = [Replacement(hours, 0, 0, 6, "", planned=True) for hours in range(interval, int(total), interval)]
        for position in range(1, 7):
            for start in range(0, int(total), interval):
                hours = float(start)
                while (hours := hours + 12_000 * random.weibull(3)) < min(start + interval, total):
                    records.append(Replacement(hours, 0, 1, 1, str(position)))
        for each in lives_in_unit(sorted(records), 6, Counter()):
            rows.append(((each.ended or total) - each.born, each.failed, 0, each.parts))
    return life.Lives.of(*zip(*rows, strict=True))

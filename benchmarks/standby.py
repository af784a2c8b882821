"""Calibration of the stand-by figures by simulation: `python -m benchmarks.standby`."""

import sys
from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np
from scipy.stats import binom

from fleet.methods.comparing.discovery import discoveries
from fleet.methods.estimates import Floats
from fleet.methods.standby import Demands, Running, all_fail, on_demand, p_make_worse, pooled

Random = np.random.Generator


def exact_coverage(demands: int) -> float:
    """The least, over true chances from 0.1 % to 50 %. It is summed, not simulated."""
    bounds = [on_demand(Demands(failures, demands)) for failures in range(demands + 1)]
    return min(
        sum(binom.pmf([n for n, found in enumerate(bounds) if found.lower <= chance <= found.upper], demands, chance))
        for chance in np.geomspace(0.001, 0.5, 200)
    )


def _records(random: Random, chances: Floats, demands: Iterable[int]) -> list[Demands]:
    return [Demands(int(random.binomial(n, p)), int(n)) for n, p in zip(demands, chances, strict=True)]


def pooled_coverage(random: Random, ships: int, spread: float, fleets: int, usual: float = 0.02) -> tuple[float, float]:
    """The share of true chances inside their bounds, and the squared error against that of a ship's own record."""
    inside, judged, error, own_error = 0, 0, 0.0, 0.0
    for _fleet in range(fleets):
        chances = np.minimum(usual * random.lognormal(0, spread, ships), 0.9)
        records = _records(random, chances, random.integers(5, 160, ships))
        if not any(record.failures for record in records):  # The product then gives no pooled figure.
            continue
        judged += ships
        for chance, record, belief in zip(chances, records, pooled(records), strict=True):
            found = belief.bounded()
            inside += found.lower <= chance <= found.upper
            error += (found.estimate - chance) ** 2
            own_error += (record.failures / record.demands - chance) ** 2
    return inside / judged, error / own_error


def running_coverage(random: Random, members: int, chance: float, rate: float, trials: int) -> float:
    truth, inside = (1 - (1 - chance) * np.exp(-18 * rate)) ** members, 0
    for _trial in range(trials):
        records = _records(random, np.full(members, chance), np.full(members, 156))
        found = all_fail([(record, Running(int(random.poisson(rate * 500)), 500)) for record in records], 18)
        inside += (found.lower or 0) <= truth <= (found.upper or 1)
    return inside / trials


def makes_named(random: Random, factor: float, spread: float, lemon: float, fleets: int) -> float:
    """The share of fleets in which a make is named. The first of two makes of four units is `factor` times worse."""
    named = 0
    for _fleet in range(fleets):
        chances = 0.01 * random.lognormal(0, spread, 8) * np.array([factor * lemon, *[factor] * 3, *[1] * 4])
        records = _records(random, np.minimum(chances, 0.9), np.full(8, 156))
        p_values = [p_make_worse(records[:4], records[4:]), p_make_worse(records[4:], records[:4])]
        named += bool(discoveries(np.array(p_values, dtype=float)).any())
    return named / fleets


def report() -> Iterator[str]:
    random = np.random.default_rng(1)
    for demands in (12, 52, 644):
        yield f"exact bounds, {demands} demands: least coverage {exact_coverage(demands):.1%}"
    for usual, ships, spread in product((0.003, 0.02), (3, 8, 30), (0, 0.5, 1)):
        covered, error = pooled_coverage(random, ships, spread, 300, usual)
        yield f"pooled, p {usual}, {ships} ships, spread {spread}: coverage {covered:.1%}, squared error × {error:.2f}"
    for members in (1, 2):
        for chance, rate in ((0.005, 0.001), (0.07, 0.01)):
            covered = running_coverage(random, members, chance, rate, 500)
            yield f"start and run, {members} members, p {chance}, rate {rate}: coverage {covered:.1%}"
    for factor, spread, lemon in ((1, 0, 1), (1, 1, 1), (1, 0, 15), (3, 0, 1), (6, 0, 1), (6, 0.5, 1)):
        named = makes_named(random, factor, spread, lemon, 1000)
        yield f"make {factor} times worse, spread {spread}, one unit {lemon} times worse: named in {named:.1%}"


if __name__ == "__main__":
    sys.stdout.writelines(f"{line}\n" for line in report())

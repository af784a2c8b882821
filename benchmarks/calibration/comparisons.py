"""Coverage for rates and their ratios."""

from collections.abc import Iterator

import numpy as np
from scipy.stats import poisson

from benchmarks.calibration.fleets import FLEETS, Fleet
from benchmarks.calibration.results import LEAST_COVERAGE, Coverage, Result
from fleet.methods import comparing
from fleet.methods.rates import rate


def rates(random: np.random.Generator, effort: float) -> Iterator[Result]:
    counts, means = np.arange(400), np.geomspace(3, 200, 2000)[:, None]
    lower, upper = np.array([(bounds.lower, bounds.upper) for bounds in (rate(int(n), 1) for n in counts)]).T
    least = (poisson.pmf(counts, means) * ((lower <= means) & (means <= upper))).sum(axis=1).min()
    yield Result("a rate or MTBF: the least, summed exactly, 3 to 200", len(means), {"rate": least}, LEAST_COVERAGE)
    runs = round(5000 * effort)
    for first, second in ((3, 3), (6, 3), (20, 10), (200, 100)):
        coverage = Coverage()
        for one, other in random.poisson((first, second), (runs, 2)).tolist():
            coverage.add("ratio", comparing.compare_rates(one, 1, other, 1).ratio, first / second)
        yield coverage.result(f"two rates, {first} and {second} failures expected")
    pairs = [(one, 3000, other, 7000) for one, other in random.poisson((17.1, 39.9), (runs, 2)).tolist()]
    called_different = {
        "Z rule": float(np.mean([bool((z := comparing.standard_z(*pair)) and z.significant) for pair in pairs])),
        "exact test": float(np.mean([comparing.compare_rates(*pair).verdict != "undecided" for pair in pairs])),
    }
    yield Result("identical engines called different, 3000 h and 7000 h", runs, called_different)


def ranking(random: np.random.Generator, effort: float) -> Iterator[Result]:
    for fleet in FLEETS:
        coverage = Coverage()
        for _ in range(round((300 if fleet.classes > 1 else 1000) * effort)):
            for standing in comparing.rank(fleet.cells(random)).standings:
                coverage.add("observed / expected", standing.ratio, 1.0)
            for standing in comparing.rank(fleet.cells(random, 2.0)).standings:
                if standing.group == 0:
                    coverage.add("a doubled rate", standing.against_others, 2.0)
        yield coverage.result(str(fleet))


def ships(random: np.random.Generator, effort: float) -> Iterator[Result]:
    """A ship of a fleet in which all are alike. Its class rates differ, so its ratio is a stratified one."""
    for fleet in (Fleet(6, 10, 0.3, 0.0, 0.0), Fleet(25, 10, 0.5, 0.0, 0.0), Fleet(25, 10, 10, 0.0, 0.0)):
        coverage = Coverage()
        for _ in range(round(300 * effort)):
            cells = [cell._replace(group=cell.ship) for cell in fleet.cells(random)]
            for standing in comparing.rank(cells, groups_are="ships").standings:
                coverage.add("against the others", standing.against_others, 1.0)
        yield coverage.result(str(fleet))


def regression(random: np.random.Generator, effort: float) -> Iterator[Result]:
    for fleet in (
        Fleet(12, 2, 0.6, 0.0, 0.0, loyal=True),
        Fleet(25, 4, 5, 0.0, 0.0, loyal=True),
        Fleet(25, 4, 5, 0.3, 0.3),
        Fleet(25, 4, 10, 0.5, 0.2, loyal=True),
        Fleet(8, 4, 10, 0.5, 0.2, loyal=True),
    ):
        coverage = Coverage()
        for _ in range(round(1500 * effort)):
            makers, ships, classes, failures, hours = zip(*fleet.cells(random, 2.0), strict=True)
            fit = comparing.poisson_regression(
                failures, hours, {"maker": makers, "class": classes}, references={"maker": 1}, ships=ships
            )
            effects = {effect.level: effect for effect in fit.of("maker")}
            if 0 in effects and 1 in effects and effects[1].note == "reference":
                coverage.add("a doubled rate", effects[0].ratio, 2.0)
        yield coverage.result(str(fleet))

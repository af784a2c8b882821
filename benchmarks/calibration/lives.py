"""Coverage for lives, under each way in which a fleet's records are cut short."""

from collections.abc import Callable, Iterator
from math import exp, gamma, log

import numpy as np
from scipy.special import ndtr, ndtri

from benchmarks.calibration.results import Coverage, Result
from fleet.methods import life
from fleet.methods.estimates import Floats

FAILURES = (3, 5, 10, 30)
DESIGNS = ("all fail", "stopped at a failure", "stopped at a set time", "staggered", "late entry")
Quantile = Callable[[Floats], Floats]


def sample(random: np.random.Generator, design: str, failures: int, quantile: Quantile) -> life.Lives:
    """About `failures` failures. Drawn as shares failed, which `quantile` turns into ages."""
    size = failures * {"all fail": 1, "stopped at a set time": 10}.get(design, 3)
    entry = random.uniform(0, 0.6, size) * (random.random(size) < 0.7) if design == "late entry" else np.zeros(size)
    share = random.uniform(entry, 1)
    if design == "stopped at a failure":
        end = np.full(size, np.sort(share)[failures - 1])
    elif design in ("staggered", "late entry"):
        end = entry + (1 - entry) * random.uniform(0, 2 / 3, size)
    else:
        end = np.full(size, 1.0 if design == "all fail" else 0.1)
    return life.Lives.of(quantile(np.minimum(share, end)), share <= end, quantile(entry))


def _weibull(shape: float) -> Quantile:
    return lambda share: np.asarray((-np.log1p(-share)) ** (1 / shape))


def _of_fits(fits: life.Fits, truths: dict[str, float], median: float) -> Coverage:
    coverage = Coverage()
    for fit in fits:
        if fit and (band := fit.failed_by_bounds(median)):
            for name, truth in truths.items():
                coverage.add(name, getattr(fit, name), truth)
            coverage.between("F(median)", band[0][0], band[1][0], 0.5)
    return coverage


def weibull(random: np.random.Generator, effort: float) -> Iterator[Result]:
    for design in DESIGNS:
        for failures in FAILURES:
            for shape in (0.8, 3.0):
                samples = [sample(random, design, failures, _weibull(shape)) for _ in range(round(3000 * effort))]
                truths = {"shape": shape, "scale": 1, "mean": gamma(1 + 1 / shape), "b10": (-log(0.9)) ** (1 / shape)}
                coverage = _of_fits(life.fit_weibulls(samples), truths, log(2) ** (1 / shape))
                yield coverage.result(f"{design}, {failures} failures, shape {shape}")


def lognormal(random: np.random.Generator, effort: float) -> Iterator[Result]:
    sigma = 0.8
    truths = {"shape": sigma, "scale": 1, "mean": exp(sigma**2 / 2), "b10": exp(sigma * ndtri(0.1))}
    for design in DESIGNS:
        for failures in FAILURES[:3]:
            samples = [
                sample(random, design, failures, lambda share: np.exp(sigma * ndtri(share)))
                for _ in range(round(3000 * effort))
            ]
            yield _of_fits(life.fit_lognormals(samples), truths, 1.0).result(f"{design}, {failures} failures")


def exponential(random: np.random.Generator, effort: float) -> Iterator[Result]:
    for design in DESIGNS:
        for failures in (3, 30):
            coverage = Coverage()
            for _ in range(round(2000 * effort)):
                fit = life.fit_exponential(sample(random, design, failures, _weibull(1.0)))
                coverage.add("mean", fit.mean if fit else None, 1.0)
            yield coverage.result(f"{design}, {failures} failures")


def kaplan_meier(random: np.random.Generator, effort: float) -> Iterator[Result]:
    """The band as it is drawn: a step from each failure to the next, ending at the longest life."""
    for design in DESIGNS:
        for failures in (3, 30):
            coverage = Coverage()
            for _ in range(round(2000 * effort)):
                lives = sample(random, design, failures, lambda share: np.exp(ndtri(share)))
                curve = life.kaplan_meier(lives)
                for age in np.exp(ndtri([0.08, 0.25] if design.startswith("stopped") else [0.25, 0.5])):
                    at = int(np.searchsorted(curve.time, age)) - 1
                    if at >= 0 and lives.failures >= life.BOUNDS_FROM_FAILURES and age < lives.time.max():
                        truth = float(ndtr(-np.log(age)))
                        coverage.between("survival", curve.lower[at], curve.upper[at], truth)
            yield coverage.result(f"{design}, {failures} failures")

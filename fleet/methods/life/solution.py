"""From the maximum of a likelihood and the edge of its confidence region to the quantities that users read."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, ndtri

from fleet.methods.estimates import Flags, Floats
from fleet.methods.life.fits import BOUNDS_FROM_FAILURES, Fits, Law
from fleet.methods.life.region import Edge, greatest
from fleet.methods.life.sample import Samples

# The logarithm of each quantity over the scale, from the spread.
OFFSETS: dict[str, dict[str, Callable[[Floats], Floats]]] = {
    "weibull": {
        "scale": lambda spread: 0 * spread,
        "mean": lambda spread: gammaln(1 + spread),
        "b10": lambda spread: spread * np.log(-np.log(0.9)),
    },
    "lognormal": {
        "scale": lambda spread: 0 * spread,
        "mean": lambda spread: spread**2 / 2,
        "b10": lambda spread: spread * ndtri(0.1),
    },
}


@dataclass(frozen=True, eq=False)
class Solution:
    """Of the samples in a batch, with times as shares of the longest."""

    found: Flags  # the likelihood has a maximum
    location: Floats
    spread: Floats
    shape: Floats  # three rows: estimate, lower, upper
    log_likelihood: Floats
    edge: Edge
    open_ended: Flags  # late entries leave room for any spread, however wide
    p_values: tuple[Floats, Floats] | None = None


def fits_of(law: Law, batch: Samples, solution: Solution, confidence: float) -> Fits:
    size, found, edge = len(batch.reasons), solution.found, solution.edge
    bounded = found & (batch.failures >= BOUNDS_FROM_FAILURES)

    def placed(values: Floats, known: Flags) -> Floats:
        result = np.full((*values.shape[:-1], size), np.nan)
        result[..., batch.chosen] = np.where(known, values, np.nan)
        return result

    def quantity(name: str) -> Floats:
        offset = OFFSETS[law][name]
        along = edge.location + offset(edge.spread)
        lower = np.where(solution.open_ended, -np.inf, -greatest(-along))
        runs_off = solution.open_ended & np.isin(along.argmax(axis=0), (0, len(along) - 1))
        logs = [solution.location + offset(solution.spread), lower, np.where(runs_off, np.inf, greatest(along))]
        with np.errstate(over="ignore"):
            return placed(np.exp(np.array(logs) + batch.log_longest), shown).T

    shown = np.array([found, bounded, bounded])
    reasons = list(batch.reasons)
    for index in batch.chosen[~found]:
        reasons[index] = "no_maximum"
    wears_out, fails_early = solution.p_values or np.full((2, len(found)), np.nan)
    return Fits(
        law=law,
        confidence=confidence,
        reasons=reasons,
        failures=placed(batch.failures, found),
        shape=placed(solution.shape, shown).T,
        scale=quantity("scale"),
        mean=quantity("mean"),
        b10=quantity("b10"),
        log_likelihood=placed(solution.log_likelihood - batch.failures * batch.log_longest, found),
        location=placed(solution.location + batch.log_longest, found),
        p_wears_out=placed(wears_out, bounded),
        p_fails_early=placed(fails_early, bounded),
        edge=Edge(placed(edge.location + batch.log_longest, bounded), placed(edge.spread, bounded)),
    )

"""What a unit's failures owe to its age, use, duty, ship and period: one Poisson regression over the fleet.

Each coefficient has a normal prior, so one that the records cannot fix stays uncertain instead of being taken as nil.
Each model has a level of its own, so the allowances are learnt within makes rather than between them.
"""

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array, diags_array, hstack
from scipy.sparse.linalg import splu

from fleet.methods.comparing.cells import ShipVariance
from fleet.methods.comparing.panel import QUARTERS_A_YEAR, Hours, Panel, coded, examples
from fleet.methods.estimates import Floats, Integers, sums

# Standard deviations of the priors, on the logarithm of the rate.
AGE_SPREAD = 0.06  # of a year of age, in the whole fleet: doubling in 12 years is ordinary
AGE_SPREAD_BY_CLASS = 0.02
USE_SPREAD = 0.5  # of the logarithm of the share of time that it runs
USE_SPREAD_BY_CLASS = 0.12
DUTY_SPREAD = 0.5
MODEL_SPREAD = 0.6
CLASS_SPREAD = 10.0
SHIP_SPREAD_FACTOR = 2
"""Times the spread seen between ships. An office's ships are alike, so what shrinkage leaves does not average out."""
STEADYING_FAILURES = 10
"""Added to observed and expected failures, so that a quarter or a ship with few is taken to be ordinary."""
GROUPS_AT_ONCE = 200
CONSTANT, AGE, AGE_AT_WORK, USE = range(COVARIATES := 4)


def fleet_clock(failures: Floats | coo_array, hours: Floats | Hours) -> Floats:
    """Each quarter's rate over the usual one, from how the same units fared in different quarters."""
    of_units, of_quarters = failures.sum(axis=1), failures.sum(axis=0)
    if isinstance(hours, Hours):  # Units with one pattern act as one.
        of_units, hours = sums(hours.pattern, of_units, len(hours.patterns)), hours.patterns
    clock = np.ones(len(of_quarters))
    for _ in range(25):
        expected = (of_units / (hours @ clock)) @ hours
        clock = (of_quarters + STEADYING_FAILURES) / (expected + STEADYING_FAILURES)
    return clock.round(9)  # so that a fleet with nothing to allow for keeps its plain ratios


def indicator(index: Integers, values: Floats | None = None) -> csr_array:
    """A row for each entry, with its value, or 1, in the column of its index."""
    rows = np.arange(len(index))
    shape = len(index), int(index.max(initial=0)) + 1
    return csr_array((np.ones(len(index)) if values is None else values, (rows, index)), shape=shape)


class Allowances:
    """`factors` multiply each unit's rate. `exposure` is a unit's hours on the fleet's clock."""

    def __init__(self, panel: Panel, failures: Floats, exposure: Floats, variance: ShipVariance) -> None:
        # Units of one kind differ only in their covariates. So the design has a row for each covariate and kind,
        # and a unit's own row is the sum of its kind's, weighted by its covariates.
        duty = _duties(panel)
        cell_of_unit = coded(panel.peers, panel.ship)
        self._kind = kind = coded(cell_of_unit, duty)
        self._covariates = covariates = _covariates(panel, exposure)
        one = examples(kind)
        terms = _terms(panel.stratum[one], panel.peers[one], duty[one], panel.ship[one], variance)
        self._design = design = csr_array(hstack([columns for _name, columns, _spread in terms]))
        self._names = np.concatenate([np.full(columns.shape[1], name) for name, columns, _spread in terms])
        precision = np.concatenate([np.full(columns.shape[1], spread**-2.0) for _name, columns, spread in terms])
        rates = (sums(panel.stratum, failures) + 0.1) / sums(panel.stratum, exposure)
        means = exposure * rates[panel.stratum]
        # A ship's units of one model share a gamma factor, which is integrated out.
        cell, shape = cell_of_unit[one], 1 / max(variance.local, 0.01)
        observed, of_failures = sums(cell_of_unit, failures), self._sums(kind, failures)
        rows = np.arange(design.shape[0]).reshape(COVARIATES, -1)
        blocks = np.repeat(rows, COVARIATES, axis=0).ravel(), np.tile(rows, (COVARIATES, 1)).ravel()
        coefficients = np.zeros(design.shape[1])
        for _ in range(30):
            moments = np.empty((COVARIATES, *rows.shape))
            for first in range(COVARIATES):
                weighted = means * covariates[first]
                for second in range(first + 1):
                    moments[first, second] = moments[second, first] = sums(kind, weighted * covariates[second])
            expected = sums(cell, moments[0, 0])
            shared = (shape + observed) / (shape + expected)
            of_cells = csr_array((moments[0].ravel(), (np.tile(cell, COVARIATES), rows.ravel()))) @ design
            weights = csr_array(((moments * shared[cell]).ravel(), blocks))
            information = design.T @ (weights @ design) + diags_array(precision)
            information = information - of_cells.T @ (diags_array(shared / (shape + expected)) @ of_cells)
            self._solver = splu(csc_array(information), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
            score = design.T @ (of_failures - moments[0] * shared[cell]).ravel()
            step = self._solver.solve(score - precision * coefficients)
            change = self._effects(step)
            longest = np.abs(change).max()
            coefficients += step / max(longest / 1.5, 1)
            if longest < 0.01:
                break
            means *= np.exp(change / max(longest / 1.5, 1))
        self.factors: dict[str, Floats] = {
            name: np.exp(self._effects(coefficients * (self._names == name))).round(9)
            for name in ("age", "use", "duty", "ship")
        }

    def _effects(self, coefficients: Floats) -> Floats:
        """On the logarithm of each unit's rate."""
        effects = np.zeros(len(self._kind))
        for slopes, values in zip((self._design @ coefficients).reshape(COVARIATES, -1), self._covariates, strict=True):
            if slopes.any():
                effects += slopes[self._kind] * values
        return effects

    def _sums(self, group: Integers, weights: Floats, units: Integers | slice = slice(None)) -> Floats:
        return np.array([sums(group, weights * values[units]) for values in self._covariates])

    def doubt(self, contrasts: csr_array, names: list[str]) -> Floats:
        """What the named allowances add to the variance of each contrast of log rates: a column for each name.

        A row of `contrasts` is a weighted sum of the rows that `sum_of` gives.
        """
        chosen = np.array([self._names == name for name in names], dtype=float)
        blocks = []
        for at in range(0, contrasts.shape[0], GROUPS_AT_ONCE):
            block = contrasts[at : at + GROUPS_AT_ONCE].toarray() * chosen.sum(axis=0)
            blocks.append((block * self._solver.solve(block.T).T) @ chosen.T)
        return np.concatenate(blocks)

    def sum_of(self, units: Integers, group: Integers, weights: Floats) -> csr_array:
        """These units' covariates, weighted and added up by group."""
        spot = coded(self._kind[units], group)
        one, kinds = examples(spot), self._design.shape[0] // COVARIATES
        rows = (
            np.tile(group[one], COVARIATES),
            (self._kind[units[one]] + kinds * np.arange(COVARIATES)[:, None]).ravel(),
        )
        shape = int(group.max(initial=0)) + 1, self._design.shape[0]
        return csr_array(csr_array((self._sums(spot, weights, units).ravel(), rows), shape=shape) @ self._design)


def _covariates(panel: Panel, exposure: Floats) -> list[Floats]:
    """In the order of `CONSTANT`, `AGE`, `AGE_AT_WORK` and `USE`."""

    def centred(values: Floats) -> Floats:
        weights, values = exposure * ~np.isnan(values), np.where(np.isnan(values), 0, values)
        means = sums(panel.stratum, weights * values) / np.maximum(sums(panel.stratum, weights), 1e-9)
        return (values - means[panel.stratum]) * (weights > 0)

    # The clock holds the ageing that all units share, so the fleet's slope is on the age at one date.
    quarters_before_the_end = panel.worked.of_units(np.arange(panel.quarters, 0.0, -1)) / panel.hours_in()
    at_work = panel.age - quarters_before_the_end / QUARTERS_A_YEAR
    use = np.log(np.clip(panel.use, 0.002, 1))
    return [np.broadcast_to(1.0, panel.units), centred(panel.age), centred(at_work), centred(use)]


def _terms(
    stratum: Integers, peers: Integers, duty: Integers, ship: Integers, variance: ShipVariance
) -> list[tuple[str, csr_array, float]]:
    """From these columns, which have an entry for each kind."""
    kinds = len(stratum)

    def term(covariate: int, level: Integers) -> csr_array:
        rows = covariate * kinds + np.arange(kinds)
        return csr_array((np.ones(kinds), (rows, level)), shape=(COVARIATES * kinds, int(level.max()) + 1))

    fleet = np.zeros(kinds, dtype=np.intp)
    return [
        ("class", term(CONSTANT, stratum), CLASS_SPREAD),
        ("model", term(CONSTANT, peers), MODEL_SPREAD),
        ("age", term(AGE, fleet), AGE_SPREAD),
        ("age", term(AGE_AT_WORK, stratum), AGE_SPREAD_BY_CLASS),
        ("use", term(USE, fleet), USE_SPREAD),
        ("use", term(USE, stratum), USE_SPREAD_BY_CLASS),
        ("duty", term(CONSTANT, duty), DUTY_SPREAD),
        ("ship", term(CONSTANT, ship), SHIP_SPREAD_FACTOR * max(variance.whole_ship, 1e-14) ** 0.5),
    ]


def _duties(panel: Panel) -> Integers:
    """A name that one ship alone uses tells of that ship's way with words, and not of a duty."""
    duty = coded(panel.stratum, panel.duty)
    ships = np.bincount(duty[examples(coded(duty, panel.ship))])
    return coded(panel.stratum, np.where(ships[duty] > 1, duty + 1, 0))

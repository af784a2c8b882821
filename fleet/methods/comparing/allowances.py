"""What a unit's failures owe to its age, use, duty, ship and period: one Poisson regression over the fleet.

Each coefficient has a normal prior, so one that the records cannot fix stays uncertain instead of being taken as nil.
Each model has a level of its own, so the allowances are learnt within makes rather than between them.
"""

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array, hstack
from scipy.sparse.linalg import splu

from fleet.methods.comparing.cells import ShipVariance
from fleet.methods.comparing.panel import QUARTERS_A_YEAR, Panel, coded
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


def fleet_clock(failures: Floats, hours: Floats) -> Floats:
    """Each quarter's rate over the usual one, from how the same units fared in different quarters."""
    of_units, of_quarters, clock = failures.sum(axis=1), failures.sum(axis=0), np.ones(hours.shape[1])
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
        terms = _terms(panel, exposure, variance)
        self._design = design = csr_array(hstack([columns for _name, columns, _spread in terms]))
        self._names = np.concatenate([np.full(columns.shape[1], name) for name, columns, _spread in terms])
        precision = np.concatenate([np.full(columns.shape[1], spread**-2.0) for _name, columns, spread in terms])
        rates = (sums(panel.stratum, failures) + 0.1) / sums(panel.stratum, exposure)
        usual = exposure * rates[panel.stratum]
        # A ship's units of one model share a gamma factor, which is integrated out.
        cell, shape = coded(panel.peers, panel.ship), 1 / max(variance.local, 0.01)
        cells, observed = indicator(cell).T.tocsr(), sums(cell, failures)
        coefficients = np.zeros(design.shape[1])
        for _ in range(30):
            means = usual * np.exp(design @ coefficients)
            expected = sums(cell, means)
            shared = (shape + observed) / (shape + expected)
            of_cells = cells @ (diags_array(means) @ design)
            information = design.T @ (diags_array(means * shared[cell]) @ design) + diags_array(precision)
            information = information - of_cells.T @ (diags_array(shared / (shape + expected)) @ of_cells)
            self._solver = splu(csc_array(information), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
            step = self._solver.solve(design.T @ (failures - means * shared[cell]) - precision * coefficients)
            longest = np.abs(design @ step).max()
            coefficients += step / max(longest / 1.5, 1)
            if longest < 0.01:
                break
        self.factors: dict[str, Floats] = {
            name: np.exp(design @ (coefficients * (self._names == name))).round(9)
            for name in ("age", "use", "duty", "ship")
        }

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
        return csr_array(indicator(group, weights).T @ self._design[units])


def _terms(panel: Panel, exposure: Floats, variance: ShipVariance) -> list[tuple[str, csr_array, float]]:
    def centred(values: Floats) -> Floats:
        weights = exposure * ~np.isnan(values)
        means = sums(panel.stratum, weights * np.nan_to_num(values)) / np.maximum(sums(panel.stratum, weights), 1e-9)
        return np.nan_to_num(values - means[panel.stratum])

    hours, fleet = panel.hours.sum(axis=1), np.zeros(panel.units, dtype=np.intp)
    # The clock holds the ageing that all units share, so the fleet's slope is on the age at one date.
    years_before_the_end = panel.hours @ np.arange(panel.quarters, 0.0, -1) / hours / QUARTERS_A_YEAR
    use = centred(np.log(np.clip(panel.use, 0.002, 1)))
    return [
        ("class", indicator(panel.stratum), CLASS_SPREAD),
        ("model", indicator(panel.peers), MODEL_SPREAD),
        ("age", indicator(fleet, centred(panel.age)), AGE_SPREAD),
        ("age", indicator(panel.stratum, centred(panel.age - years_before_the_end)), AGE_SPREAD_BY_CLASS),
        ("use", indicator(fleet, use), USE_SPREAD),
        ("use", indicator(panel.stratum, use), USE_SPREAD_BY_CLASS),
        ("duty", _duties(panel), DUTY_SPREAD),
        ("ship", indicator(panel.ship), SHIP_SPREAD_FACTOR * max(variance.whole_ship, 1e-14) ** 0.5),
    ]


def _duties(panel: Panel) -> csr_array:
    """A name that one ship alone uses tells of that ship's way with words, and not of a duty."""
    duty = coded(panel.stratum, panel.duty)
    ships = np.bincount(duty[np.unique(coded(duty, panel.ship), return_index=True)[1]])
    return indicator(coded(panel.stratum, np.where(ships[duty] > 1, duty + 1, 0)))

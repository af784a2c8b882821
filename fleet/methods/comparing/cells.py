"""Failures and hours by group, ship and stratum, and how much ships differ beyond chance."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fleet.methods.comparing.panel import distinct
from fleet.methods.estimates import Floats, Integers, numbered, sums

USUAL_VARIANCE = 0.1
"""Of like equipment's true rate from ship to ship, relative to its mean: a spread of about 30 %.

It weights the cells, and stands in, with the weight of about one cell, where the fleet cannot tell.
"""


class Cell(NamedTuple):
    group: Hashable
    ship: Hashable
    stratum: Hashable  # what makes equipment comparable, such as its class and time basis
    failures: float
    hours: float


@dataclass(frozen=True)
class ShipVariance:
    """Relative variances of the true rate."""

    whole_ship: float = 0.0  # shared by everything on a ship: its crew, trade and habits of reporting
    local: float = 0.0  # of one group's equipment of one stratum on one ship


class Cells:
    """Repeated cells are added up. A *pair* is one group in one stratum, over all its ships."""

    def __init__(self, cells: Iterable[tuple[Any, Any, Any, float, float]]) -> None:
        rows = [cell for cell in cells if cell[4] > 0]
        labels, group = numbered(row[0] for row in rows)
        ship, stratum = (numbered(row[at] for row in rows)[1] for at in (1, 2))
        failures, hours = (np.array([row[at] for row in rows], dtype=float) for at in (3, 4))
        self._fill(labels, group, ship, stratum, failures, hours)

    @classmethod
    def of_arrays(cls, group: Integers, ship: Integers, stratum: Integers, failures: Floats, hours: Floats) -> "Cells":
        table, watched = cls.__new__(cls), hours > 0
        (labels, group), (_ships, ship), (_strata, stratum) = (
            distinct(column[watched]) for column in (group, ship, stratum)
        )
        table._fill(labels.tolist(), group, ship, stratum, failures[watched], hours[watched])
        return table

    def _fill(
        self, labels: list[Any], group: Integers, ship: Integers, stratum: Integers, failures: Floats, hours: Floats
    ) -> None:
        self.labels, self.groups = labels, len(labels)
        self.ships, self.strata = (int(column.max(initial=-1)) + 1 for column in (ship, stratum))
        keys, cell = distinct((group * self.strata + stratum) * self.ships + ship)
        self.failures, self.hours = sums(cell, failures), sums(cell, hours)
        self.ship = keys % max(self.ships, 1)
        pairs, self.pair = np.unique(keys // max(self.ships, 1), return_inverse=True)
        self.pair_group, self.pair_stratum = np.divmod(pairs, max(self.strata, 1))
        self.group, self.stratum = self.pair_group[self.pair], self.pair_stratum[self.pair]
        stratum_hours, self.stratum_failures = sums(self.stratum, self.hours), sums(self.stratum, self.failures)
        self.expected = self.hours * (self.stratum_failures / stratum_hours)[self.stratum]
        alone = np.bincount(self.pair_stratum)[self.pair_stratum] == 1
        self.pair_share = np.where(alone, 1.0, sums(self.pair, self.hours) / stratum_hours[self.pair_stratum])

    def ships_of_groups(self) -> Integers:
        return np.bincount(np.unique(self.group * self.ships + self.ship) // self.ships, minlength=self.groups)

    def ship_variance(self) -> ShipVariance:
        """By moments, from how one group's equipment differs between ships, so a bad group does not inflate it."""
        repeated = np.bincount(self.pair)[self.pair] > 1
        mean, share, room = (
            np.where(repeated, in_pair, in_stratum)
            for in_pair, in_stratum in zip(self._within(self.pair), self._within(self.stratum), strict=True)
        )
        weight = 1 / (1 + USUAL_VARIANCE * mean)
        residual, size = (self.failures - mean) * weight, mean * weight * np.sqrt(np.maximum(room, 0))

        def between_cells(values: Floats) -> float:
            return float((sums(self.ship, values) ** 2).sum() - (values**2).sum())

        # Rates are skewed, so an estimate from few ships is more often too low than too high: each gets a margin.
        prior = 0.5 / USUAL_VARIANCE**2
        whole_ship = max(between_cells(residual) / (between_cells(size) + prior), 0.0) * (1 + self.ships**-0.5)
        excess = (residual**2 - weight**2 * mean * (1 - share))[repeated].sum()
        total = float((excess + prior * USUAL_VARIANCE) / ((size**2)[repeated].sum() + prior))
        total *= 1 + 2 / np.sqrt(1 + (1 - share)[repeated].sum())
        return ShipVariance(whole_ship, max(total - whole_ship, 0.0))

    def _within(self, family: Integers) -> tuple[Floats, Floats, Floats]:
        """Each cell's mean at its family's rate, its share of the hours, and how much of its own effect shows."""
        share = self.hours / sums(family, self.hours)[family]
        return share * sums(family, self.failures)[family], share, 1 - 2 * share + sums(family, share**2)[family]

    def imbalance(self) -> Floats:
        """For each group, Σ over ships of (its expected failures there − what an even spread would put there)².

        A ship's own effect cancels between a group and its peers as far as both are aboard; this is what remains.
        """
        own = csr_array((self.expected, (self.group, self.ship)), shape=(self.groups, self.ships))
        shares = csr_array((self.pair_share, (self.pair_group, self.pair_stratum)), shape=(self.groups, self.strata))
        fleet = csr_array((self.expected, (self.stratum, self.ship)), shape=(self.strata, self.ships)).toarray()
        step = max(1_000_000 // self.ships, 1)
        blocks = (own[at : at + step].toarray() - shares[at : at + step] @ fleet for at in range(0, self.groups, step))
        return np.concatenate([np.einsum("ij,ij->i", block, block) for block in blocks])

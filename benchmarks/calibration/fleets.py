"""Simulated fleets as cells: each ship takes each class from one of that class's manufacturers."""

from typing import NamedTuple

import numpy as np

from benchmarks.calibration.machines import factors
from fleet.methods.comparing import Cell


class Fleet(NamedTuple):
    ships: int
    classes: int
    failures: float  # expected of a typical class on one ship
    whole_ship: float  # the standard deviations of the logarithms of a ship's factor and a cell's
    local: float
    loyal: bool = False  # a ship takes everything from one manufacturer, so the two are hardest to tell apart
    makers: int = 4  # of each class

    def __str__(self) -> str:
        size = f"{self.ships} ships × {self.classes} classes × {self.failures:g}"
        return f"{size}, spread {self.whole_ship} and {self.local}{', loyal' if self.loyal else ''}"

    def cells(self, random: np.random.Generator, first_makers_factor: float = 1.0) -> list[Cell]:
        """Manufacturer 0 makes only the first class, unless ships are loyal. Neighbouring classes share makers."""
        shape = (self.ships, self.classes)
        hours = random.uniform(0.4, 1.6, (self.ships, 1)) * random.uniform(0.7, 1.3, shape)
        choice = random.integers(self.makers, size=(self.ships, 1) if self.loyal else shape)
        maker = choice + np.arange(self.classes) * (not self.loyal)
        class_rates = self.failures * np.concatenate([[1.0], factors(random, 0.7, self.classes - 1)])
        ships = factors(random, self.whole_ship, (self.ships, 1)) * factors(random, self.local, shape)
        failures = random.poisson(hours * class_rates * ships * np.where(maker == 0, first_makers_factor, 1))
        columns = (maker, *np.indices(shape), failures, hours)
        return [Cell(*row) for row in zip(*(column.ravel().tolist() for column in columns), strict=True)]


FLEETS = [
    Fleet(25, 10, 4, 0.0, 0.0),
    Fleet(25, 10, 4, 0.12, 0.0),
    Fleet(25, 10, 0.5, 0.5, 0.0),
    Fleet(25, 10, 4, 0.5, 0.0),
    Fleet(25, 10, 4, 0.3, 0.3),
    Fleet(25, 10, 30, 0.5, 0.5),
    Fleet(25, 10, 10, 0.5, 0.2, loyal=True),
    Fleet(25, 1, 20, 0.5, 0.0),
    Fleet(6, 10, 10, 0.5, 0.2),
    Fleet(6, 10, 10, 0.5, 0.2, loyal=True),
    Fleet(6, 1, 20, 0.5, 0.0),
    Fleet(100, 15, 5, 0.4, 0.3),
]

"""Simulated fleets with the troubles of real ones, as panels for the adjusted model.

Each class has its own makers. Its first maker is the *target* in every second class: whatever the setting does to
one maker, it does to that one.
"""

from dataclasses import dataclass, fields

import numpy as np

from fleet.methods.comparing.panel import Failures, Panel

DAYS_A_QUARTER = 91


@dataclass(frozen=True)
class RealFleet:
    ships: int = 24
    classes: int = 16
    makers: int = 3
    quarters: int = 20
    yearly_failures: tuple[float, float] = (0.3, 3.0)  # of a unit, from the quietest class to the busiest
    spread: float = 0.2  # between ships, and again between installations
    doubling_years: float = np.inf
    older_by: float = 0.0  # years
    duty: float = 1.0  # the rate in a hard position, where the target mostly sits
    standby: float = 1.0  # the share of the hours that a second unit runs; the target mostly is one
    least_reported: float = 1.0  # the share of minor failures that the worst of three offices reports
    first_reported: float = 1.0  # the share reported in the first quarter; it rises to all in the last
    repeats: float = 0.0  # the chance that a repair does not hold
    worse: float = 1.0
    then: float = 1.0  # the target's rate is multiplied by this in the last quarters
    last_quarters: int = 0

    def __str__(self) -> str:
        changed = [f"{f.name} {getattr(self, f.name)}" for f in fields(self) if getattr(self, f.name) != f.default]
        return ", ".join(changed).replace("_", " ") or "nothing to find"

    @property
    def targets(self) -> set[int]:
        """Their numbers in a panel's `model`."""
        return set(range(self.makers, self.classes * self.makers, 2 * self.makers))

    def panel(self, random: np.random.Generator) -> Panel:
        kind, ship, second = np.indices((self.classes, self.ships, 2)).reshape(3, -1)
        size, office = len(kind), ship % 3
        maker = random.integers(self.makers, size=(self.classes, self.ships))[kind, ship]
        if self.least_reported < 1:  # Each office has its favourite maker.
            favourite = (office + random.integers(3, size=self.classes)[kind]) % self.makers
            maker = np.where(random.random((self.classes, self.ships))[kind, ship] < 0.8, favourite, maker)
        if self.duty != 1 or self.standby != 1:
            maker = np.where(random.random(size) < np.where(second, 0.6, 0.1), 0, random.integers(1, self.makers, size))
        model = kind * self.makers + maker
        target = np.isin(model, list(self.targets))
        age = random.uniform(5, 15, (self.classes, self.ships))[kind, ship] + self.older_by * target
        use = random.uniform(0.35, 0.55, size) * np.where(second, self.standby, 1)
        hours = 24 * DAYS_A_QUARTER * use[:, None] * random.uniform(0.8, 1.2, (size, self.quarters))

        def factors(*shape: int) -> np.ndarray:
            return random.gamma(self.spread**-2, self.spread**2, shape)

        rate = np.geomspace(*self.yearly_failures, self.classes)[kind] / 4 * np.where(second, self.duty, 1)
        rate *= (
            factors(self.ships)[ship] * factors(self.classes, self.ships)[kind, ship] * np.where(target, self.worse, 1)
        )
        years_ago = np.arange(self.quarters, 0, -1) / 4
        # A quarter of the failures come with the calendar, whether it runs or not.
        means = rate[:, None] * (0.25 + 0.75 * hours / (24 * DAYS_A_QUARTER * 0.45))
        means *= 2 ** ((age[:, None] - years_ago - 8) / self.doubling_years)
        means[target, self.quarters - self.last_quarters :] *= self.then
        unit, quarter = np.divmod(np.repeat(np.arange(means.size), random.poisson(means).ravel()), self.quarters)
        serious = random.random(len(unit)) < 0.2
        reported = np.linspace(self.least_reported, 1, 3)[office][unit]
        kept = serious | (
            random.random(len(unit)) < reported * np.linspace(self.first_reported, 1, self.quarters)[quarter]
        )
        acts = [np.array([unit, (quarter + random.random(len(unit))) * DAYS_A_QUARTER // 1, serious])[:, kept]]
        while (again := acts[-1][:, random.random(acts[-1].shape[1]) < self.repeats]).size:
            acts.append(np.array([again[0], again[1] + random.integers(1, 11, again.shape[1]), 0 * again[2]]))
        days = self.quarters * DAYS_A_QUARTER
        unit, day, serious = (every := np.hstack(acts))[:, every[1] < days]
        unit, quarter = unit.astype(np.intp), (day // DAYS_A_QUARTER).astype(np.intp)
        failures = Failures(unit, quarter, day, np.ones(len(day)), 0 * unit, serious)
        return Panel(
            ship, kind, model, second * (self.duty != 1), age, np.full(size, float(days)), use, hours, failures
        )

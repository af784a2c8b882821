"""Failures that follow a repair too soon to be fresh ones."""

import numpy as np
from scipy.special import gammainc

from fleet.methods.comparing.panel import Panel, coded
from fleet.methods.estimates import Floats, Integers, sums

REPEAT_DAYS = 14
CLUSTERED_BELOW = 0.005
"""The p-value under which a fleet, ship, model or unit is taken to have repeats beyond chance."""


class Repeats:
    """A *follower* comes within `REPEAT_DAYS` of a failure of the same unit and part.

    A busy unit has many by chance, so a follower counts as a fresh failure as far as chance can explain it.
    """

    def __init__(self, panel: Panel) -> None:
        acts, size = panel.failures, panel.units
        stream = coded(acts.unit, acts.part)
        order = np.lexsort((acts.day, stream))
        gap = np.full(len(order), np.inf)
        gap[order[1:]] = np.where(np.diff(stream[order]) == 0, np.diff(acts.day[order]), np.inf)
        gap[np.isnan(gap)] = np.inf
        self.follows = gap <= REPEAT_DAYS
        self.on_a_later_day = self.follows & (gap > 0)

        owner = np.zeros(stream.max(initial=-1) + 1, dtype=np.intp)
        owner[stream] = acts.unit
        shadowed = np.minimum(sums(stream, np.minimum(gap, REPEAT_DAYS + 0.5)) / panel.days[owner], 0.9)
        apart = sums(stream, (~self.follows).astype(float))
        self.by_chance = sums(owner, (apart - 1) * shadowed / (1 - shadowed), size)
        self.followers = sums(acts.unit, self.follows.astype(float), size)
        self.acts = sums(acts.unit, np.ones(len(stream)), size)

        families = np.zeros(size, dtype=np.intp), panel.ship, panel.stratum, panel.peers, np.arange(size)
        repeats = self.acts * np.max([self._share(family) for family in families], axis=0)
        with np.errstate(invalid="ignore"):
            fresh = np.where(repeats > 0, self.by_chance / (self.by_chance + repeats), 1.0)
        # A grouped act tells of failures over a period, so only its first can be a repeat.
        self.fresh: Floats = acts.count - self.follows * (1 - fresh[acts.unit])

    def _share(self, family: Integers) -> Floats:
        """For each unit, the share of its family's acts that are repeats; 0 unless that is shown."""
        followers, by_chance, acts = (sums(family, own) for own in (self.followers, self.by_chance, self.acts))
        shown = p_of_excess(followers, by_chance) < CLUSTERED_BELOW
        return np.where(shown, (followers - by_chance) / np.maximum(acts, 1), 0.0)[family]


def p_of_excess(followers: Floats, by_chance: Floats) -> Floats:
    """Poisson's. The half failure keeps a family whose chance is estimated as nil from being proved by one pair."""
    return np.where(followers > 0, gammainc(np.maximum(followers, 1), by_chance + 0.5), 1.0)

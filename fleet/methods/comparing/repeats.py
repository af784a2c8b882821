"""Failures that follow a repair too soon to be fresh ones."""

import numpy as np
from scipy.special import gammainc

from fleet.methods.comparing.panel import Failures, Panel
from fleet.methods.estimates import Flags, Floats, Integers, sums

REPEAT_DAYS = 14
CLUSTERED_BELOW = 0.005
"""The p-value under which a fleet, ship, model or unit is taken to have repeats beyond chance."""


class Repeats:
    """A *follower* comes within `REPEAT_DAYS` of a failure of the same unit and part.

    A busy unit has many by chance, so a follower counts as a fresh failure as far as chance can explain it.
    """

    def __init__(self, panel: Panel) -> None:
        acts, size = panel.failures, panel.units
        self.follows, self.on_a_later_day, self.by_chance = _followers(panel)
        self.followers = np.bincount(acts.unit[self.follows], minlength=size).astype(float)
        self.acts = np.bincount(acts.unit, minlength=size).astype(float)

        families = np.zeros(size, dtype=np.intp), panel.ship, panel.stratum, panel.peers, np.arange(size)
        repeats = self.acts * np.max([self._share(family) for family in families], axis=0)
        with np.errstate(invalid="ignore"):
            fresh = np.where(repeats > 0, self.by_chance / (self.by_chance + repeats), 1.0)
        # A grouped act tells of failures over a period, so only its first can be a repeat.
        self.fresh: Floats = acts.count.astype(float)
        self.fresh[self.follows] -= 1 - fresh[acts.unit[self.follows]]

    def _share(self, family: Integers) -> Floats:
        """For each unit, the share of its family's acts that are repeats; 0 unless that is shown."""
        followers, by_chance, acts = (sums(family, own) for own in (self.followers, self.by_chance, self.acts))
        shown = followers > by_chance
        shown[shown] = p_of_excess(followers[shown], by_chance[shown]) < CLUSTERED_BELOW
        return np.where(shown, (followers - by_chance) / np.maximum(acts, 1), 0.0)[family]


def _followers(panel: Panel) -> tuple[Flags, Flags, Floats]:
    """Whether each act is a follower, and whether it is one on a later day; and each unit's followers by chance."""
    acts, order = panel.failures, _in_order(panel.failures)
    unit, part, day = acts.unit[order], acts.part[order], acts.day[order]
    opens = np.ones(len(unit), dtype=bool)  # a stream: the acts of one unit and part
    opens[1:] = (unit[1:] != unit[:-1]) | (part[1:] != part[:-1])
    gap = np.diff(day, prepend=day[:1])
    gap[opens | np.isnan(gap)] = np.inf
    follows, on_a_later_day = np.empty_like(opens), np.empty_like(opens)
    follows[order], on_a_later_day[order] = gap <= REPEAT_DAYS, (gap <= REPEAT_DAYS) & (gap > 0)
    starts = np.flatnonzero(opens)
    apart = np.add.reduceat(gap > REPEAT_DAYS, starts, dtype=np.int32)
    shadowed = np.add.reduceat(np.minimum(gap, REPEAT_DAYS + 0.5, out=gap), starts) / panel.days[unit[starts]]
    np.minimum(shadowed, 0.9, out=shadowed)
    return follows, on_a_later_day, sums(unit[starts], (apart - 1) * shadowed / (1 - shadowed), panel.units)


def _in_order(acts: Failures) -> Integers | slice:
    """By unit, part and day, with the undated last. Acts that come so are not sorted again."""
    day = np.nan_to_num(acts.day, nan=np.inf)
    rising = day[1:] >= day[:-1]
    for column in (acts.part, acts.unit):
        rising = (column[1:] > column[:-1]) | (column[1:] == column[:-1]) & rising
    return slice(None) if rising.all() else np.lexsort((day, acts.part, acts.unit))


def p_of_excess(followers: Floats, by_chance: Floats) -> Floats:
    """Poisson's. The half failure keeps a family whose chance is estimated as nil from being proved by one pair."""
    return np.where(followers > 0, gammainc(np.maximum(followers, 1), by_chance + 0.5), 1.0)

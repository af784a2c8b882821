"""Which of many tests count as findings."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import false_discovery_control

from fleet.methods.comparing.ranking import Ranking, Standing
from fleet.methods.estimates import Flags, Floats

FALSE_DISCOVERY_RATE = 0.05


def benjamini_hochberg(p_values: ArrayLike) -> Floats:
    """Adjusted p-values (q-values). NaN stands for a test that was not made, and stays NaN."""
    adjusted = np.array(p_values, dtype=float)
    made = ~np.isnan(adjusted)
    if made.any():
        adjusted[made] = false_discovery_control(adjusted[made])
    return adjusted


def discoveries(p_values: ArrayLike, rate: float = FALSE_DISCOVERY_RATE) -> Flags:
    """Pass every test of one kind, not only the promising ones: on average at most `rate` of those chosen are false."""
    p = np.asarray(p_values, dtype=float)
    small = np.sort(p[p <= rate])  # Only these can be chosen, and they are few.
    passing = small[small * np.count_nonzero(~np.isnan(p)) / np.arange(1, len(small) + 1) <= rate]
    return np.asarray(p <= passing.max(initial=-1))


def bad_actors(ranking: Ranking, rate: float = FALSE_DISCOVERY_RATE) -> list[Standing]:
    """The groups shown to fail more often than others of their classes. The calibration study measures this rule."""
    tested = [standing for standing in ranking.standings if standing.p_worse is not None]
    found = discoveries([standing.p_worse or 0.0 for standing in tested], rate)
    return [standing for standing, chosen in zip(tested, found, strict=True) if chosen]

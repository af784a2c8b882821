"""Comparing failure rates: two groups, many groups, and many tests at once.

ranking = rank([Cell("Aquapump", "Aurora", "pumps", failures=4, hours=9000), ...])
bad_actors(ranking)  # the standings that count as findings
"""

from fleet.methods.comparing.discovery import FALSE_DISCOVERY_RATE, bad_actors, benjamini_hochberg, discoveries
from fleet.methods.comparing.ranking import Cell, Ranking, Standing, rank
from fleet.methods.comparing.regression import Effect, Regression, poisson_regression
from fleet.methods.comparing.shrinkage import Shrunk, shrink
from fleet.methods.comparing.two_rates import RateComparison, StandardZ, compare_rates, standard_z

__all__ = [
    "FALSE_DISCOVERY_RATE",
    "Cell",
    "Effect",
    "Ranking",
    "RateComparison",
    "Regression",
    "Shrunk",
    "StandardZ",
    "Standing",
    "bad_actors",
    "benjamini_hochberg",
    "compare_rates",
    "discoveries",
    "poisson_regression",
    "rank",
    "shrink",
    "standard_z",
]

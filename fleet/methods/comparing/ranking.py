"""Groups ranked by observed over expected failures, allowing for ships that differ.

Each group is set against the others of its strata by the Mantel-Haenszel rate ratio. Its test and bounds are the
exact ones for two rates, on counts that are discounted for what the ships' own differences could explain.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, betaincinv, ndtr, ndtri, pdtrik, stdtr, stdtrit

from fleet.methods.comparing.cells import Cell, Cells, ShipVariance
from fleet.methods.comparing.shrinkage import shrink
from fleet.methods.estimates import Estimate, Floats, finite, sums, tail_of

__all__ = ["Cell", "Ranking", "Standing", "rank", "rank_cells"]


@dataclass(frozen=True)
class Standing:
    """The ratios and p-values are None for a group with no peers, or in strata where nothing has failed."""

    group: Any
    ships: int
    observed: int
    expected: float  # at the rates of its strata, itself included
    ratio: Estimate | None  # observed / expected
    against_others: Estimate | None  # "fails 2.4 times as often as others of its class"
    shrunk: float | None  # observed / expected, drawn towards the rest as far as its evidence is thin
    p_worse: float | None  # one-sided
    p_better: float | None
    verdict: str  # "worse", "better", "undecided" or "no_peers": on its own, not as one of many tests


@dataclass(frozen=True)
class Ranking:
    standings: list[Standing]  # worst first, by `shrunk`
    ship_spread: float  # the coefficient of variation between ships that was allowed for
    dispersion: tuple[float, float] = (0.0, 0.0)  # a typical group's variance is E × (1 + a × E^b)

    def funnel(self, expected: ArrayLike, confidence: float = 0.9) -> tuple[Floats, Floats]:
        """The limits of observed / expected for a typical group that is no different, at each expected count."""
        tail, means = tail_of(confidence), np.maximum(np.asarray(expected, dtype=float), 1e-9)
        means = means / (1 + self.dispersion[0] * means ** self.dispersion[1])
        low = np.where(np.exp(-means) < tail, pdtrik(tail, means) + 0.5, 0)
        return low / means, (np.where(np.exp(-means) < 1 - tail, pdtrik(1 - tail, means), 0) + 0.5) / means


def rank(
    cells: Iterable[tuple[Any, Any, Any, float, float]],
    *,
    confidence: float = 0.9,
    groups_are: Literal["makes", "ships"] = "makes",
) -> Ranking:
    """Rank the groups of `Cell`s, or of plain tuples in that order. Pass the whole fleet: it is the yardstick.

    `groups_are` says what is chance. For "makes" (manufacturers, models, ship types: whatever spans ships) it is
    every difference between ships. For "ships" it is the counts' own scatter alone.
    """
    table = Cells(cells)
    variance = table.ship_variance() if table.groups and groups_are != "ships" else ShipVariance()
    return rank_cells(table, variance, confidence=confidence)


def rank_cells(
    table: Cells, variance: ShipVariance, *, confidence: float = 0.9, doubt: Floats | float = 0.0, mid_p: bool = False
) -> Ranking:
    """`doubt` is a further variance of the logarithm of each group's ratio.

    Exact bounds are right at least as often as they claim; with `mid_p` they are right about as often.
    """
    tail = tail_of(confidence)
    if not table.groups:
        return Ranking([], 0.0)
    observed, expected = sums(table.group, table.failures), sums(table.group, table.expected)
    with np.errstate(all="ignore"):
        contrast = _Contrast(table, variance, doubt, mid_p)
        against = np.array([np.round(contrast.own / contrast.others, 12), *contrast.bounds(tail)])
        point = observed / expected
        lower, upper = (_over_expected(table, bound) / expected for bound in against[1:])
        ratio = np.array([point, np.minimum(lower, point), np.maximum(upper, point)])
        p_worse, p_better = contrast.p_values()
    tested, shrunk, inflation = contrast.information > 0, np.full(table.groups, np.nan), contrast.inflation
    if tested.any():
        shrunk[tested] = shrink((observed / inflation)[tested], (expected / inflation)[tested]).rates
    verdicts = np.select([~tested, p_worse < tail, p_better < tail], ["no_peers", "worse", "better"], "undecided")
    ships, ratios, againsts = table.ships_of_groups().tolist(), ratio.T.tolist(), against.T.tolist()
    standings = [
        Standing(
            table.labels[at],
            ships[at],
            round(observed[at]),
            float(expected[at]),
            Estimate.of(ratios[at]) if tested[at] else None,
            Estimate.of(againsts[at]) if tested[at] else None,
            finite(shrunk[at]),
            finite(p_worse[at]) if tested[at] else None,
            finite(p_better[at]) if tested[at] else None,
            str(verdicts[at]),
        )
        for at in np.argsort(-shrunk, kind="stable").tolist()
    ]
    spread = float(np.sqrt(variance.whole_ship + variance.local))
    return Ranking(standings, spread, _typical(expected[tested], inflation[tested] - 1))


class _Contrast:
    """Each group's failures and its peers', weighted so that both have the same mean if the group is no different."""

    def __init__(self, table: Cells, variance: ShipVariance, doubt: Floats | float, mid_p: bool) -> None:
        def by_group(values: Floats) -> Floats:
            return sums(table.pair_group, values)

        self.mid_p = mid_p
        share, total = table.pair_share, table.stratum_failures[table.pair_stratum]
        failures, information = sums(table.pair, table.failures), total * share * (1 - share)
        self.information = by_group(information)
        self.own, self.others = by_group(failures * (1 - share)), by_group((total - failures) * share)
        self.own_weight = by_group(information * (1 - share)) / self.information  # of one failure
        self.others_weight = 1 - self.own_weight

        squares = sums(table.pair, table.expected**2)
        others_squares = np.maximum(sums(table.pair_stratum, squares)[table.pair_stratum] - squares, 0)
        own_lumps, others_lumps = by_group(squares * (1 - share) ** 2), by_group(others_squares * share**2)
        extra = variance.local * (own_lumps + others_lumps) + doubt * self.information**2
        if variance.whole_ship:
            extra = extra + variance.whole_ship * table.imbalance()
        self.inflation = 1 + extra / self.information
        per_lump = extra / self.information**2 / (own_lumps + others_lumps)
        self.own_variance, self.others_variance = per_lump * own_lumps, per_lump * others_lumps
        # The ships' share of the variance is itself estimated, from the ships: Satterthwaite's degrees of freedom.
        self.freedom = np.minimum(max(table.ships - 1, 1) / (1 - 1 / self.inflation) ** 2, 1e7)

    def bounds(self, tail: float) -> tuple[Floats, Floats]:
        tails = np.maximum(ndtr(stdtrit(self.freedom, tail)), 1e-300)
        own, others, odds = self._shapes(0, 1)
        least = betaincinv(own, others, tails)
        lower = np.where(self.own > 0, odds * least / (1 - least), 0.0)
        own, others, odds = self._shapes(1, 0)
        least = betaincinv(others, own, tails)
        return lower, np.where(self.others > 0, odds * (1 - least) / least, np.inf)

    def p_values(self) -> tuple[Floats, Floats]:
        own, others, odds = self._shapes(0, 1)
        worse = np.where(self.own > 0, betainc(own, others, 1 / (1 + odds)), 1.0)
        own, others, odds = self._shapes(1, 0)
        better = np.where(self.others > 0, betainc(others, own, odds / (1 + odds)), 1.0)
        return stdtr(self.freedom, ndtri(worse)), stdtr(self.freedom, ndtri(better))

    def _shapes(self, own_more: float, others_more: float) -> tuple[Floats, Floats, Floats]:
        """The two sums' gamma shapes, and the ratio of their scales. An exact bound adds a failure to one side."""
        own_more, others_more = (0.5, 0.5) if self.mid_p else (own_more, others_more)
        own, others = self.own / self.own_weight + own_more, self.others / self.others_weight + others_more
        own_discount, others_discount = 1 + self.own_variance * own, 1 + self.others_variance * others
        odds = self.own_weight * own_discount / (self.others_weight * others_discount)
        return own / own_discount, others / others_discount, odds


def _over_expected(table: Cells, rate_ratio: Floats) -> Floats:
    """The failures that each group would have of its strata's totals, at this ratio to the others."""
    odds = np.clip(rate_ratio, 1e-100, 1e100)[table.pair_group] * table.pair_share
    totals = table.stratum_failures[table.pair_stratum]
    return np.round(sums(table.pair_group, totals * odds / (odds + (1 - table.pair_share))), 12)


def _typical(expected: Floats, excess: Floats) -> tuple[float, float]:
    if not (known := excess > 1e-9).any():
        return 0.0, 0.0
    x, y = np.log(expected[known]), np.log(excess[known])
    power = float(np.clip(((x - x.mean()) * y).mean() / x.var(), 0, 1)) if x.var() > 1e-9 else 0.0
    return float(np.exp(np.mean(y - power * x))), power

"""The one model behind advice: who is worse today, with other things allowed for.

    model = Adjusted(panel)
    model.compare(manufacturer_of_each_unit)

Failures are thinned of repeats and hours are weighted by the allowances. `rank_cells` then compares the groups as it
does plain counts, with the allowances' own uncertainty added.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtr, xlogy

from fleet.methods.comparing.allowances import STEADYING_FAILURES, Allowances, fleet_clock, indicator
from fleet.methods.comparing.cells import Cells, ShipVariance
from fleet.methods.comparing.panel import WHOLE_RECORD, Panel, coded, distinct, examples
from fleet.methods.comparing.ranking import Ranking, Standing, rank_cells
from fleet.methods.comparing.repeats import Repeats
from fleet.methods.estimates import Estimate, Flags, Floats, Integers, finite, sums
from fleet.methods.findings import SHIP_MARGIN, Tested, bad_items

GroupsAre = Literal["makes", "these units", "kinds of ship", "ships"]
"""Makes are judged as such, and "these units" as they are. A ship is not excused by its own effect."""
LEFT_OUT = -1
RECOVERY_EVIDENCE = {4: 3.5, 6: 3.0, 8: 1.4, 12: 1.4, 16: 1.4}
"""By the quarters since: how much likelier, as a logarithm, "put right" must be than "no change" for the older
records to be dropped. Runs of good luck are short, so a short one must show more."""
INSEPARABLE_FROM = 0.3
"""The standard error that the allowances alone leave on the logarithm of a ratio: a factor of 1.6 either way."""
FEWEST_SERIOUS = 20


@dataclass(frozen=True)
class Recovery:
    """A group that has improved against its peers, and is judged on its later records alone."""

    since: int  # a column of the panel
    earlier: Standing
    p: float  # one-sided, allowing for the windows tried


@dataclass(frozen=True)
class Judged:
    standing: Standing
    steps: dict[str, float | None]  # the ratio as "recorded", and then after each allowance in turn
    inseparable_from: str | None = None  # "age", "use", "duty", "ship" or "reporting"
    recovery: Recovery | None = None
    serious: Estimate | None = None  # a ship's ratio in serious failures, where its acts tell them from minor ones
    worse_in: tuple[int, ...] = ()  # the strata that hold its excess, most first


@dataclass(frozen=True)
class Comparison:
    groups: dict[int, Judged]
    ship_spread: float


class Adjusted:
    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.repeats = Repeats(panel)
        self.fresh = panel.spread(self.repeats.fresh)
        self.totals = self.failures_in(WHOLE_RECORD)
        self.clock = fleet_clock(self.fresh, panel.worked)
        exposure = self.exposure()
        variance = Cells.of_arrays(panel.peers, panel.ship, panel.stratum, self.totals, exposure).ship_variance()
        self.allowances = Allowances(panel, self.totals, exposure, variance)

    @cached_property
    def failures(self) -> Floats:
        """`fresh` as a dense matrix, which is large for a large fleet."""
        return self.panel.by_quarter(self.repeats.fresh)

    def failures_in(self, window: slice) -> Floats:
        """Each unit's fresh ones. `totals` are those of the whole record."""
        return np.atleast_1d(self.fresh @ self.panel.within(window))

    def exposure(self, window: slice = WHOLE_RECORD) -> Floats:
        """Each unit's hours on the fleet's clock."""
        return self.panel.worked.of_units(self.clock * self.panel.within(window))

    def factor(self, *, ship: bool = True) -> Floats:
        factors = self.allowances.factors
        return factors["age"] * factors["use"] * factors["duty"] * (factors["ship"] if ship else 1)

    @cached_property
    def items(self) -> Tested:
        """Each unit against the others of its model."""
        return bad_items(self.totals, self.exposure() * self.factor(), self.panel.peers, self.panel.ship)

    def graded(self, group: Integers) -> Flags:
        """For each group, whether its acts and the fleet's tell serious failures from minor ones."""
        (unsaid, both), size = self._unsaid, int(group.max(initial=0)) + 1
        return np.asarray((sums(group + 1, self.repeats.acts / 2 - unsaid, size + 1)[1:] >= 0) & both, dtype=bool)

    @cached_property
    def _unsaid(self) -> tuple[Integers, bool]:
        """Each unit's acts that have no grade, and whether the fleet has enough of both grades."""
        acts = self.panel.failures
        both = min(np.count_nonzero(acts.serious == 1), np.count_nonzero(acts.serious == 0)) >= FEWEST_SERIOUS
        return np.bincount(acts.unit[np.isnan(acts.serious)], minlength=self.panel.units), bool(both)

    def of_grade(self, serious: bool, window: slice = WHOLE_RECORD) -> Floats:
        """Each unit's fresh failures that are known to be serious, or known to be minor."""
        acts = self.panel.failures
        at = np.flatnonzero(acts.serious == serious)
        return sums(
            acts.unit[at], self.repeats.fresh[at] * self.panel.within(window)[acts.quarter[at]], self.panel.units
        )

    def compare(self, group: Integers, groups_are: GroupsAre = "makes") -> Comparison:
        """Each unit's group is a number from 0 up, or `LEFT_OUT`."""
        if not (group >= 0).any():
            return Comparison({}, 0.0)
        return _Comparing(self, group, groups_are).comparison()

    def p_of_rise(self, units: Flags | Integers) -> float:
        """One-sided, that these units' failures rise over the quarters no faster than the rest of the fleet's."""
        chosen = np.zeros(self.panel.units)
        chosen[units] = 1
        # Units with one pattern of hours act as one.
        worked, own = self.panel.worked, np.atleast_1d(chosen @ self.fresh)
        patterns, pattern = distinct(worked.pattern[units])
        hours, of_units = worked.patterns[patterns], sums(pattern, self.totals[units])
        fleet_observed, fleet_expected = self._fleet_by_quarter
        observed = fleet_observed - own
        expected = np.maximum(fleet_expected - (of_units / (hours @ self.clock)) @ hours, 0)
        shares = hours * ((observed + STEADYING_FAILURES) / (expected + STEADYING_FAILURES))
        shares /= shares.sum(axis=1, keepdims=True)
        time = np.arange(self.panel.quarters, dtype=float)
        mean = shares @ time
        variance = float(of_units @ (shares @ time**2 - mean**2))
        if variance < 1e-6:  # Within one quarter the fleet's clock explains nothing.
            return 0.0
        others, steadying = observed.sum(), STEADYING_FAILURES * (hours.sum(axis=0) > 0).sum()
        variance *= 1 + of_units.sum() * others / (others + steadying) ** 2  # The clock is an estimate too.
        return float(ndtr(-(own @ time - of_units @ mean) / variance**0.5))

    @cached_property
    def _fleet_by_quarter(self) -> tuple[Floats, Floats]:
        return self.fresh.sum(axis=0), self.panel.worked.of_quarters(self.totals / self.exposure())


class _Comparing:
    def __init__(self, model: Adjusted, group: Integers, groups_are: GroupsAre) -> None:
        self.model, self.panel, self.group, self.groups_are = model, model.panel, group, groups_are
        self.of_ships = groups_are in ("ships", "kinds of ship")
        self.allowed = ["age", "use", "duty"] if self.of_ships else ["age", "use", "duty", "ship"]
        self.factor = model.factor(ship=not self.of_ships)
        self.size = int(group.max()) + 1
        self.everyone = group >= 0
        self.kept = self.everyone & ~model.items.found if groups_are != "these units" else self.everyone
        self.pair = np.zeros(len(group), dtype=np.intp)
        self.pair[self.everyone] = coded(group[self.everyone], self.panel.stratum[self.everyone])
        first = np.flatnonzero(self.everyone)[examples(self.pair[self.everyone])]
        self.pair_group, self.pair_stratum = group[first], self.panel.stratum[first]
        self.cell = coded(self.pair, self.panel.ship)
        one = examples(self.cell)
        pair = self.pair[one]
        self.of_cells = self.pair_group[pair], self.panel.ship[one], self.pair_stratum[pair]
        self.variance = self._variance()

    def comparison(self) -> Comparison:
        steps, since, p_improved = self._steps(), *self._improvements()
        doubt = np.zeros((self.size, len(self.allowed)))
        ranking, doubt = self._ranking(WHOLE_RECORD, np.arange(self.size), doubt)
        now = {WHOLE_RECORD.start: _by_group(ranking)}
        earlier = {}
        for start in np.unique(since[since > 0]).tolist():
            improved = np.flatnonzero(since == start)
            now[start] = _by_group(self._ranking(slice(start, None), improved, doubt)[0])
            earlier[start] = _by_group(self._ranking(slice(start), improved, doubt)[0])
        serious = {start: self._serious(slice(start, None)) for start in now} if self.of_ships else {}
        worse_in, groups = self._strata_with_the_excess(), {}
        for number in now[None]:
            start = int(since[number]) or None
            standing = now[start][number]
            own = {name: finite(ratios[number]) for name, ratios in steps.items()}
            if start:
                own["today"] = standing.against_others.estimate if standing.against_others else None
            judged = Judged(
                standing,
                own,
                recovery=Recovery(start, earlier[start][number], float(p_improved[number])) if start else None,
                serious=serious.get(start, {}).get(number),
                worse_in=worse_in.get(number, ()),
            )
            groups[number] = replace(judged, inseparable_from=self._inseparable(judged, doubt[number]))
        return Comparison(groups, ranking.ship_spread)

    def _cells(self, failures: Floats, exposure: Floats) -> Cells:
        watched = self.kept & (exposure > 0)
        return Cells.of_arrays(*self.of_cells, *(sums(self.cell, values * watched) for values in (failures, exposure)))

    def _variance(self) -> ShipVariance:
        if self.groups_are in ("ships", "these units"):
            return ShipVariance()
        failures, exposure = self.model.totals, self.model.exposure()
        before = self._cells(failures, exposure * self.model.factor(ship=False)).ship_variance()
        if self.of_ships:
            return before
        # Fitted ship effects soak up some of the installations' scatter, most of all where ships carry few classes.
        after = self._cells(failures, exposure * self.factor).ship_variance()
        return ShipVariance(0.0, max(before.local, after.local + after.whole_ship))

    def _ranking(self, window: slice, asked: Integers, usual_doubt: Floats) -> tuple[Ranking, Floats]:
        """For the groups that are `asked` about. The others only set how far these are shrunk, and keep their doubt."""
        failures, exposure = self.model.failures_in(window), self.model.exposure(window) * self.factor
        table, doubt = self._cells(failures, exposure), usual_doubt.copy()
        doubt[asked] = self._doubt(failures * self.kept, exposure * self.kept, asked)
        return rank_cells(table, self.variance, doubt=np.maximum(doubt.sum(axis=1), 0)[table.labels], mid_p=True), doubt

    def _pairs(self, failures: Floats, exposure: Floats) -> tuple[Floats, Floats, Floats]:
        """For each group in each stratum: its failures, the stratum's, and its share of the stratum's exposure."""
        return self._shares(*(sums(self.pair, values, len(self.pair_group)) for values in (failures, exposure)))

    def _shares(self, own: Floats, hours: Floats) -> tuple[Floats, Floats, Floats]:
        total, all_hours = (sums(self.pair_stratum, values)[self.pair_stratum] for values in (own, hours))
        return own, total, hours / np.maximum(all_hours, 1e-300)

    def _ratios(self, own: Floats, total: Floats, share: Floats) -> Floats:
        """Mantel and Haenszel's."""
        with np.errstate(all="ignore"):
            return sums(self.pair_group, own * (1 - share)) / sums(self.pair_group, (total - own) * share)

    def _doubt(self, failures: Floats, exposure: Floats, asked: Integers) -> Floats:
        """It grows with the distance between a group's covariates and its peers'."""
        _own, total, share = self._pairs(failures, exposure)
        weight = total / np.maximum(sums(self.pair_group, total * share * (1 - share)), 1e-9)[self.pair_group]
        weight *= (share > 0) & (share < 1 - 1e-9)
        units, strata = np.flatnonzero(self.everyone), self.panel.stratum
        of_stratum = (exposure / np.maximum(sums(strata, exposure), 1e-300)[strata])[units]
        of_pairs = self.model.allowances.sum_of(units, self.pair[units], of_stratum)
        own, means = indicator(self.pair_group, weight).T @ of_pairs, indicator(self.pair_stratum).T @ of_pairs
        mix = csr_array((weight * share, (self.pair_group, self.pair_stratum)), shape=(self.size, means.shape[0]))
        return self.model.allowances.doubt(csr_array(csr_array(own)[asked] - mix[asked] @ means), self.allowed)

    def _steps(self) -> dict[str, Floats]:
        model, acts, hours = self.model, self.panel.failures, self.panel.hours_in() * self.everyone
        failures = model.totals * self.everyone
        recorded = sums(acts.unit, acts.count, self.panel.units) * self.everyone
        steps = {"recorded": self._pairs(recorded, hours), "repeats": self._pairs(failures, hours)}
        exposure = model.exposure() * self.everyone
        steps["period"] = self._pairs(failures, exposure)
        for name in self.allowed:
            exposure = exposure * model.allowances.factors[name]
            steps[name] = self._pairs(failures, exposure)
        if self.groups_are != "these units":
            steps["items"] = self._pairs(failures * self.kept, exposure * self.kept)
        return {name: self._ratios(*pairs) for name, pairs in steps.items()}

    @cached_property
    def _pairs_by_quarter(self) -> tuple[Floats, Floats]:
        # The units that are not kept go into a first row, which is dropped.
        failures = self.panel.by_quarter(self.model.repeats.fresh, (self.pair + 1) * self.kept)[1:]
        exposure = self.panel.worked.of_groups(self.pair, self.factor * self.kept) * self.model.clock
        return np.pad(failures, ((0, len(exposure) - len(failures)), (0, 0))), exposure

    def _window(self, window: slice) -> tuple[Floats, Floats, Floats]:
        return self._shares(*(values[:, window].sum(axis=1) for values in self._pairs_by_quarter))

    def _likelihood(self, pairs: tuple[Floats, Floats, Floats], ratios: Floats) -> Floats:
        """Given a stratum's failures, a group's are binomial."""
        own, total, share = pairs
        ratio = np.clip(np.nan_to_num(ratios, nan=1), 1e-6, 1e6)[self.pair_group]
        return sums(self.pair_group, xlogy(own, ratio) - total * np.log(ratio * share + 1 - share))

    def _improvements(self) -> tuple[Integers, Floats]:
        """The quarter since which each group has been better than it was, or 0; and the p-value of that."""
        since, p, best = np.zeros(self.size, dtype=np.intp), np.ones(self.size), np.zeros(self.size)
        starts = [self.panel.end - length for length in RECOVERY_EVIDENCE if self.panel.end - length >= 4]
        steady = self._ratios(*self._window(WHOLE_RECORD))
        for start in starts:
            early, late = self._window(slice(start)), self._window(slice(start, None))
            before, after = self._ratios(*early), self._ratios(*late)
            gain = self._likelihood(early, before) - self._likelihood(early, steady) - self._likelihood(late, steady)
            put_right = gain + self._likelihood(late, np.minimum(after, 1))
            changed = gain + self._likelihood(late, after)
            p_here = np.minimum(ndtr(-np.sqrt(2 * np.maximum(changed, 0))) * len(starts) ** 0.75, 1)
            shown = (put_right > RECOVERY_EVIDENCE[self.panel.end - start]) | (p_here < 0.001)
            # Dropping the records of a group that was never worse would only pick out a run of good luck.
            was_worse = self._likelihood(early, before) - self._likelihood(early, np.ones(self.size)) > 2
            better = shown & was_worse & (before > np.maximum(after, 1)) & (changed > best)
            since[better], p[better], best[better] = start, p_here[better], changed[better]
        return since, p

    def _serious(self, window: slice) -> dict[int, Estimate]:
        graded = self.model.graded(self.group)
        # Serious failures are reported in every period, so they are set against plain hours.
        hours = self.panel.hours_in(window) * self.factor * graded[self.group]
        ranking = rank_cells(self._cells(self.model.of_grade(True, window), hours), self.variance)
        return {standing.group: standing.against_others for standing in ranking.standings if standing.against_others}

    def _strata_with_the_excess(self) -> dict[int, tuple[int, ...]]:
        own, total, share = self._window(WHOLE_RECORD)
        excess = own - total * share
        z = excess / np.sqrt(np.maximum(total * share * (1 - share), 1e-9))
        strata: dict[int, tuple[int, ...]] = {}
        for at in np.argsort(-z)[: int((z > 1e-6).sum())].tolist():
            number = int(self.pair_group[at])
            if number not in strata or z[at] > 2:
                strata[number] = (*strata.get(number, ()), int(self.pair_stratum[at]))
        return strata

    def _inseparable(self, judged: Judged, doubt: Floats) -> str | None:
        standing, ratio = judged.standing, judged.standing.against_others
        if ratio is None:
            return None
        if standing.verdict == "worse":
            margin = SHIP_MARGIN if self.groups_are == "ships" and (ratio.lower or 0) > SHIP_MARGIN else 1
            if judged.serious and (judged.serious.lower or 0) <= margin:
                return "reporting"
            if standing.ships == 1 and self.groups_are in ("makes", "kinds of ship"):
                return "ship"
        recorded = judged.steps["recorded"]
        suspected = standing.verdict == "worse" or (recorded or 0) > 1 + 2 / np.sqrt(standing.expected + 1)
        if suspected and doubt.sum() > max(INSEPARABLE_FROM**2, 1 / (standing.observed + 1)):
            return self.allowed[int(doubt.argmax())]
        return None


def _by_group(ranking: Ranking) -> dict[int, Standing]:
    return {standing.group: standing for standing in ranking.standings}

"""Signals beside "worse than its peers": a recent change, repairs that do not hold, and a ship that reports little."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc, betaincinv

from fleet.methods.comparing.adjusted import Adjusted, Comparison
from fleet.methods.comparing.discovery import discoveries
from fleet.methods.comparing.repeats import p_of_excess
from fleet.methods.estimates import Estimate, Flags, Floats, Integers, sums

RECENT_WINDOWS = (1, 2, 3, 4)  # quarters
WINDOWS_WORTH = 3
"""The windows overlap, so trying them all is worth fewer independent tests than there are."""
CHANGE_MARGIN = 1.25
REPORTING_MARGIN = 1.25
LEAST_REPEAT_SHARE = 0.1


@dataclass(frozen=True)
class Signal:
    group: int
    ratio: Estimate
    observed: float
    expected: float
    p: float
    since: int = 0  # a column of the panel


def odds_ratio(own: float, others: float, usual_odds: float) -> Estimate:
    """Of two counts, over what is usual, with exact 90 % bounds."""
    low = float(betaincinv(own, others + 1, 0.05)) if own > 0 else 0.0
    high = float(betaincinv(own + 1, others, 0.95)) if others > 0 else 1.0
    if high > 1 - 1e-12:
        return Estimate(None, low / (1 - low) / usual_odds)
    return Estimate(own / others / usual_odds, low / (1 - low) / usual_odds, high / (1 - high) / usual_odds)


def _p_of_more(own: Floats, total: Floats, share: Floats) -> Floats:
    """The binomial test, for counts that need not be whole."""
    return np.where(own > 0, betainc(np.maximum(own, 1e-9), np.maximum(total - own, 0) + 1, np.clip(share, 0, 1)), 1.0)


def worse_today(comparison: Comparison, margin: float = 0.0) -> list[int]:
    """The groups shown to be worse, among all that were tested, for no reason that they cannot be told from."""
    tested = [judged for judged in comparison.groups.values() if judged.standing.p_worse is not None]
    found = discoveries([judged.standing.p_worse or 0.0 for judged in tested])
    return [
        judged.standing.group
        for judged, shown in zip(tested, found, strict=True)
        if shown and not judged.inseparable_from
        if (ratio := judged.standing.against_others) and (ratio.lower or 0) > margin
    ]


def items_worse_today(model: Adjusted) -> list[Signal]:
    """Those that stand out among their model's units, unless their last one or two years show them put right."""
    peers, failures = model.panel.peers, model.totals
    exposure = model.exposure() * model.factor()
    others, others_exposure = (sums(peers, own)[peers] - own for own in (failures, exposure))
    found = np.flatnonzero(model.items.found)
    odds = exposure[found] / others_exposure[found]
    put_right = np.zeros(len(found), dtype=bool)
    for window in map(model.panel.last, (4, 8) if len(found) else ()):
        late, share = model.failures_in(window)[found], (model.exposure(window) / model.exposure())[found]
        fewer = _p_of_more(failures[found] - late, failures[found], 1 - share) < 0.01
        put_right |= fewer & (late <= 2 * others[found] * odds * share)
    return [
        Signal(at, odds_ratio(failures[at], others[at], own), failures[at], others[at] * own, model.items.p[at])
        for at, own in zip(found[~put_right].tolist(), odds[~put_right].tolist(), strict=True)
    ]


def recovered(comparison: Comparison) -> list[int]:
    """The groups that were shown to be worse, have been shown to improve, and are not worse any more."""
    recoveries = [judged.recovery for judged in comparison.groups.values()]
    improved = discoveries([recovery.p if recovery else 1.0 for recovery in recoveries])
    were_worse = discoveries([(recovery.earlier.p_worse or 0.0) if recovery else 1.0 for recovery in recoveries])
    return [
        number
        for (number, judged), shown in zip(comparison.groups.items(), improved & were_worse, strict=True)
        if shown and judged.standing.verdict in ("undecided", "better") and not judged.inseparable_from
    ]


class Changes:
    """Each subject's last quarters against its own past, on the fleet's clock.

    Ask about ships first, then makes, then items: a change that has been found is allowed for in the later questions.
    """

    def __init__(self, model: Adjusted) -> None:
        self.model, self.panel = model, model.panel
        self.exposure = replace(model.panel.worked, patterns=model.panel.worked.patterns * model.clock)
        self.totals = model.totals
        self.starts = [self.panel.end - length for length in RECENT_WINDOWS if self.panel.end - length >= 2 * length]
        self.late = [model.failures_in(slice(start, None)) for start in self.starts]

    def of_ships(self) -> list[Signal]:
        """A crew that begins to report more has not begun to have more failures, so serious ones must rise too."""
        ship = self.panel.ship
        signals, graded = self._signals(ship, several=True), self.model.graded(ship)

        def serious_too(signal: Signal) -> bool:
            aboard, window = ship == signal.group, slice(signal.since, None)
            late, total = self.model.of_grade(True, window)[aboard].sum(), self.model.of_grade(True)[aboard].sum()
            share = self.panel.hours_in(window)[aboard].sum() / self.panel.hours_in()[aboard].sum()
            return bool(_p_of_more(late, total, share) < 0.1)

        self._allow(ship, signals)
        return [signal for signal in signals if not graded[signal.group] or serious_too(signal)]

    def of_makes(self, make: Integers) -> list[Signal]:
        signals = self._signals(make, several=True)
        self._allow(make, signals)
        return signals

    def of_items(self) -> list[Signal]:
        return self._signals(np.arange(self.panel.units), several=False)

    def _allow(self, group: Integers, signals: list[Signal]) -> None:
        for signal in signals:
            factors = np.ones(self.panel.quarters)
            factors[signal.since :] = signal.ratio.estimate or signal.ratio.lower or 1
            self.exposure = self.exposure.scaled(group == signal.group, factors)

    def _signals(self, group: Integers, *, several: bool) -> list[Signal]:
        if not self.starts:
            return []
        scatter, size = self._scatter(group) if several else 1.0, int(group.max()) + 1
        p, best, counts = np.full(size, np.inf), np.zeros(size, dtype=np.intp), np.zeros((3, size))
        tested = np.zeros(size, dtype=bool)
        for at in range(len(self.starts)):
            late, total, expected = (sums(group, column) / scatter if several else column for column in self._split(at))
            tested |= total > 0
            # No more than were expected is no signal, and most groups are so.
            more = np.flatnonzero(late > expected)
            here = _p_of_more(late[more], total[more], expected[more] / np.maximum(total[more], 1e-9))
            more, here = more[here < p[more]], here[here < p[more]]
            p[more], best[more], counts[:, more] = here, at, [late[more], total[more], expected[more]]
        least = np.where(tested, np.minimum(p * min(len(self.starts), WINDOWS_WORTH), 1), np.nan)
        signals = []
        for number in np.flatnonzero(discoveries(least)).tolist():
            at, (own, whole, usual) = int(best[number]), counts[:, number].tolist()
            ratio = odds_ratio(own, whole - own, usual / (whole - usual))
            if (ratio.lower or 0) <= CHANGE_MARGIN:
                continue
            if not (
                several and _of_one_unit(np.array([column[group == number] for column in self._split(at)]) / scatter)
            ):
                before, since = (whole - own) * usual / (whole - usual), self.starts[at]
                signals.append(Signal(number, ratio, own * scatter, before * scatter, float(least[number]), since))
        return signals

    def _split(self, at: int) -> list[Floats]:
        """Of each unit that ran both before and since a start: its failures since, in all, and those expected since."""
        patterns = self.exposure.patterns
        share = patterns @ self.panel.within(slice(self.starts[at], None)) / patterns.sum(axis=1)
        share = (share * (share < 1 - 1e-9))[self.exposure.pattern]
        return [self.late[at] * (share > 0), self.totals * (share > 0), self.totals * share]

    def _scatter(self, group: Integers) -> float:
        """How much more than Poisson's counts a typical group's vary from quarter to quarter."""
        observed = self.panel.by_quarter(self.model.repeats.fresh, group)
        expected = self.exposure.of_groups(group, self.totals / self.exposure.sum(axis=1))
        enough = expected > 0.5
        freedom = enough.sum(axis=1) - 1
        pearson = (enough * (observed - expected) ** 2 / np.maximum(expected, 0.5)).sum(axis=1)
        typical = pearson[freedom > 3] / freedom[freedom > 3]
        return max(float(np.median(typical)), 1.0) if len(typical) > 4 else 1.0


def _of_one_unit(units: Floats) -> bool:
    late, total, expected = units.sum(axis=1) - units[:, (units[0] - units[2]).argmax()]
    return bool(_p_of_more(late, total, expected / max(total, 1e-9)) > 0.05)


def repeat_repairs(model: Adjusted, group: Integers, among: Flags, *, several: bool = True) -> list[Signal]:
    """The groups whose repairs are followed by another failure sooner than chance allows. The ratio is that share.

    Rows of one day may be one job written twice, so they do not count here.
    """
    repeats = model.repeats
    followers = np.bincount(model.panel.failures.unit[repeats.on_a_later_day], minlength=model.panel.units)
    of_units = np.array([followers, repeats.by_chance, repeats.acts]) * among
    observed, by_chance, acts = (sums(group, column) for column in of_units)
    # What chance allows is itself estimated from the failures, and less surely the busier the unit.
    scatter = 1 + 2 * by_chance / np.maximum(acts - observed, 1)
    p, more = np.where(acts > 1, 1.0, np.nan), (acts > 1) & (observed > by_chance)
    p[more] = p_of_excess((observed / scatter)[more], (by_chance / scatter)[more])
    signals = []
    for number in np.flatnonzero(discoveries(p) & (observed - by_chance > LEAST_REPEAT_SHARE * acts)).tolist():
        own = of_units[:, group == number]
        rest = own.sum(axis=1) - own[:, (own[0] - own[1]).argmax()]
        if not several or p_of_excess(rest[0], rest[1]) < 0.01:
            count, others = observed[number], acts[number] - observed[number]
            bounds = betaincinv([count, count + 1], [others + 1, others], [0.05, 0.95])
            share = Estimate.of([count / acts[number], *bounds])
            signals.append(Signal(number, share, float(count), float(by_chance[number]), float(p[number])))
    return signals


def under_reporting(model: Adjusted) -> list[Signal]:
    """The ships with few minor failures, both for their equipment and for their serious failures.

    The ratio is of minor failures to each serious one, over the other ships'.
    """
    panel, graded = model.panel, model.graded(model.panel.ship)
    said = graded[panel.ship]
    exposure = model.exposure() * model.factor(ship=False) * said
    share = exposure / np.maximum(sums(panel.stratum, exposure), 1e-300)[panel.stratum]
    grades = [model.of_grade(serious) * said for serious in (False, True)]
    minor, serious = (sums(panel.ship, own) for own in grades)
    usual_minor, usual_serious = (sums(panel.ship, share * sums(panel.stratum, own)[panel.stratum]) for own in grades)
    tested = graded & (usual_minor > 0) & (usual_serious > 0)
    with np.errstate(all="ignore"):
        odds = usual_minor / usual_serious
        p = np.where(tested, _p_of_more(serious, minor + serious, 1 / (1 + odds / REPORTING_MARGIN)), np.nan)
    return [
        Signal(at, odds_ratio(minor[at], serious[at], odds[at]), minor[at], serious[at] * odds[at], float(p[at]))
        for at in np.flatnonzero(discoveries(p) & (minor * CHANGE_MARGIN < usual_minor)).tolist()
    ]

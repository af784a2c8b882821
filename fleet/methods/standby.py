"""The chance that stand-by equipment fails when it is called on, and that it then fails to keep running."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from math import ceil, expm1, log, log1p, prod
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, betaincinv, betaln, expit, logit, stdtr, xlogy

from fleet.methods.estimates import Estimate, Floats, tail_of

DRAWS = 4000


class Demands(NamedTuple):
    failures: int
    demands: int


class Running(NamedTuple):
    """Failures after a good start, and the running hours in which they came."""

    failures: int
    hours: float


@dataclass(frozen=True)
class Chance:
    estimate: float
    lower: float
    upper: float


def _check(record: Demands) -> None:
    if not (record.demands > 0 and 0 <= record.failures <= record.demands):
        raise ValueError("A chance needs at least one demand, and no more failures than demands.")


def on_demand(record: Demands, *, confidence: float = 0.9) -> Chance:
    """Failures over demands, with Clopper and Pearson's exact two-sided bounds."""
    _check(record)
    tail, (failures, demands) = tail_of(confidence), record
    lower = float(betaincinv(failures, demands - failures + 1, tail)) if failures else 0.0
    upper = float(betaincinv(failures + 1, demands - failures, 1 - tail)) if failures < demands else 1.0
    return Chance(failures / demands, lower, upper)


def shown_by_clean_record(demands: int, *, confidence: float = 0.9) -> float:
    """The one-sided upper bound on the chance of failing, after that many demands without a failure."""
    _check(Demands(0, demands))
    return -expm1(log(2 * tail_of(confidence)) / demands)


def clean_demands_needed(chance: float, *, confidence: float = 0.9) -> int:
    """How many demands without a failure show, one-sided, that the chance of failing is no more than this."""
    if not 0 < chance < 1:
        raise ValueError("The chance must lie between 0 and 1.")
    return ceil(log(2 * tail_of(confidence)) / log1p(-chance))


class Belief(NamedTuple):
    """The posterior mean and variance of a chance."""

    mean: float
    variance: float

    def bounded(self, confidence: float = 0.9) -> Chance:
        """With the quantiles of the beta law that has these two moments."""
        tail, weight = tail_of(confidence), self.mean * (1 - self.mean) / self.variance - 1
        lower, upper = betaincinv(self.mean * weight, (1 - self.mean) * weight, [tail, 1 - tail])
        return Chance(self.mean, float(lower), float(upper))


def pooled(records: Sequence[Demands]) -> list[Belief]:
    """Each record's chance once it has borrowed from the others, by the hierarchical beta-binomial model.

    The chances come from one beta law. Its mean has Jeffreys's prior. Its first shape, from 0.5 to 200, has a prior
    that is flat in the law's coefficient of variation. Both are integrated out, so the bounds allow for not knowing
    them.
    """
    for record in records:
        _check(record)
    distinct, which, times = np.unique(np.array(records, dtype=float), axis=0, return_inverse=True, return_counts=True)
    failed, passed = distinct[:, 0], distinct[:, 1] - distinct[:, 0]
    centre = logit((times @ failed + 0.5) / (times @ distinct[:, 1] + 1))
    reach = 8 / np.sqrt(min(times @ (failed > 0), times @ (passed > 0)) + 1) + 0.5
    mean = expit(centre + np.linspace(-reach, reach, 41))[:, None, None]
    a = np.geomspace(0.5, 200, 16)[None, :, None]
    weight, b = a / mean, a / mean - a
    fit = (betaln(a + failed, b + passed) - betaln(a, b)) @ times + np.log(mean * (1 - mean) / a)[..., 0] / 2
    share = np.exp(fit - fit.max())[..., None]
    share /= share.sum()
    total = weight + failed + passed
    means = (a + failed) / total
    first = (share * means).sum(axis=(0, 1))
    variance = (share * (means * (1 - means) / (total + 1) + (means - first) ** 2)).sum(axis=(0, 1))
    return [Belief(float(first[at]), float(variance[at])) for at in which.ravel()]


def mixed(beliefs: Sequence[Belief], demands: Sequence[int]) -> Belief:
    """The chance for a demand that falls on each of several independent kinds as often as it has so far."""
    shares = np.array(demands) / sum(demands)
    means, variances = np.array(beliefs).T
    return Belief(float(shares @ means), float(shares**2 @ variances))


def all_fail(
    members: Sequence[tuple[Demands, Running | None]], hours: float = 0, *, confidence: float = 0.9
) -> Estimate:
    """The chance that no member both starts and runs for `hours`, if they fail independently and none is repaired.

    One member fails with the chance 1 − (1 − p) exp(−λt). Each bound is a quantile of that, with p and λ drawn from
    the laws whose quantiles are their own exact bounds on the same side. Like those, it errs on the wide side.
    There is no estimate while a member has had no failure of one of the two kinds: that would take it for perfect.
    """
    tail, random = tail_of(confidence), np.random.default_rng(0)
    for record, running in members:
        _check(record)
        if hours and not (running and running.hours > 0):
            raise ValueError("Running for a time needs each member's running hours.")

    def drawn(record: Demands, running: Running | None, more: int) -> Floats:
        a, b = record.failures + more, record.demands - record.failures + 1 - more
        starts = random.beta(b, a, DRAWS) if a and b else np.full(DRAWS, float(b > 0))
        rate = random.gamma(running.failures + more, 1 / running.hours, DRAWS) if running and hours else 0.0
        return np.asarray(1 - starts * np.exp(-rate * hours))

    def estimate(record: Demands, running: Running | None) -> float:
        rate = running.failures / running.hours if running and hours else 0.0
        return float(1 - (1 - record.failures / record.demands) * np.exp(-rate * hours))

    lower, upper = (
        float(np.quantile(np.prod([drawn(*member, more) for member in members], axis=0), level))
        for more, level in ((0, tail), (1, 1 - tail))
    )
    seen = all(record.failures and (not hours or (running and running.failures)) for record, running in members)
    return Estimate(prod(estimate(*member) for member in members) if seen else None, lower, upper)


def total(records: Sequence[Demands]) -> Demands:
    return Demands(sum(record.failures for record in records), sum(record.demands for record in records))


def p_more_often(own: Demands, others: Demands, *, times: float = 1) -> float:
    """One-sided, against `own` failing at most `times` as often. Given their total, the failures split binomially."""
    share = times * own.demands / (times * own.demands + others.demands)
    return float(betainc(own.failures, others.failures + 1, share)) if own.failures else 1.0


def cured(before: Demands, later: Demands) -> bool | None:
    """True if the later chance is shown to be under the least that the earlier record allows; None if it is too early.

    What was picked for being worst tends to improve by itself, hence the least. False if it is shown to be over half
    of the earlier chance.
    """
    if not later.demands:
        return None
    was, now = on_demand(before), on_demand(later)
    return True if now.upper < was.lower else False if now.lower > was.estimate / 2 else None


def _deviance(records: Sequence[Demands]) -> float:
    failed, demands = np.array(records, dtype=float).T
    chance, passed = failed.sum() / demands.sum(), demands - failed
    if chance in (0, 1):
        return 0.0
    terms = xlogy(failed, failed / (demands * chance)) + xlogy(passed, passed / (demands * (1 - chance)))
    return max(float(2 * terms.sum()), 0.0)


def _pearson(records: Sequence[Demands]) -> float:
    failed, demands = np.array(records, dtype=float).T
    chance = failed.sum() / demands.sum()
    return float(((failed - demands * chance) ** 2 / demands).sum() / (chance * (1 - chance))) if 0 < chance < 1 else 0


def p_make_worse(units: Sequence[Demands], others: Sequence[Demands]) -> float | None:
    """One-sided p-value of a make's units failing more often than the other units of their class.

    It is the largest of three: the exact test; the same without the make's worst unit, so that one bad unit does not
    condemn its maker; and a quasi-binomial t test, which allows for units of one make differing among themselves.
    None if the make has one unit only, or the class no other.
    """
    if len(units) < 2 or not others:
        return None
    own, rest = total(units), total(others)
    worst = min(range(len(units)), key=lambda at: p_more_often(units[at], rest))
    without = p_more_often(total([unit for at, unit in enumerate(units) if at != worst]), rest)
    freedom = len(units) + len(others) - 2
    spread = (_pearson(units) + _pearson(others)) / freedom
    clustered = float(stdtr(freedom, -np.sqrt(_deviance([own, rest]) / spread))) if spread else 0.0
    return max(p_more_often(own, rest), without, clustered)


def together(failures: Sequence[tuple[date, int]], within: timedelta) -> list[list[tuple[date, int]]]:
    """Of (day, member) pairs, the runs in which two or more members failed with no gap longer than `within`."""
    runs: list[list[tuple[date, int]]] = []
    for failure in sorted(set(failures)):
        if runs and failure[0] - runs[-1][-1][0] <= within:
            runs[-1].append(failure)
        else:
            runs.append([failure])
    return [run for run in runs if len({member for _day, member in run}) > 1]

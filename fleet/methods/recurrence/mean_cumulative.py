"""The mean cumulative function: failures per machine up to each age, assuming no law."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, ndtri, stdtrit

from fleet.methods.estimates import Floats, Integers, sums, tail_of
from fleet.methods.recurrence.histories import Events, History, running_sums, steps


@dataclass(frozen=True, eq=False)
class Mcf:
    """One entry for each age at which something failed. Show `lower` and `upper`, which hold for few machines too."""

    time: Floats
    at_risk: Floats
    failures: Floats
    value: Floats
    se: Floats  # Lawless and Nadeau's, which allows for machines that differ
    lower: Floats
    upper: Floats
    large_sample_lower: Floats  # value × exp(∓ z × se / value), as published
    large_sample_upper: Floats


def mcf(histories: Sequence[History], *, confidence: float = 0.9) -> Mcf:
    """A machine is at risk after a window's start, up to and including its end."""
    tail, events = tail_of(confidence), Events.of(histories)
    time, moment = np.unique(events.age, return_inverse=True)
    size = len(time)
    from_start = events.start == 0
    from_start[events.window[events.age == events.start[events.window]]] = True
    enters = np.where(from_start, np.searchsorted(time, events.start), np.searchsorted(time, events.start, "right"))
    leaves = np.searchsorted(time, events.end, "right")
    at_risk = np.cumsum(np.bincount(enters, minlength=size + 1) - np.bincount(leaves, minlength=size + 1))[:size] * 1.0
    failures = np.bincount(moment, minlength=size).astype(float)
    value, poisson = np.cumsum(failures / at_risk), np.cumsum(failures / at_risk**2)
    se = np.sqrt(_robust_variance(events, moment, enters, leaves, at_risk, poisson))

    # The wider of two: exact-like bounds for machines that are alike, and Student's for the spread between them.
    heaviest = np.maximum.accumulate(1 / at_risk)
    lower = gammaincinv(value**2 / poisson, tail) * poisson / value
    mean, variance = value + heaviest, poisson + heaviest**2
    upper = gammaincinv(mean**2 / variance, 1 - tail) * variance / mean
    machines = np.maximum(value / poisson, 2)
    student = np.exp(np.minimum(-stdtrit(machines - 1, tail) * np.sqrt(machines / (machines - 1)) * se / value, 50))
    normal = np.exp(-ndtri(tail) * se / value)
    lower, upper = np.minimum(lower, value / student), np.maximum(upper, value * student)
    return Mcf(time, at_risk, failures, value, se, lower, upper, value / normal, value * normal)


def _robust_variance(
    events: Events, moment: Integers, enters: Integers, leaves: Integers, at_risk: Floats, poisson: Floats
) -> Floats:
    """Σ over machines of (Σ over ages at risk of (its failures − the mean) / number at risk)².

    A machine's inner sum is `own` − `watched` × `poisson`, and the first two change only at its own events. So
    three running totals give the variance at every age, with no table of machines by ages.
    """
    size, before = len(at_risk), np.concatenate([[0.0], poisson])
    machine = np.concatenate([events.owner, events.owner, events.machine])
    when = np.concatenate([enters, leaves, moment])
    own_change = np.concatenate([before[enters], -before[leaves], 1 / at_risk[moment]])
    watched_change = np.concatenate([np.ones(len(enters)), -np.ones(len(leaves)), np.zeros(len(moment))])
    order = np.lexsort((when, machine))
    machine, when = machine[order], when[order]
    own, watched = running_sums(machine, own_change[order]), running_sums(machine, watched_change[order])
    squares, products = (
        np.cumsum(sums(when, steps(machine, own * other), size + 1))[:size] for other in (own, watched)
    )
    variance = squares - 2 * poisson * products + poisson**2 * at_risk
    return np.where(variance > 1e-12 * squares, variance, 0.0)

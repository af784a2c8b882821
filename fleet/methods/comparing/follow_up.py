"""Whether a corrective action has worked, judged on later records against peers."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import betainc, gammaincinv

from fleet.methods.comparing.adjusted import Adjusted
from fleet.methods.comparing.changes import odds_ratio
from fleet.methods.estimates import Estimate, Flags, Floats, sums

BASELINE_TAIL = 0.05
"""The subject was picked for a bad record, which flatters any later one. So it must beat this lower bound of it."""
SUCCESS_BELOW = 0.05
WORTHWHILE = 2 / 3
"""An action did not work once the rate is shown to be above this share of what it was."""
FAILURES_TO_TELL = 30
"""Expected without the action: with so many, a halving or its absence mostly shows."""


@dataclass(frozen=True)
class Outcome:
    verdict: Literal["worked", "did_not_work", "too_early"]
    failures: float
    expected: float  # at the lower bound of its earlier ratio to its peers
    ratio: Estimate  # since over before, each against the peers
    hours_needed: float | None


def outcome(model: Adjusted, subject: Flags, before: slice, since: slice, *, with_repeats: bool = False) -> Outcome:
    """`subject` marks its units. Its peers are the other units of their strata; without any, it faces its own past."""
    panel = model.panel
    failures = panel.spread(panel.failures.count.astype(float)) if with_repeats else model.fresh
    scatter = max(failures.data.sum() / max(model.totals.sum(), 1), 1) ** 2  # Repeats come in clusters.
    counts = [np.atleast_1d(failures @ panel.within(window)) for window in (before, since)]
    hours = [panel.hours_in(window) for window in (before, since)]
    earlier, later = (float(own[subject].sum()) for own in counts)
    hours_before, hours_since = (float(own[subject].sum()) for own in hours)
    if not (earlier and hours_before):
        return Outcome("too_early", later, 0.0, Estimate(None), None)
    needed = FAILURES_TO_TELL * scatter * hours_before / earlier
    if not hours_since:
        return Outcome("too_early", later, 0.0, Estimate(None), needed)

    odds, odds_variance = _odds(model, subject, counts, hours)
    # The doubt about the peers' course counts as having fewer failures to go by.
    discount = scatter + odds_variance * earlier * odds / (1 + odds)
    own, past = later / discount, earlier / discount
    least = float(gammaincinv(earlier / scatter, BASELINE_TAIL)) * scatter / discount
    p = float(betainc(least + 1e-9, own + 1, 1 / (1 + odds)))
    ratio, expected = odds_ratio(own, past, odds), least * discount * odds
    if p < SUCCESS_BELOW:
        return Outcome("worked", later, expected, ratio, None)
    if (ratio.lower or 0) > WORTHWHILE:
        return Outcome("did_not_work", later, expected, ratio, None)
    return Outcome("too_early", later, expected, ratio, max(needed - hours_since, hours_since / 2))


def _odds(model: Adjusted, subject: Flags, counts: list[Floats], hours: list[Floats]) -> tuple[float, float]:
    """The subject's failures since for each one before, had it followed its peers; and its relative variance."""
    stratum = model.panel.stratum

    def by_stratum(values: Floats, units: Flags) -> Floats:
        return sums(stratum, values * units)

    rates = (by_stratum(counts[0], subject) + 1e-3) / np.maximum(by_stratum(hours[0], subject), 1e-9)
    ran = by_stratum(hours[0], subject) > 0
    by_hours = float((rates * ran) @ by_stratum(hours[1], subject) / ((rates * ran) @ by_stratum(hours[0], subject)))
    peers = ~subject & ran[stratum]
    total, share = counts[0] + counts[1], hours[1] / np.maximum(hours[0] + hours[1], 1e-9)
    peers &= (share > 0) & (share < 1)
    late, expected, whole = (float(values[peers].sum()) for values in (counts[1], total * share, total))
    if min(expected, whole - expected) < 3:
        return max(by_hours, 1e-9), 0.0
    course = (late + 0.5) / (whole - late + 0.5) * (whole - expected) / expected
    return max(by_hours * course, 1e-9), 1 / (late + 0.5) + 1 / (whole - late + 0.5)

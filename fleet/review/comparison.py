"""What changed against the period before, allowing for chance and for how much each period has on record."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.methods.changes import Change, change
from fleet.methods.comparing.discovery import discoveries
from fleet.methods.estimates import Floats
from fleet.review.failures import AMOUNTS
from fleet.review.period import NO_FAILURES, Period, Totals
from fleet.rollups.remembering import remembered

Outcome = Literal["rose", "fell", "chance", "not_comparable"]
KNOWN_SHARES_DIFFER_BY = 0.2


class Measure(NamedTuple):
    label: StrOrPromise
    value: Callable[[Totals], float | None]
    amount: str | None  # one of AMOUNTS; None for failed demands, which are not read from acts
    exposure: Callable[[Totals], float] = lambda totals: totals.days
    known: Callable[[Totals], int] | None = None  # the failures whose amount is known


MEASURES = {
    "failures": Measure(_("Failures"), lambda t: t.failures.failures, "number"),
    "critical_failures": Measure(_("Failures of critical equipment"), lambda t: t.critical_failures, "of_critical"),
    "repeat_failures": Measure(_("Repeat failures"), lambda t: t.repeat_failures, "repeats"),
    "unplanned_share": Measure(
        _("Unplanned share of jobs"),
        lambda t: t.unplanned_share,
        "number",
        lambda t: t.planned.failures + t.unplanned.failures,
    ),
    "cost": Measure(_("Cost of failures"), lambda t: t.cost, "cost", known=lambda t: t.failures.costs),
    "off_hire_hours": Measure(
        _("Off-hire"), lambda t: t.off_hire_hours, "off_hire_hours", known=lambda t: t.failures.off_hires
    ),
    "failed_demands": Measure(
        _("Failed stand-by tests"),
        lambda t: t.demands.failures if t.demands.demands else None,
        None,
        lambda t: t.demands.demands,
    ),
}


def _events(measure: Measure, now: Period, before: Period) -> list[Floats] | None:
    """Each one's amount, the later period's share of the exposure, and whether it fell there.

    Of the ships that have records in both periods; None if there is none. A run of repeats is one event.
    """
    earlier = {ship.pk: totals for ship, totals in before.by_ship}
    amounts, shares, later = [], [], []
    for ship, totals in now.by_ship:
        if ship.pk not in earlier or not (measure.exposure(totals) and measure.exposure(earlier[ship.pk])):
            continue
        for period, own in ((now, totals), (before, earlier[ship.pk])):
            episodes = period.failures.get(ship.pk, NO_FAILURES).episodes
            amounts.append(episodes[AMOUNTS.index(measure.amount)] if measure.amount else np.ones(own.demands.failures))
            shares.append(measure.exposure(totals) / (measure.exposure(totals) + measure.exposure(earlier[ship.pk])))
            later.append(period is now)
    if not amounts:
        return None
    amount, sizes = np.concatenate(amounts), list(map(len, amounts))
    return [column[amount != 0] for column in (amount, np.repeat(shares, sizes), np.repeat(later, sizes))]


def _tested(measure: Measure, now: Period, before: Period) -> Change | None:
    both = (now.fleet, before.fleet)
    if any(measure.value(totals) is None for totals in both):
        return None
    if measure.known and all(totals.failures.failures for totals in both):
        first, second = (measure.known(totals) / totals.failures.failures for totals in both)
        if abs(first - second) > KNOWN_SHARES_DIFFER_BY:  # The recording changed, whatever the amounts did.
            return None
    if (events := _events(measure, now, before)) is None:
        return None
    return change(*events) if len(events[0]) else Change(False, 1.0)


def outcomes(now: Period, before: Period) -> dict[str, Outcome]:
    """By the names of `MEASURES`. They are judged together, so that looking at seven does not find one by luck."""
    return remembered(now.scope, ("outcomes", before.start, before.end), lambda: _outcomes(now, before))


def _outcomes(now: Period, before: Period) -> dict[str, Outcome]:
    tested = {name: found for name, measure in MEASURES.items() if (found := _tested(measure, now, before))}
    shown = dict(zip(tested, discoveries([found.p for found in tested.values()]), strict=True))
    return {
        name: "not_comparable"
        if name not in tested
        else "chance"
        if not shown[name]
        else "rose"
        if tested[name].rose
        else "fell"
        for name in MEASURES
    }

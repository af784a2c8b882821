"""What changed against the period before, allowing for chance and for how much each period has on record."""

from collections import defaultdict
from collections.abc import Callable
from typing import Literal, NamedTuple

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.methods.changes import Change, change
from fleet.methods.comparing.discovery import discoveries
from fleet.review.period import Failure, Period, Totals

Outcome = Literal["rose", "fell", "chance", "not_comparable"]
Event = tuple[float, float, bool]  # an amount, the later period's share of the exposure, and whether it fell there
KNOWN_SHARES_DIFFER_BY = 0.2


class Measure(NamedTuple):
    label: StrOrPromise
    value: Callable[[Totals], float | None]
    amount: Callable[[Failure], float | None] | None  # None for failed demands, which are not read from acts
    exposure: Callable[[Totals], float] = lambda totals: totals.days
    known: Callable[[Totals], int] | None = None  # the failures whose amount is known


MEASURES = {
    "failures": Measure(_("Failures"), lambda t: t.failures.failures, lambda f: f.number),
    "critical_failures": Measure(
        _("Failures of critical equipment"), lambda t: t.critical_failures, lambda f: f.number * f.critical
    ),
    "repeat_failures": Measure(_("Repeat failures"), lambda t: t.repeat_failures, lambda f: f.repeats),
    "unplanned_share": Measure(
        _("Unplanned share of jobs"),
        lambda t: t.unplanned_share,
        lambda f: f.number,
        lambda t: t.planned.failures + t.unplanned.failures,
    ),
    "cost": Measure(_("Cost of failures"), lambda t: t.cost, lambda f: f.cost, known=lambda t: t.failures.costs),
    "off_hire_hours": Measure(
        _("Off-hire"), lambda t: t.off_hire_hours, lambda f: f.off_hire_hours, known=lambda t: t.failures.off_hires
    ),
    "failed_demands": Measure(
        _("Failed stand-by tests"),
        lambda t: t.demands.failures if t.demands.demands else None,
        None,
        lambda t: t.demands.demands,
    ),
}


def _events(measure: Measure, now: Period, before: Period) -> list[Event] | None:
    """Of the ships that have records in both periods; None if there is none. A run of repeats is one event."""
    earlier = {ship.pk: totals for ship, totals in before.by_ship}
    events: list[Event] | None = None
    for ship, totals in now.by_ship:
        if ship.pk not in earlier or not (measure.exposure(totals) and measure.exposure(earlier[ship.pk])):
            continue
        share = measure.exposure(totals) / (measure.exposure(totals) + measure.exposure(earlier[ship.pk]))
        events = events or []
        for period, own in ((now, totals), (before, earlier[ship.pk])):
            episodes: defaultdict[int, float] = defaultdict(float)
            for failure in period.failures.get(ship.pk, []):
                episodes[failure.episode] += (measure.amount(failure) or 0) if measure.amount else 0
            amounts = list(episodes.values()) if measure.amount else [1.0] * own.demands.failures
            events += [(amount, share, period is now) for amount in amounts if amount]
    return events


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
    return change(*zip(*events, strict=True)) if events else Change(False, 1.0)


def outcomes(now: Period, before: Period) -> dict[str, Outcome]:
    """By the names of `MEASURES`. They are judged together, so that looking at seven does not find one by luck."""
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

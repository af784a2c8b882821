"""Every test of one data set, and the findings that `fleet.methods` makes of them."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from fleet.analysis.models import Finding
from fleet.analysis.scanning import comparisons, starts
from fleet.analysis.scanning.ages import histories, lives_by_model
from fleet.analysis.scanning.survey import ALL_OF_THEM, Survey
from fleet.gensets.norms import check_norms
from fleet.methods import findings as rules
from fleet.methods.comparing import compare_rates
from fleet.methods.comparing.changes import Changes, items_worse_today
from fleet.methods.comparing.panel import coded
from fleet.methods.estimates import Estimate
from fleet.methods.life import BOUNDS_FROM_FAILURES, fit_weibulls
from fleet.methods.rates import rate
from fleet.methods.recurrence import trends
from fleet.register.models import FittedPart

Kind = Finding.Kind
FASTER_THAN_THE_FLEET_BELOW = 0.005


def findings_of(survey: Survey) -> list[Finding]:
    """One trouble is told once: by the most telling finding about an item, and not again under its ship or model."""
    for scanner in SCANNERS:
        survey.found += list(scanner(survey))
    return survey.found


def _changes(survey: Survey) -> Iterator[Finding]:
    """An item's rise is told as a step or as a trend, whichever fits it better."""
    if (fleet := survey.fleet) is None:
        return
    changes, ids = Changes(fleet.model), fleet.ids
    of_items = []
    for by, find in (
        ("ship", lambda _group: changes.of_ships()),
        ("manufacturer", changes.of_makes),
        ("model", changes.of_makes),
        ("item", lambda _group: changes.of_items()),
    ):
        labels = np.unique(ids[by])
        for signal in find(coded(ids[by])):
            subject: dict[str, Any] = {by: int(labels[signal.group])}
            case = survey.case(since=signal.since, **subject)
            fields = {"reference": signal.expected, "p_value": signal.p}
            finding = case.finding(Kind.RECENT_CHANGE, signal.ratio, signal.ratio, **fields)
            if by == "item":
                of_items.append(finding)
            elif labels[signal.group]:
                yield finding
    worsening = list(_worsening(survey))
    likeliest = {f.installation_id: f for f in sorted([*of_items, *worsening], key=lambda f: -f.p_value)}
    told = survey.items_told()
    yield from (f for f in likeliest.values() if f.kind == Kind.TREND or f.installation_id not in told)


def _worsening(survey: Survey) -> Iterator[Finding]:
    watched, events = histories(survey.apart, survey.units, survey.acts)
    tested = rules.worsening_items(trends(events))
    is_late = events.age > (events.end - events.exposure / 2)[events.machine]
    earlier, later = (np.bincount(events.machine[own], minlength=len(watched)) for own in (~is_late, is_late))
    for place in np.flatnonzero(tested.found).tolist():
        case, early, late = (
            survey.case(item=int(survey.units.id[watched[place]])),
            int(earlier[place]),
            int(later[place]),
        )
        if case.units.any() and case.fleet.model.p_of_rise(case.units) < FASTER_THAN_THE_FLEET_BELOW:
            ratio = compare_rates(late, 1, early, 1).ratio
            # Over its whole record, against the rate of the first half.
            overall = Estimate(
                *(None if x is None else (1 + x) / 2 for x in (ratio.estimate, ratio.lower, ratio.upper))
            )
            fields = {"failures": early + late, "reference": early, "p_value": tested.p[place]}
            yield case.finding(Kind.TREND, ratio, overall, **fields)


def _items(survey: Survey) -> Iterator[Finding]:
    if (fleet := survey.fleet) is None:
        return
    told = survey.items_told()
    for signal in items_worse_today(fleet.model):
        if (item := int(fleet.ids["item"][signal.group])) not in told and fleet.in_service[signal.group]:
            yield survey.case(item=item).finding(Kind.ITEM, signal.ratio, signal.ratio, p_value=signal.p)


def _under_norm(survey: Survey) -> Iterator[Finding]:
    checks = [(check, check.norm.mtbf_hours) for check in check_norms(survey.scope) if check.norm and check.mtbf]
    failures = np.array([check.figures.tally.failures for check, _norm in checks], dtype=float)
    allowed = np.array([check.figures.tally.hours / norm for check, norm in checks], dtype=float)
    tested = rules.under_norm(failures, allowed)
    for at in np.flatnonzero(tested.found).tolist():
        check, norm = checks[at]
        own, ratio = round(failures[at]), rate(round(failures[at]), float(allowed[at]))
        case = survey.case(item=check.unit.pk, with_components=True)
        fields = {"failures": own, "reference": norm, "p_value": tested.p[at]}
        yield case.finding(Kind.UNDER_NORM, check.mtbf, Estimate(ratio.estimate, ratio.lower, ratio.upper), **fields)


def _wearing(survey: Survey) -> Iterator[Finding]:
    scope, units, acts = survey.apart, survey.units, survey.acts
    samples = [pair for pair in lives_by_model(scope, units, acts).items() if pair[1].failures >= BOUNDS_FROM_FAILURES]
    if not samples:
        return
    fits = fit_weibulls([lives for _part, lives in samples])
    tested = rules.wearing_parts(fits)
    names = dict(FittedPart.objects.values_list("part__key", "part__name").distinct())
    for at in np.flatnonzero(tested.found).tolist():
        part, lives = samples[at]
        case = survey.case(model=part.model_id, part=part.key, time_basis=part.time_basis)
        subject = {"model_id": part.model_id, "part": names[part.key], "time_basis": part.time_basis}
        fields = {"failures": lives.failures, "reference": fits.shape[at, 0], "p_value": tested.p[at]}
        yield case.finding(Kind.WEAR_OUT, Estimate.of(fits.mean[at]), ALL_OF_THEM, **fields, **subject)


SCANNERS: list[Callable[[Survey], Iterable[Finding]]] = [
    _under_norm,
    _changes,
    _items,
    comparisons.makes,
    comparisons.ships,
    comparisons.repairs,
    comparisons.reporting,
    _wearing,
    starts.failing_to_start,
]
"""In this order: each may read what those before it have found in `survey.found`."""

"""Every test of one data set, and the findings that `fleet.methods` makes of them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from fleet.analysis.fitting import Fitted
from fleet.analysis.models import Finding
from fleet.analysis.scanning import comparisons, starts, wear
from fleet.analysis.scanning.survey import Survey
from fleet.gensets.models import GensetNorm, NormTable, Ruling
from fleet.gensets.norms import check_norms
from fleet.methods import findings as rules
from fleet.methods.comparing import compare_rates, discoveries
from fleet.methods.comparing.changes import Changes, items_worse_today
from fleet.methods.comparing.panel import distinct
from fleet.methods.estimates import Estimate
from fleet.methods.rates import mtbf, rate
from fleet.rollups.remembering import remembered_by_ship
from fleet.rollups.scope import Scope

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
        labels, group = distinct(ids[by])
        for signal in find(group):
            subject: dict[str, Any] = {by: int(labels[signal.group])}
            case = survey.case(since=signal.since, **subject)
            fields = {"reference": signal.expected, "p_value": signal.p}
            finding = case.finding(Kind.RECENT_CHANGE, signal.ratio, signal.ratio, **fields)
            if by == "item":
                of_items.append(finding)
            elif labels[signal.group]:
                yield finding
    worsening = list(_worsening(survey, fleet))
    likeliest = {f.installation_id: f for f in sorted([*of_items, *worsening], key=lambda f: -f.p_value)}
    told = survey.items_told()
    yield from (f for f in likeliest.values() if f.kind == Kind.TREND or f.installation_id not in told)


def _worsening(survey: Survey, fleet: Fitted) -> Iterator[Finding]:
    for place in np.flatnonzero(discoveries(fleet.p_worsening)).tolist():
        case, early, late = (
            survey.case(item=int(fleet.ids["item"][place])),
            int(fleet.earlier[place]),
            int(fleet.later[place]),
        )
        if fleet.model.p_of_rise(case.units) < FASTER_THAN_THE_FLEET_BELOW:
            ratio = compare_rates(late, 1, early, 1).ratio
            # Over its whole record, against the rate of the first half.
            overall = Estimate(
                *(None if x is None else (1 + x) / 2 for x in (ratio.estimate, ratio.lower, ratio.upper))
            )
            fields = {"failures": early + late, "reference": early, "p_value": fleet.p_worsening[place]}
            yield case.finding(Kind.TREND, ratio, overall, **fields)


def _items(survey: Survey) -> Iterator[Finding]:
    if (fleet := survey.fleet) is None:
        return
    told = survey.items_told()
    for signal in items_worse_today(fleet.model):
        if (item := int(fleet.ids["item"][signal.group])) not in told and fleet.in_service[signal.group]:
            yield survey.case(item=item).finding(Kind.ITEM, signal.ratio, signal.ratio, p_value=signal.p)


def _under_norm(survey: Survey) -> Iterator[Finding]:
    rules_in_force = [list(model.objects.order_by("pk").values_list()) for model in (NormTable, GensetNorm, Ruling)]
    by_ship = remembered_by_ship(survey.scope, ("under norm", rules_in_force), _against_norms)
    checks = [check for own in by_ship.values() for check in own]
    _units, failures, hours, norms = np.array(checks, dtype=float).reshape(-1, 4).T
    tested = rules.under_norm(failures, hours / norms)
    for at in np.flatnonzero(tested.found).tolist():
        unit_id, own, worked, norm = checks[at]
        ratio, case = rate(own, worked / norm), survey.case(item=unit_id, with_components=True)
        fields = {"failures": own, "reference": norm, "p_value": tested.p[at]}
        yield case.finding(
            Kind.UNDER_NORM, mtbf(own, worked), Estimate(ratio.estimate, ratio.lower, ratio.upper), **fields
        )


def _against_norms(scope: Scope) -> dict[int, list[tuple[int, int, float, float]]]:
    """By ship, each genset that has hours and a norm: its id, failures and hours, and the norm's MTBF."""
    by_ship = defaultdict(list)
    for check in check_norms(scope):
        if check.norm and check.hours > 0:
            by_ship[check.unit.position.ship_id].append(
                (check.unit.pk, check.failures, check.hours, check.norm.mtbf_hours)
            )
    return by_ship


SCANNERS: list[Callable[[Survey], Iterable[Finding]]] = [
    _under_norm,
    comparisons.ships,
    _changes,
    _items,
    comparisons.drop_explained_ships,
    comparisons.makes,
    comparisons.repairs,
    comparisons.reporting,
    wear.wearing_parts,
    starts.failing_to_start,
]
"""In this order: each may read what those before it have found in `survey.found`."""

"""Every test of one data set, and the findings that `fleet.methods.findings` makes of them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from fleet.analysis.models import Finding
from fleet.analysis.ranking import Ranked, league
from fleet.analysis.scanning.ages import histories, lives_by_model
from fleet.analysis.scanning.columns import Acts, Toll, Units
from fleet.gensets.norms import check_norms
from fleet.methods import findings as rules
from fleet.methods.comparing import compare_rates
from fleet.methods.estimates import Estimate, Floats, sums
from fleet.methods.life import BOUNDS_FROM_FAILURES, fit_weibulls
from fleet.methods.recurrence import trends
from fleet.register.models import EquipmentModel, FittedPart
from fleet.rollups.scope import Scope
from fleet.rollups.tally import Tally

Kind = Finding.Kind


def findings_of(scope: Scope) -> list[Finding]:
    """One trouble is told once: by the most telling finding about an item, and not again under its ship or model."""
    apart = scope.grouped_by("model")  # so that an engine is not blamed for its pumps
    units = Units.of(apart)
    acts = Acts.of(apart, units)
    tolls = acts.tolls(acts.unit, len(units.id))
    specific = [*_under_norm(scope), *_worsening(apart, units, acts, tolls)]
    told = {finding.installation_id for finding in specific}
    items = [finding for finding in _items(units, acts, tolls) if finding.installation_id not in told]
    return [*specific, *items, *_makes(scope), *_ships(scope, [*specific, *items]), *_wearing(apart, units, acts)]


def _finding(kind: str, figure: Any, excess: float, toll: Toll | Tally, **fields: Any) -> Finding:
    return Finding(
        kind=kind,
        estimate=figure.estimate,
        lower=figure.lower,
        upper=figure.upper,
        excess_failures=excess,
        hours_lost=excess * toll.restoration_hours / toll.restorations if toll.restorations else None,
        restorations_known=round(toll.restorations),
        excess_cost=excess * toll.cost / toll.costs if toll.costs else None,
        costs_known=round(toll.costs),
        **fields,
    )


def _of_ranked(kind: str, row: Ranked, **subject: Any) -> Finding:
    standing, excess = row.standing, row.excess_failures
    fields = {"failures": standing.observed, "reference": standing.observed - excess, "p_value": standing.p_worse}
    return _finding(kind, row.ratio, excess, row.tally, **fields, **subject)


def _makes(scope: Scope) -> Iterator[Finding]:
    if len(scope.ship_ids) < 2:  # One ship cannot tell a bad make from a bad installation.
        return
    makers, models = (
        {row.group.id: row for row in league(scope, by).rows if row.verdict == "worse" and row.group.id}
        for by in ("manufacturer", "model")
    )
    for maker_id, row in makers.items():
        yield _of_ranked(Kind.MANUFACTURER, row, manufacturer_id=maker_id)
    for model_id, maker_id in EquipmentModel.objects.filter(pk__in=list(models)).values_list("pk", "manufacturer"):
        if maker_id not in makers:
            yield _of_ranked(Kind.MODEL, models[model_id], model_id=model_id)


def _ships(scope: Scope, of_items: list[Finding]) -> Iterator[Finding]:
    explained: defaultdict[int | None, float] = defaultdict(float)
    for finding in of_items:
        explained[finding.ship_id] += finding.excess_failures
    ships = league(scope, "ship")
    bad = {standing.group for standing in rules.bad_ships(ships.ranking)}
    for row in ships.rows:
        if row.group.id in bad and explained[row.group.id] < row.excess_failures / 2:
            yield _of_ranked(Kind.SHIP, row, ship_id=row.group.id)


def _unit(units: Units, at: int) -> dict[str, int]:
    return {"installation_id": int(units.id[at]), "ship_id": int(units.ship[at])}


def _items(units: Units, acts: Acts, tolls: Floats) -> Iterator[Finding]:
    failures, hours = sums(acts.unit, acts.number * acts.counted, len(units.id)), units.end - units.start
    tested = rules.bad_items(failures, hours, units.peers, units.ship)
    others_failures, others_hours = (sums(units.peers, own)[units.peers] - own for own in (failures, hours))
    for at in np.flatnonzero(tested.found).tolist():
        own, expected = round(failures[at]), float(hours[at] * others_failures[at] / others_hours[at])
        ratio = compare_rates(own, float(hours[at]), round(others_failures[at]), float(others_hours[at])).ratio
        fields = {"failures": own, "reference": expected, "p_value": tested.p[at], **_unit(units, at)}
        yield _finding(Kind.ITEM, ratio, own - expected, Toll(*tolls[at]), **fields)


def _worsening(scope: Scope, units: Units, acts: Acts, tolls: Floats) -> Iterator[Finding]:
    watched, events = histories(scope, units, acts)
    tested = rules.worsening_items(trends(events))
    is_late = events.age > (events.end - events.exposure / 2)[events.machine]
    earlier, later = (np.bincount(events.machine[own], minlength=len(watched)) for own in (~is_late, is_late))
    for place in np.flatnonzero(tested.found).tolist():
        at, early, late = int(watched[place]), int(earlier[place]), int(later[place])
        fields = {"failures": early + late, "reference": early, "p_value": tested.p[place], **_unit(units, at)}
        ratio = compare_rates(late, 1, early, 1).ratio
        yield _finding(Kind.TREND, ratio, max(late - early, 0), Toll(*tolls[at]), **fields)


def _under_norm(scope: Scope) -> Iterator[Finding]:
    checks = [(check, check.norm.mtbf_hours) for check in check_norms(scope) if check.norm and check.mtbf]
    failures = np.array([check.figures.tally.failures for check, _norm in checks], dtype=float)
    allowed = np.array([check.figures.tally.hours / norm for check, norm in checks], dtype=float)
    tested = rules.under_norm(failures, allowed)
    for at in np.flatnonzero(tested.found).tolist():
        check, norm = checks[at]
        unit = {"installation_id": check.unit.pk, "ship_id": check.unit.position.ship_id}
        fields = {"failures": round(failures[at]), "reference": norm, "p_value": tested.p[at], **unit}
        excess = float(failures[at] - allowed[at])
        yield _finding(Kind.UNDER_NORM, check.mtbf, excess, check.figures.tally, **fields)


def _wearing(scope: Scope, units: Units, acts: Acts) -> Iterator[Finding]:
    samples = [pair for pair in lives_by_model(scope, units, acts).items() if pair[1].failures >= BOUNDS_FROM_FAILURES]
    if not samples:
        return
    fits = fit_weibulls([lives for _part, lives in samples])
    tested = rules.wearing_parts(fits)
    names = dict(FittedPart.objects.values_list("part__key", "part__name").distinct())
    pairs, pair = np.unique(units.model[acts.unit] * len(acts.parts) + acts.part, return_inverse=True)
    tolls = dict(zip(pairs.tolist(), acts.tolls(pair, len(pairs)).tolist(), strict=True))
    parts = {key: index for index, key in enumerate(acts.parts)}
    for at in np.flatnonzero(tested.found).tolist():
        part, lives = samples[at]
        subject = {"model_id": part.model_id, "part": names[part.key], "time_basis": part.time_basis}
        fields = {"failures": lives.failures, "reference": fits.shape[at, 0], "p_value": tested.p[at]}
        toll = Toll(*tolls.get(part.model_id * len(acts.parts) + parts[part.key], ()))
        yield _finding(Kind.WEAR_OUT, Estimate.of(fits.mean[at]), lives.failures, toll, **fields, **subject)

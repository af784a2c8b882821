"""Findings about makes and ships, from the adjusted model."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from fleet.analysis.adjusting import Judgement
from fleet.analysis.models import Finding
from fleet.analysis.ranking import judgements_of
from fleet.analysis.scanning.survey import Survey
from fleet.methods.comparing.changes import repeat_repairs, under_reporting
from fleet.methods.comparing.panel import distinct
from fleet.methods.estimates import Estimate
from fleet.methods.findings import SHIP_MARGIN
from fleet.register.models import EquipmentModel

Kind = Finding.Kind


def makes(survey: Survey) -> Iterator[Finding]:
    if len(survey.scope.ship_ids) < 2:  # One ship cannot tell a bad make from a bad installation.
        return
    makers = _telling(judgements_of(survey.apart, "manufacturer").of)
    yield from (_finding(survey, "manufacturer", pk, judgement) for pk, judgement in makers.items())
    models = _telling(judgements_of(survey.apart, "model").of)
    for pk, maker_id in EquipmentModel.objects.filter(pk__in=list(models)).values_list("pk", "manufacturer"):
        if maker_id not in makers or (models[pk].worse and not makers[maker_id].worse):
            yield _finding(survey, "model", pk, models[pk])


def ships(survey: Survey) -> Iterator[Finding]:
    for pk, judgement in _telling(judgements_of(survey.scope, "ship").of).items():
        if judgement.worse and ((finding := _finding(survey, "ship", pk, judgement)).lower or 0) > SHIP_MARGIN:
            yield finding


def drop_explained_ships(survey: Survey) -> Iterator[Finding]:
    """A ship is not named if the items found aboard hold half of its excess."""
    explained: defaultdict[int | None, float] = defaultdict(float)
    for finding in survey.found:
        explained[finding.ship_id] += finding.excess_failures if finding.installation_id else 0
    survey.found[:] = [f for f in survey.found if f.kind != Kind.SHIP or explained[f.ship_id] < f.excess_failures / 2]
    return iter(())


def _telling(judged: dict[int | None, Judgement]) -> dict[int, Judgement]:
    return {pk: judgement for pk, judgement in judged.items() if pk and (judgement.worse or judgement.recovered)}


def _finding(survey: Survey, by: str, pk: int, judgement: Judgement) -> Finding:
    judged = judgement.judged
    ratio, recovery = judged.standing.against_others or Estimate(None), judged.recovery
    case = survey.case(with_components=by == "ship", since=recovery.since if recovery else 0, **{by: pk})  # type: ignore[arg-type]
    details = {"steps": judged.steps, "classes": judgement.class_ids, "serious_checked": judged.serious is not None}
    if judgement.worse or recovery is None:
        return case.finding(Kind(by), ratio, ratio, p_value=judged.standing.p_worse, details=details)
    earlier = recovery.earlier.against_others
    fields = {"p_value": recovery.p, "reference": earlier and earlier.estimate, "details": details}
    return case.finding(Kind.RECOVERED, ratio, None, **fields)


def repairs(survey: Survey) -> Iterator[Finding]:
    """Of a ship if the trouble is general there; of the other ships' models; and of the items that are left."""
    if (fleet := survey.fleet) is None:
        return
    among = fleet.in_service.copy()
    for by in ("ship", "model", "item"):
        labels, group = distinct(fleet.ids[by])
        for signal in repeat_repairs(fleet.model, group, among, several=by != "item"):
            if not (pk := int(labels[signal.group])):
                continue
            case = replace(survey.case(**{by: pk}), units=among & (group == signal.group))  # type: ignore[arg-type]
            among = among & ~case.units
            share, chance = signal.ratio, signal.expected / signal.observed * (signal.ratio.estimate or 0)
            ratio = Estimate.of(
                (1 - chance) / max(1 - (x or 0), 1e-3) for x in (share.estimate, share.lower, share.upper)
            )
            yield case.finding(Kind.REPEAT_REPAIR, share, ratio, reference=chance, p_value=signal.p)


def reporting(survey: Survey) -> Iterator[Finding]:
    if (fleet := survey.fleet) is None:
        return
    ships = distinct(fleet.ids["ship"])[0]
    for signal in under_reporting(fleet.model):
        case = survey.case(ship=int(ships[signal.group]))
        if fleet.in_service[case.units].any():
            fields = {"reference": signal.expected, "p_value": signal.p, "details": {"minor": signal.observed}}
            finding = case.finding(Kind.UNDER_REPORTING, signal.ratio, None, **fields)
            finding.critical = False
            yield finding

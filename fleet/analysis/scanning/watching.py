"""Whether the corrective actions of findings have worked."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np
from django.db import models
from django.db.models import Q

from fleet.analysis.adjusting import fitted
from fleet.analysis.models import Finding, Watch
from fleet.analysis.scanning.starts import watch_starts
from fleet.analysis.scanning.survey import Case, Survey
from fleet.methods.comparing.follow_up import outcome
from fleet.methods.quarters import Quarter
from fleet.register.names import name_key
from fleet.reports.models import CorrectiveAction

Kind = Finding.Kind
UNWATCHED = (Kind.RECOVERED, Kind.UNDER_REPORTING)
"""A fall in the failure rate is not what their actions are for."""
OF_MAIN_ITEMS = (Kind.UNDER_NORM, Kind.SHIP)
DAY = timedelta(days=1)


def watches(survey: Survey, dataset_id: int | None) -> Iterator[Watch]:
    done = CorrectiveAction.objects.filter(finding__isnull=False, finding__dataset=dataset_id).exclude(closed_on=None)
    # Those that need the same fit come together.
    in_order = done.order_by(models.Case(models.When(finding__kind__in=OF_MAIN_ITEMS, then=1), default=0), "pk")
    for action in in_order.exclude(finding__kind__in=UNWATCHED).select_related("finding"):
        if action.finding and action.finding.kind == Kind.FAILS_TO_START:
            yield from filter(None, [watch_starts(survey, action)])
        elif action.finding and action.closed_on and (case := _case(survey, action.finding)):
            fleet, panel, day = case.fleet, case.fleet.model.panel, action.closed_on
            # Hours are known by the quarter, so one that the action cuts in two is on neither side.
            last, first = (Quarter.index_of(own) - fleet.first_quarter.index for own in (day + DAY, day - DAY))
            since = action.finding.since
            start = Quarter.index_of(since) - fleet.first_quarter.index if since else 0
            before, later = slice(start if start < last else 0, max(last, 0)), slice(max(first + 1, 0), None)
            # The places are followed, not the units: the action may have been to replace them.
            had = case.units & (panel.hours_in(before) > 0)
            successors = np.isin(fleet.ids["position"], fleet.ids["position"][had]) & (
                panel.hours_in(slice(max(last, 0), None)) > 0
            )
            repeats = action.finding.kind == Kind.REPEAT_REPAIR
            result = outcome(fleet.model, had | successors, before, later, with_repeats=repeats)
            saved = max(result.expected - result.failures, 0) if result.verdict == "worked" else None
            money, hours = case.money.estimate, case.restoration_hours[0].estimate
            yield Watch(
                action=action,
                verdict=result.verdict,
                failures=round(result.failures),
                expected=result.expected,
                estimate=result.ratio.estimate,
                lower=result.ratio.lower,
                upper=result.ratio.upper,
                hours_needed=result.hours_needed,
                cost_saved=None if saved is None or money is None else saved * money,
                hours_saved=None if saved is None or hours is None else saved * hours,
            )


def _case(survey: Survey, finding: Finding) -> Case | None:
    scope = survey.scope if finding.kind in OF_MAIN_ITEMS else survey.apart
    if finding.part:
        scope = replace(scope, acts=Q(part_key=name_key(finding.part)), remembered={})
    if (fleet := fitted(scope)) is None:
        return None
    ids = {
        "item": finding.installation_id,
        "model": finding.model_id,
        "manufacturer": finding.manufacturer_id,
        "ship": finding.ship_id,
    }
    units = next((fleet.ids[name] == pk for name, pk in ids.items() if pk), None)
    return None if units is None else Case(survey, fleet, units, 0, None, {})

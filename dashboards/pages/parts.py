from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dashboards import components
from dashboards.page import Page, Visit
from fleet.blocks import figures
from fleet.indicators.parts import part_indicators
from fleet.indicators.wording import indicator_table, one_failure_in
from fleet.register.models import TimeBasis

MOST_DRAWN = 20
METHOD = [_("A part's hours are its item's hours times the number fitted (RD 31.22.02-83, formula 3).")]


def draw(visit: Visit) -> list[Any]:
    rows = part_indicators(visit.scope)
    rated = [(row, row.rate) for row in rows if row.rate and row.time_basis == rows[0].time_basis]
    if not rated:
        return [components.empty(gettext("No parts are listed for these models. Load a parts table."))]
    worst = rated[0][0]
    named = {"part": worst.group.label, "rate": one_failure_in(worst)}
    sentence = gettext("The part that fails most often is “%(part)s”, with %(rate)s.") % named
    estimates = [
        figures.per_thousand(row.group.label, rate, one_failure_in(row), row.records_url)
        for row, rate in rated[:MOST_DRAWN]
    ]
    axis = gettext("Failures per 1000 part hours (%(basis)s)") % {"basis": TimeBasis(worst.time_basis).label}
    return [
        components.answer(sentence),
        components.graph("parts", figures.intervals(estimates, axis)),
        components.table(visit, indicator_table(rows, _("Part"), page_size=MOST_DRAWN)),
    ]


PAGE = Page("parts", draw, method=METHOD)

from typing import Any

from dash import html
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dashboards import components
from dashboards.comparing import verdict_sentence
from dashboards.flow import flow_chart
from dashboards.norms import norms_sentence
from dashboards.page import Page, Visit, page_url
from fleet.accounts.models import EDITORS
from fleet.gensets.norms import check_norms
from fleet.indicators.comparison import compare
from fleet.indicators.figures import Indicator, indicators
from fleet.indicators.wording import indicator_table, sentence
from fleet.register.models import TimeBasis
from fleet.web.numbers import whole


def draw(visit: Visit) -> list[Any]:
    scope = visit.scope
    totals = indicators(scope)
    if not totals:
        load = components.link(gettext("Load files"), reverse("exchange:upload"))
        text = gettext("No hours or failures are recorded for this selection.")
        return [components.empty(text, " ", load if visit.user.role in EDITORS else None)]
    leads = [
        (title, verdict_sentence(standings), slug)
        for title, slug, standings in (
            (_("Manufacturers"), "manufacturers", compare(scope, "manufacturer")),
            (_("Ships"), "ships", compare(scope, "ship")),
        )
        if standings and standings[0].ratio
    ]
    if checks := check_norms(scope):
        leads.append((_("Gensets"), norms_sentence(checks), "gensets"))
    cards = [
        html.Div(
            [html.H2(components.link(str(title), page_url(slug, scope.selection))), html.P(text)], className="card"
        )
        for title, text, slug in leads
    ]
    first = totals[0]
    return [
        components.answer(sentence(first)),
        html.Div(cards, className="grid"),
        components.tiles(
            [
                (_("ships and sites"), whole(len(scope.ship_ids)), page_url("ships", scope.selection)),
                *((row_label(row), whole(row.tally.failures), row.records_url) for row in totals),
            ]
        ),
        components.heading(_("Failure flow by quarter")),
        flow_chart(indicators(scope, "quarter"), first.time_basis),
        components.heading(_("By equipment class")),
        components.table(visit, indicator_table(indicators(scope, "class"), _("Class"))),
    ]


def row_label(row: Indicator) -> str:
    return gettext("failures of items on %(basis)s") % {"basis": TimeBasis(row.time_basis).label}


PAGE = Page("", _("Overview"), draw, order=0)

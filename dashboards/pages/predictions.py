from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from dashboards import components
from dashboards.page import Page, Visit
from fleet.blocks import figures
from fleet.blocks.kinds import Intervals
from fleet.prediction.machines.report import AIRCRAFT_RATES
from fleet.prediction.observed import TONES, comparison_table, comparisons

MOST_DRAWN = 25
METHOD = [
    _(
        "The correction factor of OST 1 00151-88, formula 89, is the failures observed over those that the "
        "calculated rate, before any correction, would give in the same running hours. Its bounds are exact "
        "and two-sided, at a confidence of 0.9. A difference is shown when they leave out 1."
    ),
    _(
        "A calculation of a generator should be set against the generator's failures, not the whole "
        "genset's. Name that part in its form."
    ),
]


def draw(visit: Visit) -> list[Any]:
    rows = comparisons(visit.scope, visit.user)
    if not rows:
        advice = _("No prediction or block diagram is tied to a model of this selection. Choose a model in its form.")
        start = components.link(str(_("Machine predictions")), reverse("prediction:list"))
        return [components.empty(str(advice), " ", start)]
    estimates = [
        figures.Estimate(
            row.calculation.name,
            row.factor.estimate,
            row.factor.lower,
            row.factor.upper,
            f"{row.subject}: {row.factor_text}",
            row.observed.records_url,
            TONES.get(row.verdict, ""),
        )
        for row in rows[:MOST_DRAWN]
        if row.factor and row.observed
    ]
    axis = _("Observed ÷ calculated failure rate")
    chart = Intervals("predictions", "", estimates, axis, (1, _("as predicted")), ratios=True)
    return [
        components.answer(rows[0].sentence),
        components.graph(chart.name, figures.ranked(chart)) if estimates else None,
        components.table(visit, comparison_table(rows)),
        components.notice(AIRCRAFT_RATES),
    ]


FILTERS = ("dataset", "ship", "manufacturer", "model", "from", "to")
PAGE = Page("predictions", draw, FILTERS, method=METHOD)

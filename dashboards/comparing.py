"""The page that ranks ships, manufacturers or models."""

from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dashboards import charts, components
from dashboards.page import Visit
from fleet.indicators.comparison import Standing, compare
from fleet.indicators.figures import indicators
from fleet.indicators.wording import indicator_table, rate_text
from fleet.rollups.tally import Dimension
from fleet.web.numbers import interval, significant
from fleet.web.tables import Column, Table

MOST_DRAWN = 30
VERDICTS = {
    "worse": _("worse than the fleet"),
    "better": _("better than the fleet"),
    "undecided": _("not shown to differ"),
    "no_peers": _("nothing to compare with"),
}
TONES = {"worse": "bad", "better": "good"}
METHOD = _(
    "Expected failures are the group's own hours times the fleet's rate for the same equipment classes and "
    "time basis, so a pump is compared only with pumps. The ratio of observed to expected has an exact 90 % "
    "Poisson interval, and the ranking is by its lower end."
)


def verdict_sentence(standings: list[Standing]) -> str:
    worst = standings[0]
    if worst.ratio is None:
        return gettext("There is nothing to compare: no other equipment of these classes has hours and failures.")
    if worst.verdict != "worse":
        return gettext("None is shown to fail more often than the fleet's equipment of the same classes.")
    return gettext("%(name)s has %(ratio)s times the failures expected for its classes (%(interval)s).") % {
        "name": worst.group.label,
        "ratio": significant(worst.ratio.estimate),
        "interval": interval(worst.ratio.lower, worst.ratio.upper),
    }


def standings_chart(name: str, standings: list[Standing]) -> Any:
    estimates = [
        charts.Estimate(
            row.group.label,
            row.ratio.estimate,
            row.ratio.lower,
            row.ratio.upper,
            f"{rate_text(row.ratio)}: {VERDICTS[row.verdict]}",
            row.records_url,
            TONES.get(row.verdict, ""),
        )
        for row in standings[:MOST_DRAWN]
        if row.ratio
    ]
    figure = charts.intervals(estimates, _("Observed ÷ expected failures"), reference=(1, _("fleet")))
    return components.graph(name, figure) if estimates else None


def draw_comparison(visit: Visit, by: Dimension, heading: StrOrPromise) -> list[Any]:
    standings = compare(visit.scope, by)
    if not standings:
        return [components.empty(gettext("No hours are reported for this selection."))]
    columns: list[Column[Standing]] = [
        Column(heading, lambda row: row.group.label),
        Column(_("Failures"), lambda row: row.observed, link=lambda row: row.records_url, numeric=True),
        Column(_("Expected"), lambda row: row.expected, numeric=True),
        Column(
            _("Ratio (90 % interval)"),
            lambda row: row.ratio and row.ratio.estimate,
            text=lambda row: rate_text(row.ratio),
            link=lambda row: row.records_url,
            numeric=True,
        ),
        Column(_("Verdict"), lambda row: VERDICTS[row.verdict], tone=lambda row: TONES.get(row.verdict, "")),
    ]
    return [
        components.answer(verdict_sentence(standings)),
        standings_chart("comparison", standings),
        components.table(visit, Table("comparison", columns, standings)),
        components.heading(_("Failure flow and MTBF")),
        components.table(visit, indicator_table(indicators(visit.scope, by), heading)),
        components.method(METHOD),
    ]

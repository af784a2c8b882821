"""Ships, manufacturers and models ranked."""

import numpy as np
from django.http import QueryDict
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.analysis import verdicts
from fleet.analysis.explaining import steps_blocks
from fleet.analysis.parameters import page_address
from fleet.analysis.ranking import League, Ranked, league
from fleet.blocks.kinds import (
    Beside,
    Block,
    Chart,
    Curves,
    Folded,
    Intervals,
    Line,
    Links,
    Point,
    Text,
    heading,
    ratio_ticks,
)
from fleet.indicators.costs import money_columns
from fleet.indicators.figures import indicators
from fleet.indicators.life_wording import estimate_column
from fleet.indicators.typical import typical_rates, with_typical
from fleet.indicators.wording import indicator_table
from fleet.rollups.scope import Scope
from fleet.rollups.selection import FILTERS
from fleet.rollups.tally import Dimension
from fleet.web.numbers import percent
from fleet.web.tables import Column, Table

METHOD = _(
    "Each group is set against the others of the same equipment classes and time basis, so a pump is compared only "
    "with pumps. The ratio allows for repeat repairs, age, use, duty, and each ship's and quarter's reporting, and "
    "has a 90 % interval; the one “as recorded” allows for none of them. “Shown to be worse” allows for the number "
    "of groups tested, at a false discovery rate of 5 %; “may be worse” and “seems better” do not."
)
TYPICAL = _(
    "The MTBF's own interval is for the very units observed. For a unit not yet bought, read the wider one for the "
    "make in general."
)
SHRINKAGE = _(
    "Expected failures are the group's hours times the rate of all equipment of the same classes. The order is by "
    "observed over expected failures after the allowances, drawn towards the middle as far as the evidence is thin, "
    "so that a small group does not top the table by luck."
)


def ratios_chart(rows: list[Ranked], title: str, subject: Ranked | None = None) -> list[Chart]:
    """The first rows, and the `subject` wherever it stands."""
    if subject and not any(row is subject for row in rows[: verdicts.MOST_DRAWN]):
        rows = [*rows[: verdicts.MOST_DRAWN - 1], subject]
    estimates = verdicts.ratio_estimates(rows)
    note = _("A 90 % interval that crosses the dashed line shows no difference.")
    axis = _("Rate against the others")
    return (
        [Intervals("comparison", title, estimates, axis, (1, _("as the others")), note, ratios=True)]
        if estimates
        else []
    )


def league_table(rows: list[Ranked], by: str, name: str = "comparison", *, sees_fleet: bool = True) -> Table[Ranked]:
    def own_page(row: Ranked) -> str:
        """A make's and a model's page are the office's."""
        if row.group.id and (by == "ship" or (sees_fleet and by in ("manufacturer", "model"))):
            return reverse(f"register:{by}", args=[row.group.id])
        return page_address("depth", row.selection)

    columns: list[Column[Ranked]] = [
        Column(FILTERS[by], lambda row: row.group.label, link=own_page),
        Column(_("Verdict"), verdicts.verdict_text, tone=lambda r: verdicts.TONES.get(r.verdict, "")),
        estimate_column(
            gettext("Against the others (90 % interval)"),
            lambda row: row.ratio or verdicts.NO_ESTIMATE,
            link=lambda row: row.records_url if row.ratio else None,
        ),
        Column(
            _("Ratio as recorded"),
            lambda row: row.raw_ratio and row.raw_ratio.estimate,
            numeric=True,
            exported_with=[
                (_("Expected"), lambda row: row.standing.expected),
                (_("Cautious estimate of the ratio"), lambda row: row.standing.shrunk),
            ],
        ),
        *([] if by == "ship" else [Column[Ranked](_("Ships"), lambda row: row.standing.ships, numeric=True)]),
        Column(_("Failures"), lambda row: row.standing.observed, link=lambda row: row.records_url, numeric=True),
        *money_columns(rows, lambda row: row.tally, lambda row: row.records_url),
    ]
    return Table(name, columns, rows, page_size=25)


def _funnel(table: League) -> list[Chart]:
    # One chance failure where next to none is expected would stretch the axis.
    rows = [row for row in table.rows if row.ratio and row.standing.expected > (0 if row.verdict == "worse" else 1)]
    if len(rows) < 3:
        return []
    ticks = ratio_ticks(row.standing.observed / row.standing.expected for row in rows)
    points = [
        Point(
            row.group.label,
            row.standing.expected,
            max(row.standing.observed / row.standing.expected, min(ticks)),
            row.records_url,
            verdicts.TONES.get(row.verdict, ""),
        )
        for row in rows
    ]
    most = max(point.x for point in points)
    grid = np.geomspace(min(min(point.x for point in points) * 0.8, most / 12), most * 1.08, 60)
    lines = []
    for level, shade in ((0.998, 0.1), (0.9, 0.2)):
        lower, upper = np.maximum(table.ranking.funnel(grid, level), min(ticks) / 2)
        label = gettext("%(level)s of equals fall inside") % {"level": percent(level)}
        lines.append(Line(label, grid.tolist(), [], "muted", band=(lower.tolist(), upper.tolist()), shade=shade))
    lines.append(Line("", [0, float(grid[-1])], [1, 1], "muted", dash="dash"))
    note = _("Failures as recorded. Small groups scatter by luck; a point outside the funnel needs explaining.")
    axes = _("Failures expected"), _("Observed ÷ expected")
    return [Curves("funnel", _("Is it luck?"), lines, *axes, points, note, ratios=ticks)]


def _onward(scope: Scope, table: League, by: Dimension) -> Links:
    if (worst := verdicts.worst_of(table)) is None:
        return Links([(_("Compare two"), page_address("compare", scope.selection, by=by))])
    chosen = {"by": by, "first": worst.group.name}
    links = [
        (_("See what fails"), page_address("depth", worst.selection)),
        (_("Compare it with another"), page_address("compare", scope.selection, **chosen)),
        (_("Open the records"), worst.records_url),
    ]
    if table.across_ships:
        links.insert(
            0, (_("Read the full opinion"), page_address("opinion", scope.selection, by=by, subject=worst.group.name))
        )
    return Links(links)


def blocks(by: Dimension, scope: Scope, query: QueryDict) -> list[Block]:
    table = league(scope, by)
    if not table.rows:
        return [Text(_("No hours are reported for this selection."), "empty")]
    many = len(table.rows) > verdicts.MOST_DRAWN
    title = gettext("The worst %(count)d") % {"count": verdicts.MOST_DRAWN} if many else gettext("Worst first")
    worst, checked = verdicts.worst_of(table), gettext("What else could explain the figure of %(name)s?")
    spread = gettext("Ships differ by about %(spread)s whatever their equipment, and the intervals allow for that.")
    return [
        verdicts.league_verdict(table, by),
        _onward(scope, table, by),
        Beside([*ratios_chart(table.rows, title), *_funnel(table)]),
        league_table(table.rows, by, sees_fleet=scope.sees_fleet),
        *([Folded(checked % {"name": worst.group.label}, steps_blocks(worst.steps)[1:])] if worst else []),
        heading(_("Hours between failures")),
        with_typical(indicator_table(indicators(scope, by), FILTERS[by], page_size=25), typical_rates(scope, by)),
        *([Text(TYPICAL)] if by in ("manufacturer", "model") else []),
        Text(METHOD, "method"),
        Text(SHRINKAGE, "method"),
        Text(
            spread % {"spread": percent(round(table.ranking.ship_spread, 2))}
            if table.across_ships
            else _("This describes these very ships against the fleet. It is no verdict on a make as such."),
            "method",
        ),
    ]

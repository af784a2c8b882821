from dataclasses import replace
from typing import Any

from dash import html
from django.urls import reverse
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from dashboards import components, drawing
from dashboards.flow import flow_chart
from dashboards.page import Page, Visit, page_url
from fleet.accounts.models import EDITORS, OFFICE
from fleet.analysis import findings, wording
from fleet.analysis.models import Finding
from fleet.analysis.ranking import league
from fleet.analysis.verdicts import cost_tiles, league_verdict, mtbf_tile
from fleet.blocks.kinds import Tile
from fleet.indicators.figures import Indicator, indicators, records_url
from fleet.indicators.wording import indicator_table, sentence
from fleet.register.models import TimeBasis
from fleet.rollups.tally import Tally
from fleet.standby.outage_list import warnings
from fleet.standby.schedule import items_of
from fleet.web.numbers import whole

MOST_FINDINGS = 6


def draw(visit: Visit) -> list[Any]:
    scope = visit.scope
    by_class = indicators(scope, "class")
    if not by_class:
        load = components.link(gettext("Load files"), reverse("exchange:upload"))
        text = gettext("No hours or failures are recorded for this selection.")
        return [components.empty(text, " ", load if scope.fleet_ship_ids and visit.user.role in EDITORS else None)]
    overall = indicators(scope)
    buying = _buying(visit) if visit.user.role in OFFICE and len(scope.ship_ids) > 1 else None
    flow, note = indicators(scope, "quarter"), sentence(overall[0]) if len(by_class) == 1 else ""
    listed = f"{reverse('standby:critical')}?{scope.selection.query_string()}"
    return [
        *(
            html.P(components.link(text, listed), className=f"notice {tone}")
            for text, tone in warnings(items_of(scope))
        ),
        html.Div([_findings(visit), buying], className="opening" if buying else ""),
        html.Div([drawing.tile(tile, "figure card") for tile in _tiles(visit, overall, by_class)], className="figures"),
        flow_chart(flow, overall[0].time_basis, gettext("Failure flow by quarter"), note),
        components.heading(_("By equipment class")),
        components.table(visit, indicator_table(by_class, _("Class"))),
    ]


def _tiles(visit: Visit, overall: list[Indicator], by_class: list[Indicator]) -> list[Tile]:
    """An MTBF pooled over unlike equipment means nothing, so it is given for one class only."""
    of_one_class = overall if len(by_class) == len(overall) == 1 else []
    selection, total = visit.scope.selection, Tally()
    for row in overall:
        total.add(row.tally)
    records, known = records_url(selection), {"known": whole(total.restorations), "all": whole(total.failures)}
    left_out = gettext("left out for want of hours: %(count)s") % {"count": whole(total.left_out)}
    ships = Tile(
        _("Ships and sites"), whole(len(visit.scope.ship_ids)), _("see them ranked"), page_url("ships", selection)
    )
    return [
        *([ships] if len(visit.scope.ship_ids) > 1 else []),
        Tile(_("Failures"), whole(total.failures), left_out if total.left_out else _("open the records"), records),
        Tile(
            _("Restoration, h"),
            whole(total.restoration_hours if total.restorations else None),
            gettext("known for %(known)s of %(all)s failures") % known,
            page_url("depth", selection),
        ),
        *cost_tiles(total, page_url("costs", selection)),
        *(
            mtbf_tile(gettext("MTBF in %(basis)s") % {"basis": TimeBasis(row.time_basis).label}, row)
            for row in of_one_class
        ),
    ]


def _findings(visit: Visit) -> Any:
    found = findings.findings_in(visit.scope, visit.user)
    waiting, count = found.filter(acknowledged_at=None), found.count()
    unanswered = list(waiting[:MOST_FINDINGS])
    unanswered += [finding for finding in waiting.filter(critical=True)[:MOST_FINDINGS] if finding not in unanswered]
    if findings.scan_pending():
        state = gettext("The latest records are being scanned for findings.")
    elif not unanswered:
        state = (
            gettext("Every finding is acknowledged.")
            if count
            else gettext("Nothing stands out from chance in these records.")
        )
    elif visit.scope.start or visit.scope.end or visit.scope.of_one_kind:
        state = gettext("Findings rest on the whole record, whatever dates or kinds of failure are chosen.")
    else:
        state = ""
    everything = components.link(
        ngettext("%d finding in all", "%d findings in all", count) % count,
        f"{reverse('analysis:findings')}?{visit.scope.selection.query_string()}",
    )
    return html.Section(
        [
            html.H2(gettext("Findings, by what could be saved")),
            html.Ul([_finding(finding, visit) for finding in unanswered], className="findings"),
            html.P([state, " ", everything if count else None], className="muted"),
        ],
        id="findings",
        className="card panel",
    )


def _finding(finding: Finding, visit: Visit) -> Any:
    action = gettext("Acknowledge") if visit.user.role in EDITORS else gettext("Details")
    return html.Li(
        [
            components.link(wording.sentence(finding), findings.evidence_url(finding), "sentence"),
            html.Span(
                [
                    html.Span(finding.get_kind_display(), className="kind"),
                    html.Span(gettext("critical equipment"), className="badge warn") if finding.critical else None,
                    html.B(wording.saving(finding)),
                    components.link(action, finding.get_absolute_url()),
                ],
                className="cost",
            ),
        ]
    )


def _buying(visit: Visit) -> Any:
    table = league(visit.scope, "manufacturer")
    if not any(row.ratio for row in table.rows):
        return None
    verdict = league_verdict(table, "manufacturer")
    onward = components.link(
        gettext("See every manufacturer"), page_url("manufacturers", visit.scope.selection), "button"
    )
    return drawing.verdict(replace(verdict, tiles=verdict.tiles[1:4:2]), onward)


PAGE = Page("", draw)

from dataclasses import replace
from typing import Any

from dash import html
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dashboards import components, drawing
from dashboards.flow import flow_chart
from dashboards.page import Page, Visit, page_url
from fleet.accounts.models import EDITORS, OFFICE
from fleet.analysis import findings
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
        buying,
        html.Div([drawing.tile(tile, "figure card") for tile in _tiles(visit, overall, by_class)], className="figures"),
        flow_chart(flow, overall[0].time_basis, gettext("Failures by quarter"), note),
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
        _findings(visit),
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


def _findings(visit: Visit) -> Tile:
    current = findings.findings_in(visit.scope, visit.user)
    note = gettext("not yet answered: %(count)s") % {"count": whole(current.filter(acknowledged_at=None).count())}
    url = f"{reverse('analysis:findings')}?{visit.scope.selection.query_string()}"
    return Tile(
        _("Findings"), whole(current.count()), _("a scan is under way") if findings.scan_pending() else note, url
    )


def _buying(visit: Visit) -> Any:
    table = league(visit.scope, "manufacturer")
    if not any(row.ratio for row in table.rows):
        return None
    verdict = league_verdict(table, "manufacturer")
    onward = components.link(
        gettext("See every manufacturer"), page_url("manufacturers", visit.scope.selection), "button"
    )
    return drawing.verdict(replace(verdict, tiles=verdict.tiles[:4]), onward)


PAGE = Page("", draw)

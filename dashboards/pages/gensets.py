from typing import Any
from urllib.parse import urlencode

from dash import html
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dashboards import components
from dashboards.norms import MOST_DRAWN, norms_chart, norms_sentence, spread_chart
from dashboards.page import Page, Visit, page_url
from fleet.accounts.models import EDITORS
from fleet.gensets import wording
from fleet.gensets.checks import NormCheck, PooledCheck
from fleet.gensets.norms import check_norms, check_other_equipment, pool
from fleet.gensets.subsets import Subset, by_share_of_norm, by_verdict
from fleet.web.numbers import whole

ONLY = "only"  # in the query: the code of the tile or bar that was opened
MOST_IN_A_LINK = 200


def draw(visit: Visit) -> list[Any]:
    checks, others = check_norms(visit.scope), check_other_equipment(visit.scope)
    blocks = _gensets(visit, checks) if checks else [components.table(visit, wording.norms_table(checks))]
    if others and ONLY not in visit.query:
        table = wording.norms_table(others, "equipment", _("Item"))
        blocks += [components.heading(_("Other equipment under the company's norms")), components.table(visit, table)]
        blocks += _notes(others)
    links = [components.link(gettext("Norm tables and makers' declarations"), reverse("gensets:norms"), "button")]
    if visit.user.role in EDITORS and 0 < len(checks) <= MOST_IN_A_LINK:
        url = f"{reverse('gensets:new-observation')}?{urlencode([('units', check.unit.pk) for check in checks])}"
        links.append(components.link(gettext("Plan a controlled operation of these gensets"), url, "button"))
    return [*blocks, html.Div(links, className="actions"), components.method(*wording.METHOD)]


def _notes(checks: list[NormCheck]) -> list[Any]:
    return [html.P(note, className="muted") for note in wording.table_notes(checks)]


def _gensets(visit: Visit, checks: list[NormCheck]) -> list[Any]:
    here = page_url(PAGE.slug, visit.scope.selection)

    def url_of(subset: Subset) -> str:
        return f"{here}{'&' if '?' in here else '?'}{ONLY}={subset.code}"

    verdicts, bands = by_verdict(checks), by_share_of_norm(checks)
    tiles = [(subset.label, whole(len(subset.checks)), url_of(subset)) for subset in verdicts]
    blocks = [
        components.answer(norms_sentence(checks)),
        components.tiles([(_("gensets in all"), whole(len(checks)), here), *tiles]),
    ]
    for subset in (*verdicts, *bands):
        if subset.code == visit.query.get(ONLY):
            title = gettext("Only: %(which)s") if subset in verdicts else gettext("Only MTBF ÷ its norm: %(which)s")
            table = components.table(visit, wording.norms_table(subset.checks))
            listed = table if subset.checks else components.empty(gettext("There are none."))
            return [*blocks, components.heading(title % {"which": subset.label}), listed, *_notes(subset.checks)]
    if lowest := norms_chart(checks):
        blocks += [components.heading(_("The lowest against their norms")), lowest]
    if len(checks) > MOST_DRAWN:
        blocks += [components.heading(_("All gensets")), spread_chart(bands, url_of)]

    def its_sets(group: PooledCheck) -> str:
        return page_url(PAGE.slug, group.selection)

    makers = wording.pooled_table(pool(checks, "manufacturer"), "makers", _("Manufacturer"), its_sets)
    return [
        *blocks,
        components.heading(_("By manufacturer")),
        components.table(visit, makers),
        components.heading(_("By model")),
        components.table(visit, wording.pooled_table(pool(checks, "model"), "models", _("Model"), its_sets)),
        components.heading(_("Each genset")),
        components.table(visit, wording.norms_table(checks)),
        *_notes(checks),
    ]


PAGE = Page(
    "gensets",
    _("Gensets"),
    draw,
    order=60,
    filters=("dataset", "ship", "manufacturer", "model", "critical", "from", "to"),
)

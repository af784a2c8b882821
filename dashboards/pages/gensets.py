from typing import Any

from dash import html
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dashboards import components
from dashboards.norms import norms_chart, norms_sentence
from dashboards.page import Page, Visit, page_url
from fleet.gensets import wording
from fleet.gensets.checks import NormCheck, PooledCheck
from fleet.gensets.norms import check_norms, check_other_equipment, pool
from fleet.web.numbers import whole

VERDICT = "verdict"  # in the query: only the sets that a tile counts
TILES = {
    "mtbf": (_("under their MTBF norm"), lambda check: check.mtbf_verdict == "fails"),
    "shown": (_("shown to be under it"), lambda check: check.mtbf_verdict == "fails" and _shown_below(check)),
    "restoration": (_("over their restoration norm"), lambda check: check.restoration_verdict == "fails"),
    "technical_use": (_("under their technical-use norm"), lambda check: check.technical_use_verdict == "fails"),
    "no_norm": (_("with no norm"), lambda check: check.norm is None),
}


def _shown_below(check: NormCheck) -> bool:
    return check.mtbf_evidence == "shown_below"


def draw(visit: Visit) -> list[Any]:
    checks, others = check_norms(visit.scope), check_other_equipment(visit.scope)
    blocks = _gensets(visit, checks) if checks else [components.table(visit, wording.norms_table(checks))]
    if others:
        table = wording.norms_table(others, "equipment", _("Item"))
        blocks += [components.heading(_("Other equipment under the company's norms")), components.table(visit, table)]
    notes = [html.P(note, className="muted") for note in wording.table_notes([*checks, *others])]
    tables = html.P(components.link(gettext("Norm tables and makers' declarations"), reverse("gensets:norms")))
    return [*blocks, *notes, tables, components.method(*wording.METHOD)]


def _gensets(visit: Visit, checks: list[NormCheck]) -> list[Any]:
    here = page_url(PAGE.slug, visit.scope.selection)
    counted = {code: list(filter(test, checks)) for code, (_label, test) in TILES.items()}
    tiles = [
        (TILES[code][0], whole(len(sets)), f"{here}{'&' if '?' in here else '?'}{VERDICT}={code}")
        for code, sets in counted.items()
    ]
    blocks = [
        components.answer(norms_sentence(checks)),
        components.tiles([(_("gensets"), whole(len(checks)), here), *tiles]),
    ]
    if (asked := visit.query.get(VERDICT, "")) in TILES:
        heading = gettext("Gensets %(which)s") % {"which": TILES[asked][0]}
        table = components.table(visit, wording.norms_table(counted[asked])) if counted[asked] else None
        return [*blocks, components.heading(heading), table or components.empty(gettext("There are none."))]

    def its_sets(group: PooledCheck) -> str:
        return page_url(PAGE.slug, group.selection)

    return [
        *blocks,
        norms_chart(checks),
        components.heading(_("By manufacturer")),
        components.table(
            visit, wording.pooled_table(pool(checks, "manufacturer"), "makers", _("Manufacturer"), its_sets)
        ),
        components.heading(_("By model")),
        components.table(visit, wording.pooled_table(pool(checks, "model"), "models", _("Model"), its_sets)),
        components.heading(_("Each genset")),
        components.table(visit, wording.norms_table(checks)),
    ]


PAGE = Page("gensets", _("Gensets"), draw, order=60, filters=("dataset", "ship", "manufacturer", "model", "from", "to"))

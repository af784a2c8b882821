from typing import Any
from urllib.parse import urlencode

from dash import html
from django.urls import reverse
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dashboards import components
from dashboards.norms import ALL_DRAWN_UP_TO, MOST_COLUMNS, every_set_chart, norms_chart, norms_sentence, spread_chart
from dashboards.page import Page, Visit, page_url
from fleet.accounts.models import EDITORS
from fleet.gensets import ratings, wording
from fleet.gensets.checks import NormCheck, PooledCheck
from fleet.gensets.norms import check_norms, check_other_equipment, pool
from fleet.gensets.subsets import Subset, by_share_of_norm, by_verdict
from fleet.web.numbers import whole
from fleet.web.tables import Table

ONLY = "only"  # in the query: the code of the tile or bar that was opened
MOST_IN_A_LINK = 200


def draw(visit: Visit) -> list[Any]:
    checks, others = check_norms(visit.scope), check_other_equipment(visit.scope)
    unrated = ratings.by_model(visit.scope.of_main_items().installations())
    blocks = _gensets(visit, checks, unrated) if checks else _unrated(visit, unrated)
    blocks = blocks or [components.table(visit, wording.norms_table(checks))]
    if others and ONLY not in visit.query:
        table = wording.norms_table(others, "equipment", _("Item"))
        blocks.append(_folded(visit, _("Other equipment under the company's norms"), table, *_notes(others)))
    links = [components.link(gettext("Norm tables and makers' declarations"), reverse("gensets:norms"), "button")]
    if visit.user.role in EDITORS and 0 < len(checks) <= MOST_IN_A_LINK:
        url = f"{reverse('gensets:new-observation')}?{urlencode([('units', check.unit.pk) for check in checks])}"
        links.append(components.link(gettext("Plan a controlled operation of these gensets"), url, "button"))
    return [*blocks, html.Div(links, className="actions")]


def _notes(checks: list[NormCheck]) -> list[Any]:
    return [html.P(note, className="muted") for note in wording.table_notes(checks)]


def _folded(visit: Visit, title: StrOrPromise, table: Table[Any], *more: Any) -> Any:
    """It stays open while its table is being sorted or paged."""
    in_use = any(name.startswith(table.name) for name in visit.query)
    return html.Details([html.Summary(str(title)), components.table(visit, table), *more], open=in_use)


def _unrated(visit: Visit, unrated: list[ratings.Unrated]) -> list[Any]:
    if not (sets := sum(len(row.units) for row in unrated)):
        return []
    text = ngettext(
        "%(sets)s genset lacks its engine type or power, which choose its norm.",
        "%(sets)s gensets lack their engine type or power, which choose their norm.",
        sets,
    )
    table = ratings.unrated_table(unrated, editable=visit.user.role in EDITORS)
    return [components.notice(text % {"sets": whole(sets)}, "warn"), components.table(visit, table)]


def _gensets(visit: Visit, checks: list[NormCheck], unrated: list[ratings.Unrated]) -> list[Any]:
    here = page_url(PAGE.slug, visit.scope.selection)

    def url_of(subset: Subset) -> str:
        return f"{here}{'&' if '?' in here else '?'}{ONLY}={subset.code}"

    verdicts, bands = by_verdict(checks), by_share_of_norm(checks)
    untyped = sum(not unit.engine_type for row in unrated for unit in row.units)
    tiles = [(s.label, whole(len(s.checks) + untyped * (s.code == "no_verdict")), url_of(s)) for s in verdicts]
    answer = components.answer(norms_sentence(checks))
    counts = components.tiles([(_("gensets in all"), whole(len(checks) + untyped), here), *tiles])
    for subset in (*verdicts, *bands):
        if subset.code == visit.query.get(ONLY):
            title = gettext("Only: %(which)s") if subset in verdicts else gettext("Only MTBF ÷ its norm: %(which)s")
            table = components.table(visit, wording.norms_table(subset.checks))
            listed = table if subset.checks else components.empty(gettext("There are none."))
            if subset.code == "no_verdict" and untyped:
                listed = html.Div([table if subset.checks else None, *_unrated(visit, unrated)])
            return [answer, counts, components.heading(title % {"which": subset.label}), listed, *_notes(subset.checks)]
    if len(checks) <= ALL_DRAWN_UP_TO:
        picture = norms_chart(checks)
    else:
        picture = every_set_chart(checks) if len(checks) <= MOST_COLUMNS else spread_chart(bands, url_of)

    def its_sets(group: PooledCheck) -> str:
        return page_url(PAGE.slug, group.selection)

    makers = wording.pooled_table(pool(checks, "manufacturer"), "makers", _("Manufacturer"), its_sets)
    return [
        answer,
        picture,
        counts,
        *_unrated(visit, unrated),
        _folded(visit, _("Each genset"), wording.norms_table(checks), *_notes(checks)),
        _folded(visit, _("By manufacturer"), makers),
        _folded(visit, _("By model"), wording.pooled_table(pool(checks, "model"), "models", _("Model"), its_sets)),
    ]


PAGE = Page(
    "gensets",
    draw,
    filters=("dataset", "ship", "manufacturer", "model", "critical", "from", "to"),
    method=wording.METHOD,
)

"""The filter bar. A choice changes the URL, and the URL draws the page."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from dash import dcc, html
from django.urls import reverse
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from dashboards.page import USUAL_FILTERS, Page, Visit, page_url
from fleet.accounts.models import User
from fleet.analysis.shares import DIGITS
from fleet.register.models import Code, Ship
from fleet.rollups.choices import choices
from fleet.rollups.scope import Scope
from fleet.rollups.selection import FILTERS, NOT_STATED, Selection

RARE = ("consequence",)
MOST_ITEMS_OFFERED = 1000


def filter_bar(page: Page, visit: Visit) -> Any:
    """The rare filters are drawn only when asked for: their lists are long, and most visits need none."""
    scope, selection = visit.scope, visit.scope.selection
    takes_all = set(page.filters) >= set(USUAL_FILTERS)
    rare = [name for name in FILTERS if name in RARE or name not in page.filters] if takes_all else []
    unfolded = visit.query.get("more") == "1"
    names = [*(name for name in page.filters if name not in rare), *(rare if unfolded else []), *selection.filters]
    fields = [field for name in dict.fromkeys(names) if (field := _field(name, scope, visit.user))]
    if not fields:
        return None
    actions: list[Any] = []
    if rare:
        toggled = visit.query.copy()
        toggled.setlist("more", [] if unfolded else ["1"])
        label = _("Fewer filters") if unfolded else _("More filters")
        actions.append(dcc.Link(label, href=f"{visit.path}?{toggled.urlencode()}"))
    if set(selection.filters) - {"dataset"}:
        cleared = page_url(page.slug, Selection().where({"dataset": selection["dataset"]}))
        actions.append(dcc.Link(_("Clear the filters"), href=cleared))
    saving = urlencode({"page": page.slug, "query": visit.query.urlencode()})
    actions.append(html.A(_("Save this selection"), href=f"{reverse('analysis:save-selection')}?{saving}"))
    if page.printable:
        actions.append(html.Span(_downloads(page, visit), className="exports"))
    # On a phone the fields fold behind this box, so that the answer is on the first screen.
    fold = dcc.Checklist(
        {"open": _("Filters")}, ["open"] * bool(unfolded or set(selection.filters) - {"dataset"}), className="fold"
    )
    bar = [fold, html.Div(fields, className="filters"), html.P(actions, className="filter-actions")]
    return html.Div(bar, role="search", className="filter-bar")


def _downloads(page: Page, visit: Visit) -> list[Any]:
    query = visit.query.copy()
    for name in set(USUAL_FILTERS) - set(page.filters):
        query.pop(name, None)
    return [
        html.A(label, href=f"{reverse('analysis:download', args=[page.slug, kind])}?{query.urlencode()}", download="")
        for label, kind in ((_("Download as PDF"), "pdf"), (_("Download as Excel"), "xlsx"))
    ]


def labelled(name: str, label: StrOrPromise, control: Any, *, wide: bool = False) -> Any:
    return html.Label([html.Span(str(label)), control], className=f"field filter-{name}{' wide' if wide else ''}")


def typed(name: str, value: str, kind: Any = "text") -> Any:
    """A control whose value becomes the address's parameter of that name."""
    return dcc.Input(id={"filter": name}, type=kind, value=value, debounce=True)


def dropdown(name: str, options: Mapping[str, StrOrPromise], value: str | list[str]) -> Any:
    """As `typed`. With a list for its value, it takes several."""
    return dcc.Dropdown(
        [{"value": value, "label": str(label)} for value, label in options.items()],
        id={"filter": name},
        value=value,
        multi=isinstance(value, list),
        clearable=isinstance(value, list),
        maxHeight=400,
        placeholder=_("All"),
        labels={
            "select_all": _("Select all"),
            "deselect_all": _("Clear"),
            "selected_count": _("%s chosen") % "{num_selected}",
            "search": _("Search"),
            "clear_search": _("Clear"),
            "clear_selection": _("Clear"),
            "no_options_found": _("Nothing found"),
        },
    )


def _field(name: str, scope: Scope, user: User) -> Any:
    chosen = list(scope.selection[name])
    if name in ("from", "to", "labour_from", "labour_to"):
        control = typed(name, chosen[-1] if chosen else "", "date" if name in ("from", "to") else "text")
    else:
        options = _options(name, scope, user)
        options |= {value: value for value in chosen if value not in options}
        if len(options) < (2 if name in ("dataset", "ship") and not chosen else 1):
            return None
        control = dropdown(name, options, _dataset_shown(scope) if name == "dataset" else chosen)
    return labelled(name, FILTERS[name], control, wide=bool(chosen) and isinstance(control, dcc.Dropdown))


def _options(name: str, scope: Scope, user: User) -> dict[str, str]:
    if name == "conditions":
        digits = sorted((DIGITS.index(c.code_list), c.code, c.name) for c in Code.objects.filter(code_list__in=DIGITS))
        return {("x" * at + code).ljust(len(DIGITS), "x"): label for at, code, label in digits}
    if name == "item" and not scope.selection["item"]:
        units = list(scope.installations().select_related("position__ship")[: MOST_ITEMS_OFFERED + 1])
        return {str(unit.pk): str(unit) for unit in sorted(units, key=str) if len(units) <= MOST_ITEMS_OFFERED}
    offered = choices(name, scope, user)
    if name == "ship":
        offered |= {ship.name: ship.label for ship in Ship.objects.exclude(withdrawn=None) if ship.name in offered}
    return offered


def _dataset_shown(scope: Scope) -> str:
    dataset = scope.datasets().first()
    return dataset.name if dataset else NOT_STATED

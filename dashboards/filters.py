"""The filter bar. A choice changes the URL, and the URL draws the page."""

from typing import Any

from dash import dcc, html
from django.utils.translation import gettext as _

from dashboards.page import Page, page_url
from fleet.accounts.models import User
from fleet.rollups.choices import choices
from fleet.rollups.scope import Scope
from fleet.rollups.selection import FILTERS, NOT_STATED, Selection


def filter_bar(page: Page, scope: Scope, user: User) -> Any:
    selection = scope.selection
    names = [*page.filters, *(name for name in selection.filters if name not in page.filters)]
    fields = [field for name in names if (field := _field(name, scope, user))]
    if not fields:
        return None
    if set(selection.filters) - {"dataset"}:
        cleared = page_url(page.slug, Selection().where({"dataset": selection["dataset"]}))
        fields.append(dcc.Link(_("Clear the filters"), href=cleared, className="field"))
    return html.Div(fields, className="filters", role="search")


def _field(name: str, scope: Scope, user: User) -> Any:
    identity, chosen = {"filter": name}, list(scope.selection[name])
    control: Any
    if name in ("from", "to"):
        kind: Any = "date"
        control = dcc.Input(id=identity, type=kind, value=chosen[-1] if chosen else "", debounce=True)
    else:
        options = choices(name, scope, user)
        options |= {value: value for value in chosen if value not in options}
        if len(options) < (2 if name in ("dataset", "ship") and not chosen else 1):
            return None
        single = name == "dataset"
        control = dcc.Dropdown(
            [{"value": value, "label": label} for value, label in options.items()],
            id=identity,
            value=_dataset_shown(scope) if single else chosen,
            multi=not single,
            clearable=not single,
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
    return html.Label([html.Span(str(FILTERS[name])), control], className=f"field filter-{name}")


def _dataset_shown(scope: Scope) -> str:
    dataset = scope.datasets().first()
    return dataset.name if dataset else NOT_STATED

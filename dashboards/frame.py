"""What surrounds every page: its title, filters and notices."""

from typing import Any

from dash import dcc, html
from django.core.exceptions import ValidationError
from django.http import HttpRequest, QueryDict
from django.urls import reverse
from django.utils.translation import gettext as _

from dashboards import components
from dashboards.drawing import drawn
from dashboards.filters import filter_bar
from dashboards.page import PREFIX, USUAL_FILTERS, Page, Visit, page_url, pages
from fleet.accounts.access import signed_in
from fleet.accounts.models import EDITORS
from fleet.blocks.kinds import method
from fleet.indicators.wording import scope_notes
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection


def page_at(request: HttpRequest, path: str) -> Page | None:
    page = pages().get(path.removeprefix(PREFIX).strip("/"))
    return page if page and page.entry.allows(signed_in(request).role) else None


def draw(request: HttpRequest, path: str, query: QueryDict) -> list[Any]:
    user, page, selection = signed_in(request), page_at(request, path), Selection.from_query(query)
    if page is None:
        return [components.notice(_("There is no such page."), "error")]
    selection = _kept_by(page, selection)
    # The script carries this selection to the dashboard that is next chosen in the bar.
    carried: dict[str, Any] = {"data-selection": selection.query_string()}
    title = html.H1(str(page.entry.label), **carried)
    try:
        scope = resolve(selection, user)
        visit = Visit(user, scope, path, query, request)
        content = [*page.draw(visit), *drawn(visit, [method(*page.method)] if page.method else [])]
    except ValidationError as error:
        errors = [components.notice(message, "error") for message in error.messages]
        return [title, *errors, dcc.Link(_("Clear the filters"), href=page_url(page.slug, Selection()))]
    if not scope.fleet_ship_ids and not selection.filters:
        return [title, _first_step(user.role), *content]
    notes = [html.P(note, className="scope-note") for note in scope_notes(scope)]
    return [title, filter_bar(page, visit), *notes, *content]


def _first_step(role: str) -> Any:
    text = _("There are no ships yet. The figures appear once the technical department has loaded the records.")
    load = components.link(_("Load files"), reverse("exchange:upload")) if role in EDITORS else None
    return html.P([text, " ", load], className="notice")


def _kept_by(page: Page, selection: Selection) -> Selection:
    """Without the usual filters that this page does not offer, which would narrow it unseen."""
    return selection.where({name: None for name in USUAL_FILTERS if name not in page.filters})

"""The Dash application. Django has checked the user before any request reaches it."""

import mimetypes
from functools import cache
from typing import Any

import flask
from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update
from django.http import HttpRequest, QueryDict
from django.template.loader import render_to_string
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _

from dashboards import components, frame
from dashboards.page import PREFIX
from fleet.accounts.access import signed_in
from fleet.register.changes import stale_ship_ids

REQUEST = "fleet.request"
POLL_MILLISECONDS = 2000

# Dash asks the machine for a file's type. Windows' registry may call a script plain text, which no browser runs.
for _suffix, _type in ((".js", "text/javascript"), (".css", "text/css")):
    mimetypes.add_type(_type, _suffix)


def _request() -> HttpRequest:
    request: HttpRequest = flask.request.environ[REQUEST]
    return request


class Dashboard(Dash):
    def interpolate_index(self, **parts: Any) -> str:  # type: ignore[override]
        """Dash's own markup inside the product's base template, so that both share one navigation bar."""
        request = _request()
        nonce = f'<script nonce="{request.csp_nonce}" '  # type: ignore[attr-defined]
        parts["renderer"] = parts["renderer"].replace("<script ", nonce)
        context = {name: mark_safe(markup) for name, markup in parts.items()}
        return render_to_string("dashboards/index.html", context, request)


@cache
def application() -> Any:
    app: Any = Dashboard(
        __name__,
        url_base_pathname=PREFIX,
        # Without this, the first visitor's layout is embedded in everyone's HTML.
        suppress_callback_exceptions=True,
        use_async=False,  # The ORM refuses to run in an event loop.
        csrf_token_name="csrftoken",
        enable_mcp=False,
        include_assets_files=False,
        include_pages_meta=False,
        add_log_handler=False,
        update_title=None,
    )
    app.layout = html.Div(
        [
            dcc.Location(id="url", refresh=False),
            dcc.Interval(id="poll", interval=POLL_MILLISECONDS, disabled=True),
            dcc.Store(id="refreshed"),
            html.Div(id="refreshing", role="status"),
            html.Div(id="page"),
        ]
    )
    app.callback(
        Output("page", "children"),
        Output("refreshing", "children"),
        Output("poll", "disabled"),
        Input("url", "pathname"),
        Input("url", "search"),
        Input("refreshed", "data"),
    )(_draw)
    app.callback(Output("refreshed", "data"), Input("poll", "n_intervals"), prevent_initial_call=True)(_poll)
    app.clientside_callback(
        ClientsideFunction("fleet", "applyFilters"),
        Input({"filter": ALL}, "value"),
        State({"filter": ALL}, "id"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("fleet", "openRecords"), Input({"chart": ALL}, "clickData"), prevent_initial_call=True
    )
    # Dash finishes setting itself up in its first request, which is not safe across threads.
    app.server.test_client().get(f"{PREFIX}_dash-dependencies")
    return app


def _draw(path: str | None, search: str | None, _refreshed: object) -> tuple[Any, Any, bool]:
    request = _request()
    stale = stale_ship_ids(signed_in(request))
    text = _("New records have come in and the figures are being refreshed.")
    page = frame.draw(request, str(path or PREFIX), QueryDict(str(search or "").removeprefix("?")))
    return page, components.notice(text, "warn") if stale else None, not stale


def _poll(ticks: int) -> Any:
    return no_update if stale_ship_ids(signed_in(_request())) else ticks

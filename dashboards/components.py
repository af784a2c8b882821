"""The blocks that pages are made of, styled by the stylesheet of the Django pages."""

from collections.abc import Iterable
from typing import Any

from dash import dcc, html
from django_stubs_ext import StrOrPromise

from dashboards.page import PREFIX, Visit
from fleet.web.export import offer
from fleet.web.tables import Table


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def link(text: Any, url: str, css: str = "") -> Any:
    """Between dashboard pages without loading the page again."""
    return (dcc.Link if url.startswith(PREFIX) else html.A)(text, href=url, className=css)


def answer(*parts: Any) -> Any:
    return html.P(list(parts), className="answer")


def notice(text: StrOrPromise, tone: str = "") -> Any:
    return html.P(str(text), className=f"notice {tone}")


def empty(*parts: Any) -> Any:
    return html.P(list(parts), className="empty")


def heading(text: StrOrPromise) -> Any:
    return html.H2(str(text))


def tiles(entries: Iterable[tuple[StrOrPromise, str, str]]) -> Any:
    """Each a label, a value and the address that it opens."""
    return html.Div(
        [link([html.Strong(value), str(label)], url, "tile") for label, value, url in entries], className="tiles"
    )


def graph(name: str, figure: dict[str, Any], title: StrOrPromise = "", note: StrOrPromise = "") -> Any:
    """A click on a point opens the address in its `customdata`."""
    chart = dcc.Graph(
        id={"chart": name},
        figure=figure,
        config={"displayModeBar": False},
        responsive=True,
        style={"height": f"{figure['layout']['height']}px"},
    )
    return panel(title, note, chart)


def panel(title: StrOrPromise, note: StrOrPromise, *content: Any) -> Any:
    head = [html.H2(str(title)) if title else None, html.P(str(note), className="note") if note else None]
    return html.Section([*head, *content], className="card panel")


def table(visit: Visit, source: Table[Any]) -> Any:
    offer(visit.request, source)
    page = source.page(visit.query)
    if not page.rows:
        return empty(str(source.empty))
    headings = [
        html.Th(
            link(h.text, visit.path + h.url) if h.url and not source.plain else h.text,
            className=h.css,
            scope="col",
            **aria(sort=h.sorted),
        )
        for h in page.headings
    ]
    rows = [
        html.Tr([html.Td(link(cell.text, cell.url) if cell.url else cell.text, className=cell.css) for cell in row])
        for row in page.rows
    ]
    exports = [] if source.plain else [html.A(label, href=visit.path + url, download="") for label, url in page.exports]
    paging = [link(str(label), visit.path + url) for label, url in page.paging]
    drawn = html.Table([html.Thead(html.Tr(headings)), html.Tbody(rows)], id=f"table-{source.name}")
    return html.Div(
        [
            html.Div(drawn, className="scroll", tabIndex=0),
            html.P([page.position, *paging, html.Span(exports, className="exports")], className="table-foot"),
        ]
    )

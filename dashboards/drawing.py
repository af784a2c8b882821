"""The blocks of an analysis as Dash components."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from dash import html

from dashboards import components, filters
from dashboards.page import USUAL_FILTERS, Page, Visit
from fleet.analysis.catalogue import ANALYSES
from fleet.blocks import figures
from fleet.blocks.kinds import (
    Bars,
    Beside,
    Block,
    Curves,
    Drawing,
    Facts,
    Folded,
    Intervals,
    Links,
    Option,
    Options,
    Text,
    Tile,
    Verdict,
    arranged,
)
from fleet.web.tables import Table


def analysis_page(slug: str, filters: Sequence[str] = USUAL_FILTERS) -> Page:
    """The page of an entry of `fleet.analysis.catalogue`, with its downloads."""
    analysis = ANALYSES[slug]

    def draw(visit: Visit) -> list[Any]:
        return drawn(visit, analysis.blocks(visit.scope, visit.query))

    return Page(slug, draw, filters, printable=True)


def drawn(visit: Visit, blocks: Sequence[Block]) -> list[Any]:
    return [_block(visit, block) for block in arranged(blocks)]


def _block(visit: Visit, block: Block) -> Any:
    if isinstance(block, Text):
        return (
            components.heading(block.text) if block.style == "heading" else html.P(str(block.text), className=block.css)
        )
    if isinstance(block, Folded):
        folded = [html.Summary(str(block.title)), *drawn(visit, block.blocks)]
        return html.Details(folded, className="method" if block.is_method else None)
    if isinstance(block, Facts):
        cells = [cell for label, value in block.pairs for cell in (html.Dt(str(label)), html.Dd(str(value)))]
        return html.Dl(cells, className="facts card") if cells else None
    if isinstance(block, Drawing):
        return html.Img(src=f"data:image/svg+xml,{quote(block.svg)}", alt=str(block.description), className="card")
    if isinstance(block, Links):
        return html.P([components.link(str(label), url) for label, url in block.links], className="onward")
    if isinstance(block, Options):
        return html.Div([_option(option) for option in block.options], className="filters options")
    if isinstance(block, Verdict):
        return verdict(block)
    if isinstance(block, Beside):
        return html.Div([_block(visit, chart) for chart in block.charts], className=f"beside of-{len(block.charts)}")
    if isinstance(block, Intervals):
        return components.graph(block.name, figures.ranked(block), block.title, block.note)
    if isinstance(block, Bars):
        return _bars(block)
    if isinstance(block, Curves):
        return components.graph(block.name, figures.curves(block), block.title, block.note)
    return components.table(visit, block) if isinstance(block, Table) else None


def verdict(block: Verdict, *more: Any) -> Any:
    return html.Section(
        [
            html.P(str(block.question), className="question") if block.question else None,
            html.H2(str(block.headline)),
            html.P(str(block.text), className="reading") if block.text else None,
            html.Div([tile(figure) for figure in block.tiles], className="figures") if block.tiles else None,
            *more,
        ],
        className=f"card verdict verdict-{block.tone or 'none'}",
    )


def tile(block: Tile, css: str = "figure") -> Any:
    parts = [html.Span(str(block.label)), html.Strong(str(block.value)), html.Small(str(block.note))]
    return components.link(parts, block.url, css)


def _bars(chart: Bars) -> Any:
    """In HTML, so that labels wrap and each bar is a link that the keyboard reaches."""
    rows = [
        components.link(
            [html.Span(bar.label), html.B(bar.note), html.I(className=bar.tone, style={"width": width})],
            bar.url,
        )
        for bar, width in chart.widths()
    ]
    return components.panel(chart.title, chart.note, html.Div(rows, id=chart.name, className="bars"))


def _option(option: Option) -> Any:
    if option.choices is None:
        return filters.labelled(option.name, option.label, filters.typed(option.name, option.value))
    return filters.labelled(option.name, option.label, filters.dropdown(option.name, option.choices, option.value))

"""The blocks of an analysis as Dash components."""

from collections.abc import Sequence
from typing import Any

from dash import html

from dashboards import charts, components, filters
from dashboards.page import USUAL_FILTERS, Page, Visit
from fleet.analysis.blocks import Bars, Beside, Block, Curves, Intervals, Links, Option, Options, Text, Tile, Verdict
from fleet.analysis.catalogue import ANALYSES


def analysis_page(slug: str, order: int, *, filters: Sequence[str] = USUAL_FILTERS, section: bool = True) -> Page:
    """The page of an entry of `fleet.analysis.catalogue`, with its downloads."""
    analysis = ANALYSES[slug]

    def draw(visit: Visit) -> list[Any]:
        return drawn(visit, analysis.blocks(visit.scope, visit.query))

    return Page(slug, analysis.title, draw, order, filters, in_analysis=section, printable=True)


def drawn(visit: Visit, blocks: Sequence[Block]) -> list[Any]:
    methods = [block.text for block in blocks if isinstance(block, Text) and block.style == "method"]
    return [*(_block(visit, block) for block in blocks), components.method(*methods) if methods else None]


def _block(visit: Visit, block: Block) -> Any:
    if isinstance(block, Text):
        return _text(block)
    if isinstance(block, Links):
        return html.P([components.link(str(label), url) for label, url in block.links], className="onward")
    if isinstance(block, Options):
        return html.Div([_option(option) for option in block.options], className="filters options")
    if isinstance(block, Verdict):
        return verdict(block)
    if isinstance(block, Beside):
        return html.Div([_block(visit, chart) for chart in block.charts], className=f"beside of-{len(block.charts)}")
    if isinstance(block, Intervals):
        return components.graph(block.name, charts.ranked(block), block.title, block.note)
    if isinstance(block, Bars):
        return _bars(block)
    if isinstance(block, Curves):
        return components.graph(block.name, charts.curves(block), block.title, block.note)
    return components.table(visit, block)


def verdict(block: Verdict, *more: Any) -> Any:
    return html.Section(
        [
            html.P(str(block.question), className="question") if block.question else None,
            html.H2(str(block.headline)),
            html.P(str(block.text), className="reading") if block.text else None,
            html.Div([tile(own) for own in block.tiles], className="figures") if block.tiles else None,
            *more,
        ],
        className=f"card verdict verdict-{block.tone or 'none'}",
    )


def tile(block: Tile, css: str = "figure") -> Any:
    parts = [html.Span(str(block.label)), html.Strong(str(block.value)), html.Small(str(block.note))]
    return components.link(parts, block.url, css)


def _bars(chart: Bars) -> Any:
    """In HTML, so that labels wrap and each bar is a link that the keyboard reaches."""
    longest = chart.full or max((bar.value for bar in chart.bars), default=0) or 1
    rows = [
        components.link(
            [html.Span(bar.label), html.B(bar.note), html.I(style={"width": f"{100 * bar.value / longest:.1f}%"})],
            bar.url,
        )
        for bar in chart.bars
    ]
    return components.panel(chart.title, chart.note, html.Div(rows, id=chart.name, className="bars"))


def _text(block: Text) -> Any:
    if block.style == "heading":
        return components.heading(block.text)
    css = {"answer": "answer", "plain": "reading", "warning": "notice warn", "empty": "empty"}.get(block.style)
    return html.P(str(block.text), className=css) if css else None


def _option(option: Option) -> Any:
    if option.choices is None:
        return filters.labelled(option.name, option.label, filters.typed(option.name, option.value))
    return filters.labelled(option.name, option.label, filters.dropdown(option.name, option.choices, option.value))

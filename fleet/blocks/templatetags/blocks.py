"""Blocks on a Django page: `{% blocks result %}`."""

from collections.abc import Sequence
from typing import Any

from django import template
from plotly.io.json import to_json_plotly

from fleet.blocks import figures
from fleet.blocks.kinds import Block, Curves, Intervals, arranged
from fleet.blocks.svg import as_svg

register = template.Library()


@register.inclusion_tag("blocks/blocks.html", takes_context=True, name="blocks")
def draw_blocks(context: template.RequestContext, blocks: Sequence[Block], export: bool = True) -> dict[str, Any]:
    """`export=False` is for the answer to a POST, whose tables no link can sort or download."""
    return {"parts": [(type(block).__name__, block) for block in arranged(blocks)], "export": export}


@register.inclusion_tag("blocks/plot.html")
def plot(chart: Intervals | Curves) -> dict[str, Any]:
    """The dashboard's own figure, and an SVG that stands until Plotly has loaded."""
    figure = figures.ranked(chart) if isinstance(chart, Intervals) else figures.curves(chart)
    return {"chart": chart, "figure": to_json_plotly(figure, engine="json"), "svg": as_svg(chart, titled=False)}

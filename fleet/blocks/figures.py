"""Plotly figures, as plain dictionaries: building `go.Figure` objects costs more than the queries."""

from collections.abc import Mapping, Sequence
from html import escape
from math import log10
from typing import Any

from django.utils.formats import get_format

from fleet.blocks.kinds import Curves, Intervals, Line, shortened
from fleet.blocks.kinds import Estimate as Estimate
from fleet.files.charts import ACCENT, BAD, GOOD, GRID, MUTED, WARN
from fleet.methods.rates import Rate

Figure = dict[str, Any]
COLOURS = {"": ACCENT, "good": GOOD, "bad": BAD, "warn": WARN}
MARGIN = {"l": 10, "r": 15, "t": 25, "b": 10}
SYMBOLS = {"": "circle", "good": "square", "bad": "diamond", "warn": "circle-open"}


def per_thousand(label: str, rate: Rate, hover: str, url: str, tone: str = "") -> Estimate:
    return Estimate(label, 1000 * rate.estimate, 1000 * rate.lower, 1000 * rate.upper, hover, url, tone)


def plain(text: object) -> str:
    """Plotly reads labels and hovers as markup. Pass every user's text through this."""
    return escape(str(text), quote=False)


def figure(
    traces: list[dict[str, Any]], *, x: dict[str, Any], y: dict[str, Any], height: int = 340, **layout: Any
) -> Figure:
    axis = {
        "gridcolor": GRID,
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
        "separatethousands": True,
        "exponentformat": "none",
    }
    return {
        "data": traces,
        "layout": {
            "height": height,
            "margin": MARGIN,
            "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#1b2733"},
            "separators": f"{get_format('DECIMAL_SEPARATOR')}{get_format('THOUSAND_SEPARATOR')}",
            "showlegend": False,
            "hovermode": "closest",
            "xaxis": axis | x,
            "yaxis": axis | y,
            **layout,
        },
    }


def titled(text: object, **axis: Any) -> dict[str, Any]:
    return {"title": {"text": plain(text), "standoff": 10, "font": {"size": 13, "color": MUTED}}, **axis}


def _points(estimates: Sequence[Estimate], along: str) -> list[dict[str, Any]]:
    """A trace for each tone, since error bars take one colour a trace."""
    across = "y" if along == "x" else "x"
    traces = []
    for tone, colour in COLOURS.items():
        if toned := [(place, e) for place, e in enumerate(estimates) if e.tone == tone]:
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    along: [e.value for _place, e in toned],
                    across: [place for place, _e in toned],
                    f"error_{along}": {
                        "array": [e.upper - e.value for _place, e in toned],
                        "arrayminus": [e.value - e.lower for _place, e in toned],
                        "color": colour,
                        "thickness": 1.5,
                        "width": 3,
                    },
                    "marker": {"color": colour, "symbol": SYMBOLS[tone], "size": 10},
                    "hovertext": [f"{plain(e.label)}<br>{plain(e.hover)}" for _place, e in toned],
                    "hoverinfo": "text",
                    "customdata": [e.url for _place, e in toned],
                }
            )
    return traces


def intervals(
    estimates: Sequence[Estimate], axis_title: object, *, reference: tuple[float, object] | None = None
) -> Figure:
    """A row for each estimate with its interval, top down, against an optional labelled line."""
    # An axis's own title is centred on the plot, which long labels leave too narrow for it on a phone.
    corner = {"x": 1, "y": 0, "xref": "paper", "yref": "paper", "xanchor": "right", "yanchor": "top", "yshift": -22}
    annotations: list[dict[str, Any]] = [
        {**corner, "text": plain(axis_title), "showarrow": False, "font": {"color": MUTED}}
    ]
    shapes = []
    if reference:
        at, label = reference
        line = {"color": MUTED, "dash": "dash", "width": 1.5}
        shapes.append({"type": "line", "x0": at, "x1": at, "y0": 0, "y1": 1, "yref": "paper", "line": line})
        annotations.append(
            {"x": at, "y": 1, "yref": "paper", "yanchor": "bottom", "text": plain(label), "showarrow": False}
        )
    rows = {
        "tickvals": list(range(len(estimates))),
        "ticktext": [plain(shortened(e.label)) + " " for e in estimates],
        "range": [len(estimates) - 0.5, -0.5],
    }
    return figure(
        _points(estimates, "x"),
        x={"rangemode": "tozero"},
        y=rows,
        margin=MARGIN | {"b": 48},
        height=90 + 26 * max(len(estimates), 2),
        shapes=shapes,
        annotations=annotations,
    )


def series(labels: Sequence[str], estimates: Sequence[Estimate], axis_title: object) -> Figure:
    """Estimates along `labels`, left to right. A label with no estimate is a gap."""
    places = {label: place for place, label in enumerate(labels)}
    traces = _points(estimates, "y")
    for trace in traces:
        trace["x"] = [places[estimates[index].label] for index in trace["x"]]
    step = len(labels) // 9 + 1
    ticks = {"tickvals": list(places.values())[::step], "ticktext": [plain(text) for text in labels[::step]]}
    return figure(traces, x={**ticks, "showgrid": False}, y=titled(axis_title, rangemode="tozero"))


def ratio_axis(ticks: Mapping[float, str]) -> dict[str, Any]:
    ends = [log10(min(ticks)) - 0.02, log10(max(ticks)) + 0.02]
    return {"type": "log", "range": ends, "tickvals": [*ticks], "ticktext": [*ticks.values()], "tickangle": 0}


def ranked(chart: Intervals) -> Figure:
    drawn = intervals(chart.drawn(), chart.axis, reference=chart.reference)
    drawn["layout"]["xaxis"]["range"] = [0, chart.axis_end()]
    if chart.ratios:
        drawn["layout"]["xaxis"] |= ratio_axis(chart.ratio_ticks())
        for label in drawn["layout"]["annotations"][1:]:  # Plotly places these by their logarithm, unlike lines.
            label["x"] = log10(label["x"])
    return drawn


def _line(line: Line) -> list[dict[str, Any]]:
    colour, shape = COLOURS.get(line.tone, MUTED), "hv" if line.steps else "linear"
    common = {"type": "scatter", "mode": "lines", "x": list(line.x), "hoverinfo": "skip", "name": plain(line.label)}
    traces = []
    if line.band:
        edge = {**common, "line": {"width": 0, "shape": shape}, "showlegend": False}
        fill = {"fill": "tonexty", "fillcolor": f"{colour}{round(255 * line.shade):02x}", "showlegend": not line.y}
        traces += [{**edge, "y": list(line.band[0])}, {**edge, "y": list(line.band[1]), **fill}]
    if line.y:
        style = {
            "color": colour,
            "shape": shape,
            "dash": line.dash,
            "width": 2 if line.label else 1,
        }
        traces.append({**common, "y": list(line.y), "line": style, "showlegend": bool(line.label)})
    return traces


def curves(chart: Curves) -> Figure:
    named = chart.named_points()
    points = {
        "type": "scatter",
        "mode": "markers+text",
        "x": [point.x for point in chart.points],
        "y": [point.y for point in chart.points],
        "text": [plain(shortened(point.label)) if point in named else "" for point in chart.points],
        "textposition": [f"middle {named.get(point, 'right')}" for point in chart.points],
        "cliponaxis": False,
        "marker": {
            "color": [COLOURS[point.tone] for point in chart.points],
            "symbol": [SYMBOLS[point.tone] for point in chart.points],
            "size": 10 if len(chart.points) < 60 else 5,
        },
        "hovertext": [plain(point.label) for point in chart.points],
        "hoverinfo": "text",
        "customdata": [point.url for point in chart.points],
        "showlegend": False,
    }
    x = titled(chart.x_axis, rangemode="tozero")
    y = titled(chart.y_axis, range=chart.y_limits())
    if chart.ratios:
        y |= ratio_axis(chart.ratios)
    if chart.paper:
        ticks = chart.log_ticks()
        x |= {"type": "log", "tickvals": list(ticks), "ticktext": list(ticks.values())}
        y |= {"tickvals": list(chart.paper), "ticktext": list(chart.paper.values())}
    return figure(
        [*(trace for line in chart.lines for trace in _line(line)), *([points] if chart.points else [])],
        x=x,
        y=y,
        height=440 if chart.points and not chart.paper else 380,
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
    )

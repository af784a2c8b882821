"""The charts among the blocks as SVG, for PDFs and for browsers without scripts."""

from typing import TYPE_CHECKING

from fleet.blocks.kinds import Bars, Chart, Curves, Intervals, shortened
from fleet.files.charts import ACCENT, BAD, GOOD, MUTED, WARN, svg_chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = {"": ACCENT, "good": GOOD, "bad": BAD, "warn": WARN, "muted": MUTED}
MARKERS = {"": "o", "good": "s", "bad": "D", "warn": "^"}
DASHES = {"solid": "-", "dash": "--", "dot": ":"}


def as_svg(chart: Chart, *, titled: bool = True) -> str:
    """As wide as a printed page."""

    def draw(axes: "Axes") -> None:
        if isinstance(chart, Intervals):
            _intervals(chart, axes)
        elif isinstance(chart, Bars):
            _bars(chart, axes)
        else:
            _curves(chart, axes)
        if titled and chart.title:
            axes.figure.suptitle(str(chart.title), x=0, horizontalalignment="left", fontweight="bold", fontsize=10)

    return svg_chart(draw, height=_inches_high(chart))


def _inches_high(chart: Chart) -> float:
    if isinstance(chart, Intervals):
        return 1.1 + 0.2 * len(chart.estimates)
    return 0.7 + 0.2 * len(chart.bars) if isinstance(chart, Bars) else 3.1


def _intervals(chart: Intervals, axes: "Axes") -> None:
    for place, estimate in enumerate(chart.drawn()):
        colour = COLOURS[estimate.tone]
        axes.plot([estimate.lower, estimate.upper], [place, place], color=colour)
        axes.plot(estimate.value, place, MARKERS[estimate.tone], color=colour)
    if chart.reference:
        axes.axvline(chart.reference[0], color=MUTED, linestyle="--", linewidth=1)
        axes.text(chart.reference[0], -0.6, str(chart.reference[1]), ha="center", va="bottom")
    axes.set_yticks(range(len(chart.estimates)), [shortened(estimate.label) for estimate in chart.estimates])
    axes.set(xlabel=str(chart.axis), xlim=(0, chart.axis_end()), ylim=(len(chart.estimates) - 0.5, -0.5))
    if chart.ratios:
        ticks = chart.ratio_ticks()
        axes.set_xlim(min(ticks) / 1.05, max(ticks) * 1.05)
        axes.set_xscale("log")
        axes.set_xticks(list(ticks), list(ticks.values()))
        axes.minorticks_off()


def _bars(chart: Bars, axes: "Axes") -> None:
    places = range(len(chart.bars))
    drawn = axes.barh(places, [bar.value for bar in chart.bars], color=[COLOURS[bar.tone] for bar in chart.bars])
    axes.bar_label(drawn, [bar.note for bar in chart.bars], padding=3)
    axes.set_yticks(places, [shortened(bar.label, 50) for bar in chart.bars])
    axes.margins(x=0.2)
    axes.invert_yaxis()
    axes.set(xlabel=str(chart.note), xticks=[])
    axes.spines["bottom"].set_visible(False)
    axes.grid(False)


def _curves(chart: Curves, axes: "Axes") -> None:
    for line in chart.lines:
        colour, step = COLOURS[line.tone], "post" if line.steps else None
        if line.y:
            style = "steps-post" if line.steps else "default"
            axes.plot(line.x, line.y, DASHES[line.dash], color=colour, drawstyle=style, label=str(line.label))
        if line.band:
            label = "" if line.y else str(line.label)
            axes.fill_between(line.x, *line.band, color=colour, alpha=line.shade, linewidth=0, step=step, label=label)  # type: ignore[arg-type]
    for tone, marker in MARKERS.items():
        points = [point for point in chart.points if point.tone == tone]
        axes.plot(
            [point.x for point in points], [point.y for point in points], marker, color=COLOURS[tone], markersize=4
        )
    for point, side in chart.named_points().items():
        offset, edge = ((6, -3), "left") if side == "right" else ((-6, -3), "right")
        axes.annotate(shortened(point.label), (point.x, point.y), offset, textcoords="offset points", ha=edge)
    if chart.ratios:
        axes.set_yscale("log")
        axes.set_yticks(list(chart.ratios), list(chart.ratios.values()))
        axes.minorticks_off()
    if chart.paper:
        axes.set_xscale("log")
        axes.set_xticks(list(ticks := chart.log_ticks()), list(ticks.values()))
        axes.set_yticks(list(chart.paper), list(chart.paper.values()))
    else:
        axes.set_xlim(0, None)
    axes.set(xlabel=str(chart.x_axis), ylabel=str(chart.y_axis), ylim=chart.y_limits())
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)

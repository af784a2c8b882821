from collections.abc import Sequence
from typing import TYPE_CHECKING

from fleet.files.charts import ACCENT, svg_chart
from fleet.web.numbers import significant

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EARLIER = "#a9b6c3"


def shortened(name: str, length: int) -> str:
    """Without control characters, which SVG does not allow."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= length else f"{name[: length - 1]}…"


def bar_chart(names: Sequence[str], series: Sequence[tuple[str, Sequence[float]]], axis_title: str) -> str:
    """A row for each name, top down, with a bar for each of one or two series."""

    def draw(axes: "Axes") -> None:
        thickness = 0.75 / len(series)
        drawn = []
        for n, (_label, values) in enumerate(series):
            places = [row + thickness * (n + 0.5) - 0.375 for row in range(len(names))]
            drawn.append(axes.barh(places, values, thickness, color=ACCENT if n == len(series) - 1 else EARLIER))
            axes.bar_label(drawn[-1], list(map(significant, values)), padding=3, fontsize=8)
        axes.set_yticks(range(len(names)), [shortened(name, 32) for name in names])
        axes.invert_yaxis()
        axes.grid(visible=False, axis="y")
        axes.margins(x=0.1, y=0.02)
        axes.set_xlabel(axis_title)
        if len(series) > 1:
            handles = [bars[0] for bars in drawn]
            axes.figure.legend(handles, [shortened(label, 70) for label, _values in series], loc="outside upper left")

    return svg_chart(draw, height=0.4 + 0.4 * len(series) + (0.12 + 0.11 * len(series)) * len(names))

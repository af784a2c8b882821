"""Charts as SVG, for PDFs and for plain pages, which cannot afford Plotly's weight."""

import io
import re
import threading
import warnings
from collections.abc import Callable
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from django.utils.formats import number_format

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ACCENT, GOOD, BAD, WARN, MUTED, GRID = "#1763a6", "#17703f", "#b3261e", "#875a00", "#556474", "#e3e8ee"

STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,  # A name with dollar signs is a name.
    "svg.fonttype": "none",
    "svg.hashsalt": "fleet",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": GRID,
    "legend.frameon": False,
}
_style_lock = threading.Lock()  # Matplotlib's style is global.


def without_controls(text: str) -> str:
    """With a space for each character that XML, and so SVG, forbids."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)


def _local_number(value: float, _place: float) -> str:
    return number_format(Decimal(f"{round(value, 15) + 0:.10g}"), force_grouping=True)


def svg_chart(draw: Callable[["Axes"], object], *, width: float = 7.5, height: float = 3.2) -> str:
    """Sizes are in inches. Text is escaped, so the result may stand in a page as it is."""
    # Imported here because it takes half a second, and most commands draw nothing.
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullFormatter, ScalarFormatter

    out = io.StringIO()
    with _style_lock, rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # The text stays text, and the reader's fonts draw it.
        figure = Figure(figsize=(width, height), layout="constrained")
        axes = figure.subplots()
        draw(axes)
        for axis in (axes.xaxis, axes.yaxis):
            logarithmic = axis.get_scale() == "log"  # Its default labels need the math parser.
            if axis.isDefault_majfmt and (logarithmic or isinstance(axis.get_major_formatter(), ScalarFormatter)):
                axis.set_major_formatter(_local_number)
            if logarithmic:
                axis.set_minor_formatter(NullFormatter())
        figure.savefig(out, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = out.getvalue()
    return without_controls(svg[svg.index("<svg") :])

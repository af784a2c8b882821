"""Blocks as a PDF and as a workbook."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from django.utils import timezone
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from fleet.analysis.blocks import Bars, Beside, Block, Curves, Intervals, Options, Text, Verdict, shortened, widest
from fleet.files.charts import ACCENT, BAD, GOOD, MUTED, WARN, svg_chart
from fleet.files.pdf import Document
from fleet.files.spreadsheets import Sheet, to_xlsx
from fleet.indicators.wording import chosen_filters, scope_notes
from fleet.rollups.scope import Scope
from fleet.web.numbers import shown
from fleet.web.tables import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = {"": ACCENT, "good": GOOD, "bad": BAD, "warn": WARN, "muted": MUTED}
MARKERS = {"": "o", "good": "s", "bad": "D", "warn": "^"}


def _particulars(scope: Scope, blocks: Sequence[Block]) -> list[tuple[StrOrPromise, StrOrPromise]]:
    options = [option for block in blocks if isinstance(block, Options) for option in block.options if option.value]
    return [
        *(chosen_filters(scope) or [(_("Selection"), _("All equipment"))]),
        *((option.label, (option.choices or {}).get(option.value, option.value)) for option in options),
        (_("Worked out on"), shown(timezone.now())),
    ]


def as_pdf(title: StrOrPromise, scope: Scope, blocks: Sequence[Block]) -> bytes:
    document = Document(title, header=title)
    document.facts(_particulars(scope, blocks))
    for note in scope_notes(scope):
        document.paragraph(note)
    methods = [block.text for block in blocks if isinstance(block, Text) and block.style == "method"]
    for block in blocks:
        _print(document, block)
    if methods:
        document.heading(_("How this is worked out"))
    for text in methods:
        document.paragraph(text)
    return document.render()


def _print(document: Document, block: Block) -> None:
    if isinstance(block, Text) and block.style == "heading":
        document.heading(block.text)
    elif isinstance(block, Text) and block.style != "method":
        document.paragraph(block.text, strong=block.style == "answer")
    elif isinstance(block, Verdict):
        document.heading(block.headline)
        if block.text:
            document.paragraph(block.text)
        if block.tiles:
            document.facts(_figures(block))
    elif isinstance(block, Table) and block.rows:
        numeric = [place for place, column in enumerate(block.columns) if column.numeric]
        document.table(block.headings, block.texts(), numeric=numeric)
    elif isinstance(block, Table):
        document.paragraph(block.empty)
    elif isinstance(block, Beside):
        for chart in block.charts:
            _print(document, chart)
    elif isinstance(block, Intervals):
        document.chart(svg_chart(partial(_intervals, block), height=1.1 + 0.2 * len(block.estimates)))
    elif isinstance(block, Bars):
        document.chart(svg_chart(partial(_bars, block), height=0.9 + 0.2 * len(block.bars)))
    elif isinstance(block, Curves):
        document.chart(svg_chart(partial(_curves, block), height=2.9))


def _figures(verdict: Verdict) -> list[tuple[StrOrPromise, StrOrPromise]]:
    return [(tile.label, f"{tile.value} ({tile.note})" if tile.note else tile.value) for tile in verdict.tiles]


def as_workbook(title: StrOrPromise, scope: Scope, blocks: Sequence[Block]) -> bytes:
    """A sheet for each table, with numbers as numbers, and last the selection and what is said about it."""
    texts = [block.text for block in blocks if isinstance(block, Text) and block.style != "heading"]
    verdicts = [block for block in blocks if isinstance(block, Verdict)]
    answers = [line for verdict in verdicts for line in [(verdict.headline, verdict.text), *_figures(verdict)]]
    about = [*answers, *_particulars(scope, blocks), *((text, "") for text in [*scope_notes(scope), *texts])]
    sheets = [block.sheet() for block in blocks if isinstance(block, Table)]
    return to_xlsx([*sheets, Sheet("about", [str(title), ""], about)])


def _intervals(chart: Intervals, axes: "Axes") -> None:
    for place, estimate in enumerate(chart.estimates):
        colour = COLOURS[estimate.tone]
        axes.plot([estimate.lower, estimate.upper], [place, place], color=colour)
        axes.plot(estimate.value, place, MARKERS[estimate.tone], color=colour)
    if chart.reference:
        axes.axvline(chart.reference[0], color=MUTED, linestyle="--", linewidth=1)
        axes.text(chart.reference[0], -0.6, str(chart.reference[1]), ha="center", va="bottom")
    axes.set_yticks(range(len(chart.estimates)), [shortened(estimate.label) for estimate in chart.estimates])
    axes.set(xlabel=str(chart.axis), xlim=(0, widest(chart.estimates)), ylim=(len(chart.estimates) - 0.5, -0.5))
    _title(chart.title, axes)


def _bars(chart: Bars, axes: "Axes") -> None:
    places = range(len(chart.bars))
    drawn = axes.barh(places, [bar.value for bar in chart.bars], color=ACCENT)
    axes.bar_label(drawn, [bar.note for bar in chart.bars], padding=3)
    axes.set_yticks(places, [shortened(bar.label) for bar in chart.bars])
    axes.margins(x=0.2)
    axes.invert_yaxis()
    axes.set_xlabel(str(chart.note))
    _title(chart.title, axes)


def _curves(chart: Curves, axes: "Axes") -> None:
    for line in chart.lines:
        colour, step = COLOURS[line.tone], "post" if line.steps else None
        if line.y:
            style = "steps-post" if line.steps else "default"
            axes.plot(
                line.x, line.y, "--" if line.dashed else "-", color=colour, drawstyle=style, label=str(line.label)
            )
        if line.band:
            label = "" if line.y else str(line.label)
            axes.fill_between(line.x, *line.band, color=colour, alpha=line.shade, linewidth=0, step=step, label=label)  # type: ignore[arg-type]
    for tone, marker in MARKERS.items():
        own = [point for point in chart.points if point.tone == tone]
        axes.plot([point.x for point in own], [point.y for point in own], marker, color=COLOURS[tone], markersize=4)
    for point in chart.named_points():
        axes.annotate(shortened(point.label), (point.x, point.y), (0, 6), textcoords="offset points", ha="center")
    if chart.paper:
        axes.set_xscale("log")
        axes.set_xticks(list(ticks := chart.log_ticks()), list(ticks.values()))
        axes.set_yticks(list(chart.paper), list(chart.paper.values()))
    else:
        axes.set_xlim(0, None)
    axes.set(xlabel=str(chart.x_axis), ylabel=str(chart.y_axis), ylim=chart.y_limits())
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0)
    _title(chart.title, axes)


def _title(title: StrOrPromise, axes: "Axes") -> None:
    axes.figure.suptitle(str(title), x=0, horizontalalignment="left", fontweight="bold", fontsize=10)

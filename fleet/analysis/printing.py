"""Blocks as a PDF and as a workbook."""

from collections.abc import Sequence

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from fleet.analysis.blocks import Bars, Beside, Block, Chart, Options, Text, Verdict
from fleet.analysis.svg import as_svg
from fleet.files.pdf import Document
from fleet.files.spreadsheets import Sheet, to_xlsx
from fleet.indicators.wording import chosen_filters, scope_notes
from fleet.rollups.scope import Scope
from fleet.web.numbers import shown
from fleet.web.tables import Table

SHEET_NAMES = {
    "about": pgettext_lazy("sheet", "about"),
    "adjusted": pgettext_lazy("sheet", "adjusted"),
    "classes": pgettext_lazy("sheet", "classes"),
    "comparison": pgettext_lazy("sheet", "comparison"),
    "completeness": pgettext_lazy("sheet", "completeness"),
    "conditions": pgettext_lazy("sheet", "conditions"),
    "costs": pgettext_lazy("sheet", "costs"),
    "demand": pgettext_lazy("sheet", "demand"),
    "fits": pgettext_lazy("sheet", "fits"),
    "general": pgettext_lazy("sheet", "general"),
    "indicators": pgettext_lazy("sheet", "indicators"),
    "maintenance": pgettext_lazy("sheet", "maintenance"),
    "mcf": pgettext_lazy("sheet", "mcf"),
    "recurring": pgettext_lazy("sheet", "recurring"),
    "shares": pgettext_lazy("sheet", "shares"),
    "summary": pgettext_lazy("sheet", "summary"),
    "survival": pgettext_lazy("sheet", "survival"),
    "tests": pgettext_lazy("sheet", "tests"),
    "trend": pgettext_lazy("sheet", "trend"),
}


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
            print_chart(document, chart)
    elif isinstance(block, Chart):
        print_chart(document, block)


def print_chart(document: Document, chart: Chart) -> None:
    document.chart(as_svg(chart))
    if chart.note and not isinstance(chart, Bars):
        document.paragraph(chart.note)


def _figures(verdict: Verdict) -> list[tuple[StrOrPromise, StrOrPromise]]:
    return [(tile.label, f"{tile.value} ({tile.note})" if tile.note else tile.value) for tile in verdict.tiles]


def as_workbook(title: StrOrPromise, scope: Scope, blocks: Sequence[Block]) -> bytes:
    """A sheet for each table, with numbers as numbers, and last the selection and what is said about it."""
    texts = [block.text for block in blocks if isinstance(block, Text) and block.style != "heading"]
    verdicts = [block for block in blocks if isinstance(block, Verdict)]
    answers = [line for verdict in verdicts for line in [(verdict.headline, verdict.text), *_figures(verdict)]]
    about = [*answers, *_particulars(scope, blocks), *((text, "") for text in [*scope_notes(scope), *texts])]
    sheets = [block.sheet() for block in blocks if isinstance(block, Table)]
    return workbook([*sheets, Sheet("about", [str(title), ""], about)])


def workbook(sheets: Sequence[Sheet]) -> bytes:
    """With the sheets named in the reader's language."""
    return to_xlsx(sheet._replace(name=str(SHEET_NAMES.get(sheet.name, sheet.name))) for sheet in sheets)

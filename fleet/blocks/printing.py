"""Blocks as a PDF, as the sheets of a workbook and as text for a terminal."""

from collections.abc import Iterator, Sequence

from django.utils.translation import pgettext_lazy

from fleet.blocks.kinds import (
    Bars,
    Beside,
    Block,
    Chart,
    Drawing,
    Facts,
    Folded,
    PageBreak,
    Signatures,
    Text,
    Verdict,
    arranged,
    unfolded,
)
from fleet.blocks.svg import as_svg
from fleet.files.pdf import Document
from fleet.files.spreadsheets import Sheet, to_xlsx
from fleet.web.commands import table_text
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


def to_pdf(title: object, blocks: Sequence[Block], *, header: object, landscape: bool = False) -> bytes:
    document = Document(title, header=header, landscape=landscape)
    for block in unfolded(arranged(blocks)):
        _print(document, block)
    return document.render()


def _print(document: Document, block: Block) -> None:
    match block:
        case Text(style="heading"):
            document.heading(block.text)
        case Text():
            document.paragraph(block.text, strong=block.style == "answer", marked=block.style in ("warning", "bad"))
        case Verdict():
            document.heading(block.headline)
            if block.text:
                document.paragraph(block.text)
            _print(document, Facts(block.facts()))
        case Facts() if block.pairs:
            document.facts(block.pairs)
        case Table() if rows := block.texts():
            document.table(
                block.headings, rows, numeric=[n for n, column in enumerate(block.columns) if column.numeric]
            )
        case Table():
            document.paragraph(block.empty)
        case Beside():
            for chart in block.charts:
                _print(document, chart)
        case Drawing():
            document.chart(block.svg, narrow=block.narrow)
        case Signatures():
            document.signatures(block.pairs)
        case PageBreak():
            document.page_break()
        case _ if isinstance(block, Chart):
            document.chart(as_svg(block))
            if block.note and not isinstance(block, Bars):
                document.paragraph(block.note)


def to_workbook(headings: Sequence[str], blocks: Sequence[Block], *, summary_first: bool = False) -> bytes:
    """A sheet for each table, with numbers as numbers, and one under `headings` for what is said about them."""
    said: list[Sequence[object]] = []
    sheets = []
    for block in unfolded(blocks):
        match block:
            case Table():
                sheets.append(block.sheet())
            case Verdict():
                said += [(block.headline, block.text), *block.facts()]
            case Facts():
                said += block.pairs
            case Text() if block.style != "heading":
                said.append((block.text, ""))
    sheets.insert(0 if summary_first else len(sheets), Sheet("summary" if summary_first else "about", headings, said))
    return to_xlsx(sheet._replace(name=str(SHEET_NAMES.get(sheet.name, sheet.name))) for sheet in sheets)


def to_text(blocks: Sequence[Block], *, detail: bool = False, terminal: bool = False) -> str:
    """Without charts. `terminal` fits tables to the window."""
    shown = [block for block in arranged(blocks) if detail or not isinstance(block, Folded) or block.is_method]
    return "\n".join(line for block in unfolded(shown) for line in _lines(block, terminal))


def _lines(block: Block, terminal: bool) -> Iterator[str]:
    match block:
        case Text():
            yield f"\n{block.text}" if block.style == "heading" else str(block.text)
        case Verdict():
            yield from (str(text) for text in (block.headline, block.text) if text)
            yield from _lines(Facts(block.facts()), terminal)
        case Facts():
            yield from (f"{label}: {value}" for label, value in block.pairs)
        case Table():
            yield table_text(block, terminal).rstrip("\n")

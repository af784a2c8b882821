"""Writing CSV and Excel files in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import count
from typing import Any, NamedTuple

import xlsxwriter
from django.utils.translation import gettext as _
from xlsxwriter.exceptions import OverlappingRange
from xlsxwriter.utility import xl_rowcol_to_cell

SHEET_ROWS = 1_048_575  # under the headings
CELL_LENGTH, NAME_LENGTH = 32_767, 31  # Excel counts in UTF-16, where a character may take two places.
PIECE_LENGTH = 16_000

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
ZERO_WIDTH_SPACE = "\u200b"
# A program that splits at another separator than ours starts a cell in the middle of a text, and may drop quotes.
_INNER_FORMULA = re.compile(r'(?<=[;,\t\r\n])(?="*[-+@]|[ "]*=)|^(?="+[-+@]|[ "]+=)')


class Sheet(NamedTuple):
    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[object]]
    merged: Sequence[tuple[int, int, int, int]] = ()  # first row and column, then last, from 0


def guard(text: str) -> str:
    """A CSV cell has no type, so a mark keeps a spreadsheet from running it. `unguard` undoes it.

    At the start the mark is the customary apostrophe. Inside a text it is one that does not show.
    """
    text = _INNER_FORMULA.sub(ZERO_WIDTH_SPACE, text)
    return f"'{text}" if text.lstrip("'").startswith(FORMULA_STARTS) else text


def unguard(text: str) -> str:
    text = text.replace(ZERO_WIDTH_SPACE, "")
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(FORMULA_STARTS) else text


def to_csv(sheet: Sheet) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(guard, sheet.headings))
    for row in sheet.rows:
        writer.writerow(guard(cell) if isinstance(cell, str) else cell for cell in map(_plain, row))
    return out.getvalue().encode("utf-8-sig")  # Without the mark, Excel misreads Cyrillic.


class CellTooLong(ValueError):
    """Its argument is the cell's address."""


def to_xlsx(sheets: Iterable[Sheet], *, whole_cells: bool = False) -> bytes:
    """Rows that a sheet cannot hold go on to further sheets.

    A text that a cell cannot hold goes on in a last sheet, or with `whole_cells` raises `CellTooLong`.
    """
    out = io.BytesIO()
    sheets = list(sheets)
    options = {
        "constant_memory": not any(sheet.merged for sheet in sheets),
        "remove_timezone": True,
        "nan_inf_to_errors": True,
    }
    with xlsxwriter.Workbook(out, options) as book:
        writer = _Writer(book, whole_cells)
        for sheet in sheets:
            writer.add(sheet)
        if writer.rests:
            writer.add(Sheet(_("Long texts"), [_("Cell"), _("Continued")], writer.rests))
    return out.getvalue()


class _Writer:
    def __init__(self, book: Any, whole_cells: bool) -> None:
        self.book, self.whole_cells = book, whole_cells
        self.bold = book.add_format({"bold": True})
        self.day = book.add_format({"num_format": "yyyy-mm-dd"})
        self.moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        self.rests: list[tuple[str, str]] = []

    def add(self, sheet: Sheet) -> None:
        page, y = self._page(sheet), 0
        for row in sheet.rows:
            if y == SHEET_ROWS:
                page, y = self._page(sheet), 0
            y += 1
            for x, cell in enumerate(map(_plain, row)):
                if isinstance(cell, str):
                    page.write_string(y, x, self._fitted(cell, page, y, x))
                elif isinstance(cell, date):
                    page.write_datetime(y, x, cell, self.moment if isinstance(cell, datetime) else self.day)
                else:
                    page.write(y, x, cell)

    def _page(self, sheet: Sheet) -> Any:
        page = self.book.add_worksheet(_free_name(str(sheet.name), self.book.sheetnames))
        page.freeze_panes(1, 0)
        for cells in sheet.merged:
            with suppress(OverlappingRange):
                page.merge_range(*cells, "")
        for x, heading in enumerate(sheet.headings):
            page.set_column(x, x, min(max(len(heading) + 2, 16), 40))
            page.write_string(0, x, self._fitted(heading, page, 0, x), self.bold)
        return page

    def _fitted(self, text: str, page: Any, y: int, x: int) -> str:
        if len(text) <= PIECE_LENGTH or _length(text) <= CELL_LENGTH:
            return text
        address = f"{page.name}!{xl_rowcol_to_cell(y, x)}"
        if self.whole_cells:
            raise CellTooLong(address)
        self.rests += [(address, text[at : at + PIECE_LENGTH]) for at in range(PIECE_LENGTH, len(text), PIECE_LENGTH)]
        return text[:PIECE_LENGTH] + _("… [continued on the sheet “Long texts”]")


def _length(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def _free_name(wanted: str, taken: Iterable[str]) -> str:
    """The nearest name that Excel allows and that no other sheet has, in either case."""
    stem, used = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", wanted)[:NAME_LENGTH], {name.lower() for name in taken}
    numbers, suffix = count(2), ""
    while True:
        while _length(stem + suffix) > NAME_LENGTH:
            stem = stem[:-1]
        name = (stem.strip("'") or "Sheet") + suffix
        if name.lower() not in used:
            return name
        suffix = f" ({next(numbers)})"


def _plain(value: object) -> object:
    return value if value is None or isinstance(value, int | float | date) else str(value) or None

"""ODS (OpenDocument 1.3, part 3, 9)."""

import re
from datetime import datetime
from zipfile import ZipFile

from fleet.files.reading.cells import UNCALCULATED
from fleet.files.reading.formats.book import Book, Sheet
from fleet.files.reading.formats.markup import Attributes, Walker, unprefixed
from fleet.files.reading.formats.values import duration_text, moment_text

_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_CELLS = ("table-cell", "covered-table-cell")
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}


def read(book: Book, archive: ZipFile) -> None:
    walker = _Content(book)
    for member in ("styles.xml", "content.xml"):
        if member in archive.namelist():
            with archive.open(member) as stream:
                walker.walk(stream)


class _Content(Walker):
    sheet: Sheet

    def __init__(self, book: Book) -> None:
        super().__init__()
        self.book = book
        self.y = self.x = self.level = self.asides = 0
        self.row: Attributes = {}
        self.cell: Attributes = {}
        self.runs: list[str] = []
        self.style = ""
        self.zeros: dict[str, str] = {}  # that numbers are padded to, by style
        self.hidden_styles: set[str] = set()
        self.column_styles: list[str] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in ("annotation", "frame", "shapes") or self.asides:
            self.asides += 1
        elif tag in _CELLS:
            self.cell, self.runs = unprefixed(attributes), []
        elif tag == "p":
            self.pieces = self.runs
            if self.runs:
                self.add_text("\n")
        elif tag in _SPACES:
            self.add_text(_SPACES[tag] * min(int(attributes.get("text:c", 1)), 100))
        elif tag == "table-row":
            self.row, self.x = unprefixed(attributes), 0
        elif tag == "table-row-group":
            self.level += 1
        else:
            self._describe(tag, unprefixed(attributes))

    def _describe(self, tag: str, attributes: Attributes) -> None:
        if tag == "table":
            hidden = attributes.get("style-name") in self.hidden_styles
            self.sheet = self.book.add_sheet(attributes.get("name", ""), hidden=hidden)
            self.y, self.column_styles = 0, []
        elif tag == "table-column":
            times = min(int(attributes.get("number-columns-repeated", 1)), 2000 - len(self.column_styles))
            self.column_styles += [attributes.get("default-cell-style-name", "")[:100]] * times
        elif tag in ("style", "number-style"):
            self.style = attributes.get("name", "")[:100]
            self.book.spend(500)
            if zeros := self.zeros.get(attributes.get("data-style-name", "")):
                self.zeros[self.style] = zeros
        elif tag == "number":
            self.zeros[self.style] = "0" * min(int(attributes.get("min-integer-digits", 0)), 50)
        elif tag == "table-properties" and attributes.get("display") == "false":
            self.hidden_styles.add(self.style)

    def end(self, tag: str) -> None:
        if self.asides:
            self.asides -= 1
        elif tag == "p":
            self.pieces = None
        elif tag in _CELLS:
            self._put(covered=tag != "table-cell")
        elif tag == "table-row":
            self.y += int(self.row.get("number-rows-repeated", 1))
        elif tag == "table-row-group":
            self.level -= 1

    def _put(self, *, covered: bool) -> None:
        cell, left = self.cell, self.x
        self.x += int(cell.get("number-columns-repeated", 1))
        if covered or self.x <= left or not (value := self._value("".join(self.runs), left)):
            return
        for y in range(self.y, self.y + int(self.row.get("number-rows-repeated", 1))):
            if y not in self.sheet.rows:
                self.sheet.describe_row(y, hidden=self.row.get("visibility", "visible") != "visible", level=self.level)
            for x in reversed(range(left, self.x)):
                self.sheet.put(y, x, value)
        spans = (int(cell.get(f"number-{lines}-spanned", 1)) for lines in ("rows", "columns"))
        self.sheet.merge(self.y, left, *spans)

    def _value(self, text: str, x: int) -> str:
        cell, book = self.cell, self.book
        if cell.get("value-type") == "error":
            return book.error(text)
        if "value" in cell:
            if "formula" in cell and not text and not float(cell["value"]):
                return UNCALCULATED
            style = cell.get("style-name") or "".join(self.column_styles[x : x + 1])
            return book.number(float(cell["value"]), self.zeros.get(style, ""))
        if "date-value" in cell:
            book.spend(100)
            return moment_text(datetime.fromisoformat(cell["date-value"]))
        if span := _DURATION.fullmatch(cell.get("time-value", "")):
            book.spend(100)
            days, hours, minutes, seconds = (float(part or 0) for part in span.groups()[1:])
            return duration_text((-1 if span[1] else 1) * (((days * 24 + hours) * 60 + minutes) * 60 + seconds))
        if "formula" in cell and not text and "string-value" not in cell and '""' not in cell["formula"]:
            return UNCALCULATED
        return book.text(cell.get("boolean-value") or cell.get("string-value") or text)

"""SpreadsheetML, the XML of Excel 2003, which many systems write under the name .xls."""

import io
import re
from datetime import datetime, timedelta

from fleet.files.reading.cells import UNCALCULATED
from fleet.files.reading.formats.book import Book, Sheet
from fleet.files.reading.formats.markup import Attributes, Walker, is_true, unprefixed
from fleet.files.reading.formats.values import CLOCK, DATE, EPOCH

NAMED_FORMATS = {
    **dict.fromkeys(("General Date", "Long Date", "Medium Date", "Short Date"), DATE),
    **dict.fromkeys(("Long Time", "Medium Time", "Short Time"), CLOCK),
    **dict.fromkeys(("General Number", "Fixed", "Scientific", "Yes/No", "True/False", "Currency", "Euro Currency"), ""),
}


def read(book: Book, data: bytes) -> None:
    declared = re.match(rb"\s*<\?xml[^>]*encoding=.(gb\w+|shift.jis|big5|euc-\w+)", data[:200], re.I)
    if declared:  # The parser knows only Unicode and the code pages of one byte.
        book.spend(5 * len(data))
        data = data.decode(declared[1].decode()).encode()
    _Workbook(book).walk(io.BytesIO(data.lstrip()), "utf-8" if declared else None)


class _Workbook(Walker):
    sheet: Sheet

    def __init__(self, book: Book) -> None:
        super().__init__()
        self.book = book
        self.y = self.x = self.blank_rows = 0
        self.formats: dict[str, str] = {}
        self.style = self.kind = self.text = ""
        self.cell: Attributes = {}
        self.in_comment = False

    def start(self, tag: str, attributes: Attributes) -> None:
        given = unprefixed(attributes)
        if tag == "Cell":
            self.cell, self.kind, self.text = given, "", ""
            self.x = int(given.get("Index", self.x + 1)) - 1
        elif tag == "Data" and not self.in_comment:
            self.kind, self.pieces = given.get("Type", "String"), []
        elif tag == "Row":
            self.y, self.x = int(given.get("Index", self.y + 1)) - 1, 0
            self.blank_rows = int(given.get("Span", 0))
            self.sheet.describe_row(self.y, hidden=is_true(given.get("Hidden")))
        elif tag == "Comment":
            self.in_comment = True
        elif tag == "Worksheet":
            self.sheet, self.y = self.book.add_sheet(given.get("Name", "")), 0
        elif tag == "Visible":
            self.pieces = []
        elif tag == "Style":
            self.style = given.get("ID", "")[:100]
        elif tag == "NumberFormat":
            self.book.spend(2000)
            code = given.get("Format", "")[:255]
            self.formats[self.style] = NAMED_FORMATS.get(code, code)

    def end(self, tag: str) -> None:
        if tag == "Data" and not self.in_comment:
            self.text = self.taken_text()
        elif tag == "Cell":
            rows, columns = (int(self.cell.get(name, 0)) + 1 for name in ("MergeDown", "MergeAcross"))
            self.sheet.put(self.y, self.x, self._value())
            self.sheet.merge(self.y, self.x, rows, columns)
            self.x += columns
        elif tag == "Row":
            self.y += 1 + self.blank_rows
        elif tag == "Comment":
            self.in_comment = False
        elif tag == "Visible" and "Hidden" in self.taken_text():
            self.sheet.hide()

    def _value(self) -> str:
        text, number_format = self.text.strip(), self.formats.get(self.cell.get("StyleID", ""), "")
        if "Formula" in self.cell and not text and self.kind != "String":
            return UNCALCULATED
        if self.kind == "Error":
            return self.book.error(text)
        if self.kind == "Boolean":
            return "true" if is_true(text) else "false"
        try:
            if self.kind == "Number":
                return self.book.number(float(text), number_format)
            if self.kind == "DateTime":
                days = (datetime.fromisoformat(text).replace(tzinfo=None) - EPOCH) / timedelta(days=1)
                return self.book.number(days - (days < 61), number_format or DATE)
        except ValueError:
            pass  # Its column will say what is wrong with it, and where.
        return self.book.text(text)

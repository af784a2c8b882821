"""The tables of a web page, alone or in an MHTML archive. Many systems write these under the name .xls."""

import codecs
import email
import re
from contextlib import suppress
from dataclasses import dataclass, field
from html.parser import HTMLParser

from django.utils.translation import gettext as _

from fleet.files.reading import decoding, limits
from fleet.files.reading.cells import refusal
from fleet.files.reading.formats.book import Book, Sheet

DEEPEST = 50
CHUNK = 2**16
_FIGURE = re.compile(r"[-+]?\d[\d\s.,:/-]*")
_HIDDEN = re.compile(r"display: *none")


def read(book: Book, data: bytes) -> None:
    _read_page(book, data, "")
    _require_a_table(book)


def read_archive(book: Book, data: bytes) -> None:
    book.spend(3 * len(data) + 100 * data.count(b"\n") + 1000 * data.count(b"\n--"))
    for part in email.message_from_bytes(data).walk():
        if part.get_content_type() == "text/html" and isinstance(page := part.get_payload(decode=True), bytes):
            _read_page(book, page, part.get_content_charset(""))
    _require_a_table(book)


def _require_a_table(book: Book) -> None:
    if not any(sheet.rows for sheet in book.sheets):
        raise refusal(book.name, _("This web page holds no table. Open it in a spreadsheet and save it as XLSX."))


def _read_page(book: Book, data: bytes, charset: str) -> None:
    if declared := re.search(rb"charset=[\"']?([\w-]+)", data[:4096], re.I):
        charset = declared[1].decode()
    encoding = book.options.encoding
    if not encoding and charset and not charset.lower().startswith(("utf", "us-ascii", "unicode")):
        with suppress(LookupError):
            encoding = codecs.lookup(charset).name.replace("iso8859-1", "cp1252").replace("gb2312", "gb18030")
    encoding = book.found["encoding"] = decoding.settled(book.name, data, encoding, book.questions)
    page, decoder = _Page(book), codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(data), CHUNK):
        try:
            page.feed(decoder.decode(data[start : start + CHUNK]))
        except UnicodeError:
            raise decoding.undecodable(book.name, data, encoding) from None
        if len(page.rawdata) > limits.LINE_CHARACTERS:
            raise limits.too_much_memory(book.name)
    page.close()
    while page.tables:
        page.handle_endtag("table")


@dataclass
class _Table:
    sheet: Sheet | None = None
    y: int = 0
    row: list[tuple[str, int, int]] = field(default_factory=list)  # each cell's text, rows and columns
    hidden: bool = False
    cell: dict[str, str | None] | None = None
    pieces: list[str] = field(default_factory=list)
    taken_until: dict[int, int] = field(default_factory=dict)  # the row where a column is free of a cell above


class _Page(HTMLParser):
    def __init__(self, book: Book) -> None:
        super().__init__()
        self.book, self.tables = book, list[_Table]()
        self.last: _Table | None = None
        self.first_row: list[str] = []  # of the last sheet

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            if len(self.tables) >= DEEPEST:
                raise ValueError("No export nests its tables so deep.")
            self.tables.append(_Table())
        elif self.tables and tag in ("td", "th"):
            self._end_cell(self.tables[-1])
            self.tables[-1].cell = dict(attrs)
        elif self.tables and tag == "tr":
            self._end_row(self.tables[-1])
            self.tables[-1].hidden = "hidden" in dict(attrs) or bool(_HIDDEN.search(dict(attrs).get("style") or ""))
        elif tag in ("br", "p", "div"):
            self._add("\n")

    def handle_endtag(self, tag: str) -> None:
        if self.tables and tag in ("td", "th"):
            self._end_cell(self.tables[-1])
        elif self.tables and tag in ("tr", "table"):
            self._end_row(self.tables[-1])
            if tag == "table" and (table := self.tables.pop()).sheet:
                self.last = table

    def handle_data(self, data: str) -> None:
        if not self.cdata_elem:
            self._add(re.sub(r"[ \t\r\n]+", " ", data))

    def _add(self, text: str) -> None:
        if self.tables and self.tables[-1].cell is not None:
            if len(self.tables[-1].pieces) > limits.LINE_CHARACTERS // 10:
                raise limits.too_much_memory(self.book.name)
            self.tables[-1].pieces.append(text)

    def _end_cell(self, table: _Table) -> None:
        if (cell := table.cell) is None:
            return
        text = self.book.text("".join(table.pieces))
        if not re.search(r"\d[-/:.]\d+[-/:.]\d|\d:\d|[^\W\d]|^0\d", text):
            with suppress(ValueError):  # Excel keeps the whole number beside the rounded one that it shows.
                text = self.book.number(float(cell.get("x:num") or ""))
        rows, columns = (int(n) if (n := cell.get(name) or "").isdecimal() else 1 for name in ("rowspan", "colspan"))
        table.row.append((text, max(rows, 1), min(max(columns, 1), 1000)))
        table.cell, table.pieces = None, []
        if len(table.row) > limits.COLUMNS:
            raise limits.too_many_columns(self.book.name, table.y + 1)

    def _end_row(self, table: _Table) -> None:
        self._end_cell(table)
        row, table.row, x = table.row, [], 0
        texts = [text for text, _rows, _columns in row]
        if table.sheet is None and any(texts):
            self._choose_sheet(table, texts)
        if table.sheet is None or not row:
            return
        for text, rows, columns in row:
            while table.taken_until.get(x, 0) > table.y:
                x += 1
            if x > limits.COLUMNS:
                raise limits.too_many_columns(self.book.name, table.y + 1)
            table.sheet.put(table.y, x, text)
            table.sheet.merge(table.y, x, rows, columns)
            if rows > 1:
                table.taken_until |= dict.fromkeys(range(x, x + columns), table.y + rows)
            x += columns
        table.sheet.describe_row(table.y, hidden=table.hidden)
        table.y += 1

    def _choose_sheet(self, table: _Table, texts: list[str]) -> None:
        """A long list comes as a table for each page, and its headings may have a table of their own."""
        goes_on = texts == self.first_row or (len(texts) == len(self.first_row) and any(map(_FIGURE.fullmatch, texts)))
        if self.last and goes_on:
            table.sheet, table.y = self.last.sheet, self.last.y
        else:
            table.sheet, self.first_row, self.last = self.book.add_sheet(""), texts, None

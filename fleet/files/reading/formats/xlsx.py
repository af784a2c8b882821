"""XLSX (ECMA-376, part 1, 18)."""

import posixpath
import re
from datetime import datetime
from functools import lru_cache
from zipfile import ZipFile

from fleet.files.reading import limits
from fleet.files.reading.cells import UNCALCULATED
from fleet.files.reading.formats.book import Book, Sheet
from fleet.files.reading.formats.markup import Attributes, Walker, is_true, unprefixed
from fleet.files.reading.formats.values import BUILT_IN, moment_text

_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")


def read(book: Book, archive: ZipFile) -> None:
    members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    unpacked = 0

    def walk(walker: Walker, path: str) -> None:
        nonlocal unpacked  # Many sheets may name one member.
        unpacked += archive.getinfo(members[path]).file_size
        limits.check_unpacked(book.name, unpacked)
        with archive.open(members[path]) as stream:
            walker.walk(stream)

    about, strings = _About(book), _Strings(book)
    walk(about, "xl/_rels/workbook.xml.rels")
    walk(about, "xl/workbook.xml")
    for walker, kind in ((about, "styles"), (strings, "sharedStrings")):
        path = next((path for own, path in about.parts.values() if own == kind), f"xl/{kind.lower()}.xml")
        if path in members:
            walk(walker, path)
    for attributes in about.sheets:
        kind, path = about.parts.get(attributes.get("id", ""), ("", ""))
        if kind == "worksheet":
            sheet = book.add_sheet(attributes.get("name", ""), hidden=attributes.get("state", "visible") != "visible")
            walk(_Cells(sheet, about, strings.texts), path)


class _About(Walker):
    """The workbook's parts, sheets and number formats."""

    def __init__(self, book: Book) -> None:
        super().__init__()
        self.book = book
        self.parts: dict[str, tuple[str, str]] = {}  # kind and path, by id
        self.sheets: list[Attributes] = []
        self.formats: dict[str, str] = {}  # by the number of a cell's style
        self.awaits_calculation = False
        self._codes = {str(number): code for number, code in BUILT_IN.items()}
        self._in_cell_styles = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in ("Relationship", "sheet", "numFmt", "xf"):
            self.book.spend(sum(200 + 4 * len(value) for value in attributes.values()) + 200)
        if tag == "Relationship":
            path = posixpath.normpath(posixpath.join("/xl", attributes["Target"].replace("\\", "/")))
            path = path.lower().lstrip("/").replace("xl/xl/", "xl/")
            self.parts[attributes["Id"]] = (attributes.get("Type", "").rpartition("/")[2], path)
        elif tag == "sheet":
            self.sheets.append(unprefixed(attributes))
        elif tag == "workbookPr" and is_true(attributes.get("date1904")):
            self.book.from_1904 = True
        elif tag == "calcPr":
            self.awaits_calculation = is_true(attributes.get("fullCalcOnLoad"))
        elif tag == "numFmt":
            self._codes[attributes.get("numFmtId", "")] = attributes.get("formatCode", "")[:255]
        elif tag == "cellXfs":
            self._in_cell_styles = True
        elif tag == "xf" and self._in_cell_styles:
            self.formats[str(len(self.formats))] = self._codes.get(attributes.get("numFmtId", ""), "")

    def end(self, tag: str) -> None:
        if tag == "cellXfs":
            self._in_cell_styles = False


class _Texts(Walker):
    """A text may come in runs, with phonetic readings that are no part of it."""

    def __init__(self) -> None:
        super().__init__()
        self.runs: list[str] = []
        self._phonetic = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "t" and not self._phonetic:
            self.pieces = self.runs
        elif tag == "rPh":
            self._phonetic = True

    def end(self, tag: str) -> None:
        if tag == "t":
            self.pieces = None
        elif tag == "rPh":
            self._phonetic = False

    def whole_text(self) -> str:
        text, self.runs = "".join(self.runs), []
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


class _Strings(_Texts):
    def __init__(self, book: Book) -> None:
        super().__init__()
        self.book, self.texts = book, list[str]()

    def end(self, tag: str) -> None:
        if tag == "si":
            self.book.spend(9)
            self.texts.append(self.book.text(self.whole_text()))
        else:
            super().end(tag)


class _Cells(_Texts):
    def __init__(self, sheet: Sheet, about: _About, strings: list[str]) -> None:
        super().__init__()
        self.sheet, self.book, self.about, self.strings = sheet, sheet.book, about, strings
        self.y = self.x = -1
        self.cell: Attributes = {}
        self.has_formula = self.has_value = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self.cell, self.has_formula, self.has_value = attributes, False, False
            self.y, self.x = _place(attributes["r"]) if "r" in attributes else (self.y, self.x + 1)
        elif tag == "v":
            self.pieces, self.has_value = self.runs, True
        elif tag == "row":
            self.y, self.x = int(attributes.get("r", self.y + 2)) - 1, -1
            hidden = is_true(attributes.get("hidden")) or attributes.get("ht") == "0"
            self.sheet.describe_row(self.y, hidden=hidden, level=int(attributes.get("outlineLevel", 0)))
        elif tag == "f":
            self.has_formula = True
        elif tag == "mergeCell" and ":" in attributes["ref"]:
            (top, left), (bottom, right) = map(_place, attributes["ref"].split(":"))
            self.sheet.merge(top, left, bottom - top + 1, right - left + 1)
        else:
            super().start(tag, attributes)

    def end(self, tag: str) -> None:
        if tag == "v":
            self.pieces = None
        elif tag == "c":
            if self.runs or self.has_formula:
                self.sheet.put(self.y, self.x, self._value(self.whole_text(), self.cell.get("t", "n")))
        else:
            super().end(tag)

    def _value(self, text: str, kind: str) -> str:
        if self.has_formula:
            # Some writers store 0 or nothing, and ask the spreadsheet to calculate when it opens the file.
            is_empty_text = kind == "str" and self.has_value
            if (not text and not is_empty_text) or (text in ("", "0") and self.about.awaits_calculation):
                return UNCALCULATED
        if kind == "s":
            return self.strings[int(text)]
        if kind == "n":
            try:
                return self.book.number(float(text), self.about.formats.get(self.cell.get("s", "0"), ""))
            except ValueError:
                return self.book.text(text)
        if kind == "e":
            return self.book.error(text)
        if kind == "b":
            return "true" if is_true(text) else "false"
        if kind == "d" and text[4:5] == "-":
            self.book.spend(100)
            return moment_text(datetime.fromisoformat(text))
        return self.book.text(text)


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters[:5])


@lru_cache(maxsize=2**14)
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters.upper().strip("$")[::-1])) - 1

"""A look inside XLSX and ODS before calamine opens them.

calamine lays a sheet out as a full rectangle, so one far cell in a tiny file could take all the memory. It
also reads an error such as #DIV/0! as an empty cell, and does not report the merged cells of ODS.
"""

import io
import re
from dataclasses import dataclass, field
from functools import cache
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from fleet.files.reading import limits

Place = tuple[int, int]  # row and column, from 0
ERROR = "#ERROR!"
_FILLED = re.compile(rb'<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["\']([A-Z]{1,3})(\d+)["\'][^<>]*(?<!/)>')
_ERROR = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^<>]* t="e"[^<>]*>(?:<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?<v>([^<]*)')


@dataclass
class Extras:
    errors: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    height: int = 0
    width: int = 0


def survey(name: str, data: bytes) -> dict[str, Extras]:
    """By sheet name. Refuses a workbook that is past the limits."""
    with ZipFile(io.BytesIO(data)) as archive:
        limits.check_unpacked(name, sum(member.file_size for member in archive.infolist()))
        members = archive.namelist()
        if "content.xml" in members:
            sheets = _OdsSurvey(archive).sheets
        else:
            sheets = {sheet: _xlsx_sheet(archive, path) for sheet, path in _xlsx_paths(archive) if path in members}
    limits.check_cells(name, sum(sheet.height * sheet.width for sheet in sheets.values()))
    return sheets


def _xlsx_paths(archive: ZipFile) -> list[tuple[str, str]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): "xl/" + link.get("Target", "").lstrip("/").removeprefix("xl/") for link in links}
    return [
        (sheet.get("name", ""), targets[value])
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for attribute, value in sheet.items()
        if attribute.endswith("}id")
    ]


@cache
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _xlsx_sheet(archive: ZipFile, path: str) -> Extras:
    extras, tail = Extras(), b""
    with archive.open(path) as stream:
        while chunk := stream.read(2**20):
            text, tail = tail + chunk, chunk[-2000:]
            if places := _FILLED.findall(text):
                letters, numbers = zip(*places, strict=True)
                extras.width = max(extras.width, *map(_column, set(letters)))
                extras.height = max(extras.height, *map(int, set(numbers)))
            for column, row, error in _ERROR.findall(text) if b't="e"' in text else ():
                extras.errors[int(row) - 1, _column(column) - 1] = error.decode(errors="replace") or ERROR
    return extras


class _OdsSurvey:
    def __init__(self, archive: ZipFile) -> None:
        self.sheets: dict[str, Extras] = {}
        self.sheet = Extras()
        self.row = self.next_row = self.column = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._element
        with archive.open("content.xml") as stream:
            parser.ParseFile(stream)

    def _element(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.sheet = self.sheets.setdefault(attributes.get("table:name", ""), Extras())
            self.next_row = 0
        elif tag == "table:table-row":
            self.row, self.column = self.next_row, 0
            self.next_row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            place = (self.row, self.column)
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") for name in attributes):
                self.sheet.height = max(self.sheet.height, self.next_row)
                self.sheet.width = max(self.sheet.width, self.column)
            if attributes.get("calcext:value-type") == "error":
                self.sheet.errors[place] = ERROR
            if (rows := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                self.sheet.merged.append((place, (self.row + rows - 1, place[1])))

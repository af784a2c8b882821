"""Reading a user's table, with the place of everything that is wrong in it."""

import codecs
import csv
import io
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from fleet.files.spreadsheets import unguard
from fleet.methods.quarters import Quarter

Parser = Callable[[str], Any]


class Problem(NamedTuple):
    file: str
    row: int | None
    column: str
    cause: str

    def __str__(self) -> str:
        row = _("row %(row)d") % {"row": self.row} if self.row else ""
        column = _("column %(column)s") % {"column": self.column} if self.column else ""
        return f"{', '.join(filter(None, [self.file, row, column]))}: {self.cause}"


class Refused(Exception):
    def __init__(self, problems: list[Problem]) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = problems


class Row(NamedTuple):
    """The cells that are not empty, parsed."""

    file: str
    number: int
    cells: dict[str, Any]

    def problem(self, column: str, cause: str) -> Problem:
        return Problem(self.file, self.number, column, cause)


@dataclass
class SourceTable:
    file: str
    headings: list[str]
    lines: list[tuple[int, list[str]]] = field(repr=False)

    def rows(self, parsers: Mapping[str, Parser], problems: list[Problem]) -> Iterator[Row]:
        """The rows that parse. The others add to `problems`."""
        for number, cells in self.lines:
            row, known = Row(self.file, number, {}), len(problems)
            if any(cells[len(self.headings) :]):
                problems.append(row.problem("", _("The row has more cells than there are headings.")))
            for heading, cell in zip(self.headings, cells, strict=False):
                if cell and heading in parsers:
                    try:
                        row.cells[heading] = parsers[heading](cell)
                    except ValueError as error:
                        problems.append(row.problem(heading, str(error)))
            if len(problems) == known:
                yield row


def read_tables(name: str, content: bytes) -> list[SourceTable]:
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        text = content.decode(encoding)
        first = text.lstrip().partition("\n")[0]
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=max(",;\t", key=first.count), strict=True)
        lines = [(n, [unguard(cell.strip()) for cell in cells]) for n, cells in enumerate(reader, 1)]
    except (UnicodeDecodeError, csv.Error) as error:
        raise Refused([Problem(name, None, "", _("Not a CSV file in UTF-8: %s") % error)]) from error
    lines = [line for line in lines if any(line[1])]
    if not lines:
        raise Refused([Problem(name, None, "", _("The file is empty."))])
    headings = ["_".join(cell.casefold().split()) for cell in lines[0][1]]
    if twice := [heading for heading in headings if heading and headings.count(heading) > 1]:
        raise Refused([Problem(name, lines[0][0], twice[0], _("This heading stands twice."))])
    return [SourceTable(name, headings, lines[1:])]


def number(cell: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell):
        raise ValueError(_("In “%s” the comma may mark decimals or thousands. Use a decimal point.") % cell)
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        value = math.nan
    if not 0 <= value < 1e9:
        raise ValueError(_("“%s” is not a number of zero or more.") % cell)
    return value


def count(cell: str) -> int:
    value = number(cell)
    if value < 1 or not value.is_integer():
        raise ValueError(_("“%s” is not a whole number of one or more.") % cell)
    return int(value)


def day(cell: str) -> date:
    try:
        value = date.fromisoformat(cell)
    except ValueError:
        value = date.min
    if not 1900 <= value.year <= 2200:
        raise ValueError(_("“%s” is not a date such as 2025-03-31.") % cell)
    return value


def quarter(cell: str) -> Quarter:
    if match := re.fullmatch(r"((?:19|20)\d\d)[ -]?[Qq]([1-4])", cell):
        return Quarter.of(int(match[1]), int(match[2]))
    if match := re.fullmatch(r"([1-4])\.(\d\d)", cell):
        year = 2000 + int(match[2])
        return Quarter.of(year - 100 if year > date.today().year + 10 else year, int(match[1]))
    raise ValueError(_("“%s” is not a quarter such as 2025Q3 or 3.25.") % cell)


def text(limit: int) -> Parser:
    def parse(cell: str) -> str:
        if len(cell) > limit or "\0" in cell:
            raise ValueError(_("The text is longer than %d characters, or holds a null character.") % limit)
        return cell

    return parse


def one_of(choices: Mapping[str, Any]) -> Parser:
    def parse(cell: str) -> Any:
        try:
            return choices["_".join(cell.casefold().split())]
        except KeyError:
            values = {"value": cell, "choices": ", ".join(choices)}
            raise ValueError(_("“%(value)s” is not one of: %(choices)s.") % values) from None

    return parse


yes_or_no = one_of(dict.fromkeys(("yes", "true", "1", "да"), True) | dict.fromkeys(("no", "false", "0", "нет"), False))

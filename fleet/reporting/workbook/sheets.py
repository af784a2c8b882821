"""A completed workbook's cells as text, each with its place."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from django.utils.translation import gettext as _
from xlsxwriter.utility import xl_col_to_name

from fleet.files.reading import Problem, Refused, read_tables
from fleet.files.reading.cells import Grid, Valueless, refusal
from fleet.files.reading.table import hidden_rows_remark
from fleet.reporting.workbook import layout

KEY = re.compile(r"#([a-z_]+)\.(\w+)")
MOST_ROWS = 5000
MOST_PROBLEMS = 100


class Line(NamedTuple):
    file: str
    number: int
    cells: dict[str, str]

    def problem(self, column: object, cause: object) -> Problem:
        return Problem(self.file, self.number, str(column), str(cause))


@dataclass
class Sheets:
    name: str
    single: defaultdict[str, dict[str, Line]]  # the lines that hold one value, by section and key
    columns: dict[str, set[str]]
    tables: dict[str, list[Line]]
    problems: list[Problem] = field(default_factory=list)
    remarks: list[Problem] = field(default_factory=list)

    def values(self, section: str) -> dict[str, str]:
        return {name: line.cells[name] for name, line in self.single[section].items()}

    def digest(self) -> str:
        """The same for a copy that was only opened and saved again."""
        lines = sorted((name, [sorted(line.cells.items()) for line in lines]) for name, lines in self.tables.items())
        return hashlib.sha256(repr([self.values(layout.ABOUT), self.values(layout.HEAD), lines]).encode()).hexdigest()

    def lacks(self, section: str) -> tuple[str, ...]:
        """The columns that came after this workbook was made."""
        added = layout.ADDED_LATER.get(section, ())
        return added if self.columns.get(section, set()).isdisjoint(added) else ()

    def require(self, sections: dict[str, layout.Section], head: list[str]) -> None:
        """A lost sheet or column would otherwise read as empty, and clear what is stored."""
        problems = []
        if not self.single[layout.HEAD].keys() >= set(head):
            problems.append(Problem(self.name, None, "", _("A line of the first sheet is missing.")))
        for name, section in sections.items():
            if name not in self.columns:
                cause = _("The sheet “%(sheet)s” or its hidden third row is missing.") % {"sheet": section.title}
                problems.append(Problem(self.name, None, "", cause))
                continue
            problems += [
                Problem(f"{self.name} [{section.title}]", None, str(entry.label), _("This column is missing."))
                for column, entry in section.fields.items()
                if column not in self.columns[name] and column not in self.lacks(name)
            ]
        if problems:
            advice = _("Download the workbook again, and copy your entries into it.")
            raise Refused([*problems, Problem("", None, "", advice)])


def read_sheets(name: str, content: bytes) -> Sheets:
    sheets = Sheets(name, defaultdict(dict), {}, {})
    for table in read_tables(name, content):
        _read(table.grid, sheets)
    if sheets.values(layout.ABOUT).get("format") != layout.FORMAT:
        raise refusal(name, _("This is not a quarter's workbook. Download one from the ship's page, and fill that in."))
    if sheets.problems:
        raise Refused(sheets.problems[:MOST_PROBLEMS])
    return sheets


def _check(grid: Grid, number: int, cells: list[str], places: Iterable[int], sheets: Sheets) -> None:
    """Each row of the form is a record, and each cell one value."""
    for x in places:
        if isinstance(cell := cells[x], Valueless):
            sheets.problems.append(Problem(grid.file, number, xl_col_to_name(x), cell.cause))
        elif x in grid.carried.get(number, ()):
            cause = _("The cell is merged with the one above. Unmerge it, and give each record one row.")
            sheets.problems.append(Problem(grid.file, number, xl_col_to_name(x), cause))


def _read(grid: Grid, sheets: Sheets) -> None:
    section, places, values_at = "", dict[int, str](), None
    for number, cells in grid.lines:
        if section:
            if given := {column: cells[x] for x, column in places.items() if x < len(cells) and cells[x]}:
                sheets.tables[section].append(Line(grid.file, number, given))
                _check(grid, number, cells, places, sheets)
            if len(sheets.tables[section]) > MOST_ROWS:
                raise refusal(grid.file, _("The sheet has more than %(most)d rows.") % {"most": MOST_ROWS}, number)
        elif values_at is None and layout.VALUE_MARK in cells:
            values_at = cells.index(layout.VALUE_MARK)
        elif keys := {x: match for x, cell in enumerate(cells) if x != values_at and (match := KEY.fullmatch(cell))}:
            first = next(iter(keys.values()))
            if first[1] in (layout.ABOUT, layout.HEAD):
                if values_at is not None and values_at < len(cells):
                    sheets.single[first[1]][first[2]] = Line(grid.file, number, {first[2]: cells[values_at]})
                    _check(grid, number, cells, [values_at], sheets)
                continue
            section, places = first[1], {x: match[2] for x, match in keys.items()}
            if section in sheets.tables or len(set(places.values())) < len(places):
                raise refusal(grid.file, _("This sheet, or one of its columns, stands twice. Delete the copy."))
            sheets.columns[section], sheets.tables[section] = set(places.values()), []
    if hidden := [line.number for line in sheets.tables.get(section, ()) if line.number in grid.hidden_rows]:
        sheets.remarks.append(hidden_rows_remark(grid.file, hidden))

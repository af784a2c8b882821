"""A copy of a user's file with the errors beside the rows. Once mended, it loads as it is."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import PurePath
from typing import IO

from fleet.exchange import headings
from fleet.exchange.mapping import ERRORS_HEADING
from fleet.files.reading import Content, Options, Problem, SourceTable, read_tables
from fleet.files.reading.cells import Stored
from fleet.files.reading.dates import day
from fleet.files.spreadsheets import Sheet, guard, to_xlsx


def write(name: str, content: Content, options: Options, problems: list[Problem], out: IO[bytes]) -> str:
    """Returns the copy's name: CSV for a text file, XLSX for a workbook. Raises `Refused` if it cannot be read."""
    tables = read_tables(name, content, options, known=headings.is_known)
    stem = PurePath(name).stem
    if tables[0].sheet:
        shown = [table for table in tables if not table.hidden] or tables
        out.write(to_xlsx(_sheet(table, problems) for table in shown))
        return f"{stem}-errors.xlsx"
    text = io.TextIOWrapper(out, "utf-8-sig", newline="")
    writer = csv.writer(text, delimiter=tables[0].grid.found["separator"].strip(" ") or ";")
    writer.writerows(list(map(guard, cells)) for cells in _marked(tables[0], problems))
    text.detach()
    return f"{stem}-errors.csv"


def _marked(table: SourceTable, problems: list[Problem]) -> Iterator[list[str]]:
    """Every line in its own row, so that the rows' numbers hold."""
    notes: defaultdict[int, list[str]] = defaultdict(list)
    for problem in problems:
        if problem.file == table.file and problem.row and problem.row != table.heading_row:
            notes[problem.row].append(f"{problem.column}: {problem.cause}" if problem.column else problem.cause)
    notes[table.heading_row] = [ERRORS_HEADING]
    place = table.headings.index(ERRORS_HEADING) if ERRORS_HEADING in table.headings else len(table.headings)
    heads = set(table.heads)
    again, last = place < len(table.headings), 0
    for number, cells in table.grid.lines:
        yield from ([] for _empty in range(last + 1, number))
        # Without its outline or its band, a group's head would load as a record.
        cells = [] if number in heads else cells
        cells, last = cells + [""] * (place - len(cells)), number
        yield [*cells[:place], " ".join(notes.get(number, [])), *cells[place + again :]]


def _sheet(table: SourceTable, problems: list[Problem]) -> Sheet:
    lines = _marked(table, problems)
    merged = [cells for cells in table.grid.merged if cells[:2] != cells[2:] and cells[3] < len(table.headings)]
    return Sheet(table.sheet, next(lines), (list(map(_typed, cells)) for cells in lines), merged)


def _typed(cell: str) -> object:
    if isinstance(cell, Stored) and not re.match(r"0\d", cell):
        with suppress(ValueError):
            return float(cell)
        with suppress(ValueError):
            return day(cell)
    return cell


def has_errors(name: str, problems: list[Problem]) -> bool:
    return any(problem.row and (problem.file == name or problem.file.startswith(f"{name} [")) for problem in problems)

"""Reading a user's tables, with the place of everything that is wrong in them. docs/files.md has the rules."""

from collections.abc import Callable
from pathlib import Path

from django.utils.translation import gettext as _

from fleet.files.reading import delimited, limits, workbooks
from fleet.files.reading.cells import Content, Options, Parser, Problem, Refused, Row, Unclear, opened, refusal
from fleet.files.reading.dates import day, month, quarter
from fleet.files.reading.layout import find_table
from fleet.files.reading.numbers import amount, count, duration, number
from fleet.files.reading.table import SourceTable
from fleet.files.reading.words import currency, identifier, one_of, text, yes_or_no

__all__ = [
    "Content",
    "Options",
    "Parser",
    "Problem",
    "Refused",
    "Row",
    "SourceTable",
    "Unclear",
    "amount",
    "count",
    "currency",
    "day",
    "duration",
    "identifier",
    "month",
    "number",
    "one_of",
    "quarter",
    "read_tables",
    "text",
    "yes_or_no",
]


def read_tables(
    name: str, content: Content, options: Options | None = None, *, known: Callable[[str], bool] | None = None
) -> list[SourceTable]:
    """The tables of a text file or a workbook, at least one; sheets of notes and hidden sheets come last.

    The format is told by the content, not by the name. A text file given as a path is streamed.
    `known` says which headings the caller expects, which helps to find them under a title.
    """
    options = options or Options()
    size = content.stat().st_size if isinstance(content, Path) else len(content)
    with opened(content) as stream:
        reader = workbooks.reader_for(stream.read(4096))
    limits.check_size(name, size, is_workbook=bool(reader))
    grids = workbooks.read(name, content, options, reader) if reader else [delimited.read(name, content, options)]
    tables = [table for grid in grids if (table := find_table(grid, options, known))]
    if not tables:
        raise refusal(name, _("The file is empty."))
    return sorted(tables, key=lambda table: (table.hidden, table.is_prose))

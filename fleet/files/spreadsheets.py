"""Writing CSV and Excel files in which text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple

import xlsxwriter

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Sheet(NamedTuple):
    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[object]]


def guard(text: str) -> str:
    """A CSV cell has no type, so an apostrophe keeps a spreadsheet from running it. `unguard` undoes it."""
    return f"'{text}" if text.lstrip("'").startswith(FORMULA_STARTS) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(FORMULA_STARTS) else text


def to_csv(sheet: Sheet) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(guard, sheet.headings))
    for row in sheet.rows:
        writer.writerow(guard(cell) if isinstance(cell, str) else cell for cell in map(_plain, row))
    return out.getvalue().encode("utf-8-sig")  # Without the mark, Excel misreads Cyrillic.


def to_xlsx(sheets: Iterable[Sheet]) -> bytes:
    out = io.BytesIO()
    options = {"constant_memory": True, "remove_timezone": True, "nan_inf_to_errors": True}
    with xlsxwriter.Workbook(out, options) as book:
        bold = book.add_format({"bold": True})
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for sheet in sheets:
            page = book.add_worksheet(sheet.name[:31])
            page.freeze_panes(1, 0)
            for x, heading in enumerate(sheet.headings):
                page.set_column(x, x, min(max(len(heading) + 2, 16), 40))
                page.write_string(0, x, heading, bold)
            for y, row in enumerate(sheet.rows, 1):
                for x, cell in enumerate(map(_plain, row)):
                    if isinstance(cell, str):
                        page.write_string(y, x, cell)
                    elif isinstance(cell, date):
                        page.write_datetime(y, x, cell, moment if isinstance(cell, datetime) else day)
                    else:
                        page.write(y, x, cell)
    return out.getvalue()


def _plain(value: object) -> object:
    return value if value is None or isinstance(value, int | float | date) else str(value) or None

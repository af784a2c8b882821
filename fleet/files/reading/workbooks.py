"""XLSX, XLS and ODS sheets as lines of text."""

import io
from datetime import date, datetime, time, timedelta
from pathlib import Path

from django.utils.translation import gettext as _
from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from fleet.files.reading import limits
from fleet.files.reading.archives import Extras, survey
from fleet.files.reading.cells import NEEDS_CLEANING, Content, Grid, Line, Refused, Stored, cleaned, refusal

ZIP, COMPOUND_DOCUMENT = SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read(name: str, content: Content) -> list[Grid]:
    data = content.read_bytes() if isinstance(content, Path) else content
    try:
        extras = survey(name, data) if data.startswith(ZIP) else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids, cells = [], 0
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name)
            cells += (sheet.end[0] + 1) * (sheet.end[1] + 1) if sheet.end else 0
            limits.check_cells(name, cells)
            if lines := _lines(sheet, extras.get(about.name, Extras())):
                grids.append(Grid(name, lines, about.name, hidden=about.visible != SheetVisibleEnum.Visible))
    except (Refused, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise refusal(name, _("The workbook is protected by a password. Save a copy without one.")) from None
    except BaseException as error:  # On a damaged file calamine may panic, which is not an `Exception`.
        raise refusal(name, _("The file is damaged, or is not an XLSX, XLS or ODS workbook.")) from error
    if len(grids) > 1:
        for grid in grids:
            grid.file = f"{name} [{grid.sheet}]"
    return grids


def _lines(sheet: CalamineSheet, extras: Extras) -> list[Line]:
    if sheet.end is None:
        return []
    texts: dict[tuple[type, object], str] = {}  # One string for each distinct value keeps a large sheet small.

    def text_of(value: object) -> str:
        key = (type(value), value)
        if key not in texts:
            texts[key] = _text(value)
        return texts[key]

    rows = [[text_of(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    for (y, x), error in extras.errors.items():
        if y < len(rows) and x < len(rows[y]) and not rows[y][x]:
            rows[y][x] = error
    has_own_cells = [any(row) for row in rows]
    for (top, left), (bottom, _right) in sheet.merged_cell_ranges or extras.merged:
        for y in range(top + 1, min(bottom + 1, len(rows))):
            # A record that is merged over two rows in every column is still one record.
            if has_own_cells[y] and left < len(rows[y]):
                rows[y][left] = rows[top][left]
    return [(y + 1, row) for y, row in enumerate(rows) if has_own_cells[y]]


def _text(value: object) -> str:
    if isinstance(value, str):
        return cleaned(value) if NEEDS_CLEANING.search(value) else value.strip()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        # Whole numbers arrive as floats, and a spreadsheet shows 15 digits.
        return Stored(int(value) if abs(value) < 1e18 and value == int(value) else f"{value:.15g}")
    if isinstance(value, datetime):
        return Stored(value.date() if value.time() == time() else value.isoformat(" ", "seconds"))
    if isinstance(value, date):
        return Stored(value)
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        return Stored(f"{'-' if value < timedelta() else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}")
    return str(value)

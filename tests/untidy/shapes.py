"""A clean table, and the shapes and formats in which other programs would write it."""

import csv
import html
import io
from dataclasses import dataclass, field
from datetime import date, timedelta
from email.message import EmailMessage

import openpyxl
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow, TableRowGroup
from odf.text import P
from openpyxl.utils.datetime import CALENDAR_MAC_1904


class Formula(str):
    """One that no spreadsheet has calculated."""


@dataclass
class Layout:
    rows: list
    merged: list = field(default_factory=list)  # first and last row, then first and last column, from 0
    grouped: set = field(default_factory=set)  # rows one level down in an outline
    hidden: set = field(default_factory=set)
    from_1904: bool = False

    def span(self, y, x):
        """Rows and columns; None for a cell that another covers."""
        for top, bottom, left, right in self.merged:
            if top <= y <= bottom and left <= x <= right:
                return (bottom - top + 1, right - left + 1) if (y, x) == (top, left) else None
        return 1, 1

    def cells(self, y):
        return [(x, value, self.span(y, x)) for x, value in enumerate(self.rows[y])]


def shown(value):
    if isinstance(value, timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return "" if value is None else str(value)


def _saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def xlsx(layout):
    book = openpyxl.Workbook()
    sheet = book.active
    if layout.from_1904:
        book.epoch = CALENDAR_MAC_1904
    for y, row in enumerate(layout.rows):
        sheet.append([f"={value}" if isinstance(value, Formula) else value for value in row])
        sheet.row_dimensions[y + 1].hidden = y in layout.hidden
        sheet.row_dimensions[y + 1].outlineLevel = int(y in layout.grouped)
    for top, bottom, left, right in layout.merged:
        sheet.merge_cells(start_row=top + 1, end_row=bottom + 1, start_column=left + 1, end_column=right + 1)
    return _saved(book)


def xls(layout):
    book = xlwt.Workbook()
    book.dates_1904 = layout.from_1904
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for top, bottom, left, right in layout.merged:
        sheet.merge(top, bottom, left, right)
    for y in range(len(layout.rows)):
        sheet.row(y).hidden, sheet.row(y).level = y in layout.hidden, int(y in layout.grouped)
        for x, value, span in layout.cells(y):
            if isinstance(value, timedelta):
                sheet.write(y, x, value / timedelta(days=1), xlwt.easyxf(num_format_str="h:mm"))
            elif isinstance(value, date):
                sheet.write(y, x, value, xlwt.easyxf(num_format_str="DD.MM.YY"))
            elif span and value is not None:
                sheet.write(y, x, xlwt.Formula(value) if isinstance(value, Formula) else value)
    return _saved(book)


def ods(layout):
    book, table = OpenDocumentSpreadsheet(), Table(name="Sheet")
    for y in range(len(layout.rows)):
        row = TableRow(visibility="collapse" if y in layout.hidden else "visible")
        for _x, value, span in layout.cells(y):
            row.addElement(_ods_cell(value, span) if span else CoveredTableCell())
        if y in layout.grouped and y - 1 not in layout.grouped:
            table.addElement(TableRowGroup())
        (table.lastChild if y in layout.grouped else table).addElement(row)
    book.spreadsheet.addElement(table)
    return _saved(book)


def _ods_cell(value, span):
    spans = {"numberrowsspanned": span[0], "numbercolumnsspanned": span[1]}
    if isinstance(value, Formula):
        return TableCell(formula=f"of:={value}", **spans)
    if isinstance(value, timedelta):
        return TableCell(valuetype="time", timevalue="PT{}H{}M00S".format(*shown(value).split(":")), **spans)
    if isinstance(value, date):
        return TableCell(valuetype="date", datevalue=str(value), **spans)
    if isinstance(value, int | float):
        return TableCell(valuetype="float", value=value, **spans)
    cell = TableCell(**spans)
    cell.addElement(P(text=shown(value)))
    return cell


def xml2003(layout):
    def cell(x, value, span):
        place = f'ss:Index="{x + 1}" ss:MergeDown="{span[0] - 1}" ss:MergeAcross="{span[1] - 1}"'
        if isinstance(value, Formula):
            return f'<Cell {place} ss:Formula="={value}"/>'
        kind = "DateTime" if isinstance(value, date) else "Number" if isinstance(value, int | float) else "String"
        text = f"{value}T00:00:00.000" if kind == "DateTime" else html.escape(shown(value))
        return f'<Cell {place}><Data ss:Type="{kind}">{text}</Data></Cell>'

    rows = "".join(
        f'<Row ss:Hidden="{int(y in layout.hidden)}">{"".join(cell(*own) for own in layout.cells(y) if own[2])}</Row>'
        for y in range(len(layout.rows))
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    sheet = f'<Worksheet ss:Name="Sheet"><Table>{rows}</Table></Worksheet>'
    return f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">{sheet}</Workbook>'.encode()


def page(layout):
    rows = "".join(
        "<TR>"
        + "".join(
            f"<TD rowspan={span[0]} colspan={span[1]}><font>{html.escape(shown(value)) or '&nbsp;'}</font>"
            for _x, value, span in layout.cells(y)
            if span
        )
        for y in range(len(layout.rows))
    )
    return f'<html><meta charset="windows-1251"><style>td {{}}</style><table>{rows}</table>'.encode("cp1251")


def mhtml(layout):
    message = EmailMessage()
    message.set_content(page(layout).decode("cp1251"), "html", "windows-1251", "quoted-printable")
    message.make_related()
    return message.as_bytes()


def _texts(layout):
    return [[shown(value) if span else "" for _x, value, span in layout.cells(y)] for y in range(len(layout.rows))]


def text(layout):
    out = io.StringIO()
    csv.writer(out).writerows(_texts(layout))
    return out.getvalue().encode()


def printed_list(layout):
    """As SAP prints one: framed, with its title and headings atop each page."""
    headings, *rows = ("|" + "|".join(f"{cell:<14}" for cell in row) + "|" for row in _texts(layout))
    rule, lines = "-" * len(headings), []
    for number, start in enumerate(range(0, len(rows), 4), 1):
        lines += [f"24.06.2025   Dynamic List Display   {number}", rule, headings, f"|{rule[2:]}|"]
        lines += [*rows[start : start + 4], rule, ""]
    return "\r\n".join(lines).encode("utf-16")


WITH_OUTLINES = [xlsx, xlsx, ods, xls]
WITH_FORMULAS = [*WITH_OUTLINES, xml2003]
WITH_MERGES = [*WITH_FORMULAS, page, mhtml]
ANY = [*WITH_MERGES, text, text]

"""Workbooks written by other libraries than the product's own."""

import io
from datetime import date

import openpyxl
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P


def xlsx(sheets, merged=()):
    """`merged` holds (first row, last row, column), from 0, on every sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for top, bottom, x in merged:
            sheet.merge_cells(start_row=top + 1, end_row=bottom + 1, start_column=x + 1, end_column=x + 1)
    return _saved(book)


def xls(sheets, merged=()):
    book, day = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD.MM.YYYY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for top, bottom, x in merged:
            sheet.merge(top, bottom, x, x)
        for y, row in enumerate(rows):
            for x, value in enumerate(row):
                if value is not None:
                    sheet.write(y, x, value, *([day] if isinstance(value, date) else []))
    return _saved(book)


def ods(sheets, merged=()):
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table = Table(name=name)
        for y, row in enumerate(rows):
            line = TableRow()
            for x, value in enumerate(row or [None]):
                covered = any(top < y <= bottom and x == column for top, bottom, column in merged)
                cell = CoveredTableCell() if covered else _ods_cell(value)
                for top, bottom, column in merged:
                    if (y, x) == (top, column):
                        cell.setAttribute("numberrowsspanned", bottom - top + 1)
                line.addElement(cell)
            table.addElement(line)
        book.spreadsheet.addElement(table)
    return _saved(book)


def _ods_cell(value):
    if value is None:
        return TableCell()
    if isinstance(value, date):
        return TableCell(valuetype="date", datevalue=value.isoformat())
    if isinstance(value, str):
        cell = TableCell(valuetype="string")
        cell.addElement(P(text=value))
        return cell
    return TableCell(valuetype="float", value=value)


def _saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()

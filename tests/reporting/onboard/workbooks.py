"""Completing a workbook by what its user sees, with another library than wrote or reads it."""

import io


def fill(sheet, row, cells):
    columns = {cell.value: cell.column for cell in sheet[2]}
    for heading, value in cells.items():
        sheet.cell(row, columns[heading]).value = value


def sign(book):
    (label,) = (cell for cell in book["Report"]["B"] if cell.value == "Chief engineer")
    label.offset(column=1).value = "Chief"


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()

"""A program that reads an XLS file from its input, and writes what it holds as lines of JSON for `xls`.

Its arguments are the most bytes of memory and the most cells. It imports nothing of the product, to start quickly.
"""

import io
import json
import struct
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import xlrd

FORMULA, END_OF_SHEET = 0x0006, 0x000A
EMPTY_TEXT, CALCULATE_ON_LOAD = 3, 0x02
WESTERN = (None, 367, 1252, 32769)
CELLS_A_LINE = 5000


class TooWide(Exception):
    pass


def tell(*what: object) -> None:
    sys.stdout.write(json.dumps(what) + "\n")


def open_book(data: bytes, **options: Any) -> Any:
    options |= {"logfile": io.StringIO(), "on_demand": True, "ragged_rows": True, "ignore_workbook_corruption": True}
    return xlrd.book.open_workbook_xls(file_contents=data, formatting_info=True, **options)


def measure_sheets(most_cells: int) -> None:
    """Have xlrd stop at the first cell beyond the limit, before it makes room for it. Empty cells need no room."""
    put, spanned = xlrd.sheet.Sheet.put_cell_ragged, dict[int, int]()

    def measured(sheet: Any, y: int, x: int, kind: int | None, value: object, style: int) -> None:
        if kind in (xlrd.XL_CELL_BLANK, xlrd.XL_CELL_EMPTY):
            return
        if y >= sheet.nrows or x >= sheet.ncols:
            spanned[sheet.number] = max(sheet.nrows, y + 1) * max(sheet.ncols, x + 1)
            if sum(spanned.values()) > most_cells:
                raise TooWide(sum(spanned.values()))
        put(sheet, y, x, xlrd.XL_CELL_NUMBER if kind is None else kind, value, style)

    xlrd.sheet.Sheet.put_cell_ragged = measured


def uncalculated(book: Any, index: int) -> set[tuple[int, int]]:
    """Writers that cannot calculate store an empty text, or a zero to be replaced on loading ([MS-XLS] 2.4.127)."""
    if book.biff_version < 50:
        return set()
    places, at, code, any_calculated = set(), book._sh_abs_posn[index], 0, False
    while code != END_OF_SHEET and at + 4 <= len(book.mem):
        code, size = struct.unpack_from("<HH", book.mem, at)
        if code == FORMULA:
            y, x, _style, result, flags = struct.unpack_from("<HHH8sH", book.mem, at + 4)
            is_empty = result[0] == EMPTY_TEXT and result[6:] == b"\xff\xff"
            may_be_empty = b"\x17\x00" in book.mem[at + 26 : at + 4 + size]  # It holds the text "".
            if (is_empty and not may_be_empty) or (not any(result) and flags & CALCULATE_ON_LOAD):
                places.add((y, x))
            else:
                any_calculated |= not is_empty
        at += 4 + size
    return set() if any_calculated else places


def cells(sheet: Any, texts: dict[str, int], formulas: set[tuple[int, int]]) -> Iterator[tuple[object, ...]]:
    for y in range(sheet.nrows):
        for x, (kind, value) in enumerate(zip(sheet.row_types(y), sheet.row_values(y), strict=True)):
            if (y, x) in formulas:
                yield y, x, "formula", ""
            elif kind == xlrd.XL_CELL_TEXT:
                yield y, x, "text", texts[value]
            elif kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                yield y, x, sheet.cell_xf_index(y, x), value
            elif kind == xlrd.XL_CELL_BOOLEAN:
                yield y, x, "word", "true" if value else "false"
            elif kind == xlrd.XL_CELL_ERROR:
                yield y, x, "error", xlrd.error_text_from_code.get(value, "")


def describe(data: bytes) -> None:
    book = open_book(data, encoding_override="latin-1")
    lacks_code_page = book.biff_version < 80 and book.codepage in WESTERN
    if book.biff_version < 80 and not lacks_code_page:
        book = open_book(data)
    sheets = [book.sheet_by_index(index) for index in range(book.nsheets)]
    values = (value for sheet in sheets for y in range(sheet.nrows) for value in sheet.row_values(y))
    distinct = dict.fromkeys([*book.sheet_names(), *(value for value in values if isinstance(value, str))])
    texts = {text: number for number, text in enumerate(distinct)}
    formats = [
        (style.format_key, getattr(book.format_map.get(style.format_key), "format_str", "") or "")
        for style in book.xf_list
    ]
    tell("book", bool(book.datemode), lacks_code_page, formats, list(texts))
    for index, sheet in enumerate(sheets):
        rows = [(y, bool(row.hidden), row.outline_level) for y, row in sheet.rowinfo_map.items()]
        tell("sheet", texts[sheet.name], bool(sheet.visibility), sheet.merged_cells, rows)
        line = []
        for cell in cells(sheet, texts, uncalculated(book, index)):
            line.append(cell)
            if len(line) == CELLS_A_LINE:
                tell("cells", line)
                line = []
        tell("cells", line)


def main(most_bytes: int, most_cells: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows has no such limit, and macOS may refuse it.
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    measure_sheets(most_cells)
    try:
        describe(sys.stdin.buffer.read())
        return
    except TooWide as error:
        failure = ("span", *error.args)
    except MemoryError:
        failure = ("memory",)
    except xlrd.XLRDError as error:
        if "encrypted" not in str(error):
            raise
        failure = ("password",)
    tell(*failure)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

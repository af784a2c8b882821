import csv
import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleet.files import spreadsheets
from fleet.files.spreadsheets import CellTooLong, Sheet, guard, to_csv, to_xlsx, unguard


def opened(sheets):
    return {page.title: list(page.values) for page in openpyxl.load_workbook(io.BytesIO(to_xlsx(sheets)))}


@settings(max_examples=60)
@given(st.text(";,\t\r\n\"'=+-@ a", max_size=8))
def test_no_separator_makes_a_formula_of_a_text_and_the_text_comes_back(text):
    written = to_csv(Sheet("acts", ["ship", "text"], [["Aurora", f"leak;=1+1;{text}"], [text, "x"]])).decode()
    for separator in ",;\t":
        rows = csv.reader(io.StringIO(written, newline=""), delimiter=separator)
        assert not [cell for row in rows for cell in row if cell.startswith(("=", "+", "-", "@"))]
    assert unguard(guard(text)) == text


def test_rows_that_a_sheet_cannot_hold_go_on_to_the_next(monkeypatch):
    monkeypatch.setattr(spreadsheets, "SHEET_ROWS", 2)
    assert opened([Sheet("hours", ["n"], [[1], [2], [3], [4]])]) == {
        "hours": [("n",), (1,), (2,)],
        "hours (2)": [("n",), (3,), (4,)],
    }


def test_a_text_too_long_for_a_cell_is_continued_or_refused():
    sheets = [Sheet("acts", ["text"], [["leak " * 9000]])]
    book = opened(sheets)
    start, mark = book["acts"][1][0].split("…")
    assert "Long texts" in mark
    assert start + "".join(rest for cell, rest in book["Long texts"] if cell == "acts!A2") == "leak " * 9000
    with pytest.raises(CellTooLong, match="acts!A2"):
        to_xlsx(sheets, whole_cells=True)


def test_any_names_become_distinct_sheets():
    names = ["x" * 40 + "1", "X" * 40 + "2", "a/b [1]?", "", "'quoted'"]
    assert list(opened(Sheet(name, ["n"], []) for name in names)) == [
        *("x" * 31, "X" * 27 + " (2)", "a b  1  ", "Sheet", "quoted")
    ]

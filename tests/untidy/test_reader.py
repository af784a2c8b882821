"""Relatives of the untidy files, as the reader alone sees them."""

import io
from datetime import date

import openpyxl
import pytest
import xlsxwriter

from fleet.exchange import marked_copy
from fleet.files import reading
from fleet.files.reading import Options, Refused, read_tables
from fleet.register.models import Ship
from fleet.reporting.workbook import layout
from fleet.reporting.workbook.sheets import read_sheets
from tests.exchange.stored import EQUIPMENT, acts, given
from tests.untidy.shapes import Formula, Layout, xlsx
from tests.untidy.test_cases import CASES


def first_cells(text):
    return [cells[0] for _number, cells in read_tables("f", text.encode())[0].body]


@pytest.mark.parametrize(
    "text",
    [
        "part,stock\nA,12 pcs\nB,4 pcs\nTotal,16 pcs",
        "part,stock,unit\nA,12,EA\nB,4,EA\nTotal pumps,16,EA",
        'part,value\nA,"$1,200.00"\nB,$50.00\nPumps total,"$1,250.00"',
        "part,store,stock\nA,Main,12\nB,Main,4\nTotal,Main,16",
        "part;stock\nA;1,5\nB;2,25\nВсего по складу;3,75",
        "part   stock\n------ -----\nA         12\nB          4\n\n(2 rows affected)",
    ],
)
def test_totals_and_footers_are_left_out(text):
    assert first_cells(text) == ["A", "B"]


@pytest.mark.parametrize(
    "text",
    [
        "ship,tag,maker,class\nA,P1,Nord,242\nB,P2,Total,242",
        "ship,tag,text,downtime\nA,P1,Leak,4\nB,P2,Total loss of power,4",
        'ship,tag,date,text\nA,P1,2025-01-14,"Leak.\nSeal, ring, shaft, and nut renewed"\nB,P2,2025-01-15,Hot',
        "B\n\nship,tag,year,hours\nA,101,2025,400\n\nB,102,2025,300",
    ],
)
def test_records_that_resemble_them_are_kept(text):
    assert first_cells(text) == ["A", "B"]


@pytest.mark.parametrize("cell", ["32:15", "1 day, 8:15:00", "1.08:15:00", "PT32H15M", "1900-01-01 08:15:00"])
def test_durations_past_a_day(cell):
    assert reading.duration(cell) == 32.25


@pytest.mark.parametrize("cell", ["1,250.50-", "(1,250.50)", "-$1,250.50", "($1,250.50)", "1 250,50- EUR"])
def test_credits(cell):
    assert reading.amount(cell) == -1250.5


@pytest.mark.parametrize(
    "cell", ["0000-00-00", "1/0/1900", "1899-12-30 00:00:00", "0001-01-01T00:00:00", "99991231", "NaT"]
)
def test_no_date(cell):
    assert reading.day(cell) is None


@pytest.mark.parametrize(
    "cell", ["2025-05-04 10:00 UTC+3", "2025-05-04 10:00 (LT)", "04MAY2025:10:15:00", "04.05.2025 10.15.00"]
)
def test_stamps(cell):
    assert reading.day(cell) == date(2025, 5, 4)


def test_a_zero_that_awaits_calculation_is_no_value():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        book.add_worksheet().write_column(0, 0, ["hours", 0, "=1310-900"])
    problems = []
    rows = list(read_tables("f", out.getvalue())[0].rows({"hours": reading.number}, problems))
    assert ([row.cells for row in rows], [problem.row for problem in problems]) == ([{"hours": 0}], [3])


def test_a_costs_currency_may_stand_in_its_cell_or_its_format(db):
    book = openpyxl.Workbook()
    book.active.append(["ship", "tag", "date", "cost"])
    for day, cost, dress in [(1, "£30", "@"), (2, 20, "#,##0.00 [$€-407]"), (3, 10, '"$"#,##0'), (4, 5, "[$-409]0")]:
        book.active.append(["A", "DG1", date(2025, 1, day), cost])
        book.active.cell(day + 1, 4).number_format = dress
    book.save(out := io.BytesIO())
    given(EQUIPMENT, out.getvalue())
    assert acts("cost", "currency") == [(30, "GBP"), (20, "EUR"), (10, "USD"), (5, "")]


def test_a_marked_copy_keeps_a_merged_failure_whole(db):
    out = io.BytesIO()
    marked_copy.write("f.xlsx", CASES / "merged-failure/failures.xlsx", Options(), [], out)
    result = given(EQUIPMENT.replace("A,", "Aurora,"), out.getvalue())
    assert (acts("restoration_hours"), result.tables[1].rows) == ([12], {"read": 1, "joined": 2, "left_out": 0})


@pytest.mark.parametrize(
    ("hours", "merged", "cause"),
    [(Formula("2+4"), [], "never calculated"), (5, [(1, 2, 1, 1)], "merged with the one above")],
)
def test_a_crews_workbook_takes_no_lost_or_shared_value(hours, merged, cause):
    book = openpyxl.load_workbook(
        io.BytesIO(xlsx(Layout([["#hours.position", "#hours.hours"], ["P1", hours], ["P2", 1]], merged)))
    )
    about = book.create_sheet("about")
    about.append(["#", layout.VALUE_MARK])
    about.append([f"#{layout.ABOUT}.format", layout.FORMAT])
    book.save(out := io.BytesIO())
    with pytest.raises(Refused, match=cause):
        read_sheets("q.xlsx", out.getvalue())


def test_a_day_rate_is_not_a_number_of_days(db):
    given("ship,tag,class_code,Day rate\nA,DG1,231,18000\nA,DG2,231,")
    assert Ship.objects.get().day_rate == 18000

import io
import zipfile
from datetime import date, time, timedelta

import pytest

from fleet.files import reading
from fleet.files.reading import Options, Refused, limits, read_tables
from fleet.methods.quarters import Quarter
from tests.files.books import ods, xls, xlsx

PARSERS = {
    "tag": reading.text(50),
    "hours": reading.number,
    "time": reading.duration,
    "date": reading.day,
    "end": reading.day,
}


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    problems = []
    rows = [row.cells for row in read_tables("f", content, Options(**options))[0].rows(PARSERS, problems)]
    if problems:
        raise Refused(problems)
    return rows


def column(heading, *cells, **options):
    return [row.get(heading) for row in read("\n".join([f"tag;{heading}", *(f"A;{c}" for c in cells)]), **options)]


@pytest.mark.parametrize(
    ("encoding", "tag"),
    [
        *((name, "Насос Wärtsilä 泵") for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "gb18030")),
        *(("cp1251", tag) for tag in ("ДГ1", "Нева", "насос", "ГЛАВНЫЙ ДВИГАТЕЛЬ", "Котёл №2", "6ДКРН 74/160-3")),
        *(("cp1252", tag) for tag in ("Wärtsilä", "Café", "Ålesund", "Größe", "São João", "Pump – 20 °C")),
        *(("gb18030", tag) for tag in ("主机", "柴油发电机", "1号泵", "远洋")),
        *(("cp932", tag) for tag in ("冷却水ポンプ", "主機関")),
        *(("cp949", tag) for tag in ("냉각수 펌프", "Нева 펌프")),
        ("cp866", "Главный двигатель"),
    ],
)
def test_the_encoding_is_found_from_one_word(encoding, tag):
    assert read(f"tag,hours\n{tag},5\n".encode(encoding)) == [{"tag": tag, "hours": 5}]


def test_a_stray_byte_in_utf8_is_named_by_its_line():
    with pytest.raises(Refused, match="row 3"):
        read("tag,hours\nНасос,5\n".encode() + b"Caf\xe9,6")


@pytest.mark.parametrize(
    "text",
    [
        "tag;hours\nDG1;412,5",
        "tag\thours\nDG1\t412.5",
        "tag|hours\nDG1|412.5",
        'tag, hours\nDG1, "412,5"',
        "tag hours\nDG1 412.5",
        "tag|hours\n---|-----\nＤＧ1|412.5",
        'tag,hours\n"DG1" ,"412.5" ',
        "tag,hours,remark\nDG1,412.5,\n\nChief engineer: Ivanov,,",
        "Tag,Running,\n,hours,remark\nDG1,412.5,",
        "sep=;\ntag;hours\nDG1;412,5",
        "Report, spring\n\nTag;Hours\n;h\n\nDG1;412,5\nTotal;412,5\n;",
        "Printed:,2025-01-01\nBy:,office\n\ntag,hours\rDG1,4.125e2\r",
        "```csv\ntag,hours,\nDG1,４１２.５,\ntag,hours,\n```",
    ],
)
def test_an_ordinary_file_reads_as_a_clean_one(text):
    assert read(text) == [{"tag": "DG1", "hours": 412.5}]


@pytest.mark.parametrize("text", ["hours\n412,5\n7", "Lives\n\nhours\n412.5\n7", "hours\r\n412.5\r\n7\r\n"])
def test_one_column_is_a_table(text):
    assert read(text) == [{"hours": 412.5}, {"hours": 7}]


def test_an_empty_cell_is_unknown():
    assert read("tag,hours\nDG1,500\nDG2,\nDG3,n/a") == [{"tag": "DG1", "hours": 500}, {"tag": "DG2"}, {"tag": "DG3"}]


def test_the_decimal_mark_is_settled_for_the_whole_column():
    assert column("hours", "1,234", "2,5") == [1.234, 2.5]
    assert column("hours", "1,234", "2.5") == [1234, 2.5]
    assert column("hours", "1.234", "1 000,5", "2.000.000") == [1234, 1000.5, 2e6]
    assert column("hours", "1,234", decimal="point") == [1234]
    assert read("tag,hours\nA,1.234") == [{"tag": "A", "hours": 1.234}]


def test_the_date_order_is_settled_for_the_whole_column():
    assert column("date", "01/02/2024", "13/02/2024") == [date(2024, 2, 1), date(2024, 2, 13)]
    assert column("date", "01/02/2024", "2/13/24") == [date(2024, 1, 2), date(2024, 2, 13)]
    assert column("date", "01.02.2024") == column("date", "01/02/2024", date_order="dmy") == [date(2024, 2, 1)]
    assert read("date,end\n01/04/2024,30/06/2024")[0]["date"] == date(2024, 4, 1)


@pytest.mark.parametrize(
    ("heading", "cells", "cause"),
    [
        ("hours", ["1,234", "5"], "decimals or for thousands"),
        ("hours", ["1.234"], "decimals or for thousands"),
        ("hours", ["1,5", "2.5"], "another decimal mark"),
        ("date", ["01/02/2024"], "2024-02-01 or 2024-01-02"),
        ("date", ["13/02/2024", "02/14/2024", "01/02/2024"], "another order"),
        *(("hours", [cell], "not a number") for cell in ("inf", "1e999", "-5", "1_0", "1 2", "2²", "#REF!")),
        *(("date", [cell], "not a date") for cell in ("2025-02-30", "2025", "March 2025", "0202-01-01")),
    ],
)
def test_what_is_unclear_or_wrong_is_refused(heading, cells, cause):
    with pytest.raises(Refused, match=cause):
        column(heading, *cells)


@pytest.mark.parametrize(
    "cell",
    [
        "2025-03-31",
        "2025/3/31",
        "31.03.25",
        "31 Mar 2025",
        "March 31st, 2025",
        "31-MAR-25",
        "31 марта 2025 г.",
        "Monday, March 31, 2025",
        "31.03.2025 14.30",
        "45747",
        "20250331",
        "2025-03-31T23:10:00Z",
        "3/31/2025 1:05 PM",
        "2025年3月31日",
    ],
)
def test_dates(cell):
    assert reading.day(cell) == date(2025, 3, 31)


@pytest.mark.parametrize(
    "cell",
    [
        "2020Q3",
        "2020-q3",
        "Q3 2020",
        "Q3'20",
        "3Q20",
        "3.20",
        "3,2",
        "3/2020",
        "III кв. 2020 г.",
        "3-й квартал 2020",
        "2020-07-01",
        "30.09.2020",
    ],
)
def test_quarters(cell):
    assert reading.quarter(cell) == Quarter.of(2020, 3)


def test_a_quarter_that_a_spreadsheet_made_a_date_is_not_guessed():
    with pytest.raises(ValueError, match="write 2025Q3"):
        reading.quarter("2025-03-01")


def test_durations():
    cells = ("1:30", "11 ч 57 мин", "90 min", "2d 3h", "1,5 ч", "100:15:00")
    assert column("time", *cells) == pytest.approx([1.5, 11.95, 1.5, 51, 1.5, 100.25])


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_workbook_with_notes_a_title_merged_cells_and_a_total(write):
    rows = [
        ["Running hours"],
        [],
        ["Tag", "Date", "Hours"],
        [9074729, date(2025, 1, 2), 1.234],
        [None, date(2025, 1, 3), "2,5"],
        ["Итого", None, 3.734],
    ]
    assert read(write({"Notes": [["Kept by the chief engineer"]], "Data": rows}, merged=[(3, 4, 0)])) == [
        {"tag": "9074729", "date": date(2025, 1, 2), "hours": 1.234},
        {"tag": "9074729", "date": date(2025, 1, 3), "hours": 2.5},
    ]


def test_a_workbooks_times_are_durations():
    book = xlsx({"S": [["tag", "time"], ["A", time(1, 30)], ["B", timedelta(hours=30, minutes=15)]]})
    assert [row["time"] for row in read(book)] == [1.5, 30.25]


def test_a_workbooks_error_is_not_an_empty_cell():
    with pytest.raises(Refused, match="row 2, column hours: “#DIV/0!”"):
        read(xlsx({"S": [["tag", "hours"], ["A", "#DIV/0!"]]}))


def test_dates_that_a_spreadsheet_may_have_swapped_are_doubted():
    table = read_tables("f", xlsx({"S": [["tag", "date"], ["A", date(2025, 1, 2)], ["A", "13/02/2025"]]}))[0]
    list(table.rows(PARSERS, []))
    assert "swapped" in table.doubts[0].cause


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "not a table"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"<html><table>", "web page"),
        (b'tag,hours\n"A,5\nB,6', "row 2: A quotation mark"),
        (b"tag,hours\nA,412,5", "more cells"),
        (b"tag,hours,hours\nA,1,2", "twice"),
        pytest.param(b"x" * 1_100_000, "longer than the limit", id="long line"),
    ],
)
def test_what_is_no_table_is_refused_with_its_cause(content, cause):
    with pytest.raises(Refused, match=cause):
        read(content)


def test_a_far_cell_is_refused_before_the_sheet_is_laid_out():
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(xlsx({"S": [["tag", "hours"], ["A", 1]]}))) as old,
        zipfile.ZipFile(packed, "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'r="B2"', b'r="Z1000000"'))
    with pytest.raises(Refused, match="stray cell"):
        read(packed.getvalue())


@pytest.mark.parametrize(
    ("limit", "in_workbook"),
    [("TEXT_BYTES", False), ("ROWS", False), ("WORKBOOK_BYTES", True), ("UNPACKED_BYTES", True)],
)
def test_past_a_limit_the_file_is_refused(monkeypatch, limit, in_workbook):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(Refused, match="limit"):
        read(xlsx({"S": [["tag"], ["A"]]}) if in_workbook else "tag\nA\nB\nC")


def test_a_cell_may_open_with_a_quoted_word():
    assert read('tag,hours\n"Нева" ДГ1,5') == [{"tag": '"Нева" ДГ1', "hours": 5}]


def test_a_lone_text_inside_the_table_is_a_row():
    assert read("tag,hours,date\nA,1\n\nB 2\nC,3") == [
        {"tag": "A", "hours": 1},
        {"tag": "B 2"},
        {"tag": "C", "hours": 3},
    ]

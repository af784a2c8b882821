import io
from datetime import datetime

import pytest
import xlsxwriter

from fleet.gensets.models import LogEntry
from tests.gensets.driving import moment

ROWS = [(moment(0), 0.5, -2.5), (moment(13.5), 8.25, 3)]


def stored():
    return [(at.isoformat(), *rest) for at, *rest in LogEntry.objects.values_list("at", "hours", "ambient_c")]


def workbook():
    with xlsxwriter.Workbook(out := io.BytesIO(), {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        book.add_worksheet("Notes").write_row(0, 0, ["Rig", "Bay"])
        sheet = book.add_worksheet("Log")
        sheet.write_row(0, 0, ["set", "time", "hours", "ambient_c"])
        for n, (at, *rest) in enumerate(ROWS, 1):
            sheet.write_row(n, 0, ["A", datetime.fromisoformat(at).replace(tzinfo=None), *rest])
    return out.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "set,time,hours,ambient_c\nA,2025-01-01 00:00,0.5,-2.5\na,2025-01-01T16:30+03:00,8.25,3",
        "Set;Time;Hours;Ambient, °C\nA;01.01.2025 0:00;0,5;−2,5\nA;01.01.2025 13:30:00;8,25;+3".encode("utf-16"),
        "set,date,time,hours,ambient_c\nA,1 Jan 2025,12:00 AM,0:30,-2.5\nA,1 Jan 2025,1:30 PM,8:15,3",
        "set,time,hours,ambient_c\nA,45658,0.5,-2.5\nA,45658.5625,8.25,3",
        workbook(),
    ],
    ids=["iso", "russian", "two columns", "day counts", "workbook"],
)
def test_a_log_is_read_as_people_save_it_and_only_once(api, content):
    trial, _a = api.trial("A")
    assert api.upload(trial, content) == {"added": 2, "already_there": 0, "ignored_columns": []}
    assert api.upload(trial, content)["already_there"] == 2
    assert stored() == ROWS


def test_a_log_may_use_the_words_of_the_page(api):
    trial, _a = api.trial("A")
    api.upload(trial, "Set,Date,Time,Hours,cos φ,State\nA,1 Jan 2025,08:00,8,0.9,running in parallel")
    assert list(LogEntry.objects.values_list("power_factor", "state")) == [(0.9, "parallel")]


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("Z,2025-01-01 09:00,9,", "row 3, column set: The trial has no set"),
        ("A,2025-01-01 25:00,9,", "row 3, column time"),
        ("A,02/03/2025 09:00,9,", "may be 2025-03-02 or 2025-02-03"),
        ("A,2199-01-01 09:00,9,", "row 3, column time: This is in the future"),
        ("A,2025-01-01 09:00,,", "row 3, column hours: This cell is empty"),
        ("A,2025-01-01 09:00,7,", "row 3, column hours: 7 h at 1 Jan 2025, 09:00 UTC does not fit"),
        ("A,2025-01-01 08:00,8,50", "already has a different entry"),
        ("A,2025-01-01 09:00,9,101", "row 3, column humidity_percent"),
    ],
)
def test_one_bad_row_is_named_and_nothing_is_loaded(api, row, problem):
    trial, _a = api.trial("A")
    (found,) = api.upload(trial, f"set,time,hours,humidity_percent\nA,2025-01-01 08:00,8,\n{row}", 400)["file"]
    assert problem in found
    assert stored() == []

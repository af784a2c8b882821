import csv
import io

import openpyxl
import pytest
from django.core.management import CommandError
from pypdf import PdfReader

from tests.support import ROOT, public_data, run, run_json

EXAMPLES = ROOT / "fleet/workbench/examples"


@pytest.fixture
def file(tmp_path):
    def written(content, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return written


def test_the_standards_pistons():
    found = run_json("analyse", "life", EXAMPLES / "life.csv")
    fit, names = found["weibull"], ("shape", "scale", "mean", "b10")
    assert [fit[name] for name in names] == pytest.approx([2.0522, 27618, 24466, 9225], rel=1e-4)
    assert all(fit[f"{name}_lower"] < fit[name] < fit[f"{name}_upper"] for name in names)
    assert (found["lives"], found["failures"], found["verdict"]) == (68, 30, "wears_out")
    wider = run_json("analyse", "life", EXAMPLES / "life.csv", "--confidence", 0.99)["weibull"]
    assert wider["mean_lower"] < fit["mean_lower"]


def test_people_get_a_sentence_a_table_and_a_pdf(tmp_path):
    text = run("analyse", "life", EXAMPLES / "life.csv", "--steps", "--pdf", tmp_path / "out.pdf")
    assert text.startswith("These wear out") and "the mean life is 24,500 h" in text and "22,690" in text
    assert "24,500 h" in PdfReader(tmp_path / "out.pdf").pages[0].extract_text()


def test_no_fit_is_null_with_its_reason(file):
    found = run_json("analyse", "life", file("time,failed\n3000,0\n4500,0\n6000,1"))
    assert found["weibull"] is None and "longest life" in found["notes"][0]
    assert [found[f"mtbf{end}"] for end in ("", "_lower", "_upper")] == pytest.approx([13500, 2846, 263192], rel=1e-4)


def test_a_known_shape(file):
    table = file("time,failed\n1000,1\n2000,1\n2000,0")
    assert run_json("analyse", "life", table, "--shape", 2)["weibull"]["scale"] == pytest.approx(2121.3, abs=0.05)


def test_a_late_entry_adds_only_the_time_watched(file):
    found = run_json("analyse", "life", file("time,failed,entry,count\n500,1,400,2\n900,0,,"))
    assert (found["time_watched"], found["mtbf"]) == (1100, 550)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time,failed,count\n-,-,\n500,1,3\n1000,1,2\n1000,0,5", "utf-8"),
        (
            "Pump seals\n\n Time (h) ;Status;Qty;Ship\n500,0;F;3;A\n1 000;failed;2;B\n\n1000 h;S;5;C\nTotal;;10;",
            "utf-16",
        ),
        ("Наработка, ч\tОтказ\tКоличество\n500\tда\t3\n1000\tда\t2\n1000\tнет\t5", "cp1251"),
    ],
)
def test_many_ties_however_they_are_written(file, text, encoding):
    fit = run_json("analyse", "life", file(text, encoding))["weibull"]
    assert (fit["shape"], fit["scale"]) == pytest.approx((2.68415, 1161.14), rel=1e-5)


def test_a_workbook_with_a_sheet_of_notes_first(file):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Collected in March"])
    sheet = book.create_sheet("Lives")
    for row in [("hours", "failed", "remark"), (3000, False), (4500, True), (6000, False)]:
        sheet.append(row)
    book.save(out)
    found = run_json("analyse", "life", file(out.getvalue()))
    assert found["weibull"]["shape"] == pytest.approx(4.7435, abs=5e-5)
    assert found["weibull"]["shape_lower"] is None and "fewer than 3 failures" in found["notes"][0]
    assert found["notes"][-1] == "These columns are not used: remark."


def test_an_ambiguous_number_is_asked_about(file):
    table = file("time;failed\n1.500;1\n2.500;0")
    with pytest.raises(CommandError, match=r"(?s)may be 1.5000 or 1500.*--decimal"):
        run("analyse", "life", table)
    assert run_json("analyse", "life", table, "--decimal", "comma")["mtbf"] == 4000


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("life", "time,failed\n400,1\n-50,1", "row 3, column time: “-50” is not a number of zero or more"),
        ("life", "time,failed\n400,", "row 2, column failed: The cell is empty"),
        ("life", "time,failed\n400,2", "row 2, column failed: “2” is neither 1"),
        ("life", "time,failed,entry\n400,1,500", "row 2, column entry: The entry is later"),
        ("life", "time,censored\n400,1", "The column “failed” is missing"),
        ("life", "hours,km,failed\n400,9,1", "Several columns could be “time”: hours, km"),
        ("life", "time,failed", "no rows"),
        ("life", "", "The file is empty"),
        ("life", "time,failed\n" + "x,1\n" * 30, "first 20 of 30 errors"),
        ("recurrent", "unit,time,event\nA,300,end\nA,400,failure", "row 3, column time: The failure lies"),
        ("recurrent", "unit,time,event\nA,300,end\nA,400,end", "row 3, column event: .* already ended"),
        ("recurrent", "unit,time,event\nA,1,start\nA,2,start\nA,9,end", "row 3, column event: .* is missing"),
        ("recurrent", "unit,time,event\nA,5,start", "row 2, column event: .* is missing"),
        ("recurrent", "unit,time,event\nA,5,survey", "“survey” is not one of: start, failure, end"),
        ("recurrent", "unit,time,event,count\nA,5,end,3", "Only a failure can have a count"),
        ("recurrent", "unit,time,event,count\nA,5,failure,999999999", "more than the limit"),
        ("demand", "part,2024-01\nSeal,some", "row 2, column 2024-01"),
    ],
)
def test_a_bad_table_is_refused_with_place_and_cause(file, kind, text, cause):
    with pytest.raises(CommandError, match=cause):
        run("analyse", kind, file(text))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["life", "absent.csv"], "absent.csv: No such file"),
        (["life", EXAMPLES / "life.csv", "--confidence", "90"], "between 0 and 1"),
        (["life", EXAMPLES / "life.csv", "--shape", "nan"], "--shape: Give a shape"),
        (["life", EXAMPLES / "life.csv", "--months", "3"], "--months does not apply"),
        (["demand", EXAMPLES / "demand.csv", "--months", "0"], "from 1 to 120 months"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(CommandError, match=cause):
        run("analyse", *arguments)


@pytest.mark.parametrize("order", [1, -1])
def test_a_failure_at_the_end_of_observation_in_any_row_order(file, order):
    rows = ["A,100,failure", "a ,100,failure", "A,300,failure", "A,300,end", "B,300,end", "C,400,failure", "C,500,end"]
    found = run_json("analyse", "recurrent", file("\n".join(["unit,time,event", *rows[::order]])))
    assert [step["value"] for step in found["mcf"]] == pytest.approx([2 / 3, 1, 2])


def test_a_unit_is_watched_from_each_start_to_each_end(file):
    rows = "A,100,end\nA,200,start\nA,250,failure\nA,300,end\nB,150,failure\nC,50,start\nC,400,end"
    found = run_json("analyse", "recurrent", file(f"unit,time,event\n{rows}"))
    assert found["time_watched"] == 100 + 100 + 150 + 350
    assert [(step["time"], step["at_risk"]) for step in found["mcf"]] == [(150, 2), (250, 2)]
    assert (found["note_codes"][-1], found["notes"][-1]) == ("ends_at_failure", "These machines have no “end”: B.")


def test_the_lensovet_and_its_next_year():
    found = run_json("analyse", "recurrent", EXAMPLES / "recurrent.csv", "--ahead", 6000)
    assert found["laplace"] == pytest.approx({"statistic": -1.440, "p": 0.150}, abs=5e-4)
    assert found["power_law"]["shape"] == pytest.approx(0.9579, abs=5e-5)
    assert found["expected_failures"] == pytest.approx(22 * (3**0.9579 - 1), rel=1e-4)


def test_published_files_are_read_as_they_are():
    found = run_json("analyse", "recurrent", public_data("valve_seats.csv"))
    assert (found["mcf"][-1]["value"], found["mcf"][-1]["se"]) == pytest.approx((1.542688, 0.311656), abs=1e-6)
    assert "24,800 km" in run("analyse", "life", public_data("shock_absorbers.csv"))


def test_demand_by_formula_12(file):
    out, months = io.StringIO(), [f"2024-{month:02}" for month in range(1, 13)]
    csv.writer(out).writerows([["part", "remark", *months], ["Seal", "rubber", *[2, 3] * 6]])
    (seal,) = run_json("analyse", "demand", file(out.getvalue()), "--months", 24, "--guarantee", 0.95)
    assert seal["standard_stock"] == 73  # 60 + 1.645 × √60
    assert seal["part"] == "Seal" and seal["stock"] >= 73


def test_years_without_a_record_do_not_raise_the_demand(file):
    """Thirty were used in 14 months, so about 26 a year."""
    months = ",".join(f"{2020 + month // 12}-{month % 12 + 1:02}" for month in range(51))
    (part,) = run_json("analyse", "demand", file(f"part,{months}\nSeal,0,0,2,0,6,0,0,4,0,12,0,0,0,6"))
    assert 20 < part["expected_demand"] < 52

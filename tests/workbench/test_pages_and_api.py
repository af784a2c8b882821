import io
import json

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

from fleet.files.reading import Refused
from fleet.workbench.kinds import KINDS, LIFE, RECURRENT
from fleet.workbench.serializers import DemandResultSerializer, as_json
from tests.support import ROOT, run_json

TIES = "time\tfailed\tcount\n500\t1\t3\n1000\t1\t2\n1000\t0\t5"


@pytest.fixture
def browser(manager, client_of):
    return client_of(manager)


def analysed(browser, **data):
    return browser.post("/workbench/life/", {"confidence": "0.9", **data})


@pytest.mark.parametrize(
    ("kind", "answer", "charts"),
    [("life", "These wear out", 2), ("recurrent", "No trend with age", 1), ("demand", "formula gives", 0)],
)
def test_each_page_has_an_example(browser, kind, answer, charts):
    assert answer not in browser.get(f"/workbench/{kind}/").text
    page = browser.get(f"/workbench/{kind}/?example").text
    assert answer in page and page.count("<svg") == charts


def test_a_pasted_table_is_analysed_and_nothing_is_stored(browser):
    with CaptureQueriesContext(connection) as queries:
        page = analysed(browser, text=TIES).text
    assert "2.68 (" in page and TIES in page
    assert [query["sql"].split()[0] for query in queries] == ["SELECT", "SELECT"]  # The session and its user.


def test_an_upload_travels_with_the_page_and_can_be_downloaded(browser):
    form = analysed(browser, text="old", file=SimpleUploadedFile("seals.txt", TIES.encode())).context["form"]
    again = {name: form[name].value() for name in ("text", "carried", "carried_name")}
    book = openpyxl.load_workbook(io.BytesIO(analysed(browser, **again, download="xlsx").content))
    assert book["summary"]["B1"].value == "seals.txt"
    weibull = {heading.value: cell.value for heading, cell in zip(book["fits"][1], book["fits"][2], strict=True)}
    assert weibull["Scale"] == pytest.approx(1161.14, abs=0.01)
    assert analysed(browser, **again, download="pdf").content.startswith(b"%PDF")


def test_an_error_stands_at_its_field_and_the_table_is_kept(browser):
    response = analysed(browser, text="time,failed\n<b>,1")
    assert response.context["form"].errors == {"text": ["row 2, column time: “<b>” is not a number of zero or more."]}
    assert "time,failed\n&lt;b&gt;,1" in response.text and "<b>" not in response.text
    assert analysed(browser, carried="é").context["form"].errors == {"text": ["Paste a table or choose a file."]}


def test_a_unit_in_a_heading_stays_text(browser):
    page = analysed(browser, text=TIES.replace("time", "time (<i>$x$)")).text
    assert "Age, &lt;i&gt;$x$" in page and "<i>" not in page


def test_a_long_table_says_that_it_is_cut(browser):
    page = analysed(browser, text="time,failed\n" + "".join(f"{age},1\n" for age in range(1, 601))).text
    assert "first 500 of 600 rows" in page


def test_crews_may_use_it_and_strangers_may_not(crew, client_of, client):
    assert "2.68 (" in analysed(client_of(crew), text=TIES).text
    assert analysed(client, text=TIES).status_code == 302
    assert client.post("/api/v1/analyse/life/", {"text": TIES}).status_code == 401


@pytest.mark.parametrize("kind", KINDS)
def test_the_api_answers_as_the_command_does(browser, kind):
    path, url = ROOT / f"fleet/workbench/examples/{kind}.csv", f"/api/v1/analyse/{kind}/"
    expected = run_json("analyse", kind, path)
    assert browser.post(url, {"text": path.read_text()}, content_type="application/json").json() == expected
    assert browser.post(url, {"file": SimpleUploadedFile("table.csv", path.read_bytes())}).json() == expected
    if kind == "demand":
        assert expected[0].keys() == DemandResultSerializer().fields.keys()


@pytest.mark.parametrize(
    ("body", "field"),
    [({}, "non_field_errors"), ({"text": "time\n1"}, "text"), ({"text": TIES, "confidence": "nan"}, "confidence")],
)
def test_the_api_names_what_is_wrong(browser, body, field):
    response = browser.post("/api/v1/analyse/life/", body, content_type="application/json")
    assert (response.status_code, list(response.json())) == (400, [field])


AGES = st.sampled_from([0, 1e-9, 0.5, 1, 2, 100, 100.0001, 5000, 9e8])
LEVELS = st.sampled_from([1e-6, 0.5, 0.9, 0.999999])


def is_reported_or_refused(kind, rows, **options):
    try:
        report = KINDS[kind].report("", "\n".join(",".join(map(str, row)) for row in rows).encode(), **options)
    except Refused as refusal:
        return all(problem.row for problem in refusal.problems)
    json.dumps(as_json(report), allow_nan=False)
    return all([report.sentence, *report.figures(), [part.table.texts() for part in report.sections()]])


@settings(max_examples=60)
@given(
    st.lists(st.tuples(AGES, st.booleans(), AGES, st.sampled_from([1, 1, 3, 10**8])), min_size=1, max_size=6),
    LEVELS,
    st.sampled_from([None, None, 0.1, 20]),
)
def test_any_lives_give_a_report(rows, confidence, shape):
    rows = [(max(one, other), failed, min(one, other), count) for one, failed, other, count in rows]
    assert is_reported_or_refused(
        "life", [("time", "failed", "entry", "count"), *rows], confidence=confidence, shape=shape
    )


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.sampled_from("AB"), AGES, st.sampled_from(["start", "end", *["failure"] * 4])), min_size=1),
    LEVELS,
)
def test_any_events_give_a_report_or_name_their_row(rows, confidence):
    assert is_reported_or_refused("recurrent", [("unit", "time", "event"), *rows], confidence=confidence)


@pytest.mark.parametrize(("kind", "row"), [(LIFE, "900,1,0,1"), (RECURRENT, "A,900,failure")])
def test_the_headings_that_the_russian_page_names_are_understood(kind, row):
    with translation.override("ru"):
        headings = ",".join(str(heading) for heading, _meaning in kind.columns)
    report = kind.report("", f"{headings}\n{row}".encode())
    assert report.analysis.mtbf.estimate == 900 and "not used" not in " ".join(report.notes)

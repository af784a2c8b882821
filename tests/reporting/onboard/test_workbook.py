import io
from datetime import date

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from fleet.accounts.models import AuditEntry
from fleet.reports import review
from fleet.reports.models import FailureAct, HoursRecord, Status, TechnicalReport
from tests.reporting.onboard.filling import ACT, Form, hours, line, new_act, report_url
from tests.reporting.onboard.workbooks import fill, saved, sign

FAILURE = {"Main item": "P1", "Date": date(2025, 5, 10), "Symptom (9.4)": 17, "Probable cause (9.6)": 0}
FAILURE |= {"Signed by the officer responsible": "Second"}


def download(client, ship):
    return openpyxl.load_workbook(io.BytesIO(client.get(f"{report_url(ship)}workbook.xlsx").content))


def upload(client, book, **options):
    file = SimpleUploadedFile("q.xlsx", book if isinstance(book, bytes) else saved(book))
    return client.post(reverse("reporting:workbook-upload"), {"workbook": file, "send": "on", **options}, follow=True)


@pytest.fixture
def book(aboard, two_ships):
    book = download(aboard, two_ships[0])
    sign(book)
    fill(book["Hours"], 4, {"Hours in the quarter": 1500.125})
    fill(book["Failure acts"], 4, FAILURE)
    return book


def test_it_comes_filled_in_with_drop_down_lists(book):
    assert [cell.value for cell in book["Hours"][5]][:7] == ["P1 Cooling pump", None, None, None, None, None, 1000]
    (rule,) = (rule for rule in book["Failure acts"].data_validations.dataValidation if "H4" in rule.sqref)
    sheet, cells = rule.formula1.split("!")
    assert "017 Excessive vibration" in [cell.value for (cell,) in book[sheet][cells.replace("$", "")]]
    assert book["Hours"].oddHeader.center.text == "Aurora: technical report 2.25"


def test_it_prints_a_page_wide_with_its_headings_on_each_page(book):
    for sheet in (book["Report"], book["Hours"]):
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert (sheet.page_setup.fitToWidth or 1, sheet.page_setup.fitToHeight) == (1, 0)
    assert (book["Failure acts"].print_title_rows, book["Failure acts"].print_title_cols) == ("$2:$2", "$A:$A")


def test_a_completed_workbook_is_sent_with_its_acts(aboard, book):
    fill(book["Spares for acts"], 4, {"The act's row no.": 1, "Part": "Bearing", "Quantity": 2})
    fill(book["Forced stops"], 4, {"Item": "p1", "Date": "10.05.2025", "Kind": "accident"})
    fill(
        book["Maintenance"],
        9,
        {"Item": "DG1", "Date": "2025-04-02", "Work done": "Valves", "Man-hours, or their sum": "2+3"},
    )
    assert "the report is with the office" in upload(aboard, book).text
    report, act = TechnicalReport.objects.get(), FailureAct.objects.get(number="2.001.25")
    assert (report.hours.get().hours, report.stops.get().kind, report.maintenance.get().labour_hours) == (
        1500.125,
        "accident",
        5,
    )
    assert (act.symptom.code, act.cause.code, act.spares.get().quantity) == ("017", "000", 2)


def test_a_column_put_in_by_the_crew_shifts_nothing(aboard, book):
    book["Report"].insert_cols(3)
    book["Hours"].insert_cols(2)
    book["Hours"]["B4"] = 99
    upload(aboard, book)
    report = TechnicalReport.objects.get()
    assert (report.chief_engineer, report.hours.get().hours) == ("Chief", 1500.125)


def test_a_second_copy_changes_nothing_however_late(aboard, book, technical, client_of):
    upload(aboard, book)
    review.send_back(TechnicalReport.objects.get(), "Check DG1", user=technical)
    entries = AuditEntry.objects.count()
    book["Hours"].title = "Renamed"
    assert "already came" in upload(client_of(technical), book).text
    assert (TechnicalReport.objects.get().status, AuditEntry.objects.count()) == (Status.RETURNED, entries)


def test_the_same_file_put_right_after_a_return_repeats_no_act(aboard, book, technical):
    upload(aboard, book)
    review.send_back(TechnicalReport.objects.get(), "Check DG1", user=technical)
    fill(book["Hours"], 4, {"Hours in the quarter": 1400})
    fill(book["Failure acts"], 5, FAILURE | {"Main item": "DG1"})
    upload(aboard, book)
    assert TechnicalReport.objects.get(status=Status.SUBMITTED).hours.get().hours == 1400
    assert sorted(FailureAct.objects.exclude(number="").values_list("number", flat=True)) == ["2.001.25", "2.002.25"]


def test_what_is_with_the_office_is_not_changed_but_a_late_act_is_taken(aboard, book):
    upload(aboard, book)
    fill(book["Failure acts"], 5, FAILURE | {"Main item": "DG1"})
    assert upload(aboard, book).status_code == 200
    assert FailureAct.objects.filter(status=Status.SUBMITTED).count() == 2
    fill(book["Hours"], 4, {"Hours in the quarter": 1})
    fill(book["Failure acts"], 4, {"Symptom (9.4)": 14})
    assert upload(aboard, book).text.count("is already submitted, and the workbook differs") == 2


def test_a_fault_names_its_place_and_nothing_is_stored(aboard, book):
    for sheet, row, cells, message in [
        ("Hours", 5, {"Hours in the quarter": 3000}, "[Hours], row 5, column Hours in the quarter: P1: 3000 h is more"),
        ("Hours", 9, {"Item": "DG1", "Hours in the quarter": 1}, "[Hours], row 9: This item stands twice"),
        ("Hours", 9, {"Item": "DG9", "Hours in the quarter": 1}, "row 9, column Item: “DG9” is not in the list"),
        ("Failure acts", 4, {"Symptom (9.4)": None}, "row 4, column Symptom (9.4): Give the symptom"),
        ("Failure acts", 4, {"Date": "05/06/2025"}, "[Failure acts], row 4, column Date: “05/06/2025”"),
        ("Failure acts", 4, {"Date": date(2025, 7, 1)}, "is not in 2025Q2"),
        ("Failure acts", 5, FAILURE | {"Row no.": 1}, "row 5: Another act has this row number"),
        ("Spares for acts", 4, {"The act's row no.": 7, "Part": "Seal"}, "No act has this row number"),
        ("Forced stops", 4, {"Item": "DG1", "Date": date(2025, 4, 4)}, "needs its own failure act"),
        ("Maintenance", 3, {"Work done": None}, "column Work done: This column is missing"),
    ]:
        sound = {cell.value: book[sheet].cell(row, cell.column).value for cell in book[sheet][2]}
        fill(book[sheet], row, cells)
        assert message in upload(aboard, book).text
        assert not TechnicalReport.objects.exists() and not FailureAct.objects.filter(imported_in=None).exists()
        fill(book[sheet], row, sound)


def test_another_file_is_refused(aboard):
    for content in [b"ship,tag\nAurora,DG1", b"PK\x03\x04 cut short"]:
        assert upload(aboard, content).status_code == 422


def test_a_draft_made_online_goes_out_and_comes_back_unchanged(aboard, two_ships, genset, pump):
    spare = line("spares-0", part_name="=1+1", part_number="007", quantity="2")
    Form(aboard, report_url(two_ships[0])).press("save", hours(genset, opening="10", meter="20") | spare)
    new_act(aboard, pump).press("save", ACT | spare, latitude="1", location="1", exposure="0", replaced="no")
    book, entries = download(aboard, two_ships[0]), AuditEntry.objects.count()
    assert book["Spares wanted"]["A4"].data_type == "s"
    assert "read and stored" in upload(aboard, book, send="").text
    assert AuditEntry.objects.count() == entries


def test_changes_made_online_meanwhile_are_replaced_only_by_choice(aboard, book, two_ships, genset):
    Form(aboard, report_url(two_ships[0])).press("save", hours(genset, hours="7"))
    refusal = upload(aboard, book).text
    assert "after this workbook was downloaded" in refusal and 'name="overwrite"' in refusal
    assert HoursRecord.objects.get(status=Status.DRAFT).hours == 7
    upload(aboard, book, overwrite="on")
    assert HoursRecord.objects.get(status=Status.SUBMITTED).hours == 1500.125


def test_as_a_draft_only_a_warranty_claim_is_sent(aboard, book, pump):
    pump.installations.update(warranty_until=date(2026, 1, 1))
    fill(book["Failure acts"], 5, FAILURE | {"Date": date(2025, 6, 1), "Warranty claim": "да"})
    upload(aboard, book, send="")
    acts = FailureAct.objects.filter(imported_in=None).order_by("date")
    assert [act.status for act in (TechnicalReport.objects.get(), *acts)] == ["draft", "draft", "submitted"]


def test_the_office_uploads_with_the_day_it_came_and_crew_cannot_backdate(book, technical, client_of, aboard):
    assert 'name="received_on"' not in aboard.get(reverse("reporting:workbook-upload")).text
    upload(client_of(technical), book, received_on="2025-07-03")
    assert TechnicalReport.objects.get().received_on == date(2025, 7, 3)


def test_another_ships_workbook_is_refused(aboard, technical, client_of, two_ships):
    assert aboard.get(f"{report_url(two_ships[1])}workbook.xlsx").status_code == 404
    assert "not one of your ships" in upload(aboard, download(client_of(technical), two_ships[1])).text

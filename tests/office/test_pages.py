import io
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pypdf import PdfReader

from fleet.register.models import Position, Ship
from fleet.reports.models import CorrectiveAction, FailureAct, TechnicalReport

MARKUP = '<b>#panic("x")</b>'
PAGES = ["/inbox/", "/receipts/", "/act-file/", "/claims/", "/corrective-actions/"]


@pytest.fixture
def reviewer(client_of, technical):
    return client_of(technical)


def test_the_pages_say_what_to_do_on_an_empty_installation(reviewer):
    for path in PAGES:
        assert 'class="empty"' in reviewer.get(path).text, path


def test_critical_and_unrepaired_failures_come_first(reviewer, write_act, items, under_warranty):
    Position.objects.filter(pk=items["DG1"]).update(critical=True)
    routine = write_act("P1", date="2025-04-01")
    claim = write_act("P1", date="2025-04-10", warranty_claim=True)
    critical = write_act(date="2025-04-20")
    unrepaired = write_act("P1", date="2025-05-01", times_expected=True)
    both = write_act(date="2025-06-01", times_expected=True)
    write_act(send=False)
    page = reviewer.get("/inbox/").text
    listed = [int(pk) for pk in re.findall(r'href="/acts/(\d+)/"', page)]
    assert listed == [act["id"] for act in (both, critical, unrepaired, claim, routine)]
    assert "3 acts are urgent" in page


def test_the_checks_stand_beside_a_report(reviewer, write_act, write_report, items):
    write_act("P1", restoration_hours=None)
    report = write_report(hours=[{"position": items["P1"], "hours": 0}])
    for path in ("/inbox/", f"/reports/{report['id']}/"):
        page = reviewer.get(path).text
        assert "P1 failed on 10 May 2025, but did not run in this quarter." in page
        assert "1 item has no hours" in page
        assert "P1, act 2.001.25: No restoration time is given" in page


def test_hours_that_became_impossible_cannot_be_accepted(reviewer, office_api, write_report, items):
    report = write_report()
    office_api.post("hours/", 201, position=items["DG1"], start="2025-06-01", end="2025-07-31", hours=10)
    assert "cannot be accepted while it has a fault" in reviewer.get(f"/reports/{report['id']}/").text
    assert "overlaps" in reviewer.post(f"/reports/{report['id']}/accept/", {"version": report["version"]}).text
    assert TechnicalReport.objects.get().status == "submitted"


def test_a_report_is_returned_and_then_accepted(reviewer, ship_api, write_report, genset_figure):
    report = write_report()
    path, seen = f"/reports/{report['id']}/", {"version": report["version"]}
    assert "This field is required" in reviewer.post(f"{path}return/", seen | {"remarks": " "}).text
    inbox = reviewer.post(f"{path}return/", seen | {"remarks": MARKUP}, follow=True).text
    assert "&lt;b&gt;#panic" in inbox and MARKUP not in inbox
    ship_api.post(f"reports/{report['id']}/submit/")
    assert reviewer.post(f"{path}accept/", seen).url == "/inbox/"
    assert genset_figure() == (1, 3000)


def test_a_second_reviewer_is_told_and_keeps_the_remarks(reviewer, office_api, write_act):
    act = write_act()
    office_api.post(f"acts/{act['id']}/accept/")
    page = reviewer.post(f"/acts/{act['id']}/return/", {"version": act["version"], "remarks": "Which cylinder?"}).text
    assert "now accepted. Nothing was changed." in page
    assert "Which cylinder?" in page


def test_an_imported_act_is_ruled_out_and_counted_again(reviewer, genset_figure, items):
    path = FailureAct.objects.get(position=items["DG1"]).get_absolute_url()
    page = reviewer.post(f"{path}rule-out/", {"version": 0, "reason": "Operator error"}, follow=True).text
    assert "Operator error" in page and "Withdraw the ruling" in page
    assert genset_figure() == (0, 2000)
    reviewer.post(f"{path}count-again/", {"version": 1})
    assert genset_figure() == (1, 2000)


def test_the_ship_sees_where_its_claim_stands(reviewer, client_of, crew, office_api, write_act, under_warranty):
    claim = write_act(warranty_claim=True)
    write_act("other DG1", by=office_api, warranty_claim=True)
    assert "2 claims of 2 are not settled" in reviewer.get("/claims/").text
    reviewer.post(f"/acts/{claim['id']}/claim/", {"version": claim["version"], "state": "met", "note": "Credit 17"})
    page = client_of(crew).get("/claims/").text
    assert all(text in page for text in ("0 claims of 1", "Credit 17", "Nordmotor"))
    assert "Boreas" not in page


def test_the_owner_closes_a_corrective_action(reviewer, client_of, crew, technical, write_act):
    path = f"/acts/{write_act()['id']}/corrective-action/"
    for owner in (crew, technical):
        reviewer.post(path, {"description": "Align it", "owner": owner.pk, "due": "2025-06-01"})
    ours, theirs = CorrectiveAction.objects.order_by("pk")
    on_board = client_of(crew)
    assert "2 actions are open. Overdue: 2." in on_board.get("/corrective-actions/").text
    assert on_board.post(f"/corrective-actions/{theirs.pk}/close/", {"outcome": "Done"}).status_code == 403
    assert "Aligned" in on_board.post(f"/corrective-actions/{ours.pk}/close/", {"outcome": "Aligned"}, follow=True).text


def test_only_reviewers_get_the_controls(client_of, reviewer, crew, manager, write_act):
    act = write_act()
    path = f"/acts/{act['id']}/"
    assert f"{path}accept/" in reviewer.get(path).text
    for client in map(client_of, (crew, manager)):
        assert f"{path}accept/" not in client.get(path).text
        assert client.post(f"{path}accept/", {"version": act["version"]}).status_code == 403
    assert [client_of(user).get("/inbox/").status_code for user in (crew, manager)] == [403, 200]


def test_the_file_of_acts_is_filtered_by_class(reviewer, items):
    pumps = Position.objects.get(pk=items["P1"]).equipment_class_id
    page = reviewer.get("/act-file/", {"equipment_class": pumps}).text
    assert "Noisy bearing" in page and "Governor hunting" not in page


def test_more_documents_take_no_more_queries(reviewer, office_api, write_act, write_report, under_warranty, crew):
    def queries_after_adding(quarter, day):
        act = write_act(date=day, warranty_claim=True, performer="1")
        write_report(quarter=quarter)
        office_api.post("corrective-actions/", 201, act=act["id"], description="Look", owner=crew.pk, due=day)
        counts = []
        for path in PAGES:
            with CaptureQueriesContext(connection) as queries:
                reviewer.get(path)
            counts.append(len(queries))
        return counts

    first = queries_after_adding("2025Q2", "2025-05-01")
    assert all(count <= most for count, most in zip(first, [61, 12, 8, 12, 7], strict=True)), first
    assert queries_after_adding("2025Q3", "2025-08-01") == first


def pages_of(response):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(response.content)).pages]


def test_an_act_is_printed_with_the_standards_field_numbers(client_of, crew, write_act):
    fields = {"conditions": "338", "remedy": "1", "times_expected": True, "labour_hours": 12.5, "part": "Поршень"}
    act = write_act(description=MARKUP, spares=[{"part_name": "Ring", "quantity": 3}], **fields)
    text = " ".join(pages_of(client_of(crew).get(f"/acts/{act['id']}/pdf/")))
    for expected in (
        "Form ED-5.1: Failure report 2.001.25",
        "submitted, revision 1",
        "2.3 Model N6",
        "2.5 Installed 01.2024",
        "Поршень",
        "9.2 Conditions 338 Northern latitudes",
        "Part replaced (required)",
        "9.12 Time basis 1 running hours",
        "9.14 Labour, man-hours 12.5 (expected)",
        "11 Spares needed",
        MARKUP,
    ):
        assert expected in text


def test_every_sheet_of_a_report_names_the_ship_and_the_number(ship_api, write_act, write_report, items):
    Ship.objects.filter(name="Aurora").update(name='Aurora "1"/\n2')
    write_act()
    work = {"position": items["DG1"], "date": "2025-05-01", "work": "Oil change", "labour_hours": 48}
    report = write_report(maintenance=[work | {"labour_terms": "25+15+8"}], labour_iv2_hours=100)
    write_act("P1", send=False, description="Not sent")
    answer = ship_api.client.get(f"/api/v1/reports/{report['id']}/pdf/", headers={"Accept": "application/pdf"})
    pages = pages_of(answer)
    assert len(pages) >= 2
    assert all('Aurora "1"/ 2 · Technical report 2.25' in page for page in pages)
    text = " ".join(pages)
    assert all(part in text for part in ("IV.1 All maintenance, man-hours 148", "25+15+8", "Form ED-5.1: Failure"))
    assert "Not sent" not in text

"""The office corrects what is accepted in one step, and every correction shows its before and after."""

import re
from datetime import date
from html import unescape

import pytest
from django.urls import reverse

from fleet.accounts.models import AuditEntry
from fleet.reports.models import FailureAct, HoursRecord, MaintenanceRecord, MeterReading, TechnicalReport
from tests.reporting.onboard.filling import Fields, Form
from tests.support import load


@pytest.fixture
def office(technical, client_of):
    return client_of(technical)


@pytest.fixture
def act(write_act, office_api):
    return office_api.post(f"acts/{write_act(spares=[{'part_name': 'Seal', 'quantity': 1}])['id']}/accept/")


@pytest.fixture
def report(write_report, office_api, items):
    jobs = [
        {"position": items["DG1"], "date": f"2025-05-0{day}", "work": work, "labour_hours": day}
        for day, work in enumerate(["Oil changed", "Valves lapped", "Cooler cleaned"], 1)
    ]
    return office_api.post(f"reports/{write_report(maintenance=jobs)['id']}/accept/")


def mending(client, document):
    return Form(
        client, reverse(f"reporting:{'report' if 'quarter' in document else 'act'}-mend", args=[document["id"]])
    )


def changes(page):
    tables = re.findall(r'<table class="changes">.*?</table>', page.text, re.S)
    rows = re.findall(r"<tr><td>(.*?)</td><td>(.*?)</td><td>(.*?)</td></tr>", "".join(tables))
    return [tuple(map(unescape, row)) for row in rows]


def test_an_act_is_mended_in_one_step_and_keeps_its_number_and_history(act, office, technical, genset_figure):
    form = mending(office, act)
    assert form.url in office.get(f"/acts/{act['id']}/").text
    typed = {"restoration_hours": "20", "symptom": "017", "spares-0-quantity": "2", "reason": "A digit was lost"}
    page = form.press("save", typed)
    assert changes(page) == [
        ("Symptom", str(FailureAct.objects.get(pk=act["id"]).symptom), "017 Excessive vibration"),
        ("Restoration, h", "2", "20"),
        ("Spare part request · Seal · Quantity", "1", "2"),
    ]
    assert changes(office.get(f"/acts/{act['id']}/")) == changes(page)
    form.press("save")
    revisions = FailureAct.objects.filter(number=act["number"]).order_by("revision")
    assert [(x.status, x.restoration_hours) for x in revisions] == [("superseded", 2), ("accepted", 20)]
    assert AuditEntry.objects.get(before__restoration_hours=2, after__restoration_hours=20).user == technical
    assert genset_figure() == (1, 2000)  # The quarter of the act has no hours yet.


def test_a_mended_report_moves_the_figures_and_leaves_the_quarters_acts_alone(
    report, office, items, write_act, genset_figure
):
    waiting, draft = write_act(), write_act("P1", send=False, symptom=None)
    assert genset_figure() == (1, 3000)
    first_job = {f"maintenance-0-{name}": "" for name in ("position", "date", "work", "labour_terms")}
    typed = {f"hours-{items['DG1']}-hours": "1,900", "maintenance-2-labour_terms": "30", **first_job}
    page = mending(office, report).press("save", typed, reason="The log says 1900")
    assert changes(page) == [
        ("DG1 · Hours in the quarter", "1,000", "1,900"),
        ("Maintenance record · DG1, 3 May 2025 · Labour, man-hours", "3", "30"),
        (
            "Maintenance record · DG1, 1 May 2025",
            "Work done: Oil changed; Kind: planned work; Labour, man-hours: 1",
            "—",
        ),
    ]
    assert genset_figure() == (1, 3900)
    assert [FailureAct.objects.get(pk=x["id"]).status for x in (waiting, draft)] == ["submitted", "draft"]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"date": "2023-05-10"}, "was not installed"),
        ({"restoration_hours": "long"}, "is not a"),
        ({"reason": ""}, "This field is required"),
        ({"description": ""}, "Nothing differs"),
    ],
)
def test_a_refused_mend_stores_nothing_and_loses_nothing(act, office, typed, cause):
    form, entries = mending(office, act), AuditEntry.objects.count()
    typed = {"description": "Kept", "reason": "A slip"} | typed
    page = form.press("save", typed)
    assert page.status_code == 422 and cause in page.text
    assert form.values | typed == form.values
    assert AuditEntry.objects.count() == entries and not FailureAct.objects.filter(revision=2)


def test_impossible_hours_are_refused_at_their_field(report, office, items):
    page = mending(office, report).press("save", {f"hours-{items['DG1']}-hours": "19000"}, reason="A slip")
    assert "is more than the 2184 h" in page.text and 'aria-invalid="true"' in page.text
    assert TechnicalReport.objects.count() == 1


def test_a_new_doubt_is_told_after_the_mend(act, office):
    assert "No restoration time" in mending(office, act).press("save", restoration_hours="", reason="Unknown").text


def test_a_mend_does_not_overwrite_what_changed_meanwhile(act, office):
    first, second = mending(office, act), mending(office, act)
    FailureAct.objects.filter(pk=act["id"]).update(cost=700)  # as an import does
    page = first.press("save", part="Seal", reason="Named")
    assert page.status_code == 409 and ("Cost", "700", "—") in changes(page)
    assert first.press("save", cost="700").status_code == 200
    page = second.press("save", part="Ring", reason="Named")
    assert page.status_code == 409 and "Open the document as it stands" in page.text
    assert FailureAct.objects.get(number=act["number"], status="accepted").part == "Seal"


def test_a_crew_goes_through_review_and_the_reviewer_sees_before_and_after(
    act, crew, client_of, ship_api, office, write_report
):
    aboard = client_of(crew)
    assert "/mend/" not in aboard.get(f"/acts/{act['id']}/").text
    assert aboard.get(f"/acts/{act['id']}/mend/").status_code == 403
    ship_api.post(f"acts/{act['id']}/mend/", 403, version=act["version"], reason="Mine", part="Seal")
    draft = ship_api.post(f"acts/{act['id']}/revise/", 201, reason="Wrong day")
    ship_api.patch(f"acts/{draft['id']}/", version=draft["version"], date="2025-05-11")
    ship_api.post(f"acts/{draft['id']}/submit/")
    # Accepting the quarter's report would accept the correction too.
    for url in (f"/acts/{draft['id']}/", f"/reports/{write_report()['id']}/"):
        assert changes(office.get(url)) == [("Date", "10 May 2025", "11 May 2025")]
    assert office.get(f"/acts/{act['id']}/mend/").url == f"/acts/{act['id']}/"


def test_a_program_mends_acts_and_reports(act, report, office_api, items, genset_figure):
    route, step = f"acts/{act['id']}/mend/", {"version": act["version"], "reason": "A slip"}
    assert "date" in office_api.post(route, 400, **step, date="2023-05-10")
    office_api.post(route, 409, **step | {"version": 99}, count=2)
    mended = office_api.post(route, 201, **step, part="Seal")
    assert (mended["status"], mended["replaces"], mended["spares"]) == ("accepted", act["id"], act["spares"])
    hours = [{"position": items["DG1"], "hours": 1500}]
    mended = office_api.post(f"reports/{report['id']}/mend/", 201, version=report["version"], reason="Log", hours=hours)
    assert mended["maintenance"] == report["maintenance"]
    assert genset_figure() == (2, 3500)


def test_a_mended_imported_failure_outlives_the_same_import(two_ships, office):
    table = "ship,tag,date,order,cost,description\nAurora,P1,2025-03-03,WO-1,100,Sael leaking"
    load(failures=table)
    form = mending(office, {"id": FailureAct.objects.get(order="WO-1").pk})
    page = form.press("save", description="Seal leaking", reason="Spelling")
    assert changes(page) == [("Description", "Sael leaking", "Seal leaking")]
    load(failures=table)
    assert FailureAct.objects.get(order="WO-1", status="accepted").description == "Seal leaking"


def post_logged(client, record, **typed):
    url = reverse(f"reporting:{record._meta.model_name}-mend", args=[record.pk])
    assert url in client.get(record.position.get_absolute_url()).text
    values = Fields(client.get(url).text.replace('class="card editor"', 'class="draft"')).values
    return lambda: client.post(url, values | typed)


def test_imported_hours_are_mended_from_the_items_page(office, items, genset_figure):
    record = HoursRecord.objects.get(position=items["DG1"])
    assert "is more than the 2160 h" in post_logged(office, record, hours="20,000")().text
    assert "in the future" in post_logged(office, record, end=f"{date.today().year + 1}-12-31")().text
    load(hours="ship,tag,quarter,hours\nAurora,DG1,2024Q4,0")
    assert "already has such a record" in post_logged(office, record, start="2024-10-01")().text
    late = post_logged(office, record, hours="5")
    assert post_logged(office, record, hours="1,200", reason="Engine log")().status_code == 302
    assert "Hours is now: 1200" in late().text
    assert genset_figure() == (1, 1200)
    entry = AuditEntry.objects.get(reason="Engine log")
    assert (entry.before, entry.after) == ({"hours": 2000}, {"hours": 1200})


def test_a_reading_and_a_job_change_only_in_what_was_typed(office, office_api, items):
    office_api.post("readings/", 201, position=items["P1"], date="2025-06-30", meter=4650)
    job = {"date": "2025-05-01", "work": "Overhaul", "kind": "overhaul", "cost": 12.5, "parts_used": [{"part": "Seal"}]}
    office_api.post("maintenance-records/", 201, position=items["P1"], **job)
    for model, name in ((MeterReading, "meter"), (MaintenanceRecord, "cost")):
        assert post_logged(office, model.objects.get(), **{name: "46,500"}, reason=name)().status_code == 302
        assert AuditEntry.objects.get(reason=name).after == {name: 46500}

from datetime import timedelta

from django.utils import timezone

from fleet.methods.quarters import Quarter
from fleet.register.models import Code, Position
from fleet.reports import drafting, outages, review
from fleet.reports.content import Content
from fleet.reports.models import FailureAct, HoursRecord, MaintenanceRecord, Outage, Status
from fleet.standby.taps import record_demand
from tasks.models import Job
from tests.support import run_json


def tap(client, item, result, key="one"):
    return client.post(f"/standby/items/{item.pk}/test/", {"kind": "test", "result": result, "key": key})


def complete(act, user, **values):
    for name in ("symptom", "cause"):
        setattr(act, name, Code.objects.filter(code_list=name, heading=False).first())
    for name, value in {"responsible": "Second engineer", **values}.items():
        setattr(act, name, value)
    return review.submit(drafting.save_act(act, user=user), user=user)


def test_one_tap_records_one_test_on_the_crews_own_ship(generator, crew, client_of):
    client = client_of(crew)
    assert "never tested" in client.get("/reports/current/").content.decode()
    assert [tap(client, generator, "passed").status_code for _twice in range(2)] == [302, 302]
    assert run_json("standby")[0]["demands"] == 1
    assert "never tested" not in client.get("/reports/current/").content.decode()
    assert "already recorded with another result" in tap(client, generator, "failed").content.decode()
    assert tap(client, Position.objects.get(ship__name="Boreas", tag="EG"), "passed").status_code == 404


def test_a_failed_tap_opens_its_act_and_tells_the_office(generator, crew, technical, client_of, settings, mailoutbox):
    settings.EMAIL_HOST = "localhost"
    technical.email = "office@example.com"
    technical.save()
    answer = tap(client_of(crew), generator, "failed")
    tap(client_of(crew), generator, "failed", key="tried-again")
    act = FailureAct.objects.get(position=generator)
    assert (answer.url, act.status, drafting.can_discard(act)) == (f"/acts/{act.pk}/edit/", Status.DRAFT, False)
    assert Job.objects.filter(name="tell_of_outages").exists()
    for _twice in range(2):
        outages.tell_office()
    assert [mail.subject for mail in mailoutbox] == [
        "Critical equipment out of service: Aurora / EG Emergency generator"
    ]
    assert "1 critical item is out of service." in client_of(technical).get("/critical/").content.decode()

    Outage.objects.update(since=timezone.now() - timedelta(hours=5))
    review.accept(complete(act, crew, restoration_hours=2), user=technical)
    assert Outage.objects.get().hours() == 2
    assert FailureAct.objects.filter(position=generator, status=Status.ACCEPTED).count() == 1
    assert run_json("standby")[0]["failures"] == 2


def test_a_slip_is_taken_back_with_all_that_it_began(generator, crew, client_of):
    tap(client_of(crew), generator, "failed")
    client_of(crew).post(f"/standby/demands/{MaintenanceRecord.objects.get().pk}/take-back/")
    left = (MaintenanceRecord.objects, Outage.objects, FailureAct.objects.filter(position=generator))
    assert [rows.count() for rows in left] == [0, 0, 0]


def test_an_unrepaired_act_keeps_its_item_on_the_list_until_it_is_back(generator, crew, client_of):
    complete(FailureAct(position=generator, date=timezone.localdate() - timedelta(days=4)), crew, times_expected=True)
    client, outage = client_of(crew), Outage.objects.get(until=None)
    again = client.post("/api/v1/outages/", {"position": generator.pk}, content_type="application/json")
    assert again.status_code == 400 and "already on record" in again.content.decode()
    client.post(f"/critical/outages/{outage.pk}/back/")
    (ended,) = client.get("/api/v1/outages/?until__isnull=false").json()["results"]
    assert 84 <= ended["hours"] <= 108
    form = {"position": generator.pk, "since": f"{timezone.now() + timedelta(minutes=2):%Y-%m-%dT%H:%M}"}
    assert client.post(f"/critical/ships/{generator.ship_id}/out/", form).status_code == 302
    assert Outage.objects.filter(until=None).count() == 1


def test_a_failed_test_from_the_api_counts_once_when_the_ship_reports_it_too(generator, crew, technical, client_of):
    test = {"position": generator.pk, "date": "2025-02-03", "kind": "test", "result": "failed"}
    sent = client_of(technical).post(
        "/api/v1/maintenance-records/", test | {"work": "Start"}, content_type="application/json"
    )
    counted = FailureAct.objects.filter(position=generator, status=Status.ACCEPTED)
    assert (sent.status_code, counted.count()) == (201, 1)
    own = review.accept(complete(FailureAct(position=generator, date=counted.get().date), crew), user=technical)
    assert counted.get() == own
    aboard = client_of(crew).post("/api/v1/demands/", test | {"kind": "demand"}, content_type="application/json")
    assert (aboard.status_code, aboard.json()["act"]) == (201, own.pk)


def test_a_failed_test_in_a_quarterly_report_is_one_demand_and_one_failure(generator, crew, technical):
    quarter = Quarter.of(2025, 2)
    record_demand(generator, "passed", user=crew, day=quarter.start)
    report = drafting.open_report(generator.ship, quarter, user=crew)
    report.chief_engineer = report.master = "Signed"
    line = {"position": generator, "kind": "test", "work": "Start on load", "labour_hours": 1}
    lines = [
        MaintenanceRecord(**line, date=quarter.start, result="passed"),
        MaintenanceRecord(**line, date=quarter.end, result="failed"),
    ]
    hours = [HoursRecord(position=generator, hours=9)]
    saved = drafting.save_report(report, Content(hours=hours, maintenance=lines), user=crew, version=None)
    review.accept(review.submit(saved, user=crew), user=technical)
    assert [(row["demands"], row["failures"]) for row in run_json("standby")] == [(2, 1)]
    assert run_json("indicators", "--class", "232")[0]["failures"] == 1


def test_the_list_leads_a_crew_to_reporting_for_their_own_ship(crew, manager, client_of):
    link = f"/critical/ships/{crew.ships.get().pk}/out/"
    assert link in client_of(crew).get("/critical/").text
    assert link not in client_of(manager).get("/critical/").text

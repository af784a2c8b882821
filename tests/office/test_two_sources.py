"""One event or one stretch of hours, told by a crew and by the maintenance system."""

from datetime import date

import pytest
from django.urls import reverse

from fleet.exchange.choices import Choices
from fleet.methods.quarters import Quarter
from fleet.register.models import Code, Position, Ship
from fleet.reporting.entry.lists import Lists
from fleet.reporting.entry.reports import ReportEntry
from fleet.reports import drafting, review
from fleet.reports.content import Content
from fleet.reports.models import FailureAct, HoursRecord, MaintenanceRecord
from tests.exchange.stored import given, refused
from tests.support import run_json

pytestmark = pytest.mark.django_db

FIRST = Quarter.of(2025, 1)
METERS = "ship,tag,date,meter\nA,P,2024-12-21,0\nA,P,2025-02-09,500\nA,P,2025-04-10,1100"  # 10 h a day


@pytest.fixture(autouse=True)
def pump(db):
    given("ship,tag,class_code\nA,P,242")
    return Position.objects.get()


def crews_act(day):
    codes = {name: Code.objects.filter(code_list=name, heading=False).first() for name in ("symptom", "cause")}
    act = FailureAct(position=Position.objects.get(), date=day, responsible="2E", **codes)
    return review.accept(review.submit(drafting.save_act(act, user=None), user=None), user=None)


def crews_report(hours, *maintenance):
    report = drafting.open_report(Ship.objects.get(), FIRST, user=None)
    report.chief_engineer = "CE"
    content = Content([HoursRecord(position=Position.objects.get(), hours=hours)], maintenance=list(maintenance))
    review.accept(review.submit(drafting.save_report(report, content, user=None, version=None), user=None), user=None)


def history(day, kind="failure", cost=70):
    return f"ship,tag,date,order,kind,cost\nA,P,{day},W1,{kind},{cost}"


def counted(*names):
    (row,) = run_json("indicators")
    return tuple(row[name] for name in names or ("failures", "cost"))


@pytest.mark.parametrize("crew_first", [True, False])
def test_a_job_and_an_act_of_one_day_count_once_with_the_jobs_cost(crew_first):
    steps = [lambda: crews_act(date(2025, 2, 1)), lambda: given(history("2025-02-01"))]
    given(METERS)
    for step in steps if crew_first else reversed(steps):
        step()
    assert counted() == (1, 70)
    assert given(history("2025-02-01")).import_id is None
    given(history("2025-02-01", cost=90))
    assert counted() == (1, 90)


@pytest.mark.parametrize(("choices", "failures"), [(Choices(accept_suggestions=True), 1), (Choices(similar="add"), 2)])
def test_a_job_some_days_after_an_act_is_asked_about(choices, failures):
    given(METERS)
    crews_act(date(2025, 2, 1))
    assert refused(history("2025-02-04")).questions == ["same_event"]
    given(history("2025-02-04"), choices=choices)
    assert counted() == (failures, 70)


def test_the_reviewer_links_an_act_to_a_job_of_another_day(client_of, technical):
    given(METERS, history("2025-02-04"))
    job, act = FailureAct.objects.get(), crews_act(date(2025, 2, 1))
    client = client_of(technical)
    assert "may be the same event" in client.get(act.get_absolute_url()).text
    client.post(reverse("reporting:act-link", args=[act.pk]), {"version": act.version, "job_id": job.pk})
    assert counted() == (1, 70)


@pytest.mark.parametrize("crew_first", [True, False])
def test_a_crews_total_and_imported_counters_do_not_overlap(crew_first):
    line = MaintenanceRecord(
        position=Position.objects.get(), date=date(2025, 3, 1), work="Seal renewed", labour_hours=2
    )
    steps = [lambda: crews_report(880, line), lambda: given(METERS, history("2025-03-01", "planned"))]
    for step in steps if crew_first else reversed(steps):
        step()
    # The signed 880 h, and the counter's ten days on each side.
    assert counted("hours", "planned_jobs", "planned_cost") == (pytest.approx(1080), 1, 70)


def test_a_crews_total_takes_the_place_of_imported_months():
    given("ship,tag,month,hours\nA,P,2025-01,300\nA,P,2025-02,300\nA,P,2025-04,5")
    crews_report(880)
    assert counted("hours") == (885,)


@pytest.mark.parametrize(
    ("more", "cell"), [("", {"hours": "900"}), ("\nA,P,2025-03-31,1000", {"meter": "1000"})], ids=["hours", "meter"]
)
def test_imported_counters_fill_the_report(pump, more, cell):
    given(METERS + more)
    entry = ReportEntry(drafting.latest_report(pump.ship, FIRST), None, Lists(pump.ship))
    assert entry.typed == {f"hours-{pump.pk}-{name}": text for name, text in cell.items()}
    assert [found.field for found in entry.findings() if found.blocking] == ["chief_engineer"]

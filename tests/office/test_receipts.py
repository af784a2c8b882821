from datetime import UTC, date, datetime

import pytest
from django.core import mail
from django.utils import timezone

from fleet.register.models import Ship
from fleet.reports import reminders
from fleet.reports.models import Reminder
from tasks.registry import SCHEDULE
from tasks.work.reminders import remind_late_ships
from tests.support import load


@pytest.fixture
def today(monkeypatch):
    def travel(month, day):
        monkeypatch.setattr(timezone, "now", lambda: datetime(2025, month, day, 12, tzinfo=UTC))

    return travel


@pytest.fixture
def receipt(ship_api):
    return lambda quarter: ship_api.get("receipts/", quarter=quarter)["results"][0]


def test_a_report_is_due_fifteen_days_after_its_quarter(today, receipt, write_report, settings):
    today(7, 15)
    assert [receipt(q)["standing"] for q in ("2024Q4", "2025Q1", "2025Q2")] == ["not_expected", "imported", "awaited"]
    today(7, 16)
    assert (receipt("2025Q2")["standing"], receipt("2025Q2")["days_late"]) == ("missing", 1)
    today(7, 20)
    write_report()
    today(9, 1)
    assert (receipt("2025Q2")["standing"], receipt("2025Q2")["days_late"]) == ("late", 5)
    settings.REPORT_DUE_DAYS = 20
    assert receipt("2025Q2")["standing"] == "on_time"


def test_a_return_does_not_make_a_report_late(today, receipt, write_report, office_api, ship_api):
    today(7, 10)
    path = f"reports/{write_report()['id']}/"
    office_api.post(f"{path}return/", remarks="Check P1")
    today(8, 1)
    ship_api.post(f"{path}submit/")
    assert (receipt("2025Q2")["standing"], receipt("2025Q2")["received_on"]) == ("on_time", "2025-07-10")


def test_neither_a_draft_nor_a_logged_period_is_a_report(today, receipt, write_report, office_api, items):
    today(8, 1)
    write_report(send=False)
    office_api.post("hours/", 201, position=items["P1"], start="2025-04-01", end="2025-04-02", hours=5)
    assert receipt("2025Q2")["standing"] == "missing"


def test_forms_are_counted_once_by_part(receipt, write_act, office_api, ship_api):
    grouped = write_act(count=3, population=6, population_hours=100)
    office_api.post(f"acts/{grouped['id']}/accept/")
    correction = ship_api.post(f"acts/{grouped['id']}/revise/", 201, reason="Four")
    ship_api.post(f"acts/{correction['id']}/submit/")
    write_act("P1")
    write_act(ship_part=3)
    write_act(send=False)
    assert (receipt("2025Q2")["acts"], receipt("2025Q2")["acts_by_part"]) == (3, {"2": 2, "3": 1})


def test_the_grid_opens_with_who_owes_a_report(today, client_of, manager, write_report, write_act):
    today(7, 18)
    write_act()
    report = write_report()
    remind_late_ships()
    client = client_of(manager)
    page = client.get("/receipts/").text
    for text in ("1 ship owes a report: Boreas.", "3 days late", "machinery: 1", "reminded 18 Jul 2025"):
        assert text in page
    assert f'href="/reports/{report["id"]}/"' in page
    export = client.get("/receipts/?receipts-export=csv").text
    assert "Aurora,2025Q2,2025-07-15,2025-07-18,late,1,0,1,0,0,0" in export
    assert "is not a quarter" in client.get("/receipts/?until=soon").text
    assert "No report is missing" in client.get("/receipts/?until=2025Q1").text


def test_a_late_ship_is_reminded_weekly_until_it_reports(today, crew, write_report, settings):
    settings.EMAIL_HOST = "mail.invalid"  # Tests keep mail in memory.
    crew.email = "aurora@example.com"
    crew.save()
    Ship.objects.filter(name="Boreas").update(withdrawn=date(2025, 3, 31))
    for day in (15, 16, 16, 22, 23):
        today(7, day)
        remind_late_ships()
    write_report()
    today(8, 15)
    remind_late_ships()
    assert [(r.ship.name, r.date.day) for r in Reminder.objects.order_by("date")] == [("Aurora", 16), ("Aurora", 23)]
    assert [message.to for message in mail.outbox] == [["aurora@example.com"]] * 2
    assert "Technical report 2.25 was due on 15 Jul 2025" in mail.outbox[0].body
    assert SCHEDULE["remind_late_ships"].days == 1


def test_a_reminder_stands_in_the_product_until_mail_works(today, crew, settings, monkeypatch):
    def refuse(*arguments):
        raise ConnectionRefusedError

    crew.email = "aurora@example.com"
    crew.save()
    today(7, 16)
    remind_late_ships()
    settings.EMAIL_HOST = "mail.invalid"
    with monkeypatch.context() as patch:
        patch.setattr(reminders, "send_mail", refuse)
        remind_late_ships()
    assert (Reminder.objects.filter(emailed=False).count(), mail.outbox) == (2, [])
    today(7, 17)
    remind_late_ships()
    assert (Reminder.objects.count(), len(mail.outbox)) == (2, 1)


def test_the_grid_is_paged_within_its_quarters_in_a_fixed_number_of_queries(
    technical, client_of, django_assert_max_num_queries
):
    load(equipment="ship,tag,class_code\n" + "\n".join(f"Zulu {number:02},P1,2" for number in range(30)))
    client = client_of(technical)
    with django_assert_max_num_queries(14):
        first = client.get("/receipts/?until=2025Q2")
    assert len(first.context["grid"]) == 25
    assert "?until=2025Q2&amp;ships=2#ships" in first.text
    assert client.get("/receipts/?until=2025Q2&ships=2").context["grid"][-1][0].name == "Zulu 29"

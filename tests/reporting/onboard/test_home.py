import gzip
import re
from datetime import date

import pytest
from django.urls import reverse

from fleet.accounts.models import User
from fleet.methods.quarters import Quarter
from fleet.reports import review
from fleet.reports.models import FailureAct, Reminder, TechnicalReport
from tests.reporting.onboard.filling import ACT, Form, hours, new_act, report_url
from tests.support import load


@pytest.fixture(autouse=True)
def early_in_july(monkeypatch):
    monkeypatch.setattr("django.utils.timezone.localdate", lambda: date(2025, 7, 5))


def test_crew_see_what_is_due_and_missing(aboard, two_ships, genset):
    page = aboard.get("/").text
    assert page.index("Technical report 2.25") < page.index("Technical report 3.25")
    assert "It is due on 15 Jul 2025, in 10 days." in page and "The hours of 2 items" in page

    Form(aboard, report_url(two_ships[0])).press("autosave", hours(genset, hours="100"))
    page = aboard.get("/").text
    assert "1 item has no hours, so its failures stay out of the rates: P1" in page and "has not signed" in page


def test_a_late_report_shows_the_reminder(aboard, two_ships, monkeypatch):
    monkeypatch.setattr("django.utils.timezone.localdate", lambda: date(2025, 7, 17))
    Reminder.objects.create(ship=two_ships[0], quarter_index=Quarter.of(2025, 2).index, date=date(2025, 7, 16))
    page = aboard.get("/").text
    assert "It was due on 15 Jul 2025, 2 days ago." in page and "reminded you on 16 Jul 2025" in page


def test_a_returned_report_comes_back_with_its_remarks(aboard, two_ships, genset, technical):
    Form(aboard, report_url(two_ships[0])).press(
        "send", hours(genset, hours="100"), chief_engineer="Chief", anyway="yes"
    )
    assert "Technical report 2.25" not in aboard.get("/").text
    review.send_back(TechnicalReport.objects.get(), "P1 ran <too>", user=technical)
    assert "P1 ran &lt;too&gt;" in aboard.get("/").text


def test_each_role_has_its_home(crew, two_ships, technical, manager, client_of):
    assert client_of(technical).get("/").url == "/week/"
    assert client_of(manager).get("/").url == "/week/"
    assert "No ship with equipment is yours" in client_of(User.objects.create_user("ashore")).get("/").text
    crew.ships.add(two_ships[1])
    assert reverse("reporting:ship", args=[two_ships[1].pk]) in client_of(crew).get("/").text


def crew_pages(ship, item):
    return [
        "/",
        report_url(ship),
        reverse("reporting:act-item", args=[ship.pk]),
        reverse("reporting:act-new", args=[item.pk]),
        reverse("reporting:workbook-upload"),
        TechnicalReport.objects.get().get_absolute_url(),
        FailureAct.objects.filter(position=item).first().get_absolute_url(),
    ]


def equip(items):
    rows = [f"Aurora,U{n * 7919 % 10007},Pump no. {n} of system {n * 31 % 97},242" for n in range(items)]
    load(equipment="\n".join(["ship,tag,name,class_code", *rows]))


def test_a_first_load_is_under_150_kb_on_a_ship_of_500_items(aboard, two_ships, pump):
    def fetch(url):
        response = aboard.get(url, headers={"Accept-Encoding": "gzip"})
        assert response.status_code == 200
        sent = response.getvalue()
        return len(sent), gzip.decompress(sent) if response.get("Content-Encoding") == "gzip" else sent

    equip(500)
    Form(aboard, report_url(two_ships[0])).press("autosave", hours(pump, hours="100"))
    for url in crew_pages(two_ships[0], pump):
        size, page = fetch(url)
        needed = set(re.findall(r'(?:src="|data-codes="|<link [^>]*href=")([^"]+)', page.decode()))
        assert len(needed) >= 4
        assert size + sum(fetch(asset)[0] for asset in needed) < 150_000, url


def test_more_items_and_acts_take_no_more_queries(aboard, two_ships, pump, django_assert_max_num_queries):
    equip(30)
    for day in range(1, 6):
        new_act(aboard, pump).press("autosave", ACT, date=f"2025-05-0{day}")
    grid = {f"hours-{item.pk}-hours": "5" for item in two_ships[0].positions.all()}
    Form(aboard, report_url(two_ships[0])).press("autosave", grid)
    for url, queries in zip(crew_pages(two_ships[0], pump), [44, 34, 4, 18, 2, 24, 13], strict=True):
        with django_assert_max_num_queries(queries):
            aboard.get(url)


def test_crew_find_their_own_acts_on_file(aboard):
    page = aboard.get(reverse("reporting:act-file")).text
    assert "Aurora" in page and "Boreas" not in page

import pytest

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.reports.models import FailureAct, Status
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from fleet.week.hot_spots import spots
from fleet.week.search import search
from tests.support import load


def test_the_week_names_what_waits_and_the_next_step(two_ships, manager, crew, client_of):
    assert "Review them" not in client_of(manager).get("/week/").text
    FailureAct.objects.filter(position__ship=two_ships[0]).update(status=Status.SUBMITTED)
    for url, listed in (
        ("/week/", True),
        (two_ships[0].get_absolute_url(), True),
        (two_ships[1].get_absolute_url(), False),
    ):
        assert ("Waiting for review: acts" in client_of(manager).get(url).text) is listed
    assert client_of(crew).get("/week/").status_code == 403


def test_the_map_sets_a_ship_against_the_others_rate(db):
    failures = [("A", day) for day in range(1, 13)] + [("B", 1), ("B", 2), ("C", 1), ("C", 2)]
    load(
        e="ship,tag,class_code\nA,P,242\nB,P,242\nC,P,242",
        h="ship,tag,quarter,hours\nA,P,2025Q1,1000\nB,P,2025Q1,2000\nC,P,2025Q1,2000",
        f="ship,tag,date,cost\n" + "\n".join(f"{ship},P,2025-02-{day:02},50" for ship, day in failures),
    )
    worst, *others = sorted(spots(resolve(Selection(), WHOLE_FLEET)).values(), key=lambda spot: -spot.failures)
    # The others had 4 failures in 4000 h, so 1 is expected in 1000 h; 11 more at 50 each.
    assert (worst.failures, worst.expected, worst.marked, worst.excess_cost) == (12, 1, True, pytest.approx(550))
    assert not any(spot.marked for spot in others)


def test_a_search_finds_only_what_its_user_may_see(crew, manager):
    def kinds(text, user):
        return {hit.kind for hit in search(text, user)}

    assert kinds("boreas", manager) == {"Ship", "Item", "Failure act"}
    assert kinds("ostmotor", manager) == {"Manufacturer", "Model"}
    assert kinds("sticking INJECTORS", manager) == kinds("governor", crew) == {"Failure act"}
    assert kinds("audit", manager) == {"Page"}
    assert not any(kinds(text, crew) for text in ("boreas", "ostmotor", "sticking", "audit", "", "%\0"))


def test_a_search_goes_on_into_the_older_acts_and_takes_its_text_as_text(two_ships, manager, monkeypatch):
    load(failures="ship,tag,date,description\nAurora,P1,2025-03-01,Течь (сальник) 3.5\nAurora,P1,2025-03-02,Течь 345")
    monkeypatch.setattr("fleet.week.search.LATEST_ACTS", 1)

    def texts(text):
        return [hit.detail for hit in search(text, manager)]

    assert texts("течь aurora") == ["Течь 345", "Течь (сальник) 3.5"]
    assert texts("3.5") == texts("(сальник") == ["Течь (сальник) 3.5"]

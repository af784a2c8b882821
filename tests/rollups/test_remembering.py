"""What a large fleet keeps in the cache is right after any change. Here two ships are a large fleet."""

import pytest

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.register.models import Ship
from fleet.review.period import Period
from fleet.rollups.remembering import remembered_by_ship
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from fleet.rollups.tally import tally, tally_planned
from tests.support import load

HALF_YEAR = {"from": "2024-02-10", "to": "2024-08-20"}


@pytest.fixture(autouse=True)
def large_fleet(db, monkeypatch):
    monkeypatch.setattr("fleet.rollups.remembering.LARGE_FROM_SHIPS", 2)
    load(
        equipment="ship,tag,class_code\nAster,P1,2\nBryony,P1,2",
        hours="ship,tag,quarter,hours\n"
        + "\n".join(f"{ship},P1,2024Q{n},1000" for ship in ("Aster", "Bryony") for n in (1, 2, 3)),
        failures="ship,tag,date\nAster,P1,2024-01-05\nAster,P1,2024-02-15\nBryony,P1,2024-05-01",
        jobs="ship,tag,date,kind,work,labour_hours\n"
        + "\n".join(f"Aster,P1,2024-{day},planned,Grease,2" for day in ("02-09", "02-10", "05-05", "08-20", "08-21")),
    )


def scope(**filters):
    return resolve(Selection().where(filters), WHOLE_FLEET)


def fail_again():
    load(more="ship,tag,date\nBryony,P1,2024-05-10")


def test_a_tally_is_read_once_however_it_is_grouped_and_again_after_a_change(django_assert_num_queries):
    assert tally(scope(**HALF_YEAR), [])[()].failures == 2
    asked = scope(**HALF_YEAR)
    with django_assert_num_queries(1):  # the ships' versions
        assert [total.failures for total in tally(asked, ["ship", "class"]).values()] == [1, 1]
        assert tally(asked, ["time_basis"])["running",].failures == 2
    fail_again()
    assert tally(scope(**HALF_YEAR), [])[()].failures == 3


def test_jobs_are_added_from_whole_quarters_and_from_the_odd_days_on_either_side():
    jobs = tally_planned(scope(**HALF_YEAR), [])[()]
    assert (jobs.failures, jobs.labour_hours) == (3, 6)


def test_only_the_ship_that_changed_is_read_again():
    ids, read = dict(Ship.objects.values_list("name", "pk")), []

    def answers():
        return remembered_by_ship(
            scope(), "test", lambda own: read.append(own.ship_ids) or dict.fromkeys(own.ship_ids, len(read))
        )

    assert answers() == answers() == {ids["Aster"]: 1, ids["Bryony"]: 1}
    fail_again()
    assert answers() == {ids["Aster"]: 1, ids["Bryony"]: 2}


def test_a_review_follows_a_change_on_one_ship():
    def counts():
        fleet = Period(scope(**HALF_YEAR)).fleet
        return fleet.failures.failures, fleet.repeat_failures

    assert counts() == (2, 0)
    fail_again()
    assert counts() == (3, 1)

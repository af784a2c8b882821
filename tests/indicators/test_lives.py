"""Counting rule 5, by hand."""

import pytest

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.indicators import lives
from fleet.methods import life, recurrence
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from tests.support import load

pytestmark = pytest.mark.django_db


def scope(viewer=WHOLE_FLEET, **filters):
    return resolve(Selection().where({name.rstrip("_"): value for name, value in filters.items()}), viewer)


def rows(sample):
    """(entry, time, failed) of every life."""
    columns = zip(sample.entry, sample.time, sample.failed, sample.count, strict=True)
    return sorted(
        (round(entry, 2), round(time, 2), failed) for entry, time, failed, n in columns for _ in range(int(n))
    )


def pump(*failures, hours_at_start="", hours="A,P,2025Q1,1000\nA,P,2025Q2,1000", per_item=2):
    tables = {
        "equipment": f"ship,tag,class_code,model,hours_at_start\nA,P,242,M,{hours_at_start}",
        "parts": f"model,part,per_item\nM,Bearing,{per_item}",
        "hours": "ship,tag,quarter,hours\n" + hours,
    }
    if failures:
        heading = "ship,tag,part,date,hours_at_failure,position,replaced,count,kind,cause_code\n"
        padded = (f"A,P,Bearing,{row}" + "," * (6 - row.count(",")) for row in failures)
        tables["failures"] = heading + "\n".join(padded)
    load(**tables)


def bearings(first_only=False, **filters):
    (found,) = lives.part_lives(scope(**filters), first_only=first_only)
    return found


def test_the_standards_pistons_wear_out(black_sea):
    (pistons,) = lives.part_lives(scope(part="Поршень"), first_only=True)
    assert (pistons.lives.size, pistons.lives.failures) == (68, 30)
    fit = life.fit_weibull(pistons.lives)
    estimates = [figure.estimate for figure in (fit.shape, fit.scale, fit.mean, fit.b10)]
    assert estimates == pytest.approx([2.0522, 27618, 24466, 9225], rel=1e-4)
    assert fit.wear_out.verdict == "wears_out"
    (every,) = lives.part_lives(scope(part="Поршень"))
    assert (every.lives.size, every.lives.failures, every.lives.exposure) == (101, 33, 1_471_108)
    assert sum(age.number for age in every.present) == 68


def test_the_lensovets_stops_show_no_trend(black_sea):
    (engine,) = lives.machine_histories(scope(ship="Ленсовет"))
    found = recurrence.analyse_recurrence([engine.history])
    assert (found.laplace.statistic, found.laplace.p) == pytest.approx((-1.440, 0.150), abs=5e-4)
    assert found.power_law.shape.estimate == pytest.approx(0.9579, abs=5e-5)
    assert found.verdict == "steady"


def test_a_replaced_part_starts_a_new_life_and_the_rest_are_censored():
    pump(",300,1,yes", ",1000,Cyl. 1,yes")
    assert rows(bearings().lives) == [(0, 300, True), (0, 700, True), (0, 1000, False), (0, 2000, False)]
    assert rows(bearings(first_only=True).lives) == [(0, 300, True), (0, 2000, False)]
    assert sorted(age.age for age in bearings().present) == [1000, 2000]


def test_a_repaired_part_lives_on_and_one_not_said_to_be_repaired_is_taken_as_replaced():
    pump(",300,1,no", ",500,1,")
    assert rows(bearings().lives) == [(0, 500, True), (0, 1500, False), (0, 2000, False)]
    assert bearings().assumed_replaced == 1


def test_an_old_item_enters_late():
    pump(",9300,1,yes", hours_at_start=9000)
    assert rows(bearings().lives) == [(0, 1700, False), (9000, 9300, True), (9000, 11000, False)]
    assert rows(lives.first_failure_lives(scope())[0].lives) == [(9000, 9300, True)]


def test_a_metered_item_is_as_old_as_its_first_reading():
    load(
        equipment="ship,tag,class_code\nA,P,242",
        hours="ship,tag,date,meter\nA,P,2024-12-31,5000\nA,P,2025-03-31,6000",
    )
    assert lives.machine_histories(scope())[0].history.windows == ((5000, 6000),)


def test_a_part_replaced_for_another_reason_is_censored():
    pump(",300,1,yes,1,dependent", ",800,1,yes,1,failure,610", ",900,2,yes,1,failure,305")
    assert rows(bearings(cause="610").lives) == [
        (0, 300, False), (0, 500, True), (0, 900, False), (0, 1100, False), (0, 1200, False),
    ]  # fmt: skip


def test_a_period_is_a_window_on_lives_that_began_before_it():
    pump(",300,1,yes", ",1500,1,yes")
    assert rows(bearings(from_="2025-04-01").lives) == [(0, 500, False), (700, 1200, True), (1000, 2000, False)]
    assert rows(bearings(to="2025-03-31").lives) == [(0, 300, True), (0, 700, False), (0, 1000, False)]
    assert lives.machine_histories(scope(from_="2025-04-01"))[0].history == recurrence.History.of([1500], 2000, 1000)
    assert lives.first_failure_lives(scope(from_="2025-04-01")) == []


def test_a_grouped_act_replaces_several_parts_and_says_what_it_cannot_place():
    pump(",400,,yes,3")
    assert rows(bearings().lives) == [(0, 400, True), (0, 400, True), (0, 1600, False), (0, 1600, False)]
    assert bearings().left_out == 1
    assert lives.machine_histories(scope())[0].history.failures == (400, 400, 400)


def test_parts_replaced_together_are_one_failure():
    pump(",400,1+2,yes")
    assert rows(bearings().lives) == [(0, 400, False), (0, 400, True), (0, 1600, False), (0, 1600, False)]


def test_unknown_positions_keep_every_failure_and_every_hour():
    pump(",300,,yes", ",800,,yes", ",800,,yes", ",1900,,yes", per_item=4)
    found = bearings()
    assert (found.lives.failures, found.lives.exposure, found.unknown_positions) == (4, 8000, 4)
    assert found.lives.instant_failures == 0
    assert rows(found.lives) == rows(bearings().lives)


def test_a_replacement_in_an_unreported_quarter_ends_a_life_without_counting():
    pump("2025-05-10,,1,yes", hours="A,P,2025Q1,1000\nA,P,2025Q3,600", per_item=1)
    assert rows(bearings().lives) == [(0, 600, False), (0, 1000, False)]


def test_hours_on_another_scale_than_the_reports_give_way_to_the_date():
    pump("2025-02-14,45000,1,yes", hours="A,P,2025Q1,900", per_item=1)
    assert rows(bearings().lives) == [(0, 445, True), (0, 455, False)]


def test_a_renewal_ends_a_units_life_and_a_move_does_not():
    load(
        equipment="""
            ship,tag,class_code,model,serial,installed,removed,hours_at_start
            A,P1,242,M,s1,2023-01-01,2025-03-31,7000
            A,P1,242,M,s2,2025-04-01,,
            A,P2,242,M,s3,2025-01-01,2025-03-31,
            A,P3,242,M,s3,2025-04-01,,500
        """,
        hours="ship,tag,quarter,hours\nA,P1,2025Q1,1000\nA,P1,2025Q2,800\nA,P2,2025Q1,500\nA,P3,2025Q2,100",
    )
    (hours,) = lives.unit_lives(scope())
    assert rows(hours.lives) == [(0, 500, False), (0, 800, False), (500, 600, False), (7000, 8000, True)]
    assert sorted(age.age for age in hours.present) == [600, 800]
    (years,) = lives.service_lives(scope())
    assert rows(years.lives) == [(0, 0.25, False)] * 3 + [(2.0, 2.25, True)]


def test_a_crew_gets_only_its_own_ships_lives(crew):
    assert [part.lives.size for part in lives.part_lives(scope(crew))] == [3]
    assert {machine.ship_id for machine in lives.machine_histories(scope(crew))} == {crew.ships.get().pk}


def test_queries_do_not_grow_with_the_fleet(black_sea, django_assert_max_num_queries):
    whole = scope()
    with django_assert_max_num_queries(6):
        lives.part_lives(whole)

"""What a chief engineer sends in an ordinary quarter raises no doubt. Each case has its twin that does."""

import pytest

from fleet.register.models import Installation, Position
from tests.support import load

IDLE = "did not run in this quarter"


@pytest.fixture
def doubts(office_api):
    def of(document):
        route = "reports" if "quarter" in document else "acts"
        return " ".join(check["message"] for check in office_api.get(f"{route}/{document['id']}/checks/"))

    return of


def hours(items, **given):
    return [{"position": items[tag], "hours": value} for tag, value in given.items()]


def test_an_ordinary_quarter_with_a_wearing_part_in_two_cylinders_and_no_cost(write_act, write_report, doubts):
    for day, cylinder in [("2025-05-10", "cylinder 2"), ("2025-05-10", "cylinder 3"), ("2025-05-12", "cylinder 5")]:
        write_act(date=day, part="Injector", part_position=cylinder)
    write_act("P1", times_expected=True, restoration_hours=None)
    assert doubts(write_report()) == ""
    assert "It may repeat" in doubts(write_act(date="2025-05-13", part="Injector", part_position="cylinder 5"))


def test_two_components_may_fail_on_one_day(write_act, doubts):
    load(equipment="ship,tag,class_code,parent\nAurora,DG1-E,231,DG1\nAurora,DG1-A,231,DG1")
    engine, alternator = (Position.objects.get(tag=tag).pk for tag in ("DG1-E", "DG1-A"))
    write_act(component=engine)
    assert doubts(write_act(component=alternator)) == ""
    assert "It may repeat" in doubts(write_act(component=engine))


def test_a_stand_by_item_need_not_give_hours(write_report, items, doubts):
    report = write_report(hours=hours(items, DG1=1000))
    assert "1 item has no hours" in doubts(report)
    Position.objects.filter(tag="P1").update(test_interval_days=7)
    assert doubts(report) == ""


@pytest.mark.parametrize(
    ("item", "act", "doubted"),
    [
        ({}, {}, True),
        ({}, {"detection": "1"}, True),
        ({}, {"detection": "3"}, False),
        ({}, {"mode": "6"}, False),
        ({"test_interval_days": 7}, {}, False),
        ({"redundant_group": "cooling"}, {}, False),
    ],
)
def test_an_item_that_did_not_run_may_fail_at_rest(write_act, write_report, items, doubts, item, act, doubted):
    Position.objects.filter(tag="P1").update(**item)
    write_act("P1", **act)
    assert (IDLE in doubts(write_report(hours=hours(items, DG1=0, P1=0)))) == doubted


@pytest.mark.parametrize(("reported", "doubted"), [(500, True), (599, False), (1320, False), (1400, True)])
def test_a_quarter_adds_to_the_months_already_loaded(write_report, items, doubts, reported, doubted):
    """April and May have 600 h, and June's 30 days can add 720."""
    load(hours="ship,tag,start,end,hours\nAurora,DG1,2025-04-01,2025-05-31,600")
    assert bool(doubts(write_report(hours=hours(items, DG1=reported, P1=0)))) == doubted


def test_a_late_reading_between_two_others_replaces_nothing(write_report, items, doubts):
    load(hours="ship,tag,date,meter\nAurora,DG1,2025-03-31,2000\nAurora,DG1,2025-09-30,4000")
    readings = [{"position": items["DG1"], "date": "2025-06-30", "meter": 2400}]
    assert doubts(write_report(hours=hours(items, P1=0), readings=readings)) == ""


@pytest.mark.parametrize(
    ("job", "doubted"),
    [
        ({"work": "Injectors renewed"}, True),
        ({"work": "Oil and filters changed"}, False),
        ({"work": "Injector pressure checked", "kind": "inspection"}, False),
    ],
)
def test_other_work_is_done_while_an_item_is_stopped(write_act, write_report, items, doubts, job, doubted):
    write_act(part="Fuel injector")
    line = {"position": items["DG1"], "date": "2025-05-10", "labour_hours": 3, **job}
    assert bool(doubts(write_report(maintenance=[line]))) == doubted


def test_an_items_counter_includes_the_time_before_its_records(write_act, doubts):
    """Installed on 1 January 2024, with 2000 h in 2025Q1: by 10 May it has 2000 to 2000 + 24 × (366 + 40) h."""
    act = write_act(hours_at_failure=9000)
    assert doubts(act) == ""
    assert "cannot have had" in doubts(write_act(date="2025-05-20", hours_at_failure=90000))
    Installation.objects.update(hours_at_start=0)
    assert "cannot have had" in doubts(act)


@pytest.mark.parametrize(
    ("day", "place", "doubted"),
    [("2025-05-10", "cylinder 2", False), ("2025-05-08", "cylinder 3", False), ("2025-05-08", "cylinder 2", True)],
)
def test_a_work_order_is_doubted_only_if_someone_must_decide(write_act, doubts, day, place, doubted):
    load(failures="ship,tag,date,order,part,part_position\nAurora,DG1,2025-05-10,WO-1,Injector,cylinder 2")
    assert bool(doubts(write_act(date=day, part="Injector", part_position=place))) == doubted

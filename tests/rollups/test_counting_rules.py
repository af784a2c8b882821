"""The counting rules of docs/counting-rules.md, each against a hand calculation."""

from dataclasses import replace
from datetime import date

import pytest

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.analysis.ranking import league
from fleet.files.reading import Refused
from fleet.indicators.unit_ages import aged_units
from fleet.register.models import Dataset, EquipmentModel, Ship
from fleet.reports.models import FailureAct, MeterReading, Status
from fleet.reports.services import save_record
from fleet.rollups.models import FailureFact
from fleet.rollups.refresh import refresh
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from fleet.rollups.tally import tally
from tests.support import load, run_json

pytestmark = pytest.mark.django_db

TWO_SETS = "ship,tag,class_code,model\nA,DG1,231,M6\nA,DG2,231,M8"
Q1 = "ship,tag,quarter,hours\nA,DG1,2025Q1,1000"


def figures(*flags):
    (row,) = run_json("indicators", *flags)
    return row


def test_items_that_never_failed_add_their_hours():
    load(e=TWO_SETS, h=Q1 + "\nA,DG2,2025Q1,500", f="ship,tag,date\nA,DG1,2025-02-01")
    assert figures()["mtbf"] == 1500


def test_a_failure_in_an_unreported_quarter_is_left_out_and_the_quarter_named():
    load(e=TWO_SETS, h=Q1, f="ship,tag,date\nA,DG1,2025-02-01\nA,DG1,2025-05-01")
    row = figures("--from", "2025-01-01", "--to", "2025-06-30")
    assert (row["failures"], row["hours"], row["failures_left_out"]) == (1, 1000, 1)
    assert row["missing_quarters"] == ["2025Q2"]


def test_an_empty_cell_is_unknown_and_a_zero_is_reported():
    load(e=TWO_SETS, h="ship,tag,quarter,hours\nA,DG1,2025Q1,0\nA,DG2,2025Q1,")
    rows = run_json("indicators", "--by", "equipment")
    assert [(row["group"], row["hours_reported"], row["rate"]) for row in rows] == [("A / DG1", True, None)]


def test_only_accepted_independent_failures_count_and_a_group_counts_in_full():
    rows = ["2025-01-01,failure,3", "2025-01-02,dependent,1", "2025-01-03,deficiency,1", "2025-01-04,,", "2025-01-05,,"]
    load(e=TWO_SETS, h=Q1, f="ship,tag,date,kind,count\n" + "\n".join(f"A,DG1,{row}" for row in rows))
    ruled_out, unreviewed = FailureAct.objects.filter(date__day__gte=4)
    ruled_out.ruled_out_reason, unreviewed.status = "Collision damage", Status.SUBMITTED
    save_record(ruled_out, user=None)
    save_record(unreviewed, user=None)
    row = figures()
    assert (row["failures"], row["acts_not_counted"]) == (3, 3)


def test_running_and_calendar_hours_are_never_added():
    load(e="ship,tag,class_code,time_basis\nA,DG1,231,running\nA,W,266,calendar", h=Q1 + "\nA,W,2025Q1,2160")
    assert [(row["time_basis"], row["hours"]) for row in run_json("indicators")] == [
        ("running", 1000),
        ("calendar", 2160),
    ]


def test_a_missing_date_or_hours_is_estimated_and_marked():
    hours = "ship,tag,start,end,hours\nA,DG1,2025-01-01,2025-01-10,100"
    load(e="ship,tag,class_code,hours_at_start\nA,DG1,231,5000", h=hours,
         f="ship,tag,date,hours_at_failure\nA,DG1,2025-01-03,\nA,DG1,,5075")  # fmt: skip
    facts = FailureFact.objects.order_by("date")
    assert list(facts.values_list("date", "date_estimated", "hours_at_failure", "hours_estimated")) == [
        (date(2025, 1, 3), False, 5025, True),
        (date(2025, 1, 8), True, 5075, False),
    ]


def test_a_filter_on_the_failure_keeps_all_hours_and_one_on_equipment_does_not():
    load(e=TWO_SETS, h=Q1 + "\nA,DG2,2025Q1,500",
         f="ship,tag,date,consequence\nA,DG1,2025-02-01,blackout\nA,DG2,2025-02-01,")  # fmt: skip
    row = figures("--consequence", "Blackout")
    assert (row["failures"], row["hours"]) == (1, 1500)
    assert "chosen kind of failure" in row["notes"][0]
    assert figures("--model", "m8")["hours"] == 500
    assert figures("--class", "2")["hours"] == 1500


def test_a_parts_hours_are_the_items_times_the_number_fitted():
    load(e=TWO_SETS, p="model,part,per_item\nM6,Piston,6", h=Q1 + "\nA,DG2,2025Q1,500",
         f="ship,tag,date,part\nA,DG1,2025-02-01,piston\nA,DG1,2025-02-02,Liner\nA,DG2,2025-02-01,Piston")  # fmt: skip
    row = figures("--part", "PISTON")
    assert (row["failures"], row["hours"], row["failures_left_out"]) == (1, 6000, 1)
    assert figures("--part", "Liner")["hours"] == 1500


def test_a_renewal_keeps_hours_and_failures_with_the_right_manufacturer():
    load(
        e="ship,tag,class_code,manufacturer,installed,removed\nA,DG1,231,Old,2020-01-01,2025-01-30\nA,DG1,231,New,2025-01-30,",
        h="ship,tag,quarter,hours\nA,DG1,2025Q1,900",
        f="ship,tag,date\nA,DG1,2025-01-30",
    )
    rows = run_json("indicators", "--by", "manufacturer")
    assert [(r["group"], r["failures"], r["hours"], r["estimated"]) for r in rows] == [
        ("New", 0, 600, True),
        ("Old", 1, 300, True),
    ]
    assert figures()["estimated"] is False


def test_a_components_failure_counts_against_its_main_item():
    load(e="ship,tag,class_code,parent\nA,ALT,318,DG1\nA,DG1,231,", h=Q1, f="ship,tag,date\nA,ALT,2025-02-01")
    assert figures()["failures"] == figures("--by", "equipment")["failures"] == 1
    assert figures("--class", "231", "--components", "within")["failures"] == 1
    assert figures("--class", "231")["failures"] == 0


def test_by_its_own_make_a_component_runs_its_main_items_hours_while_it_is_in_place():
    load(
        e="""
            ship,tag,class_code,parent,manufacturer,installed,engine_type,power_kw
            A,DG1,231,,Engines,,diesel,400
            A,FP,242,DG1,Old pumps,2024-01-01,,
            A,FP,242,DG1,New pumps,2025-01-30,,
            A,TC,245,DG1,Blowers,,,
        """,
        h="ship,tag,quarter,hours\nA,DG1,2025Q1,900\nA,TC,2025Q1,50",
        f="ship,tag,date,cost\nA,FP,2025-01-10,1\nA,FP,2025-03-10,20\nA,DG1,2025-02-01,300",
    )
    rows = run_json("indicators", "--by", "manufacturer")
    # 30 of the quarter's 90 days are the old pump's. The blower has its own counter.
    assert {row["group"]: (row["failures"], row["hours"], row["cost"]) for row in rows} == {
        "Engines": (1, 900, 300),
        "Old pumps": (1, 300, 1),
        "New pumps": (1, 600, 20),
        "Blowers": (0, 50, None),
    }
    ship = figures("--by", "ship")
    assert (ship["failures"], ship["hours"], ship["cost"]) == (3, 900, 321)
    assert figures("--by", "equipment", "--manufacturer", "Engines")["failures"] == 3
    assert figures("--manufacturer", "New pumps", "--from", "2025-03-02")["hours"] == pytest.approx(300)
    assert run_json("genset_norms")[0]["mtbf"] == 300


def test_meter_readings_come_in_any_order():
    load(e=TWO_SETS, h="ship,tag,date,meter\nA,DG1,2025-03-31,1000\nA,DG1,2025-09-30,2500\nA,DG1,2025-06-30,1600")
    rows = run_json("indicators", "--by", "quarter")
    assert [(r["group"], r["hours"], r["estimated"]) for r in rows] == [("2025Q2", 600, False), ("2025Q3", 900, False)]


METER = "ship,tag,date,meter,new_meter\nA,DG1,2024-12-31,9000,\nA,DG1,2025-03-31,9800,\n{}A,DG1,2025-06-30,700,"


def test_a_meter_can_be_replaced():
    load(
        e=TWO_SETS, h=METER.format("A,DG1,2025-04-20,10000,0\n"), f="ship,tag,date\nA,DG1,2025-02-01\nA,DG1,2025-05-01"
    )
    row = figures()
    assert (row["hours"], row["mtbf"]) == (1700, 850)


@pytest.mark.parametrize(
    ("hours", "cause"),
    [
        (METER.format(""), "row 4, column meter: The meter falls"),
        ("ship,tag,quarter,hours\nA,DG1,2025Q1,2161", "row 2, column hours: 2161 h is more than the 2160 h"),
        ("ship,tag,start,end,hours\nA,DG1,2025-01-01,2025-02-01,5\nA,DG1,2025-02-01,2025-03-01,5", "row 3.*overlaps"),
    ],
)
def test_impossible_hours_are_refused(hours, cause):
    with pytest.raises(Refused, match=cause):
        load(e=TWO_SETS, h=hours)


def test_a_period_cut_by_a_date_is_shared_by_days_and_called_estimated():
    load(e=TWO_SETS, h="ship,tag,start,end,hours\nA,DG1,2025-01-01,2025-12-31,3650")
    for dates, hours, estimated in [
        (["--to", "2025-01-10"], 100, True),
        (["--to", "2025-03-31"], 900, True),
        (["--from", "2025-03-22", "--to", "2025-07-10"], 1110, True),
        (["--from", "2024-11-11", "--to", "2025-12-31"], 3650, False),
    ]:
        row = figures(*dates)
        assert (row["hours"], row["estimated"]) == (pytest.approx(hours), estimated)


def test_mean_restoration_is_over_known_actual_times():
    load(
        e=TWO_SETS,
        h=Q1,
        f="ship,tag,date,restoration_hours\nA,DG1,2025-02-01,4\nA,DG1,2025-02-02,\nA,DG1,2025-02-03,50",
    )
    unrepaired = FailureAct.objects.get(restoration_hours=50)
    unrepaired.times_expected = True
    save_record(unrepaired, user=None)
    row = figures()
    assert (row["failures"], row["mean_restoration_hours"], row["restorations_known"]) == (3, 4, 1)


@pytest.mark.parametrize(("count", "thin"), [(14, True), (15, False)])
def test_under_fifteen_failures_is_thin_evidence(count, thin):
    load(e=TWO_SETS, h=Q1, f=f"ship,tag,date,count\nA,DG1,2025-02-01,{count}")
    assert figures()["thin_evidence"] is thin


def test_no_failures_gives_only_a_lower_bound():
    load(e=TWO_SETS, h=Q1)
    row = figures()
    assert (row["mtbf"], row["mtbf_upper"], row["mtbf_lower"]) == (None, None, pytest.approx(333.81, abs=0.01))


def test_groups_are_compared_with_their_own_classes(two_ships):
    # Gensets fail 9 times in 3000 h and pumps once in 2000 h.
    scope = resolve(Selection(), WHOLE_FLEET)
    rows = {
        row.group.name: (row.standing.observed, row.standing.expected) for row in league(scope, "manufacturer").rows
    }
    assert rows == {"Ostmotor": (8, 3), "Nordmotor": (1, 6), "Aquapump": (1, 1)}
    (boreas,) = league(resolve(Selection().where({"ship": "boreas"}), WHOLE_FLEET), "ship").rows
    assert boreas.standing.expected == 3.5


def test_another_data_set_is_never_pooled_with_the_companys(two_ships):
    Ship.objects.filter(name="Boreas").update(dataset=Dataset.objects.create(name="Trial"))
    assert figures()["failures"] == 2
    assert figures("--dataset", "trial")["failures"] == 8


def test_cyrillic_names_match_in_any_case():
    load(e="ship,tag,class_code\nЛенсовет,ГД,211", h="ship,tag,quarter,hours\n ЛЕНСОВЕТ ,гд,3.80,100")
    assert figures("--ship", "ленсовет", "--to", "1980-12-31")["hours"] == 100


def test_an_act_moved_to_another_ship_follows_it_whichever_is_refreshed_first(two_ships):
    act = FailureAct.objects.get(count=8)
    act.position = two_ships[0].positions.get(tag="DG1")
    save_record(act, user=None)
    refresh(two_ships[0].pk)
    assert [row["failures"] for row in run_json("indicators", "--by", "ship")] == [10, 0]


def test_days_cut_from_a_whole_quarter_and_from_a_month_add_up():
    load(e=TWO_SETS, h="ship,tag,start,end,hours\nA,DG1,2025-01-01,2025-03-31,900\nA,DG2,2025-01-01,2025-01-31,62")
    assert figures("--from", "2025-01-22", "--to", "2025-02-10")["hours"] == pytest.approx(200 + 20)


def test_scopes_that_share_a_request_do_not_share_their_lives():
    load(equipment=TWO_SETS, hours=Q1 + "\nA,DG2,2025Q1,400")
    refresh(Ship.objects.get().pk)
    scope = resolve(Selection(), WHOLE_FLEET)

    def hours(**changes):
        return sorted(unit.end for unit in aged_units(replace(scope, **changes)))

    assert hours() == [400, 1000]
    assert hours(end=date(2025, 1, 9)) == pytest.approx([40, 100])  # 9 of the quarter's 90 days
    assert hours(model_ids={EquipmentModel.objects.get(name="M8").pk}) == [400]
    assert hours() == [400, 1000]


def test_expected_times_are_not_counted_as_actual():
    load(
        e=TWO_SETS, h=Q1, f="ship,tag,date,restoration_hours,labour_hours\nA,DG1,2025-02-01,2,6\nA,DG1,2025-02-09,9,50"
    )
    estimated = FailureAct.objects.get(labour_hours=50)
    estimated.times_expected = True
    save_record(estimated, user=None)
    refresh(Ship.objects.get().pk)
    (total,) = tally(resolve(Selection(), WHOLE_FLEET), []).values()
    assert (total.failures, total.labours, total.labour_hours, total.restoration_hours) == (2, 1, 6, 2)


def test_a_meter_reading_counts_only_once_accepted():
    load(e=TWO_SETS, m="ship,tag,date,meter\nA,DG1,2025-01-01,100\nA,DG1,2025-02-01,400\nA,DG1,2025-03-01,900")
    assert figures()["hours"] == 800
    last = MeterReading.objects.latest("date")
    last.status = Status.SUBMITTED
    save_record(last, user=None)
    assert figures()["hours"] == 300

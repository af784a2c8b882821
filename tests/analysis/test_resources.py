"""Resources on the summary sheet. Every expected value is worked by hand from the rows beside it."""

from datetime import date

import pytest
from scipy import stats

from fleet.indicators import lives, overhauls
from fleet.register.models import Installation, Position
from tests.indicators.test_lives import rows
from tests.support import load, run_json

pytestmark = pytest.mark.django_db


def hours(*tags, years=range(2021, 2025), each=1250):
    quarters = (f"A,{tag},{year}Q{number},{each}" for tag in tags for year in years for number in (1, 2, 3, 4))
    return "\n".join(["ship,tag,quarter,hours", *quarters])


def pumps_with_seals(*tags, per_item=2, hours_at_start=0, **tables):
    """Each runs 20,000 h, 5000 a year."""
    equipment = (f"A,{tag},242,M,2021-01-01,{hours_at_start}" for tag in tags)
    parts = {"parts": f"model,part,per_item\nM,Seal,{per_item}"} if per_item else {}
    heading = "ship,tag,class_code,model,installed,hours_at_start"
    load(equipment="\n".join([heading, *equipment]), hours=hours(*tags), **parts, **tables)


def seals(scope_of):
    (found,) = lives.part_lives(scope_of(part="Seal"))
    return rows(found.lives)


def test_the_successors_of_renewed_units_are_not_counted_into_n(sheet_of):
    tags = [f"K{number}" for number in range(16)]
    units = [f"A,{tag},241,CB,{dates},0" for tag in tags for dates in ("2021-01-01,2023-12-31", "2023-12-31,")]
    load(e="\n".join(["ship,tag,class_code,model,installed,removed,hours_at_start", *units]), h=hours(*tags))
    sheet = sheet_of()
    resource = sheet["resource"]
    assert (resource["value"], resource["formula"], resource["conditions_hold"]) == (15_000, "1", True)
    assert "taken as worn out: 16" in resource["note"]
    assert sheet["service_life"]["value"] == pytest.approx(1095 / 365.25)


def test_only_a_limit_state_ends_a_resource(sheet_of):
    load(
        e="""
            ship,tag,class_code,installed,removed,removal_reason
            A,P1,242,2021-01-01,2022-12-31,worn_out
            A,P2,242,2021-01-01,2021-12-31,failed
            A,P3,242,2021-01-01,2021-12-31,modernised
            A,P4,242,2021-01-01,2021-12-31,sold
            A,P5,242,2021-01-01,,
            A,P6,242,2021-01-01,,
        """,
        h=hours("P1", "P5", "P6", years=(2021, 2022)),
        h2=hours("P2", "P3", "P4", years=[2021]),
        f="ship,tag,hours_at_failure,nature_code,part\nA,P5,7500,1,\nA,P6,3000,1,Impeller",
    )
    # Ended at 10,000, 5000 and, by its act, 7500. Sound at 5000, 5000 and 10,000: a worn part is no worn pump.
    assert sheet_of()["resource"]["value"] == pytest.approx((22_500 + 20_000) / 3)


def test_a_renewal_in_the_browser_gives_its_reason_to_the_old_unit(technical, client_of):
    pumps_with_seals("P")
    address = f"/equipment/{Position.objects.get().pk}/renew/"
    client_of(technical).post(address, {"installed": "2025-01-01", "model": "M", "removal_reason": "modernised"})
    assert list(Installation.objects.order_by("pk").values_list("removal_reason", flat=True)) == ["modernised", ""]


def test_a_planned_replacement_censors_a_life_and_one_by_condition_ends_it(scope_of):
    jobs = """
        ship,tag,hours_at_failure,kind,reason,part,replaced
        A,P,3000,failure,,Seal,yes
        A,P,8000,preventive,,Seal,yes
        A,P,9000,inspection,,Seal,no
        A,P,14000,planned,condition,Seal,yes
    """
    pumps_with_seals("P", per_item=1, jobs=jobs)
    assert seals(scope_of) == [(0, 3000, True), (0, 5000, False), (0, 6000, False), (0, 6000, True)]


def test_an_overhaul_renews_its_kit_even_where_its_own_record_lists_no_parts(scope_of):
    jobs = "ship,tag,hours_at_failure,kind,part\nA,P,8000,overhaul,Seal\nA,P,15000,overhaul,"
    pumps_with_seals("P", jobs=jobs)
    assert seals(scope_of) == [(0, length, False) for length in (5000, 5000, 7000, 7000, 8000, 8000)]


@pytest.mark.parametrize("per_item", [2, 0])
def test_a_part_is_as_old_as_its_act_says(sheet_of, per_item):
    failures = "ship,tag,hours_at_failure,part,part_hours\nA,P,52000,Seal,8000\nA,Q,55000,Seal,6000"
    pumps_with_seals("P", "Q", per_item=per_item, hours_at_start=40_000, failures=failures)
    # The pumps' other seals are of unknown age, not of 60,000 h.
    assert sheet_of(part="Seal")["resource"]["value"] == 7000


def test_an_assembly_is_selected_and_has_its_own_hours(sheet_of):
    failures = """
        ship,tag,hours_at_failure,assembly,assembly_hours,remedy_code,count,population,population_hours
        A,P,12000,Муфта,4000,4,1,,
        A,P,15000,МУФТА,7000,2,1,,
        A,Q,16000,муфта,6000,2,1,,
        A,Q,17000,Rotor,,,3,8,10000
    """
    pumps_with_seals("P", "Q", failures=failures)
    sheet = sheet_of(assembly="Муфта")
    assert [sheet[key]["value"] for key in ("failures", "time_to_first_failure", "resource")] == [3, 5000, 6500]
    assert sheet_of(assembly="rotor")["failure_flow_grouped"]["value"] == 3 / 10_000


def test_a_component_is_as_old_as_its_act_says(sheet_of):
    load(
        e="ship,tag,class_code,model,parent,hours_at_start\nA,P,211,Engine,,40000\nA,T,242,Blower,P,",
        h=hours("P"),
        f="ship,tag,hours_at_failure,component_hours\nA,T,52000,8000",
    )
    assert sheet_of(model="Blower")["time_to_first_failure"]["value"] == 8000


def test_six_parts_replaced_by_one_act_are_one_failure_and_six_used(sheet_of):
    pumps_with_seals("P", per_item=6, failures="ship,tag,date,part,parts_failed,replaced\nA,P,2022-05-01,Seal,6,yes")
    sheet = sheet_of(part="Seal", yearly_hours=5000)
    assert (sheet["failures"]["value"], sheet["yearly_use"]["value"]) == (1, pytest.approx(6 / 4))
    assert sheet["yearly_use"]["upper"] == pytest.approx(6 / 4 * 4.7439, rel=1e-4)  # as of one event, not six


def test_cause_595_makes_a_failure_dependent():
    pumps_with_seals("P", failures="ship,tag,date,cause_code\nA,P,2022-05-01,595\nA,P,2022-06-01,610")
    assert run_json("indicators")[0]["failures"] == 1


OVERHAULS = """
    ship,tag,hours_at_failure,kind,reason,part,quantity,nature_code
    A,P,9000,overhaul,condition,Seal,2,
    A,P,16000,overhaul,condition,Seal,2,
    A,Q,11000,failure,,,,1
    A,Q,11050,overhaul,,,,
    A,R,8000,overhaul,schedule,Seal,2,
    A,R,16000,overhaul,schedule,Gasket,1,
"""


def test_resource_to_and_between_overhauls(sheet_of):
    pumps_with_seals("P", "Q", "R", jobs=OVERHAULS)
    sheet = sheet_of(gamma=80)
    assert sheet["resource_to_first_overhaul"]["value"] == (9000 + 11_000 + 8000) / 2
    assert sheet["resource_between_overhauls"]["value"] == 7000 + (20_000 - 11_050) + 8000
    assert sheet["service_life_to_first_overhaul"]["value"] == pytest.approx(14_000 / 5000, abs=0.01)
    assert sheet["overhaul_interval"]["value"] == 8000


def test_the_gamma_percent_resource_is_the_weibull_quantile(sheet_of):
    ends = [6000, 9000, 11_000, 14_000]
    jobs = [f"A,P{end},{end},overhaul,condition" for end in ends]
    pumps_with_seals("R", *(f"P{end}" for end in ends), j="\n".join(["ship,tag,hours_at_failure,kind,reason", *jobs]))
    law = stats.weibull_min(*stats.weibull_min.fit(stats.CensoredData(ends, right=[20_000]), floc=0))
    found = sheet_of(gamma=80)["resource_to_first_overhaul_gamma"]
    assert found["lower"] < found["value"] == pytest.approx(law.isf(0.8), rel=1e-3)


def test_overhauls_by_schedule_give_no_resource_and_an_old_units_first_is_not_known(sheet_of, scope_of):
    jobs = "ship,tag,hours_at_failure,kind,reason\nA,P,43000,overhaul,condition\nA,P,51000,overhaul,schedule"
    pumps_with_seals("P", hours_at_start=40_000, jobs=jobs)
    sheet = sheet_of()
    assert sheet["resource_to_first_overhaul"]["value"] is sheet["resource_between_overhauls"]["value"] is None
    assert sheet["overhaul_interval"]["value"] == 8000
    assert rows(overhauls.lives_of(overhauls.runs(scope_of(**{"from": "2023-01-01"})))) == [
        (0, 9000, False),
        (7000, 8000, False),
    ]


def test_the_next_overhaul_is_due_after_the_interval_kept(scope_of):
    pumps_with_seals("P", "Q", "R", "S", jobs=OVERHAULS)
    tags = dict(Installation.objects.values_list("pk", "position__tag"))
    due = {tags[each.installation_id]: each for each in overhauls.coming_overhauls(scope_of())}
    # The model kept 7000 and 8000 h between overhauls. R has 3500 h left: 255 days, at 20,000 h in 1461.
    assert (due["R"].hours_since, due["R"].interval_hours, due["R"].day) == (4000, 7500, date(2025, 9, 12))
    assert (due["Q"].interval_from, due["Q"].day) == ("model", date(2024, 9, 16))  # 1450 h overdue
    assert due["S"].day is None  # 20,000 h with none on record
    assert due["Q"].kit == [("Seal", "", 2)]


def test_failures_all_at_one_age_are_doubted(sheet_of):
    changes = (f"A,P,{hours},Seal,{position}" for hours in (6000, 12_000, 18_000) for position in range(1, 7))
    pumps_with_seals("P", per_item=6, f="\n".join(["ship,tag,hours_at_failure,part,position", *changes]))
    assert "ended at about 6,000 h" in sheet_of(part="Seal")["resource_weibull"]["note"]


def test_planned_work_renews_the_positions_that_its_rows_name(scope_of):
    jobs = "ship,tag,hours_at_failure,kind,part,position,order\nA,P,3000,failure,Seal,1,\n"
    pumps_with_seals("P", per_item=3, j=jobs + "A,P,8000,planned,Seal,1,W1\nA,P,8000,planned,Seal,3,W1")
    assert [age for _entry, age, _failed in seals(scope_of)] == [3000, 5000, 8000, 12_000, 12_000, 20_000]

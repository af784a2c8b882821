from datetime import timedelta

import numpy as np
import pytest
from django.utils import timezone
from scipy import stats

from fleet.methods.quarters import Quarter
from fleet.register.changes import mark_changed
from fleet.register.models import Ship
from fleet.reports.models import FailureAct
from fleet.rollups.refresh import refresh_stale
from fleet.spares import outlook, records
from fleet.spares.history import Use, unmatched
from fleet.spares.models import FleetChange, PartTerms, PlannedNeed
from fleet.spares.plan import plan
from fleet.spares.running_out import running_out
from tasks.embedded import load_tasks, run_due_jobs
from tasks.models import Job
from tests.spares.builders import ago, consumption, enter, line, load_spares, part
from tests.support import load, run, run_json


@pytest.fixture
def fleet(store):
    """Two ships report four quarters, long enough ago for any ledger. Six seals are scrapped; C has no such pump."""
    last = Quarter.containing(ago(12)) - 1
    quarters = (last - 3).through(last)
    day = quarters[1].start
    load(
        equipment="ship,tag,class_code,model\nA,P,242,A1\nB,P,242,A1\nC,P,242,Other",
        parts="model,part,per_item\nA1,Seal,2",
        hours="ship,tag,quarter,hours\n" + "\n".join(f"{s},P,{q},1000" for s in "ABC" for q in quarters),
        failures=f"""
            ship,tag,date,part,replaced,count,kind
            A,P,{day},Seal,yes,4,
            B,P,{day},seal,yes,1,
            B,P,{day + timedelta(1)},Seal,yes,1,dependent
            B,P,{day + timedelta(2)},Seal,no,1,
            B,P,{day + timedelta(3)},Seal,,1,
        """,
    )
    return quarters


def test_the_standards_example_from_stored_records(example):
    [row] = run_json("spares_plan")
    assert (row["yearly"], row["standard_stock"], row["standard_order"]) == (30, 42, 24)
    assert row["order"] == row["stock"] - 18
    assert row["covers"] >= 0.9
    assert "Ring" in run("spares_plan", "--months", 6)


def test_any_period_scales_the_demand(example):
    assert line("Ring", months=24).standard_stock == 75  # μ = 30 × 2.1506 = 64.5; + 1.2816 × 8.03


def test_only_scrapped_parts_are_demand(fleet):
    found = line("Seal").outlook
    assert (found.used, found.months_recorded, found.ships_observed, found.unstated_acts) == (6, 12, 2, 1)
    records.save(PartTerms(part=part("Seal"), restorable=True), user=None)
    assert line("Seal").outlook.used == 0


def test_an_act_counts_all_its_failed_parts_unless_it_is_ruled_out(fleet):
    FailureAct.objects.filter(count=4).update(parts_failed=2)
    FailureAct.objects.filter(kind="dependent").update(ruled_out_reason="Entered twice")
    mark_changed(Ship.objects.values_list("pk", flat=True))
    refresh_stale()
    assert line("Seal").outlook.used == 9


def test_ships_leaving_and_joining_count_only_if_they_carry_the_part(fleet, store):
    before = line("Seal").outlook.mean
    for name, change in (("A", {"leaves": True}), ("B", {"sisters_joining": 3}), ("C", {"leaves": True})):
        records.save(FleetChange(store=store, ship=Ship.objects.get(name=name), **change), user=None)
    found = line("Seal").outlook
    assert (found.ships_now, found.leaving, found.joining, found.adjusted_yearly) == (2, 1, 3, 12)  # 6 / 2 × 4
    assert found.mean == pytest.approx(2 * before)


def test_a_ship_that_did_not_report_does_not_dilute_the_demand(fleet):
    load(equipment="ship,tag,class_code,model\nD,P,242,A1")
    found = line("Seal").outlook
    assert (found.yearly, found.ships_now, found.adjusted_yearly) == (6, 3, 9)


def test_an_issue_that_refills_a_replacement_is_not_counted_again(fleet):
    enter("count", "Seal", 50, fleet[0].start)
    enter("issue", "Seal", 7, fleet[2].start, "A")
    enter("issue", "Seal", 9, fleet[2].start, "B", use="planned")
    assert line("Seal").outlook.used == 6 + (7 - 4)


def test_an_issue_pairs_only_with_a_replacement_near_in_time_on_its_ship():
    acts = [Use(1, 1, 100, 2), Use(1, 1, 120, 1), Use(1, 2, 120, 5)]
    assert list(unmatched([Use(1, 1, 121, 3)], acts)) == [Use(1, 1, 121, 2)]


def test_an_imported_month_stands_in_place_of_the_acts(fleet):
    load_spares(used=f"part,{fleet[1].start:%Y-%m}\nSeal,10")
    assert line("Seal").outlook.used == 10


def test_the_guarantee_is_the_parts_own_or_from_its_costs_or_the_plans(store):
    load_spares(
        terms="part,price,shortage_cost,holding_cost,guarantee\nA,100,1000,400,\nB,100,1000,,0.6\nC,100,90,,\nD,1,,,",
        used=consumption(**{name: [2] * 12 for name in "ABCD"}),
    )
    lines = plan(store, months=6, guarantee=0.8).lines
    assert [line.guarantee for line in lines] == [0.75, 0.6, 0, 0.8]  # (1000 − 100) / (1000 + 400 / 2)
    assert (lines[2].stock, lines[2].standard_stock) == (0, 0)


def test_needs_within_the_period_and_open_requests_are_added(requested, store):
    for days, quantity in ((100, 4), (900, 50)):
        due = timezone.localdate() + timedelta(days)
        records.save(PlannedNeed(store=store, part=part("Ring"), quantity=quantity, due=due), user=None)
    found = line("Ring")
    assert (found.planned, found.owed, found.standard_order) == (4 + 5, 3, 24 + 12)


def test_a_need_is_ordered_its_lead_time_ahead(store):
    load_spares(terms="part,lead_time_days,estimated_yearly_demand\nSlow,90,1\nQuick,10,1")
    for name in ("Slow", "Quick"):
        due = timezone.localdate() + timedelta(365 + 60)
        records.save(PlannedNeed(store=store, part=part(name), quantity=4, due=due), user=None)
    assert (line("Slow").planned, line("Quick").planned) == (4, 0)


def test_a_new_part_is_planned_from_its_estimate(store):
    load_spares(terms="part,estimated_yearly_demand\nNew,12")
    found = line("New")
    assert (found.outlook.basis, found.standard_stock) == ("estimate", 16)
    assert found.stock == stats.nbinom(2, 2 / 14).ppf(0.9)


def test_a_budget_goes_first_to_the_part_whose_lack_hurts_most(store):
    load_spares(
        terms="part,price,shortage_cost,guarantee\nVital,10,10000,0.9\nMinor,10,20,0.9",
        used=consumption(Vital=[1] * 24, Minor=[1] * 24),
    )
    planned = plan(store, budget=205)
    minor, vital = planned.lines
    assert (planned.cost, vital.order) == (200, vital.wanted)
    assert minor.order == 20 - vital.order < minor.wanted
    costs = [point.cost for point in planned.curve()]
    assert costs == sorted(costs) and planned.full_cost in costs


def test_what_runs_out_first_comes_first(store):
    load_spares(stock="part,on_hand\nSlow,10\nFast,10", used=consumption(Slow=[1] * 36, Fast=[5] * 36))
    fast, slow = running_out(plan(store))
    assert (fast.months, slow.months) == pytest.approx((10.7 / 5, 10.7), rel=0.15)  # the median of gamma(11)
    assert fast.soonest < fast.months < fast.latest


def test_the_job_runs_once_for_a_burst_and_its_result_is_never_stale(example, monkeypatch):
    enter("receipt", "Ring", 1)
    assert Job.objects.filter(name="plan_spares").update(due_at=timezone.now()) == 1
    load_tasks()
    run_due_jobs()
    with monkeypatch.context() as patched:
        patched.delattr(outlook, "read_history")
        assert line("Ring").outlook.yearly == 30
        assert outlook.own_backtest(example)[0].standard.covered == 1
    load_spares(used=consumption(Ring=[6] * 36))
    assert line("Ring").outlook.yearly == 72


def test_a_part_that_no_month_records_has_no_forecast(store):
    load_spares(stock="part,on_hand\nOdd,3")
    planned = plan(store)
    assert (planned.lines[0].outlook.basis, planned.lines[0].order, planned.covers) == ("none", 0, None)
    assert np.isfinite(planned.lines[0].covers)

import pytest

from tests.gensets.driving import moment

FIELD = {"standard": "jbt", "method": "field", "log_interval_hours": 24, "count_idle_days": True}


@pytest.mark.parametrize(
    ("sets", "plan", "warning", "remedy"),
    [
        ("AB", {"hours_per_set": 1000}, "sets needed is 3", {"hours_per_set": 1500}),
        ("A", {}, "warranty covers the whole 3,000 h", {"warranty_hours": 3000}),
        ("A", {"engine_type": "gas"}, "fills only 6.5 h", {"load_cycle": "50:1, 100:6.75"}),
        ("A", {"count_daily_maintenance": True}, "caps technical use", {"specified_technical_use": 0.96}),
        ("A", {"restorations": 4}, "too few failures", {"restorations": 3}),
        ("AB", {"standard": "jbt", "required_mtbf_hours": 751}, "can never show", {"required_mtbf_hours": 750}),
        ("A", {"standard": "jbt"}, "two of them spares", {"power_kw": 1000}),
        ("ABC", {"standard": "jbt"}, "no length for more than two", {"required_hours": 500}),
        ("A", {**FIELD, "expected_hours_a_day": 8, "expected_load_percent": 60}, "Field duty", {"power_kw": 201}),
    ],
)
def test_a_doubtful_plan_is_warned_of_until_it_is_mended(api, sets, plan, warning, remedy):
    trial, *_sets = api.trial(sets, **plan)
    assert warning in str(api.results(trial)["plan_warnings"])
    api.change(f"trials/{trial}", **remedy)
    assert warning not in str(api.results(trial)["plan_warnings"])


def test_instruments_are_held_to_tables_2_and_3(api):
    trial, _a = api.trial("A", standard="jbt")
    for name, quantity, tolerance in (("V1", "voltage", 0.5), ("V2", "voltage", 2.5), ("PF", "power_factor", 1)):
        fields = {"name": name, "quantity": quantity, "tolerance": tolerance, "calibrated_until": "2199-01-01"}
        api.add("trial-instruments", trial=trial, **fields)
    api.add("trial-instruments", trial=trial, name="Rig", quantity="rig", calibrated_until="2020-01-01")

    def named():
        return [text[:3] for text in api.results(trial)["plan_warnings"] if text.startswith(("V", "PF", "Rig"))]

    assert named() == ["V2:", "PF:", "Rig"]
    api.change(f"trials/{trial}", **FIELD)
    assert named() == ["Rig"]


def test_what_the_standards_leave_open_is_asked_for(api):
    plan = {"name": "T", "standard": "gost", "engine_type": "petrol", "power_kw": 40, "multiple": 2}
    norms = {"specified_mtbf_hours", "specified_restoration_hours", "specified_technical_use"}
    assert set(api.refused("trials", **plan)) == norms
    assert set(api.refused("trials", **plan | {"multiple": 2.5})) == {"multiple"}
    field = plan | {"standard": "jbt", "method": "field"}
    assert set(api.refused("trials", **field)) == {"log_interval_hours", "count_idle_days"}


def findings(api, trial, *codes):
    return [(found["code"], found["hours"]) for found in api.results(trial)["log_findings"] if found["code"] in codes]


def test_an_hourly_log_is_checked_for_gaps_and_against_the_schedule(api):
    trial, _a = api.trial("A", standard="jbt", method="alternating")
    loads = {hours: 50 for hours in range(1, 26) if hours not in (7, 8)} | {3: 54, 4: 56, 26: 0}
    api.upload(trial, "set,time,hours,load_kw\n" + "\n".join(f"A,{moment(h)},{h},{kw}" for h, kw in loads.items()))
    assert findings(api, trial, "gap", "load") == [("gap", 6), ("load", 4), ("load", 25)]


def test_a_repair_must_be_followed_by_a_performance_check(api):
    trial, a = api.trial("A", standard="jbt")
    api.add("trial-events", genset=a, kind="performance", at=moment(0), hours=0)
    api.fail(a, 10, removed_at=moment(11))
    assert findings(api, trial, "performance", "entry") == [("performance", 10), ("entry", 10)]
    api.add("trial-events", genset=a, kind="performance", at=moment(12), hours=10)
    api.log(a, 10.5, clock=13)
    api.log(a, 1500, clock=1600)
    assert findings(api, trial, "performance", "entry") == [("performance", 1500)]


def test_field_duty_and_parallel_running_are_checked_from_the_log(api):
    trial, a = api.trial("A", **FIELD)
    api.log(a, 7, clock=12, load_kw=64)
    assert findings(api, trial, "duty_hours", "duty_load") == [("duty_hours", None), ("duty_load", None)]
    trial, a = api.trial("A", runs_in_parallel=True)
    api.log(a, 200)
    assert findings(api, trial, "parallel") == [("parallel", None)]
    api.log(a, 207.75, state="parallel")
    assert findings(api, trial, "parallel") == []


def test_hours_neither_fall_nor_outrun_the_clock(api):
    _trial, a = api.trial("A")
    api.log(a, 10)
    for hours in (9, 13):
        assert (
            "does not fit the 10 h"
            in api.refused("trial-log-entries", genset=a, hours=hours, at=moment(12))["hours"][0]
        )

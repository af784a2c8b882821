import pytest
from pytest import approx

from tests.gensets.driving import moment, page_text

MINOR = {"severity": "minor", "severity_reason": "Cleared at once"}


@pytest.mark.parametrize(
    ("log", "gost", "jbt", "verdict"),
    [
        (1, (None, None), (1500, 3000, 0), "accepted"),
        (2, (3000, 3), (1500, 1900, 1.5), "accepted"),
        (3, (750, 1.125), (1500, 1900, 1.5), "rejected"),
    ],
)
def test_the_three_logs_that_the_standards_judge_differently(api, log, gost, jbt, verdict):
    trial, a, b = api.trial()
    api.log(a, 1500)
    api.log(b, 1500)
    if log > 1:
        api.fail(a, 400, 3)
    for hours in (500, 900, 1400) if log == 3 else ():
        api.fail(b, hours, 0.5, **MINOR)
    found = api.results(trial)
    assert (found["gost"]["mtbf"], found["gost"]["restoration_hours"]) == gost
    assert (found["jbt"]["mtbf"], found["jbt"]["mttff"], found["jbt"]["repair_hours"]) == jbt
    assert found["gost_verdicts"]["mtbf"] == verdict


def test_example_1_is_planned_from_the_petrol_set_alone(api):
    trial, _a = api.trial("A", engine_type="petrol", power_kw=0.5, multiple=10, hours_per_set=600)
    text = page_text(api.client, f"/gensets/trials/{trial}/")
    assert "Run 3,000 h in all, and reject at failure number 11" in text
    assert "368 / 220" in text
    assert "the number of sets needed is 5, and the trial has 1" in text


def test_example_2_weights_simulated_failures_by_the_parts_that_were_timed(api):
    trial, a = api.trial("A", restorations=5)
    engine, generator, *_others = (api.add("trial-parts", trial=trial, name=r, failure_rate=r) for r in (104, 35, 7, 1))
    for n, hours in enumerate((2.0, 2.4, 2.1, 2.3), 1):
        api.fail(a, n, hours, simulated=True, trial_part=engine)
    assert api.results(trial)["gost_verdicts"]["restoration"] == "pending"
    api.fail(a, 5, 1.8, simulated=True, trial_part=generator)
    found = api.results(trial)
    assert [part["allocated"] for part in found["gost"]["allocation"]] == [4, 1, 0, 0]
    means = found["gost"]["sampled_restoration_hours"], found["gost"]["restoration_hours"]
    assert means == approx((2.099, 1.985), abs=5e-4)
    assert (found["gost"]["failures"], found["gost"]["down_hours"]) == (0, 0)
    assert found["gost_verdicts"]["restoration"] == "accepted"  # The standard's own figure decides.


def test_example_3_gives_technical_use_from_time_studies(api):
    trial, a = api.trial("A", multiple=5)
    for hours in range(500, 5000, 1000):
        api.fail(a, hours, 2)
    for kind, jobs, interval, end in (("scheduled", 40, 100, 9), ("scheduled", 10, 500, 12), ("daily", 600, None, 9)):
        study = api.add("trial-time-studies", trial=trial, name=kind, kind=kind, jobs=jobs, interval_hours=interval)
        api.add("trial-operations", study=study, name="Work", start="08:00", end=f"{end}:00")
        api.add("trial-operations", study=study, name="Beside it", start="08:10", end="08:40")
    assert api.results(trial)["gost_verdicts"]["technical_use"] == "pending"
    api.log(a, 5000)
    found = api.results(trial)
    assert found["gost"]["down_hours"] == 90
    assert (found["gost"]["technical_use"], found["gost"]["scheduled_technical_use"]) == approx([0.9823] * 2, abs=5e-5)
    assert found["verdict"] == "accepted"
    assert "accepted* 0.9823 ≥ 0.97*" in page_text(api.client, f"/gensets/trials/{trial}/results/")
    assert "accepted*" in page_text(api.client, "/gensets/trials/")


def test_a_failure_is_placed_by_what_the_other_sets_had_run_by_then(api):
    trial, a, b = api.trial()
    api.log(b, 0, clock=100)
    api.log(b, 100, clock=300)
    api.fail(a, 50)
    api.fail(a, 150, clock=200)
    api.fail(a, 400, clock=450)
    assert api.results(trial)["gost"]["failures_at"] == [50, 200, 500]


def test_each_indicator_leaves_out_its_own_failures(api):
    trial, a = api.trial("A", restorations=2)
    api.fail(a, 10, 9, exclusion="misuse", grounds="Run without oil")
    api.fail(a, 20, 7, criterion="none")
    api.fail(a, 30, 1, affects_mtbf=False, grounds="Only the lamp")
    api.fail(a, 40, 2, secondary_hours=1)
    api.fail(a, 50, 6)
    found = api.results(trial)
    assert (found["gost"]["failures"], found["gost"]["down_hours"]) == (2, 10)
    assert (found["gost"]["restoration_hours"], found["gost_verdicts"]["restoration"]) == (2, "accepted")
    unexplained = {"genset": a, "hours": 60, "at": moment(60), "symptom": "Stops", "criterion": "lost_function"}
    assert list(api.refused("trial-failures", **unexplained, exclusion="external")) == ["grounds"]


def test_an_open_repair_holds_back_two_verdicts(api):
    trial, a = api.trial("A", restorations=2)
    for hours, repair in ((10, None), (20, 1), (30, 1)):
        api.fail(a, hours, repair)
    api.log(a, 3000)
    found = api.results(trial)
    verdicts = [found["gost_verdicts"][name] for name in ("mtbf", "restoration", "technical_use")]
    assert (verdicts, found["jbt"]["repair_hours"]) == (["accepted", "pending", "pending"], None)


def test_under_jbt_every_set_must_run_its_own_length(api):
    trial, a, b = api.trial(standard="jbt", required_mtbf_hours=700, required_repair_hours=1)
    api.log(a, 900)
    api.fail(b, 600, 3)
    assert api.results(trial)["verdict"] == "pending"
    api.log(b, 750)
    compared = {row["indicator"]: (row["value"], row["verdict"]) for row in api.results(trial)["contract"]}
    assert compared == {
        "mttff": (1500, "no_norm"),
        "mtbf": (825, "meets"),
        "repair": (1.5, "fails"),
        "score": (None, "no_norm"),
    }


@pytest.mark.parametrize(
    ("inherits", "sets", "mtbf", "verdict"), [(True, 1, 1500, "meets"), (False, 2, 750, "pending")]
)
def test_a_spare_carries_on_only_as_agreed(api, inherits, sets, mtbf, verdict):
    trial, a = api.trial("A", standard="jbt", required_mtbf_hours=700)
    spare = {"trial": trial, "name": "S", "spare": True, "replaces": a}
    assert list(api.refused("trial-sets", **spare)) == ["inherits_hours"]
    api.log(a, 500)
    api.log(api.add("trial-sets", **spare, inherits_hours=inherits), 1000, clock=1600)
    found = api.results(trial)
    assert (found["jbt"]["sets"], found["jbt"]["mtbf"], found["verdict"]) == (sets, mtbf, verdict)


def test_the_plan_is_fixed_once_the_trial_runs_and_a_later_table_does_not_move_it(api):
    trial, a = api.trial("A")
    api.change(f"trials/{trial}", multiple=4)
    api.log(a, 8)
    assert list(api.send("patch", f"trials/{trial}", 400, multiple=2)) == ["multiple"]
    table = api.add("norm-tables", name="Ours", source="Order 1")
    api.add("norms", table=table, engine_type="diesel", mtbf_hours=5000)
    assert api.change(f"trials/{trial}", remarks="Going well")["mtbf_norm_hours"] == 1000


def test_a_closed_trial_is_locked_on_every_way_in(api):
    trial, a = api.trial("A")
    entry = api.log(a, 8)
    assert len(api.refused(f"trials/{trial}/close")["non_field_errors"]) == 2
    api.change(f"trials/{trial}", conclusions="Stopped", signed_by="Commission", early_stop_reason="No fuel")
    assert api.do(f"trials/{trial}/close")["final_verdict"] == "pending"
    other, b = api.trial("B")
    refusals = [
        api.send("patch", f"trials/{trial}", 400, name="Other"),
        api.send("delete", f"trials/{trial}", 400),
        api.send("delete", f"trial-log-entries/{entry}", 400),
        api.refused("trial-sets", trial=trial, name="C"),
        api.refused(f"trials/{trial}/close"),
        api.upload(trial, "set,time,hours\nA,2025-01-02 00:00,16", 400),
    ]
    assert all("is closed" in str(refusal) for refusal in refusals)
    assert "cannot move" in str(api.send("patch", f"trial-log-entries/{entry}", 400, genset=b))
    api.client.post(f"/gensets/delete/log/{a}/")
    api.client.post(f"/gensets/delete/log-entry/{entry}/")
    assert (api.results(trial)["pooled_hours"], api.results(other)["pooled_hours"]) == (8, 0)

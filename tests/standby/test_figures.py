from dataclasses import astuple
from datetime import date

import pytest
from django.urls import reverse
from scipy.stats import binomtest

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.exchange.models import Import
from fleet.exchange.undoing import undo
from fleet.methods.standby import Demands, Running
from fleet.prediction.diagrams.assessment import assess
from fleet.prediction.models import BlockDiagram
from fleet.register.models import Position
from fleet.reports.models import FailureAct
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from fleet.standby.readiness import redundant_groups, runs
from fleet.standby.schedule import done_late, overdue
from tests.support import dashboard_text, load, run, run_json

JOBS = "ship,tag,date,kind,result"


def failures():
    return sum(row["failures"] for row in run_json("indicators", "--class", "232"))


def test_demands_are_counted_by_make_with_exact_bounds(generator, weekly, client_of, technical, crew):
    others = "\nAurora,EG,2025-03-20,real demand,passed\nAurora,EG,2025-03-21,test,\nAurora,EG,2025-03-22,planned,"
    load(jobs=JOBS + weekly("Aurora", "EG", "..x...x..") + weekly("Boreas", "EG", "." * 12) + others)
    ferrant, dunmore = run_json("standby", "--by", "manufacturer", "--confidence", "0.95")
    exact = binomtest(2, 10).proportion_ci(0.95)
    assert (ferrant["group"], ferrant["demands"], ferrant["failures"], ferrant["probability"]) == (
        "Ferrant",
        10,
        2,
        0.2,
    )
    assert (ferrant["probability_lower"], ferrant["probability_upper"]) == pytest.approx(exact)
    assert (ferrant["real_demands"], ferrant["without_result"]) == (1, 1)
    assert 0 == dunmore["probability"] < dunmore["pooled_probability"] < ferrant["pooled_probability"] < 0.2
    (alone,) = run_json("standby", "--ship", "Boreas", "--confidence", "0.95")
    assert alone["pooled_probability"] == pytest.approx(dunmore["pooled_probability"])
    assert run_json("standby", "--to", "2025-01-14")[0]["demands"] == 4
    assert run_json("indicators", "--class", "232")[0]["planned_jobs"] == 1
    assert "A clean record of 12 shows only that the chance of failing is under 17.5 %" in run(
        "standby", "--by", "ship"
    )

    page = dashboard_text(client_of(technical), "/dashboards/standby")
    assert "2 of 22 demands failed" in page and "nuclear plants: 0.222 %" in page
    (own,) = client_of(crew).get("/api/v1/standby/").json()
    assert (own["demands"], own["pooled_probability"]) == (10, None)
    assert client_of(crew).get("/standby/demands/").content.decode().count(">failed</a>") == 4


def test_a_failed_test_is_one_failure_whenever_its_repair_arrives(generator, weekly):
    tests = JOBS + weekly("Aurora", "EG", ".x..x") + "\nAurora,EG,2025-01-29,failure,"
    load(jobs=tests)
    assert failures() == 2
    load(jobs=tests)
    assert failures() == 2
    load(repairs="ship,tag,date,kind,order,part\nAurora,EG,2025-01-10,failure,WO-1,Battery")
    assert failures() == 2
    assert run_json("standby", "--part", "Battery")[0]["failures"] == 1
    undo(Import.objects.latest("pk").pk, user=None)
    assert failures() == 2


def test_a_test_corrected_to_passed_takes_its_act_away(generator):
    load(jobs=f"{JOBS},order\nAurora,EG,2025-01-08,test,failed,WO-1")
    assert failures() == 1
    load(jobs=f"{JOBS},order\nAurora,EG,2025-01-08,test,passed,WO-1")
    assert failures() == 0


def test_running_leaves_out_failed_starts_and_groups_show_what_came_together(generator, weekly):
    tests = weekly("Aurora", "EG", ".x..") + weekly("Aurora", "FP1", "x....") + weekly("Aurora", "FP2", ".x")
    load(jobs=f"{JOBS}{tests}\nAurora,EG,2025-03-01,failure,\nAurora,FP1,2025-01-10,dependent,")
    (run_of_ten,) = runs(resolve(Selection().where({"class": "232"}), WHOLE_FLEET), "item", 10)
    assert (run_of_ten.record, run_of_ten.running) == (Demands(1, 4), Running(1, 100))
    assert run_of_ten.chance.estimate == pytest.approx(1 - 0.75 * 0.904837)
    (pumps,) = redundant_groups(resolve(Selection().where({"critical": "yes"}), WHOLE_FLEET), 10)
    assert (pumps.none_starts.estimate, pumps.none_runs) == (pytest.approx(0.2 * 0.5), None)
    assert [[day for day, _item in run] for run in pumps.together] == [[date(2025, 1, 8), date(2025, 1, 10)]]


def test_a_test_is_overdue_from_the_day_after_its_interval(generator, weekly):
    load(jobs=JOBS + weekly("Aurora", "EG", "..") + "\nAurora,EG,2025-01-17,test,passed")
    items = Position.objects.all()
    assert [(str(due.item), due.standing) for due in overdue(items, date(2025, 1, 24))] == [
        ("Boreas / EG", "never tested")
    ]
    assert overdue(items, date(2025, 1, 25))[0].standing == "1 day overdue"
    assert overdue(items, date(2023, 1, 1)) == []
    assert [done_late(items, date(2025, 1, day), date(2025, 2, 1)) for day in (17, 18)] == [1, 0]


def test_a_block_diagram_takes_a_models_starts(generator, weekly, technical, client_of):
    load(jobs=JOBS + weekly("Aurora", "EG", "x...x....."))
    client, model = client_of(technical), generator.installations.get().model_id

    def risk(**values):
        blocks = [{"name": "Generator", "kind": "standby", "model": model, **values}]
        body = {
            "name": "Blackout",
            "mission_hours": 10,
            "structure": {"name": "Any", "kind": "parallel", "blocks": blocks},
        }
        made = client.post("/api/v1/block-diagrams/", body, content_type="application/json").json()
        assert "2 of 10 demands failed" in client.get(f"/block-diagrams/{made['id']}/").text
        return assess(BlockDiagram.objects.get(pk=made["id"]), technical).figures

    pair = risk(mtbf_hours=100, copies=2)
    exact = [(1 - (1 - p) * 0.904837) ** 2 for p in (0.2, *binomtest(2, 10).proportion_ci(0.9))]
    assert astuple(pair.failure_probability) == pytest.approx(exact, rel=0.01)
    assert pair.mean_time_to_failure.estimate == pytest.approx(2 * 0.8 * 100 - 0.8**2 * 50, rel=1e-4)
    assert pair.failure_probability_with_repair is None
    assert risk().failure_probability.estimate is None  # It has never failed while running.


def test_the_file_of_acts_filters_by_critical_equipment(generator, technical, client_of):
    load(failures="ship,tag,date,act\nAurora,EG,2025-02-02,Vital\nAurora,FP2,2025-02-02,Minor")
    FailureAct.objects.update(received_on=date(2025, 3, 1))
    page = client_of(technical).get(reverse("reporting:act-file"), {"critical": "yes"}).text
    assert "Vital" in page and "Minor" not in page

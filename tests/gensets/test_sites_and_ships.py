"""Aurora's DG1 ran 2000 h in the first quarter of 2025, with one failure of 2 h."""

from datetime import date

import pytest

from fleet.methods.quarters import Quarter
from fleet.register.models import Installation, Ship
from fleet.reports.act_checks import ActChecks
from fleet.reports.models import FailureAct
from fleet.reports.receipts import receipts
from tests.gensets.driving import page_text
from tests.gensets.test_in_service import aurora, unit
from tests.support import load, run_json

pytestmark = pytest.mark.usefixtures("two_ships")


def test_a_gensets_verdict_leaves_out_what_the_cause_rules_out_and_the_reviewer_is_told(api):
    days = enumerate((595, 571, 514), 10)
    load(f="\n".join(["ship,tag,date,cause_code", *(f"Aurora,DG1,2025-03-{day},{cause}" for day, cause in days)]))
    assert (aurora()["failures"], aurora()["mtbf"]) == (1, 2000)
    assert run_json("indicators", "--ship", "Aurora", "--class", "231")[0]["failures"] == 3
    assert "by its cause, 571" in page_text(api.client, f"/gensets/{unit().pk}/")
    acts = list(FailureAct.objects.filter(date__gte="2025-03-10", position=unit().position).order_by("date"))
    for act, words in zip(acts, ("dependent failure", "5.2.1.10", "5.2.1.10"), strict=True):
        assert words in str(ActChecks(acts).findings(act))
    api.add("genset-rulings", act=acts[2].pk, criterion="emergency_stop")
    assert aurora()["failures"] == 2


def test_timed_jobs_give_a_ships_genset_its_technical_use():
    jobs = "ship,tag,date,kind,downtime\nAurora,DG1,2025-01-10,planned,10\nAurora,DG1,2025-01-20,overhaul,28"
    load(j=jobs)
    assert (aurora()["technical_use"], aurora()["technical_use_basis"]) == (2000 / 2040, "complete")
    load(j=jobs + "\nAurora,DG1,2025-03-20,planned,")
    assert (aurora()["technical_use"], aurora()["technical_use_basis"]) == (2000 / 2050, "estimated")


def test_a_sites_cards_stand_for_its_report_and_their_parts_are_used_up(api):
    load(e="site,tag,class_code,engine_type,power_kw\nMine,G1,231,diesel,400\nMine,G2,231,diesel,400\nMine,P,242,,")
    head = {"year": 2025, "quarter": 2, "filled_on": "2025-07-03", "hours_at_start": 0, "hours_at_end": 900}
    standings = []
    for tag, told in (("G1", {"kit_used": True}), ("G2", {"parts_replaced": 6})):
        card = api.add("genset-cards", installation=unit("Mine", tag).pk, **head)
        api.add("genset-card-failures", card=card, date="2025-05-01", hours=400, symptom="Stops", part="Ring", **told)
        api.do(f"genset-cards/{card}/accept")
        ((receipt,),) = receipts(Ship.objects.filter(name="Mine"), [Quarter.of(2025, 2)])
        standings.append(receipt.received_on)
    assert (standings, receipt.standing) == ([None, date(2025, 7, 3)], "on_time")
    acts = FailureAct.objects.filter(part="Ring").order_by("pk")
    assert list(acts.values_list("replaced", "parts_failed")) == [(True, None), (True, 6)]


def test_a_model_gives_its_gensets_what_they_lack(api):
    load(e="ship,tag,class_code,model,power_kw\nC,G1,231,Z8,\nC,G2,231,Z8,600\nC,P,242,Z8,")
    model = unit("C", "G1").model_id
    api.client.post("/gensets/ratings/", {"model": model, "engine_type": "diesel", "power_kw": 500})
    units = Installation.objects.filter(model=model).order_by("position__key")
    assert list(units.values_list("engine_type", "power_kw")) == [("diesel", 500), ("diesel", 600), ("", None)]

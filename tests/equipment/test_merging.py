import pytest

from fleet.equipment import merging
from fleet.register.models import EquipmentModel, FittedPart, Manufacturer, Merge, Part
from fleet.reports.models import FailureAct
from tests.support import load, run_json

pytestmark = pytest.mark.django_db

EXPORT = {
    "equipment": "ship,tag,class_code,manufacturer,model\nA,1,242,Acme,P1\nA,2,242,ACME GmbH,P1\nA,3,242,ACME GmbH,P-1",
    "hours": "ship,tag,quarter,hours\nA,1,2025Q1,100\nA,2,2025Q1,200\nA,3,2025Q1,400",
    "failures": 'ship,tag,date,part,quantity\nA,1,2025-02-01,Shaft seal,1\nA,2,2025-02-01,"Seal, shaft",1',
    "parts": "model,part,per_item\nP1,Shaft seal,1",
}


@pytest.fixture(autouse=True)
def loaded(db):
    load(**EXPORT)


def by(group):
    return {row["group"]: (row["failures"], row["hours"]) for row in run_json("indicators", "--by", group)}


def test_a_suggested_merge_is_made_respected_by_the_next_export_and_undone(client_of, technical):
    client, apart = client_of(technical), by("manufacturer")
    assert client.get("/merges/").context["suggestions"][0][:2] == ("ACME GmbH", "Acme")
    client.post("/merges/manufacturer/", {"merged": "ACME GmbH", "kept": "Acme"})
    assert by("manufacturer") == {"Acme": (2, 700)}
    assert FittedPart.objects.count() == 1
    assert load(**EXPORT).import_id is None

    client.post(f"/merges/{Merge.objects.get().pk}/undo/")
    assert by("manufacturer") == apart == {"Acme": (1, 100), "ACME GmbH": (1, 600)}
    assert FittedPart.objects.count() == 2
    assert load(**EXPORT).import_id is None


def test_a_merge_that_a_later_one_rests_on_waits_for_it(client_of, technical):
    models = EquipmentModel.objects.filter(manufacturer__name="ACME GmbH")
    first = merging.merge_models(models.get(name="P1"), models.get(name="P-1"), user=None)
    merging.merge_manufacturers(*Manufacturer.objects.order_by("pk"), user=None)
    assert load(**EXPORT).import_id is None
    assert by("model") == {"P1": (2, 700)}
    assert "Undo that one first" in client_of(technical).post(f"/merges/{first.pk}/undo/").text


def test_parts_are_merged_in_the_acts_too(client_of, technical):
    assert client_of(technical).get("/merges/part/").context["suggestions"]
    merge = merging.merge_parts("Shaft seal", "Seal, shaft", user=None)
    assert run_json("indicators", "--part", "Shaft seal")[0]["failures"] == 2
    assert {act.parts_used[0]["part"] for act in FailureAct.objects.all()} == {"Shaft seal"}
    assert load(**EXPORT).import_id is None
    merging.undo_merge(merge.pk, user=None)
    assert run_json("indicators", "--part", "Shaft seal")[0]["failures"] == 1
    assert Part.objects.count() == 1


def test_a_rate_is_added_on_its_page_and_the_costs_follow(client_of, technical):
    load(failures="ship,tag,date,cost,currency\nA,3,2025-03-01,10,USD\nA,3,2025-03-02,100,EUR")
    client = client_of(technical)
    client.post("/rates/currency/", {"code": "USD"})
    assert run_json("indicators")[0]["cost"] == 10
    assert "EUR has no rate" in client.get("/rates/").text
    client.post("/rates/new/", {"currency": "EUR", "rate": "1.5"})
    assert run_json("indicators")[0]["cost"] == 160
    assert "its rate is 1" in client.post("/rates/new/", {"currency": "USD", "rate": "2"}).text

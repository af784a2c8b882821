import io

import pytest
from pypdf import PdfReader

from fleet.accounts import audit
from fleet.accounts.concurrency import StaleEdit, version_of
from fleet.accounts.models import AuditEntry
from fleet.equipment import services
from fleet.register.changes import stale_ship_ids
from fleet.register.models import EquipmentClass, EquipmentModel, Installation, Manufacturer, Position, Ship
from fleet.reports.models import MaintenanceRecord
from tests.support import load


@pytest.fixture
def office(two_ships, technical, client_of):
    return client_of(technical)


def pump():
    return Position.objects.get(ship__name="Aurora", tag="P1")


def tags(client, query):
    rows = client.get(f"/equipment/?{query}&equipment-export=csv").text.splitlines()[1:]
    return [" ".join(row.split(",")[:2]) for row in rows]


def new_item(client, ship, **values):
    form = {"tag": "P2", "equipment_class": pump().equipment_class_id, "time_basis": "running", **values}
    return client.post(f"/ships/{ship.pk}/equipment/new/", form)


def test_equipment_is_searched_filtered_and_sorted(office, two_ships):
    load(equipment="ship,tag,name,class_code,critical\nBoreas,Н1,Насос забортной воды,242,yes")
    assert tags(office, "search=aquapump+cooling") == ["Aurora P1", "Boreas P1"]
    assert tags(office, "search=НАСОС") == tags(office, "critical=true") == ["Boreas Н1"]
    assert tags(office, f"critical=false&ship={two_ships[1].pk}") == ["Boreas DG1", "Boreas P1"]
    above = EquipmentClass.objects.get(code="231").parent_id
    assert tags(office, f"equipment_class={above}") == ["Aurora DG1", "Boreas DG1"]
    page = office.get("/ships/?ships-sort=-7").text
    assert page.index("Boreas") < page.index("Aurora")


@pytest.mark.parametrize("query", ["ship=x", "ship=" + "9" * 30, "search=%00", "state=x", "model=1e999"])
def test_a_filter_that_cannot_be_read_shows_an_error_and_no_rows(office, query):
    page = office.get(f"/equipment/?{query}").text
    assert "errorlist" in page
    assert "Cooling pump" not in page


def test_an_item_is_added_with_a_model_found_or_created_by_name(office, two_ships):
    new_item(office, two_ships[0], manufacturer=" AQUAPUMP", model="a1", sfi_code="722.001")
    new_item(office, two_ships[0], tag="P1 motor", manufacturer="Volta", model="V4", parent=pump().pk)
    assert Installation.objects.filter(model__name="A1").count() == 3
    assert pump().components.get().installations.get().model.manufacturer.name == "Volta"
    assert tags(office, "search=722.001") == ["Aurora P2"]
    assert stale_ship_ids() == [two_ships[0].pk]


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"tag": " p1 "}, "tag"),
        ({"power_kw": "1e300"}, "power_kw"),
        ({"installed": "0025-01-01"}, "installed"),
        ({"manufactured": "2025-01-02", "installed": "2025-01-01"}, "installed"),
    ],
)
def test_a_refused_item_leaves_nothing_behind_and_keeps_what_was_typed(office, two_ships, values, field):
    response = new_item(office, two_ships[0], manufacturer="Volta", **values)
    assert list(response.context["form"].errors) == [field]
    assert 'value="Volta"' in response.text
    assert (Position.objects.count(), Manufacturer.objects.count(), AuditEntry.objects.count()) == (4, 3, 0)


def test_the_second_editor_sees_the_first_ones_change_and_must_choose(office, two_ships):
    url = f"/ships/{two_ships[0].pk}/edit/"
    form = {"name": "Aurora", "kind": "ship", "version": office.get(url).context["form"]["version"].value()}
    assert office.post(url, {**form, "yard": "Gdansk"}).status_code == 302
    refused = office.post(url, {**form, "yard": "Kherson"})
    assert "Yard is now: Gdansk" in refused.text
    assert Ship.objects.get(name="Aurora").yard == "Gdansk"
    office.post(url, {**form, "yard": "Kherson", "version": refused.context["form"]["version"].value()})
    assert "<del>Gdansk</del> → <ins>Kherson</ins>" in office.get(two_ships[0].get_absolute_url()).text


def test_a_change_between_the_forms_check_and_the_save_is_caught_too(two_ships):
    version = version_of(two_ships[0])
    Ship.objects.update(yard="Gdansk")
    with pytest.raises(StaleEdit):
        services.save(two_ships[0], user=None, version=version)


def test_only_what_has_no_history_is_deleted(office, two_ships):
    new_item(office, two_ships[0])
    spare = Position.objects.get(tag="P2")
    assert office.post(f"/equipment/{spare.pk}/delete/", {"version": version_of(spare)}).status_code == 302
    assert "other records refer" in office.post(f"/equipment/{pump().pk}/delete/", {"version": version_of(pump())}).text
    assert (Position.objects.count(), Installation.objects.count()) == (4, 4)
    assert AuditEntry.objects.filter(action="deleted").count() == 2


def test_a_model_lists_each_part_once(office):
    model = EquipmentModel.objects.get(name="A1")
    url = f"/models/{model.pk}/parts/new/"
    office.post(url, {"part": "Seal", "part_number": "S-1", "per_item": 1})
    assert "already lists" in office.post(url, {"part": "BEARING", "per_item": 3}).text
    assert sorted(map(str, model.parts.all())) == ["A1: Bearing × 2", "A1: Seal (S-1) × 1"]


def test_an_items_page_has_its_whole_history(crew, client_of):
    MaintenanceRecord.objects.create(
        position=pump(), status="accepted", date="2025-03-01", work="Gland repacked", labour_hours=2.5
    )
    page = client_of(crew).get(pump().get_absolute_url()).text
    for text in ("1 failure in 1,000 h", "Aquapump", "Noisy bearing", "31 Mar 2025", "Gland repacked", "equipment.csv"):
        assert text in page


def test_form_ed3_counts_the_units_in_place_and_lists_the_removed(office, two_ships):
    new_item(office, two_ships[0], tag="Н2", model="A1")
    office.post(f"/equipment/{pump().pk}/renew/", {"installed": "2025-04-01", "model": "A1", "serial": "#strong[7]"})
    pdf = PdfReader(io.BytesIO(office.get(f"/ships/{two_ships[0].pk}/ed-3.pdf").content))
    text = " ".join(" ".join(page.extract_text() for page in pdf.pages).split())
    for expected in ("A1 Aquapump 2", "Н2", "#strong[7]", "diesel, 400 kW", "Units removed in service"):
        assert expected in text
    assert "Ostmotor" not in text


QUERIES = {
    "/ships/": 7,
    "/equipment/": 7,
    "/ship-types/": 4,
    "/series/": 4,
    "/manufacturers/": 4,
    "/models/": 5,
    "/model-parts/": 5,
    "/users/": 6,
    "/audit/": 8,
    "/api/v1/ships/": 4,
    "/api/v1/positions/": 4,
    "/api/v1/units/": 4,
    "/api/v1/model-parts/": 4,
}


def test_lists_take_the_same_few_queries_however_long(administrator, client_of, subtests, django_assert_num_queries):
    client = client_of(administrator)
    for size in (2, 30):
        rows = "\n".join(f"S{n},T,242,Maker {n},M{n},Type {n},Series {n}" for n in range(size))
        load(
            equipment=f"ship,tag,class_code,manufacturer,model,ship_type,series\n{rows}",
            parts="model,part,per_item\n" + "\n".join(f"M{n},Part {n},1" for n in range(size)),
        )
        for ship in Ship.objects.all():
            audit.record_saved(ship, {**audit.snapshot(ship), "series_id": None}, user=administrator)
        for url, count in QUERIES.items():
            with subtests.test(url), django_assert_num_queries(count):
                assert client.get(url).status_code == 200

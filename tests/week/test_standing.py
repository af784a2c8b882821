import pytest

from fleet.analysis.models import Finding
from fleet.analysis.scanning import scan
from fleet.register.models import EquipmentModel, Manufacturer, Series, Ship, ShipType
from fleet.week.search import search
from fleet.week.sisters import among_sisters, family_of
from tests.support import dashboard_text, load

# Each ship's series, type, make of pump and failures in 2000 h.
FLEET = {
    "Anna": ("S", "Tanker", "Leakwell", 24),
    "Berta": ("S", "Tanker", "Tight", 3),
    "Clara": ("S", "Tanker", "Tight", 5),
    "Dora": ("T", "Tanker", "Leakwell", 28),
    "Erna": ("", "Tug", "Tight", 4),
}


@pytest.fixture
def ships(db):
    load(
        e="ship,tag,class_code,manufacturer,model\n"
        + "\n".join(f"{ship},P,242,{own[2]},{own[2][0]}1" for ship, own in FLEET.items()),
        h="ship,tag,quarter,hours\n" + "\n".join(f"{ship},P,2025Q1,2000" for ship in FLEET),
        f="ship,tag,date,cost\n"
        + "\n".join(f"{ship},P,2025-02-{day + 1:02},50" for ship, own in FLEET.items() for day in range(own[3])),
    )
    for ship, (series, kind, *_rest) in FLEET.items():
        Ship.objects.filter(name=ship).update(
            series=Series.objects.get_or_create(name=series)[0] if series else None,
            ship_type=ShipType.objects.get_or_create(name=kind)[0],
        )
    return {ship.name: ship for ship in Ship.objects.all()}


def test_sisters_are_of_her_series_or_else_of_her_type(ships, manager):
    def family(name):
        return {row.group.name for row in family_of(ships[name], manager).rows}

    assert family("Anna") == {"Anna", "Berta", "Clara"}
    assert family("Dora") == {"Anna", "Berta", "Clara", "Dora"}
    assert family("Erna") == {"Erna"}


def test_a_ship_is_set_against_her_sisters_alone(ships, manager, client_of):
    worst = among_sisters(family_of(ships["Anna"], manager))[0]
    # 24 failures in 2000 h against 8 in 4000 h: 6 times as often, and 20 more than 4, at 50 each.
    assert (worst.group.name, worst.ratio.estimate) == ("Anna", pytest.approx(6))
    page = client_of(manager).get(ships["Anna"].get_absolute_url()).text
    assert all(text in page for text in ("She records more failures than her sisters", "× 6.00", "+1,000"))
    assert "with the rest of the fleet?" in client_of(manager).get(ships["Erna"].get_absolute_url()).text


def test_a_ship_or_a_make_with_no_hours_has_a_page_all_the_same(ships, manager, client_of):
    client, idle = client_of(manager), Manufacturer.objects.create(name="Idle")
    assert "What needs attention" in client.get(Ship.objects.create(name="New").get_absolute_url()).text
    for make in (idle, EquipmentModel.objects.create(manufacturer=idle)):
        assert "it cannot be compared" in client.get(make.get_absolute_url()).text


def test_a_makes_page_is_reached_from_the_ranking_and_the_search(ships, manager, client_of):
    client, url = client_of(manager), Manufacturer.objects.get(name="Leakwell").get_absolute_url()
    assert f'"{url}"' in dashboard_text(client, "/dashboards/manufacturers")
    assert url in [hit.url for hit in search("leakwell", manager)]
    page = client.get(url).text
    assert "It is compared with Tight" in page
    assert EquipmentModel.objects.get(name="L1").get_absolute_url() in page
    assert EquipmentModel.objects.get(name="T1").get_absolute_url() not in page


def test_a_finding_leads_to_its_ship_and_only_the_office_to_its_make(two_ships, crew, manager, client_of):
    scan()
    crew.ships.add(two_ships[1])
    url, make = Finding.objects.get(kind="under_norm").get_absolute_url(), Manufacturer.objects.get(name="Ostmotor")
    for user in (manager, crew):
        page = client_of(user).get(url).text
        assert f'href="{two_ships[1].get_absolute_url()}"' in page
        assert (make.get_absolute_url() in page) is (user is manager)
    assert client_of(crew).get(make.get_absolute_url()).status_code == 403


def test_a_sold_ship_is_marked_in_lists(ships, manager, client_of):
    Ship.objects.filter(name="Berta").update(withdrawn="2025-06-01")
    Ship.objects.filter(name="Clara").update(withdrawn="2199-01-01")
    client = client_of(manager)
    pages = [client.get(url).text for url in ("/search/?q=a", ships["Anna"].get_absolute_url())]
    for page in (*pages, dashboard_text(client, "/dashboards/ships")):
        assert "Berta (left the fleet)" in page and "Clara (left" not in page

from django.contrib.auth.models import AnonymousUser

from fleet.accounts.scoping import ship_id_of, visible
from fleet.register.models import Ship
from fleet.reports.models import FailureAct
from tests.support import dashboard_text, draw_dashboard


def test_crew_see_only_their_ship_on_pages(crew, two_ships, client_of):
    client = client_of(crew)
    assert "Boreas" not in client.get("/ships/").text
    assert client.get(two_ships[1].get_absolute_url()).status_code == 404
    records = client.get("/records/").text
    assert "Governor hunting" in records
    assert "Injectors sticking" not in records


def test_crews_figures_come_only_from_their_ship(crew, client_of):
    client = client_of(crew)
    assert [row["failures"] for row in client.get("/api/v1/indicators/").json()] == [2]
    assert client.get("/api/v1/indicators/?ship=Boreas").status_code == 400
    assert [row["ship"] for row in client.get("/api/v1/genset-norms/").json()] == ["Aurora"]


def test_dash_callbacks_follow_the_same_rule(crew, manager, client_of):
    assert "Ostmotor" in dashboard_text(client_of(manager), "/dashboards/manufacturers")
    text = dashboard_text(client_of(crew), "/dashboards/manufacturers")
    assert "Nordmotor" in text
    assert "Ostmotor" not in text
    assert "Boreas" not in text


def test_a_stranger_sees_nothing(crew, client):
    assert client.get("/dashboards/").url.startswith("/accounts/login/")
    assert draw_dashboard(client).status_code == 401
    assert client.get("/api/v1/indicators/").status_code in (401, 403)
    assert client.get("/healthz").status_code == 200


def test_a_manager_cannot_load_files(manager, client_of):
    assert client_of(manager).post("/imports/new/").status_code == 403


def test_a_user_who_is_switched_off_sees_no_ship(crew, manager):
    assert [visible(Ship.objects.all(), user).count() for user in (crew, manager, AnonymousUser())] == [1, 2, 0]
    crew.is_active = manager.is_active = False
    assert [visible(Ship.objects.all(), user).count() for user in (crew, manager)] == [0, 0]


def test_a_record_is_traced_to_its_ship_however_far_it_is(two_ships, crew):
    ship = two_ships[1]
    records = [ship, ship.positions.first(), FailureAct.objects.filter(position__ship=ship).first(), crew]
    assert list(map(ship_id_of, records)) == [ship.pk, ship.pk, ship.pk, None]

import pytest

from fleet.accounts.models import Role, User
from fleet.demo.views import tour_link


@pytest.fixture
def guest(two_ships, settings):
    settings.DEMO = True
    return User.objects.create_user("technical", password="first", role=Role.TECHNICAL)


def signed_in(client):
    return "_auth_user_id" in client.session


def test_the_link_signs_in_and_the_first_page_is_the_first_stop(guest, client):
    assert "Tour, 1 of" in client.get(tour_link(), follow=True).text
    assert "Tour, " not in client.get("/ships/").text


def test_an_ended_tour_stays_away_until_the_link_is_opened_again(guest, client):
    client.get(tour_link())
    assert "Tour, " not in client.post("/tour/end/", follow=True).text
    assert "Tour, 1 of" in client.get(tour_link(), follow=True).text


def test_ending_the_offices_tour_leaves_the_crews(guest, crew, client):
    client.get(tour_link())
    client.post("/tour/end/")
    client.force_login(crew)
    assert "Tour, 1 of 2" in client.get("/").text


def test_a_companys_installation_has_neither_link_nor_tour(guest, client, settings):
    settings.DEMO = False
    assert client.get(tour_link()).status_code == 404
    assert not signed_in(client)
    client.force_login(guest)
    assert "Tour, " not in client.get("/week/").text
    assert client.post("/tour/end/").status_code == 404


@pytest.mark.parametrize("change", [{"password": "another"}, {"is_active": False}])
def test_the_link_ends_with_the_password_or_the_account(guest, client, change):
    link = tour_link()
    User.objects.filter(pk=guest.pk).update(**change)
    assert client.get(link).url == "/accounts/login/"
    assert not signed_in(client)


@pytest.mark.parametrize("query", ["", "?key=", "?key=0123", "?key=ключ"])
def test_a_wrong_key_leads_to_the_sign_in_form(guest, client, query):
    assert client.get(f"/tour/{query}").url == "/accounts/login/"
    assert not signed_in(client)

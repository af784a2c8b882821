import pytest

from fleet.accounts.first_start import setup_code
from fleet.accounts.models import Role, User

pytestmark = pytest.mark.django_db
FORM = {"username": "chief", "password1": "keel-and-rudder", "password2": "keel-and-rudder"}


def test_the_first_start_leads_to_the_administrator_and_then_to_loading_files(client):
    assert client.get("/", follow=True).request["PATH_INFO"] == "/setup/"
    response = client.post("/setup/", FORM, follow=True, HTTP_HOST="localhost")
    assert response.request["PATH_INFO"] == "/imports/new/"
    assert User.objects.get().role == Role.ADMINISTRATOR


def test_from_another_machine_it_takes_the_printed_code(client):
    client.post("/setup/", FORM, REMOTE_ADDR="192.0.2.1")
    assert not User.objects.exists()
    client.post("/setup/", {**FORM, "code": setup_code()}, REMOTE_ADDR="192.0.2.1")
    assert User.objects.exists()


def test_it_is_closed_once_there_is_a_user(client, manager):
    client.post("/setup/", FORM, HTTP_HOST="localhost")
    assert User.objects.count() == 1

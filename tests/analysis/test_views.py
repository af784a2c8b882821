import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fleet.analysis.models import Finding, SavedSelection
from fleet.analysis.scanning import scan
from tests.support import dashboard_text, load


@pytest.fixture
def finding(pumps):
    scan()
    return Finding.objects.get()


def test_the_week_lists_a_finding_until_it_is_acknowledged(finding, technical, client_of):
    client, sentence = client_of(technical), "Equipment by Leaky fails 4.00 times as often"
    assert sentence in client.get("/week/").text
    client.post(finding.get_absolute_url(), {"note": "<i>Asked</i>"})
    assert sentence not in client.get("/week/").text
    assert "not yet answered: 0" in dashboard_text(client)
    listing = client.get("/findings/").content.decode()
    assert sentence in listing and "&lt;i&gt;Asked" in listing
    client.post(finding.get_absolute_url(), {"withdraw": ""})
    assert sentence in client.get("/week/").text


def test_only_the_technical_department_acknowledges(finding, technical, manager, crew, client_of, client):
    page, api = finding.get_absolute_url(), f"/api/v1/findings/{finding.pk}/acknowledgement/"
    assert client.get(page).status_code == 302
    assert client_of(crew).get(page).status_code == 404
    assert client_of(crew).get("/api/v1/findings/").json()["results"] == []
    assert client_of(manager).get(page).status_code == 200
    assert client_of(manager).post(page).status_code == client_of(manager).put(api).status_code == 403
    answer = client_of(technical).put(api, {"note": "Asked"}, content_type="application/json").json()
    assert (answer["acknowledged_by"], answer["note"]) == ("technical", "Asked")
    assert client_of(technical).delete(api).status_code == 204
    assert Finding.objects.get().acknowledged_at is None


def test_findings_follow_the_filters_on_equipment(finding, manager, client_of):
    client = client_of(manager)
    assert b"Leaky" in client.get("/findings/?ship=S1").content
    assert b"Leaky" not in client.get("/findings/?manufacturer=Sound").content


def test_the_lists_take_no_more_queries_for_more_rows(finding, manager, client_of):
    client = client_of(manager)

    def queries():
        SavedSelection.objects.create(name="Pumps", owner=manager)
        with CaptureQueriesContext(connection) as made:
            for address in ("/findings/", "/selections/", "/api/v1/findings/", "/api/v1/selections/"):
                assert client.get(address).status_code == 200
        return len(made)

    queries()
    few = queries()
    load(f="ship,tag,date,count\nS3,P2,2025-03-01,30\nS4,P1,2025-03-01,60")
    scan()
    assert Finding.objects.count() > 1 and queries() == few <= 30


def test_a_selection_is_saved_shared_and_opened(two_ships, manager, technical, crew, client_of):
    form = {"name": "Boreas", "page": "summary", "query": "ship=Boreas&indicators-export=csv", "shared": "on"}
    client_of(manager).post("/selections/new/", form)
    address = SavedSelection.objects.get().get_absolute_url()
    assert client_of(technical).get(address).url == "/dashboards/summary?ship=Boreas"
    assert client_of(technical).post(address).status_code == 403
    assert client_of(crew).get(address).status_code == 404
    assert "nothing is known as" in client_of(crew).post("/selections/new/", form).content.decode()
    client_of(manager).post(address)
    assert not SavedSelection.objects.exists()


def test_a_saved_selection_leads_only_to_a_dashboard(manager, client_of):
    def save(**fields):
        return client_of(manager).post("/api/v1/selections/", {"name": "A", **fields}, content_type="application/json")

    assert save(page="../accounts/logout").status_code == 400
    assert save(page="models").json()["id"] == save(page="ships").json()["id"]
    assert SavedSelection.objects.get().page == "ships"

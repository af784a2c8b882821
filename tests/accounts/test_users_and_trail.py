from django.test import Client

from fleet.accounts.concurrency import version_of
from fleet.accounts.history import describe
from fleet.accounts.models import AuditEntry, User
from fleet.exchange.models import Import
from fleet.register.models import EquipmentClass
from tests.support import load


def edit(client, user, **changes):
    values = {"username": user.username, "role": user.role, "is_active": "on", "version": version_of(user)}
    return client.post(f"/users/{user.pk}/", {**values, **changes})


def test_a_new_crew_member_signs_in_and_sees_their_ship(two_ships, administrator, client_of):
    form = {"username": "second", "role": "crew", "ships": [two_ships[1].pk], "is_active": "on"}
    client_of(administrator).post("/users/new/", {**form, "new_password": "keel-and-rudder"})
    client = Client()
    client.post("/accounts/login/", {"username": "second", "password": "keel-and-rudder"})
    page = client.get("/ships/").text
    assert "Boreas" in page
    assert "Aurora" not in page


def test_a_change_of_ships_is_in_the_trail_for_administrators_only(crew, two_ships, administrator, manager, client_of):
    edit(client_of(administrator), crew, ships=[two_ships[1].pk])
    assert "<del>Aurora</del> → <ins>Boreas</ins>" in client_of(administrator).get("/audit/").text
    assert "<del>Aurora</del>" not in client_of(manager).get("/audit/").text
    [entry] = client_of(administrator).get("/api/v1/audit/?model=accounts.user").json()["results"]
    assert (entry["username"], entry["before"]) == ("admin", {"ships": [two_ships[0].pk]})


def test_an_administrator_cannot_lock_themselves_out(administrator, client_of):
    client = client_of(administrator)
    assert "your own rights" in edit(client, administrator, role="manager").text
    assert User.objects.get().role == "administrator"


def test_an_import_shows_what_it_created_and_what_it_changed(two_ships, manager, client_of):
    client, first = client_of(manager), Import.objects.get()
    load(equipment="ship,tag,name,class_code\nAurora,P1,Ballast pump,242")
    assert "Positions: 4" in client.get(f"/audit/imports/{first.pk}/").text
    assert "Boreas / DG1" in client.get(f"/audit/imports/{first.pk}/?kind=register.position").text
    second = Import.objects.latest("pk")
    assert "<del>Cooling pump</del> → <ins>Ballast pump</ins>" in client.get(f"/audit/?import_id={second.pk}").text
    assert "Aurora / P1,Name,Cooling pump,Ballast pump" in client.get("/audit/?audit-export=csv").text
    assert "Ballast pump" not in client.get(f"/audit/?ship={two_ships[1].pk}").text


def test_the_admin_audits_and_refuses_a_stale_edit(administrator, client_of):
    entry, client = EquipmentClass.objects.get(code="242"), client_of(administrator)
    url = f"/admin/register/equipmentclass/{entry.pk}/change/"
    form = {"code": "242", "parent": entry.parent_id, "version": version_of(entry)}
    assert form["version"] in client.get(url).text
    assert client.post(url, {**form, "name_en": "First"}).status_code == 302
    assert "English name is now: First" in client.post(url, {**form, "name_en": "Second"}).text
    assert AuditEntry.objects.get().after["name_en"] == "First"


def test_of_a_nested_value_the_trail_shows_what_differs(db):
    before = {"inputs": {"span": 250, "bearings": [{"heat": 125}, {"heat": 100}]}}
    after = {"inputs": {"span": 250, "bearings": [{"heat": 125}, {"heat": 90}]}}
    entries = [AuditEntry(before=before, after=after), AuditEntry(after=after)]
    changed, created = describe(entries)
    assert changed.changes == [("Inputs › bearings › 2 › heat", "100", "90")]
    assert created.changes == [("Inputs", "—", "3 values")]

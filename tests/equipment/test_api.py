import pytest

from fleet.accounts.models import AuditEntry
from fleet.register.models import Position, Ship
from tests.support import run


@pytest.fixture
def call(two_ships, technical, client_of):
    client = client_of(technical)

    def send(method, path, body=None, **headers):
        return getattr(client, method)(f"/api/v1/{path}", body, content_type="application/json", headers=headers)

    return send


def test_a_program_builds_a_register(call, two_ships):
    ship = call("post", "ships/", {"name": "Cygnus"}).json()
    model = call("post", "models/", {"name": "V4"}).json()
    assert call("post", "model-parts/", {"model": model["id"], "part": "Seal", "per_item": 2}).json()["part"] == "Seal"
    [pumps] = call("get", "equipment-classes/?code=242").json()["results"]
    item = {"ship": ship["id"], "tag": "P1", "equipment_class": pumps["id"], "unit": {"serial": "1"}}
    position = call("post", "positions/", item).json()
    call("post", f"positions/{position['id']}/renew/", {"installed": "2025-01-01", "model": model["id"]})
    units = call("get", f"units/?ship={ship['id']}").json()["results"]
    assert [(unit["model_name"], unit["removed"]) for unit in units] == [(None, "2025-01-01"), ("V4", None)]
    copied = call("post", f"ships/{ship['id']}/copy-register/", {"source": two_ships[0].pk}).json()
    assert [position["tag"] for position in copied] == ["DG1"]
    assert {entry.user.username for entry in AuditEntry.objects.all()} == {"technical"}


def test_a_change_needs_the_version_that_was_read(call, two_ships):
    path = f"units/{Position.objects.earliest('pk').installations.get().pk}/"
    version = call("get", path).json()["version"]
    assert list(call("patch", path, {"serial": "1"}).json()) == ["version"]
    changed = call("patch", path, {"serial": "1", "power_kw": 410, "version": version}).json()
    assert call("patch", path, {"serial": "2", "version": version}).status_code == 409
    assert call("patch", path, {"serial": "3", "version": changed["version"]}).json()["serial"] == "3"


def test_a_repeated_request_gets_the_first_answer(call):
    key = {"Idempotency-Key": "a1"}
    assert call("post", "ships/", {"name": "AURORA"}, **key).json() == {
        "name": ["This name is already in the register."]
    }
    first, second = (call("post", "ships/", {"name": "Cygnus"}, **key) for _ in range(2))
    assert (second.status_code, second.json()) == (201, first.json())
    assert call("post", "ships/", {"name": "Draco"}, **key).status_code == 409
    assert Ship.objects.count() == 3


def test_lists_are_filtered_ordered_and_paged(call):
    page = call("get", "positions/?search=pump&ordering=-ship&page_size=1").json()
    assert (page["count"], [row["ship"] for row in page["results"]]) == (2, [Ship.objects.get(name="Boreas").pk])
    assert "page=2" in page["next"]


@pytest.mark.parametrize(
    "bad", ['"power_kw": "nan"', '"hours_at_start": 1e999', '"model": 1e999', '"serial": "\\u0000"']
)
def test_impossible_values_are_refused_by_field(call, bad):
    answer = call(
        "post", f"positions/{Position.objects.earliest('pk').pk}/renew/", f'{{"installed": "2025-06-01", {bad}}}'
    )
    assert (answer.status_code, list(answer.json())) == (400, [bad.split('"')[1]])


def test_the_openapi_description_is_valid(db):
    assert "/api/v1/positions/{id}/renew/" in run("spectacular", "--validate", "--fail-on-warn")

"""What an office's proxy, code page, time zone and alphabet do to the product."""

import io
import json
import sys
from datetime import UTC, date, datetime

import pytest
from django.core.exceptions import ImproperlyConfigured, ValidationError
from django.utils import timezone

from fleet.project import cli, environment
from fleet.project.proxy import behind_proxies
from fleet.register.models import Part, Ship
from fleet.spares import ledger
from fleet.spares.models import Movement
from fleet.spares.stores import all_stores


@pytest.mark.parametrize(
    ("trusted", "peer", "believed"),
    [
        ("127.0.0.0/8", "127.0.0.1", True),
        ("127.0.0.2, 127.0.1.0/24", "::ffff:127.0.1.9", True),
        ("*", "::1", True),
        ("127.0.1.0/24", "127.0.0.1", False),
        ("", "127.0.0.1", False),
    ],
)
def test_only_a_named_proxy_says_who_the_client_is(trusted, peer, believed):
    application = behind_proxies(lambda environ, start: environ, **environment.proxy_options(trusted))
    seen = application({"REMOTE_ADDR": peer, "HTTP_X_FORWARDED_FOR": "127.6.6.6, 127.9.9.9:4711"}, None)
    assert (seen["REMOTE_ADDR"], "HTTP_X_FORWARDED_FOR" in seen) == ("127.9.9.9" if believed else peer, believed)


def test_a_proxy_that_could_never_match_and_an_unknown_role_are_refused(monkeypatch):
    with pytest.raises(ImproperlyConfigured, match="FLEET_TRUSTED_PROXY"):
        environment.proxy_options("nginx")
    monkeypatch.setenv("FLEET_SECOND_FACTOR_ROLES", "manager,admin")
    with pytest.raises(ImproperlyConfigured, match="FLEET_SECOND_FACTOR_ROLES"):
        environment.roles("FLEET_SECOND_FACTOR_ROLES")


def test_redirected_output_is_utf_8_whatever_the_code_page(monkeypatch):
    file = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", file)
        patch.setattr(sys, "argv", ["fleet-reliability"])
        patch.setattr(cli, "overview", lambda: "Ленсовет ─ λ")
        cli.main()
    assert file.buffer.getvalue().decode().strip() == "Ленсовет ─ λ"


def test_search_ignores_case_in_any_script(technical, client_of):
    client = client_of(technical)
    client.post("/api/v1/ships/", {"name": "КамАЗ 100%"})
    found = [len(client.get("/api/v1/ships/", {"search": word}).json()["results"]) for word in ("камаз", "к%з")]
    assert (Ship.objects.count(), found) == (1, [1, 0])


def test_todays_stock_entry_is_taken_in_vladivostok_and_the_next_follows_it(two_ships, monkeypatch):
    def count(day):
        store, part = next(iter(all_stores())), Part.objects.get()
        return ledger.enter(Movement(store=store, part=part, kind="count", quantity=3, date=day), user=None)

    monkeypatch.setattr(timezone, "now", lambda: datetime(2025, 6, 1, 23, tzinfo=UTC))  # 09:00 on the 2nd there
    assert ledger.store_today(count(date(2025, 6, 2)).store) == date(2025, 6, 2)
    with pytest.raises(ValidationError, match="future"):
        count(date(2025, 6, 3))


def test_deep_json_is_refused_and_brackets_in_a_text_are_not_depth(technical, client_of):
    client, deep = client_of(technical), '{"a":' * 700 + "1" + "}" * 700
    for route, field in (("predictions", "inputs"), ("block-diagrams", "structure")):
        answer = client.post(f"/api/v1/{route}/", f'{{"name": "x", "{field}": {deep}}}', "application/json")
        assert (answer.status_code, answer.json()) == (400, {"detail": "The JSON is nested too deeply."})
    assert client.post("/api/v1/ships/", json.dumps({"name": '"' + "[" * 90}), "application/json").status_code == 201

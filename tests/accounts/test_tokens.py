import re
from datetime import date

import pytest
from django.core import serializers
from django.core.cache import cache
from django.test import Client

from fleet.accounts.models import ApiToken, AuditEntry, User


@pytest.fixture
def bearer(client_of):
    def issue(user, **fields):
        page = client_of(user).post("/accounts/tokens/", {"name": "script", **fields})
        secret = re.search(r'class="secret">([^<]+)<', page.text)[1]
        return Client(headers={"Authorization": f"Bearer {secret}"}, enforce_csrf_checks=True), secret

    return issue


def test_a_token_acts_as_its_user_and_is_stored_nowhere(crew, bearer, client_of):
    program, secret = bearer(crew)
    assert program.get("/api/v1/me/").json()["username"] == "crew"
    assert [row["failures"] for row in program.get("/api/v1/indicators/").json()] == [2]
    assert secret not in serializers.serialize("json", [*ApiToken.objects.all(), *AuditEntry.objects.all()])
    assert secret not in client_of(crew).get("/accounts/tokens/").text
    assert program.get("/ships/").status_code == 302


def test_only_its_user_or_an_administrator_revokes_it(manager, technical, administrator, bearer, client_of):
    program, _secret = bearer(manager)
    revoke = f"/accounts/tokens/{ApiToken.objects.get().pk}/revoke/"
    assert client_of(technical).post(revoke).status_code == 404
    assert program.get("/api/v1/me/").status_code == 200
    client_of(administrator).post(revoke)
    assert program.get("/api/v1/me/").status_code == 401


@pytest.mark.parametrize(("model", "change"), [(ApiToken, {"expires": date(2020, 1, 1)}), (User, {"is_active": False})])
def test_it_ends_with_its_date_or_its_user(manager, bearer, model, change):
    program, _secret = bearer(manager)
    model.objects.update(**change)
    assert program.get("/api/v1/me/").status_code == 401


def test_it_outlives_the_secret_key(manager, bearer, settings):
    program, _secret = bearer(manager)
    settings.SECRET_KEY = "the key of the installation that a backup was restored to"
    assert program.get("/api/v1/me/").status_code == 200


def test_a_read_only_token_cannot_write(technical, bearer):
    assert bearer(technical)[0].post("/api/v1/ships/", {"name": "Cygnus"}).status_code == 201
    assert bearer(technical, read_only="on")[0].post("/api/v1/ships/", {"name": "Draco"}).status_code == 403


def test_requests_are_limited_for_each_user(manager, technical, client_of, settings):
    cache.clear()
    settings.API_REQUESTS_PER_MINUTE = 3
    answers = [client_of(manager).get("/api/v1/me/") for _ in range(4)]
    assert [answer.status_code for answer in answers] == [200, 200, 200, 429]
    assert int(answers[-1]["Retry-After"]) <= 60
    assert client_of(technical).get("/api/v1/me/").status_code == 200


@pytest.mark.parametrize(("body", "status"), [(" " * 3_000_000, 413), ("[" * 100_000, 400)], ids=["long", "deep"])
def test_bodies_are_limited(technical, client_of, body, status):
    assert client_of(technical).post("/api/v1/ships/", body, content_type="application/json").status_code == status

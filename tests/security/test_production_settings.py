import subprocess

import pytest
import requests
from django.core.cache import caches
from django.core.exceptions import ImproperlyConfigured

from fleet.project import environment as reading
from tests.processes import MANAGE, environment, redis_server, server

PUBLIC = "https://fleet.example.com"


def test_the_deployment_check_is_clean(tmp_path):
    command = [*MANAGE, "check", "--deploy", "--fail-level", "WARNING"]
    done = subprocess.run(command, env=environment(tmp_path, FLEET_PUBLIC_URL=PUBLIC), capture_output=True, text=True)
    assert "no issues (0 silenced)" in done.stdout, done.stderr


def test_behind_the_proxy_only_what_it_calls_plain_http_is_redirected(client, manager, settings):
    settings.PUBLIC_URL, settings.SECURE_SSL_REDIRECT = PUBLIC, True
    settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    assert client.get("/accounts/login/").status_code == 200
    assert client.get("/accounts/login/", headers={"X-Forwarded-Proto": "http"}).url.startswith("https://")


def test_behind_a_proxy_the_first_administrator_always_needs_the_code(client, db, settings):
    settings.PUBLIC_URL = PUBLIC
    assert "Set-up code" in client.get("/setup/", HTTP_HOST="localhost").text


def test_the_policy_forbids_inline_and_foreign_scripts(client, manager):
    policy = client.get("/accounts/login/")["Content-Security-Policy"].split("; ")
    assert {"script-src 'self'", "default-src 'self'", "frame-ancestors 'none'", "form-action 'self'"} <= set(policy)


def test_a_mail_address_is_read_with_its_escapes():
    mail = reading.mail_server("smtp+tls://fleet%40example.com:p%2Fw@mail.example.com")
    assert mail == ("mail.example.com", 587, "fleet@example.com", "p/w", True, False)


@pytest.mark.parametrize(
    ("read", "value", "name"),
    [
        (reading.public_url, "fleet.example.com", "FLEET_PUBLIC_URL"),
        (reading.public_url, "https://example.com/fleet", "FLEET_PUBLIC_URL"),
        (reading.mail_server, "mail.example.com", "EMAIL_URL"),
        (reading.mail_server, "smtp://mail.example.com:port", "EMAIL_URL"),
    ],
)
def test_nonsense_is_refused_by_name(read, value, name):
    with pytest.raises(ImproperlyConfigured, match=name):
        read(value)


@pytest.mark.services
def test_the_cache_is_in_redis_and_people_work_on_without_it(client, technical, settings, tmp_path):
    with redis_server(tmp_path) as redis:
        settings.CACHES = {"default": reading.cache(redis.url)}
        caches["default"].set("answer", 42)
        assert caches["default"]._shared.get("answer") == 42
    assert client.post("/accounts/login/", {"username": "technical", "password": "technical"}).status_code == 302
    settings.API_REQUESTS_PER_MINUTE = 1
    assert client.post("/api/v1/ships/", {"name": "Cygnus"}).status_code == 201
    assert client.post("/api/v1/ships/", {"name": "Draco"}).status_code == 429


@pytest.mark.services
def test_the_server_believes_the_named_proxy_and_its_probes_are_not_redirected(tmp_path):
    env = environment(tmp_path, FLEET_PUBLIC_URL=PUBLIC, FLEET_TRUSTED_PROXY="127.0.0.1")
    with server(tmp_path, env=env) as running:

        def status(path, scheme):
            headers = {"X-Forwarded-Proto": scheme}
            return requests.get(running.url + path, headers=headers, allow_redirects=False, timeout=60).status_code

        assert (status("/setup/", "http"), status("/setup/", "https")) == (301, 200)
        assert (status("/healthz", "http"), status("/readyz", "http")) == (200, 200)

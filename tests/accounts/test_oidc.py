"""Sign-in against a provider that the test runs on loopback."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa

from fleet.accounts.models import User

KEY, OTHER_KEY = (rsa.generate_private_key(65537, 2048) for _ in range(2))


class Provider(BaseHTTPRequestHandler):
    def do_GET(self):
        url, claims = self.server.url, self.server.claims
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        answers = {
            "/.well-known/openid-configuration": {
                "authorization_endpoint": f"{url}/authorize",
                "token_endpoint": f"{url}/token",
                "userinfo_endpoint": f"{url}/userinfo",
                "jwks_uri": f"{url}/keys",
            },
            "/keys": {"keys": [{**jwt.algorithms.RSAAlgorithm.to_jwk(KEY.public_key(), as_dict=True), "kid": "1"}]},
            "/token": {"access_token": "a", "id_token": jwt.encode(claims, self.server.key, "RS256", {"kid": "1"})},
            "/userinfo": claims,
        }
        self.send_response(503 if self.server.down else 200)
        self.end_headers()
        self.wfile.write(json.dumps(answers[self.path]).encode())

    do_POST = do_GET

    def log_message(self, *args):
        pass


@pytest.fixture
def provider(settings, manager, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    User.objects.update(email="manager@example.com")
    with HTTPServer(("127.0.0.1", 0), Provider) as server:
        server.url, server.claims, server.key, server.down = f"http://127.0.0.1:{server.server_port}", {}, KEY, False
        settings.OIDC_ISSUER, settings.OIDC_RP_CLIENT_ID, settings.OIDC_RP_CLIENT_SECRET = server.url, "fleet", "s"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def signs_in(client, provider, **claims):
    client.logout()
    target = client.get("/accounts/oidc/?next=/ships/").url
    assert target.startswith(f"{provider.url}/authorize?")
    asked = dict(parse_qsl(urlsplit(target).query))
    assert asked["code_challenge_method"] == "S256"
    provider.claims = {
        **{"iss": provider.url, "aud": "fleet", "sub": "42", "nonce": asked["nonce"], "exp": time.time() + 600},
        **{"email": "Manager@example.com", "email_verified": True, **claims},
    }
    provider.claims = {name: value for name, value in provider.claims.items() if value is not None}
    back = client.get(asked["redirect_uri"], {"code": "c", "state": asked["state"]})
    assert back.url in ("/ships/", "/accounts/login/")
    return client.get("/ships/").status_code == 200


def test_a_user_is_found_by_address_first_and_by_subject_after(client, provider):
    assert "Use the company account" in client.get("/accounts/login/").text
    assert signs_in(client, provider)
    assert signs_in(client, provider, email="renamed@example.com")
    assert not signs_in(client, provider, sub="43")
    User.objects.update(is_active=False)
    assert not signs_in(client, provider)


def test_a_wrong_token_or_an_unknown_person_is_refused_and_locks_no_one_out(client, provider):
    wrong = {
        "aud": "other",
        "iss": "https://other.example.com",
        "nonce": "other",
        "exp": 1,
        "email_verified": False,
        "email": "nobody@example.com",
    }
    for claim, value in wrong.items():
        assert not signs_in(client, provider, **{claim: value}), claim
    for number in range(5):
        assert not signs_in(client, provider, email=f"{number}@example.com")
    provider.key = OTHER_KEY
    assert not signs_in(client, provider)
    assert User.objects.count() == 1
    provider.key = KEY
    assert signs_in(client, provider)


def test_a_provider_whose_clock_is_a_little_ahead_is_believed(client, provider):
    assert signs_in(client, provider, iat=time.time() + 120, nbf=time.time() + 120)
    assert not signs_in(client, provider, nbf=time.time() + 3600)


def test_entra_ids_word_on_the_address_outranks_the_setting(client, provider, settings):
    assert not signs_in(client, provider, email_verified=None)
    settings.OIDC_TRUST_EMAIL = True
    assert not signs_in(client, provider, email_verified=None, xms_edov=False)
    assert not signs_in(client, provider, email_verified="false")
    settings.OIDC_TRUST_EMAIL = False
    assert signs_in(client, provider, email_verified=None, xms_edov=True)
    assert signs_in(client, provider, email_verified=None, email=None)


def test_the_providers_error_is_logged_and_not_called_a_missing_link(client, provider, caplog):
    answer = {"error": "invalid_client", "error_description": "AADSTS7000222: the secret has expired"}
    page = client.get("/accounts/oidc/callback/", answer, follow=True).text
    assert "company account failed" in page
    assert "not linked" not in page
    assert "AADSTS7000222" in caplog.text
    assert not signs_in(client, provider, email="nobody@example.com")
    assert "not linked" in client.get("/accounts/login/").text
    assert "nobody@example.com" in caplog.text


def test_passwords_work_while_the_provider_is_down(client, provider):
    provider.down = True
    assert "company account failed" in client.get("/accounts/oidc/", follow=True).text
    assert client.post("/accounts/login/", {"username": "manager", "password": "manager"}).status_code == 302


def test_it_is_off_unless_set_up(client, manager):
    assert client.get("/accounts/oidc/").status_code == 404

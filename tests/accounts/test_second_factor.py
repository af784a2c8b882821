import base64
import hmac
import re
import time

import pytest
from django_otp.plugins.otp_totp.models import TOTPDevice

from fleet.accounts.models import AuditEntry
from tests.support import run

CODE, OWN = "/accounts/login/code/", "/accounts/second-factor/"


def app_code(key, steps_ahead=0):
    """RFC 6238, as a phone does it."""
    digest = hmac.digest(base64.b32decode(key), (int(time.time()) // 30 + steps_ahead).to_bytes(8), "sha1")
    at = digest[-1] & 15
    return f"{(int.from_bytes(digest[at : at + 4]) & 0x7FFFFFFF) % 10**6:06d}"


def give_password(client):
    client.logout()
    return client.post("/accounts/login/", {"username": "manager", "password": "manager", "next": "/ships/"}).url


def is_in(client):
    return client.get("/api/v1/ships/").status_code == 200


def set_up(client, address):
    page = client.get(address).text
    key, signed = re.search(r"<code>(\w+)</code>", page)[1], re.search(r'name="key" value="([^"]+)"', page)[1]
    assert key in client.post(address, {"key": signed, "code": "wrong"}).text
    return key, re.findall(r"<code>(\w+)</code>", client.post(address, {"key": signed, "code": app_code(key)}).text)


@pytest.fixture
def enrolled(client, manager):
    client.force_login(manager)
    return set_up(client, OWN)


def test_a_password_alone_no_longer_signs_in_and_each_code_works_once(client, enrolled):
    key, recovery = enrolled
    assert len(set(recovery)) == 10
    for code in (app_code(key, 1), recovery[0].upper()):
        assert (give_password(client), is_in(client)) == (CODE, False)
        assert (client.post(CODE, {"code": code}).url, is_in(client)) == ("/ships/", True)
        give_password(client)
        assert "already used" in client.post(CODE, {"code": code}).text
        assert not is_in(client)


def test_guessing_is_slowed_even_after_giving_the_password_again(client, enrolled):
    give_password(client)
    client.post(CODE, {"code": app_code(enrolled[0], 50)})
    assert TOTPDevice.objects.get().throttling_failure_count == 1
    TOTPDevice.objects.update(throttling_failure_count=10)
    give_password(client)
    assert "Too many wrong codes" in client.post(CODE, {"code": app_code(enrolled[0], 1)}).text


def test_a_new_password_ends_a_half_made_sign_in(client, enrolled, manager):
    give_password(client)
    manager.set_password("another")
    manager.save()
    assert client.post(CODE, {"code": enrolled[1][0]}).url == "/accounts/login/"


def test_a_role_that_needs_it_sets_it_up_before_getting_in(client, manager, settings):
    settings.SECOND_FACTOR_ROLES = {"administrator"}
    assert give_password(client) == "/ships/"
    settings.SECOND_FACTOR_ROLES = {"manager"}
    assert (give_password(client), is_in(client)) == (CODE, False)
    set_up(client, CODE)
    assert is_in(client)


def test_the_user_the_administrator_or_the_operator_removes_it(client, enrolled, manager, administrator, client_of):
    client.post(OWN, {"code": "wrong"})
    assert TOTPDevice.objects.exists()
    client.post(OWN, {"code": app_code(enrolled[0], 1)})
    set_up(client, OWN)
    client_of(administrator).post(f"/users/{manager.pk}/second-factor/")
    set_up(client, OWN)
    run("remove_second_factor", "manager")
    assert give_password(client) == "/ships/"
    assert [entry.after["second_factor"] for entry in AuditEntry.objects.order_by("pk")] == [True, False] * 3

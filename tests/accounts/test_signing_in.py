import re
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.core.cache import cache
from django.test import Client
from django.utils import timezone

from fleet.accounts.models import AuditEntry
from tasks.embedded import run_due_jobs
from tasks.models import Job

NEW = {"new_password1": "keel-and-rudder", "new_password2": "keel-and-rudder"}


def attempt(client, password, username="manager", **more):
    return client.post("/accounts/login/", {"username": username, "password": password}, **more).status_code


def test_five_wrong_passwords_lock_that_name_at_that_address_for_a_while(client, manager, technical):
    assert [attempt(client, "wrong") for _ in range(5)] == [200, 200, 200, 200, 429]
    assert attempt(client, "manager") == 429
    assert attempt(Client(), "technical", "technical") == 302
    assert attempt(Client(), "manager", REMOTE_ADDR="192.0.2.7") == 302
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert attempt(client, "manager") == 302


def test_an_administrator_unlocks(client, manager, administrator, client_of):
    for _ in range(5):
        attempt(client, "wrong")
    client_of(administrator).post(f"/users/{manager.pk}/unlock/")
    assert attempt(client, "manager") == 302


@pytest.mark.parametrize("name", ["x" * 300, "a\0b"])
def test_an_impossible_name_is_only_refused(client, manager, name):
    assert attempt(client, "wrong", name) == 200


def test_a_session_ends_after_twelve_hours(client, manager):
    attempt(client, "manager")
    left = Session.objects.get().expire_date - timezone.now()
    assert timedelta(hours=11, minutes=50) < left <= timedelta(hours=12)
    Session.objects.update(expire_date=timezone.now())
    assert client.get("/ships/").url.startswith("/accounts/login/")


def test_changing_a_password_ends_the_other_sessions(manager, client_of):
    here, elsewhere = client_of(manager), client_of(manager)
    here.post("/accounts/password/", {"old_password": "manager", **NEW})
    assert (here.get("/ships/").status_code, elsewhere.get("/ships/").status_code) == (200, 302)
    assert AuditEntry.objects.get().after == {"password": "••••••"}


def test_a_reset_link_is_mailed_once_and_works_once(client, manager, settings, mailoutbox):
    cache.clear()
    settings.EMAIL_HOST, settings.PUBLIC_URL = "mail.example.com", "http://fleet.example.com"
    manager.email = "manager@example.com"
    manager.save()
    addresses = ["manager@example.com", "MANAGER@example.com", "nobody@example.com"]
    assert {client.post("/accounts/password/reset/", {"email": a}).url for a in addresses} == {"/accounts/login/"}
    assert (mailoutbox, Job.objects.filter(name="mail_reset_links").count()) == ([], 2)  # The stranger's too.
    run_due_jobs()
    [mail] = mailoutbox
    link = re.search(r"http://fleet\.example\.com(/\S+)", mail.body)[1]
    client.post(client.get(link).url, NEW)
    assert attempt(client, "keel-and-rudder") == 302
    assert "has been used" in Client().get(link).text


def test_without_mail_the_administrator_hands_over_a_link(client, manager, administrator, client_of):
    assert "sends no e-mail" in client.get("/accounts/password/reset/").text
    page = client_of(administrator).post(f"/users/{manager.pk}/password-link/").text
    client.post(client.get(re.search(r"http://testserver([^<]+)", page)[1]).url, NEW)
    assert attempt(client, "keel-and-rudder") == 302


def test_a_users_language_follows_them_to_another_browser(client, manager, client_of):
    client.post("/accounts/language/", {"language": "ru"})
    assert '<html lang="ru">' in client.get("/accounts/login/").text
    answer = client_of(manager).post("/accounts/language/", {"language": "ru", "next": "/ships/"})
    assert answer.url == "/ships/"
    assert '<html lang="ru">' in client_of(manager).get("/ships/", headers={"Accept-Language": "en"}).text


def test_the_admin_has_the_products_bar_and_no_door_of_its_own(client, administrator, manager, client_of):
    assert client.get("/admin/", follow=True).request["PATH_INFO"] == "/accounts/login/"
    assert client_of(manager).get("/admin/", follow=True).status_code == 403
    assert 'href="/ships/"' in client_of(administrator).get("/admin/").text

"""What other users meet while an import runs. The import's own progress reports are the moments to look."""

import html
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client

from fleet.accounts import tokens
from fleet.accounts.models import ApiToken
from fleet.exchange import uploads
from fleet.exchange.importing import import_records
from fleet.register.models import Ship
from fleet.web import busy

pytestmark = pytest.mark.django_db(transaction=True)
FILE = ("equipment.csv", b"ship,tag,name,class_code\nAurora,P1,Pump,242\n")


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(busy, "WAIT_SECONDS", 0.05)
    monkeypatch.setattr(busy, "BRIEF_WAIT_SECONDS", 0.05)


def meanwhile(action, answers):
    """A listener to progress that does `action` once, on a connection of its own."""

    def elsewhere():
        try:
            return action()
        finally:
            connection.close()

    def listen(*message):
        if not answers:
            with ThreadPoolExecutor(1) as pool:
                answers.append(pool.submit(elsewhere).result())

    return listen


def sign_in():
    return Client().post("/accounts/login/", {"username": "technical", "password": "technical"}).status_code


def test_checking_holds_up_no_writer_and_leaves_nothing(technical, monkeypatch):
    by_command, in_browser = [], []
    assert import_records([FILE], dry_run=True, progress=meanwhile(sign_in, by_command)).total("created")
    monkeypatch.setattr(uploads, "_tell", meanwhile(sign_in, in_browser))
    record = uploads.start([SimpleUploadedFile(*FILE)], user=technical)
    record.refresh_from_db()
    assert (by_command, in_browser, record.state, Ship.objects.count()) == ([302], [302], "checked", 0)


def test_during_a_load_pages_answer_and_a_write_succeeds_or_can_be_sent_again(administrator, client_of):
    client, answers = client_of(administrator), []
    token = tokens.issue(ApiToken(user=administrator, name="monitor"))
    typed = {"username": "olga", "first_name": '"><b>Ольга', "role": "manager", "new_password": "keel-and-rudder"}

    def work():
        program = Client(headers={"Authorization": f"Bearer {token}"})
        read = [client.get("/ships/"), client.get("/readyz"), client.get("/operations/"), program.get("/api/v1/ships/")]
        assert {page.status_code for page in read} == {200}
        return client.post("/users/new/", typed)

    import_records([FILE], progress=meanwhile(work, answers))
    [answer] = answers
    if connection.vendor == "sqlite":
        assert (answer.status_code, answer["Retry-After"]) == (503, "15")
        assert "keel-and-rudder" not in answer.text
        kept = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', answer.text))
        answer = client.post("/users/new/", {name: html.unescape(value) for name, value in kept.items()})
    assert answer.status_code == 302
    assert type(administrator).objects.get(username="olga").first_name == '"><b>Ольга'

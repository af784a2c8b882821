"""Against a mail server and a token service that the test runs on loopback."""

import base64
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler
from socketserver import StreamRequestHandler, ThreadingTCPServer
from urllib.parse import parse_qsl

import pytest
from django.core.cache import cache
from django.core.exceptions import ImproperlyConfigured
from django.utils import timezone

from fleet.operations.health import checks
from fleet.project import environment
from tasks.embedded import run_due_jobs
from tasks.jobs import retry_failed
from tasks.models import Job
from tasks.running import MAX_ATTEMPTS
from tasks.work.reminders import remind_late_ships

MAILBOX = "fleet@example.com"


class Smtp(StreamRequestHandler):
    def say(self, text):
        self.wfile.write(f"{text}\r\n".encode())

    def handle(self):
        self.say("220 ready")
        signed_in = False
        for line in self.rfile:
            verb, *words = line.decode().split()
            if verb.upper() == "EHLO":
                self.say("250-hello\r\n250 AUTH PLAIN XOAUTH2")
            elif verb == "AUTH":
                signed_in = base64.b64decode(words[1]).decode() == self.server.accepts
                self.say("235 2.7.0 welcome" if signed_in else "535 5.7.139 Authentication unsuccessful")
            elif verb.upper() == "DATA" and signed_in:
                self.say("354 go on")
                self.server.letters.append(b"".join(iter(self.rfile.readline, b".\r\n")).decode())
                self.say("250 queued")
            else:
                self.say("221 bye" if verb.upper() == "QUIT" else "250 ok" if signed_in else "530 sign in first")


class Tokens(BaseHTTPRequestHandler):
    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        right = form == {
            **{"grant_type": "client_credentials", "client_id": "fleet", "client_secret": "right"},
            "scope": "https://outlook.office365.com/.default",
        }
        self.send_response(200 if right else 401)
        self.end_headers()
        self.wfile.write(json.dumps({"access_token": "T"} if right else {"error": "invalid_client"}).encode())

    def log_message(self, *args):
        pass


@contextmanager
def serving(handler):
    with ThreadingTCPServer(("127.0.0.1", 0), handler) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def smtp(settings):
    with serving(Smtp) as server:
        server.letters, server.accepts = [], f"\0{MAILBOX}\0right"
        settings.EMAIL_BACKEND = "fleet.operations.mail.Backend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = server.server_address
        settings.EMAIL_HOST_USER = MAILBOX
        yield server


def health():
    return next(check for check in checks() if check.key == "mail")


def test_a_refused_login_shows_in_health_and_the_letter_goes_once_it_is_mended(smtp, settings, client, manager):
    cache.clear()
    manager.email, settings.EMAIL_HOST_PASSWORD = "manager@example.com", "wrong"
    manager.save()
    client.post("/accounts/password/reset/", {"email": manager.email})
    run_due_jobs()
    assert (Job.objects.get().state, health().state, smtp.letters) == ("queued", "warn", [])
    assert "535 5.7.139" in health().detail
    settings.EMAIL_HOST_PASSWORD = "right"
    Job.objects.update(due_at=timezone.now())
    run_due_jobs()
    assert (Job.objects.get().state, health().state, len(smtp.letters)) == ("done", "good", 1)


def test_reminders_that_were_refused_end_as_a_failed_job_and_can_be_sent_again(smtp, settings, crew):
    crew.email, settings.EMAIL_HOST_PASSWORD = "aurora@example.com", "wrong"
    crew.save()
    Job.objects.all().delete()
    remind_late_ships()
    Job.objects.update(due_at=timezone.now(), attempts=MAX_ATTEMPTS - 1)
    run_due_jobs()
    assert (Job.objects.get().state, smtp.letters) == ("failed", [])
    settings.EMAIL_HOST_PASSWORD = "right"
    retry_failed()
    run_due_jobs()
    assert (Job.objects.get().state, len(smtp.letters)) == ("done", 1)


def test_a_test_message_goes_by_oauth_or_says_why_not(smtp, settings, administrator, client_of, monkeypatch):
    def send(secret, mailbox=MAILBOX):
        monkeypatch.setenv("FLEET_EMAIL_OAUTH_CLIENT_SECRET", secret)
        settings.EMAIL_OAUTH = environment.mail_oauth(environment.mail_server("smtp://fleet%40example.com@127.0.0.1"))
        settings.EMAIL_HOST_USER = mailbox
        return client.post("/operations/test-message/", {"address": "me@example.com"}, follow=True).text

    client, smtp.accepts = client_of(administrator), f"user={MAILBOX}\x01auth=Bearer T\x01\x01"
    with serving(Tokens) as tokens:
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("FLEET_EMAIL_OAUTH_TOKEN_URL", f"http://127.0.0.1:{tokens.server_address[1]}/token")
        monkeypatch.setenv("FLEET_EMAIL_OAUTH_CLIENT_ID", "fleet")
        assert "invalid_client" in send("wrong")
        assert "not sent: 535" in send("right", "other@example.com")
        assert "took a message for me@example.com" in send("right")
    assert len(smtp.letters) == 1
    with pytest.raises(ImproperlyConfigured, match="needs TLS"):
        environment.mail_oauth(environment.MailServer("mail.example.com", 25, MAILBOX))

"""Sending mail by SMTP, with a password or an OAuth token, and noting for the health page how it went."""

import smtplib
from collections.abc import Sequence
from contextlib import suppress

import requests
from django.conf import settings
from django.core.mail import EmailMessage, send_mail
from django.core.mail.backends import smtp
from django.db import DatabaseError
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.operations.models import MailAttempt

FAULTS = (OSError, ValueError)  # smtplib's and requests' errors are all of the first kind.


class Backend(smtp.EmailBackend):
    def open(self) -> bool | None:
        if self.connection or not settings.EMAIL_OAUTH:
            return super().open()
        token = _access_token()
        if opened := super().open():
            self._sign_in(token)
        return opened

    def _sign_in(self, token: str) -> None:
        """SASL XOAUTH2. A server that refuses the token may send a challenge, and expects an empty answer."""
        assert self.connection
        answer = f"user={self.username}\x01auth=Bearer {token}\x01\x01"
        self.connection.ehlo_or_helo_if_needed()
        self.connection.auth("XOAUTH2", lambda challenge=None: "" if challenge else answer)

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        try:
            sent = super().send_messages(email_messages)
        except FAULTS as error:
            with suppress(OSError):  # Django leaves the connection open after a refused login.
                self.close()
            _note(cause(error))
            raise
        if sent:
            _note("")
        return sent


def _access_token() -> str:
    """By the client credentials grant (RFC 6749, 4.4)."""
    form = {"grant_type": "client_credentials", **settings.EMAIL_OAUTH}
    answer = requests.post(form.pop("token_url"), form, timeout=settings.EMAIL_TIMEOUT, allow_redirects=False)
    with suppress(ValueError, KeyError, TypeError):
        return str(answer.json()["access_token"])
    raise smtplib.SMTPException(f"No OAuth token was given: {answer.status_code} {answer.text[:300]}")


def cause(error: Exception) -> str:
    """The server's own words, where it gave any."""
    if isinstance(error, smtplib.SMTPResponseException):
        words = error.smtp_error
        text = f"{error.smtp_code} {words.decode(errors='replace') if isinstance(words, bytes) else words}"
    else:
        text = str(error) or type(error).__name__
    return " ".join(text.replace("\0", "").split())


def _note(error: str) -> None:
    with suppress(DatabaseError):  # A message that has gone must not count as failed, and go again.
        MailAttempt.objects.update_or_create(pk=1, defaults={"at": timezone.now(), "error": error})


def send_test_message(address: str) -> None:
    send_mail(_("Test message from Fleet Reliability"), _("Mail from the server reaches you."), None, [address])

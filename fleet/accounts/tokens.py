"""API tokens: issuing, revoking and recognising them."""

import hashlib
import secrets
from contextlib import suppress

from django.db import OperationalError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import exceptions
from rest_framework.authentication import BaseAuthentication
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from fleet.accounts import audit
from fleet.accounts.models import ApiToken, User


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow password hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def issue(token: ApiToken) -> str:
    """Save a new token and return its secret, which cannot be had again."""
    secret = f"fr_{secrets.token_urlsafe(32)}"
    token.prefix, token.digest = secret[:9], _digest(secret)
    audit.save(token, user=token.user)
    return secret


@transaction.atomic
def revoke(token: ApiToken, *, user: User) -> None:
    token.revoked_at = token.revoked_at or timezone.now()
    audit.save(token, user=user)


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        token = ApiToken.objects.select_related("user").filter(digest=_digest(secret.strip())).first()
        if token is None or not token.valid or not token.user.is_active:
            raise exceptions.AuthenticationFailed(_("This token is unknown, expired or revoked."))
        if token.read_only and request.method not in SAFE_METHODS:
            raise exceptions.PermissionDenied(_("This token can only read."))
        if token.last_used != (today := timezone.now().date()):  # One write a day, not one a request.
            with suppress(OperationalError):  # Reading must work while a load keeps the database busy.
                ApiToken.objects.filter(pk=token.pk).update(last_used=today)
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"

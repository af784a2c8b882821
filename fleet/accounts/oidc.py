"""Optional sign-in through the company's OpenID Connect provider. It never creates a user or gives a role."""

import logging
from datetime import timedelta
from functools import cache
from typing import Any

import jwt
import requests
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.backends import ModelBackend
from django.core.exceptions import SuspiciousOperation
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from mozilla_django_oidc import auth, views

from fleet.accounts import audit
from fleet.accounts.models import User

logger = logging.getLogger(__name__)
ENDPOINTS = {
    "OIDC_OP_AUTHORIZATION_ENDPOINT": "authorization_endpoint",
    "OIDC_OP_TOKEN_ENDPOINT": "token_endpoint",
    "OIDC_OP_USER_ENDPOINT": "userinfo_endpoint",
    "OIDC_OP_JWKS_ENDPOINT": "jwks_uri",
}
PROVIDER_FAULTS = (requests.RequestException, jwt.PyJWTError, SuspiciousOperation, KeyError)
CLOCK_SKEW = timedelta(minutes=5)
VOUCHING_CLAIMS = ("email_verified", "xms_edov")  # The second is Entra ID's: the domain's owner is verified.


class NotLinked(Exception):
    """The provider knows the person, and no user here may sign in as them."""


@cache
def _discover(issuer: str) -> dict[str, str]:
    answer = requests.get(f"{issuer.rstrip('/')}/.well-known/openid-configuration", timeout=settings.OIDC_TIMEOUT)
    answer.raise_for_status()
    return {name: answer.json()[key] for name, key in ENDPOINTS.items()}


def _setting(name: str, *default: Any) -> Any:
    return _discover(settings.OIDC_ISSUER)[name] if name in ENDPOINTS else getattr(settings, name, *default)


class _Provider(auth.OIDCAuthenticationBackend):  # type: ignore[misc]
    get_settings = staticmethod(_setting)

    def _verify_jws(self, payload: str, key: Any) -> dict[str, Any]:
        """The library allows for no difference of clocks, and does not check whom the token is from or for."""
        claims = jwt.decode(
            payload,
            key,
            algorithms=[self.OIDC_RP_SIGN_ALGO],
            audience=self.OIDC_RP_CLIENT_ID,
            leeway=CLOCK_SKEW,
            options={"require": ["iss", "sub"]},
        )
        if str(claims["iss"]).rstrip("/") != settings.OIDC_ISSUER.rstrip("/"):
            raise SuspiciousOperation(f"The token is from another issuer, {claims['iss']}.")
        return claims

    def get_userinfo(self, access_token: str, id_token: str, payload: dict[str, Any]) -> dict[str, Any]:
        claims = super().get_userinfo(access_token, id_token, payload)
        if claims["sub"] != payload["sub"]:
            raise SuspiciousOperation("The user's details are of another subject than the token.")
        if payload.get("email") and _address(payload) != _address({**payload, **claims}):
            # What the token says of its own address does not vouch for another.
            return payload if any(name in payload for name in VOUCHING_CLAIMS) else claims
        return {**payload, **claims}

    def get_or_create_user(self, access_token: str, id_token: str, payload: dict[str, Any]) -> User:
        """By e-mail address the first time, and from then on by the provider's own identifier."""
        if not payload["sub"]:
            raise SuspiciousOperation("The token names no subject.")
        user = User.objects.filter(oidc_subject=payload["sub"]).first()
        if user and not user.is_active:
            raise NotLinked(f"The user {user} is switched off.")
        return user or _link(self.get_userinfo(access_token, id_token, payload))


def _address(claims: dict[str, Any]) -> str:
    return str(claims.get("email") or "").lower()


@transaction.atomic
def _link(claims: dict[str, Any]) -> User:
    address = _address(claims)
    if not address:
        raise NotLinked(f"The provider sent no address for {claims['sub']}.")
    # Some providers send a flag as text. One that says no outranks the setting.
    vouched = [str(claims[name]).lower() in ("true", "1") for name in VOUCHING_CLAIMS if name in claims]
    if not (all(vouched) if vouched else settings.OIDC_TRUST_EMAIL):
        raise NotLinked(f"The provider has not verified {address}.")
    unlinked = User.objects.select_for_update().filter(email__iexact=address, oidc_subject="", is_active=True)
    users = [user for user in unlinked if user.email.lower() == address]  # A database may take ß for ss.
    if len(users) != 1:
        raise NotLinked(f"{len(users)} active users who are not yet linked have the address {address}.")
    users[0].oidc_subject = claims["sub"]
    audit.save(users[0], user=users[0])
    return users[0]


class Backend(ModelBackend):
    """Django builds a backend for every request, so the provider is asked only when someone comes back from it."""

    def authenticate(self, request: HttpRequest | None, *args: Any, **kwargs: Any) -> Any:
        return _Provider().authenticate(request, **kwargs) if settings.OIDC_ISSUER and "nonce" in kwargs else None


class _Start(views.OIDCAuthenticationRequestView):  # type: ignore[misc]
    get_settings = staticmethod(_setting)


class _Finish(views.OIDCAuthenticationCallbackView):  # type: ignore[misc]
    def login_failure(self) -> HttpResponse:
        answer = self.request.GET
        said = f"{answer['error'][:100]}: {answer.get('error_description', '')[:500]}" if "error" in answer else ""
        raise SuspiciousOperation(said or "The answer has no code, or the browser's session was lost on the way.")


def _through(view: Any, request: HttpRequest) -> HttpResponse:
    if not settings.OIDC_ISSUER:
        raise Http404
    try:
        response: HttpResponse = view.as_view()(request)
    except NotLinked as error:
        logger.warning("Sign-in through %s was refused: %r", settings.OIDC_ISSUER, error)
        messages.error(request, _("Your company account is not linked to a user here. Ask your administrator."))
        return redirect("accounts:login")
    except PROVIDER_FAULTS as error:
        logger.warning("Sign-in through %s failed: %r", settings.OIDC_ISSUER, error)
        messages.error(request, _("Signing in with the company account failed. Try again, or use your password."))
        return redirect("accounts:login")
    return response


def start(request: HttpRequest) -> HttpResponse:
    return _through(_Start, request)


def finish(request: HttpRequest) -> HttpResponse:
    return _through(_Finish, request)

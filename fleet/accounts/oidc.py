"""Optional sign-in through the company's OpenID Connect provider. It never creates a user or gives a role."""

import logging
from functools import cache
from typing import Any

import jwt
import requests
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.backends import ModelBackend
from django.core.exceptions import SuspiciousOperation
from django.db import transaction
from django.db.models import QuerySet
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


@cache
def _discover(issuer: str) -> dict[str, str]:
    answer = requests.get(f"{issuer.rstrip('/')}/.well-known/openid-configuration", timeout=settings.OIDC_TIMEOUT)
    answer.raise_for_status()
    return {name: answer.json()[key] for name, key in ENDPOINTS.items()}


def _setting(name: str, *default: Any) -> Any:
    return _discover(settings.OIDC_ISSUER)[name] if name in ENDPOINTS else getattr(settings, name, *default)


class _Provider(auth.OIDCAuthenticationBackend):  # type: ignore[misc]
    get_settings = staticmethod(_setting)

    def verify_token(self, token: str, **kwargs: Any) -> Any:
        """The library checks the signature, expiry and nonce, but not whom the token is from or for."""
        claims = super().verify_token(token, **kwargs)
        audience = claims["aud"] if isinstance(claims["aud"], list) else [claims["aud"]]
        if claims["iss"].rstrip("/") != settings.OIDC_ISSUER.rstrip("/") or self.OIDC_RP_CLIENT_ID not in audience:
            raise SuspiciousOperation("The token is from another issuer or for another client.")
        return claims

    def get_userinfo(self, access_token: str, id_token: str, payload: dict[str, Any]) -> dict[str, Any]:
        claims = super().get_userinfo(access_token, id_token, payload)
        if claims["sub"] != payload["sub"]:
            raise SuspiciousOperation("The user's details are of another subject than the token.")
        return {**payload, **claims}

    def filter_users_by_claims(self, claims: dict[str, Any]) -> QuerySet[User]:
        """By e-mail address the first time, and from then on by the provider's own identifier."""
        known = User.objects.filter(oidc_subject=claims["sub"]).exclude(oidc_subject="")
        verified = claims.get("email_verified", settings.OIDC_TRUST_EMAIL) is True
        if known or not verified or not claims["email"]:
            return known
        return User.objects.filter(email__iexact=claims["email"], oidc_subject="", is_active=True)

    @transaction.atomic
    def update_user(self, user: User, claims: dict[str, Any]) -> User:
        if not user.oidc_subject:
            user.oidc_subject = claims["sub"]
            audit.save(user, user=user)
        return user


class Backend(ModelBackend):
    """Django builds a backend for every request, so the provider is asked only when someone comes back from it."""

    def authenticate(self, request: HttpRequest | None, *args: Any, **kwargs: Any) -> Any:
        return _Provider().authenticate(request, **kwargs) if settings.OIDC_ISSUER and "nonce" in kwargs else None


class _Start(views.OIDCAuthenticationRequestView):  # type: ignore[misc]
    get_settings = staticmethod(_setting)


class _Finish(views.OIDCAuthenticationCallbackView):  # type: ignore[misc]
    def login_failure(self) -> HttpResponse:
        messages.error(self.request, _("Your company account is not linked to a user here. Ask your administrator."))
        return redirect("accounts:login")


def _through(view: Any, request: HttpRequest) -> HttpResponse:
    if not settings.OIDC_ISSUER:
        raise Http404
    try:
        response: HttpResponse = view.as_view()(request)
    except PROVIDER_FAULTS as error:
        logger.warning("Sign-in through %s failed: %r", settings.OIDC_ISSUER, error)
        messages.error(request, _("Signing in with the company account failed. Try again, or use your password."))
        return redirect("accounts:login")
    return response


def start(request: HttpRequest) -> HttpResponse:
    return _through(_Start, request)


def finish(request: HttpRequest) -> HttpResponse:
    return _through(_Finish, request)

"""Changing and resetting a password. The trail notes that it changed, never to what."""

import hashlib
from typing import Any

from axes.utils import reset
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views
from django.contrib.auth.forms import PasswordResetForm
from django.contrib.auth.tokens import default_token_generator
from django.core.cache import cache
from django.core.mail import send_mail
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse, reverse_lazy
from django.utils import translation
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from tasks.jobs import enqueue

SECONDS_BETWEEN_MAILS = 300


def site_url(request: HttpRequest) -> str:
    return str(settings.PUBLIC_URL or request.build_absolute_uri("/").rstrip("/"))


def reset_link(request: HttpRequest, user: User) -> str:
    return site_url(request) + _reset_path(user)


def _reset_path(user: User) -> str:
    """Works once, and for `PASSWORD_RESET_TIMEOUT`."""
    arguments = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    return reverse("accounts:password-set", args=arguments)


def mail_reset_links(address: str, site: str, language: str) -> None:
    """Raises if the mail server refuses, which Django's own form would only log."""
    for user in PasswordResetForm().get_users(address):
        assert isinstance(user, User)
        with translation.override(user.language or language):
            subject = render_to_string("accounts/password_reset_subject.txt").strip()
            body = render_to_string(
                "accounts/password_reset_mail.txt", {"user": user, "link": site + _reset_path(user)}
            )
        send_mail(subject, body, None, [user.email])


class ChangeView(views.PasswordChangeView):
    template_name = "accounts/password.html"
    success_url = reverse_lazy("home")

    @transaction.atomic
    def form_valid(self, form: Any) -> HttpResponse:
        audit.record_new_password(form.user, user=form.user)
        messages.success(self.request, _("Your password is changed, and your other sessions are ended."))
        return super().form_valid(form)


class ResetView(views.PasswordResetView):
    template_name = "accounts/password_reset.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(by_mail=bool(settings.EMAIL_HOST), **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        if not settings.EMAIL_HOST:
            return self.form_invalid(form)
        address = form.cleaned_data["email"]
        digest = hashlib.sha256(address.casefold().encode()).hexdigest()
        # The job looks the address up, so that this answer takes as long for a stranger's as for a user's.
        with transaction.atomic():
            if cache.add(f"password-reset:{digest}", True, SECONDS_BETWEEN_MAILS):
                site, language = site_url(self.request), translation.get_language()
                enqueue("mail_reset_links", address=address, site=site, language=language)
        messages.info(self.request, _("If that address belongs to a user, a link is on its way to it."))
        return redirect("accounts:login")


class SetView(views.PasswordResetConfirmView):
    template_name = "accounts/password.html"
    success_url = reverse_lazy("accounts:login")

    @transaction.atomic
    def form_valid(self, form: Any) -> HttpResponse:
        audit.record_new_password(form.user, user=form.user)
        reset(username=form.user.username)
        messages.success(self.request, _("Your password is set. Sign in with it."))
        return super().form_valid(form)

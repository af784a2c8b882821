"""Changing and resetting a password. The trail notes that it changed, never to what."""

import hashlib
from typing import Any
from urllib.parse import urlsplit

from axes.utils import reset
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views
from django.contrib.auth.tokens import default_token_generator
from django.core.cache import cache
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse, reverse_lazy
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User

SECONDS_BETWEEN_MAILS = 300


def site_url(request: HttpRequest) -> str:
    return str(settings.PUBLIC_URL or request.build_absolute_uri("/").rstrip("/"))


def reset_link(request: HttpRequest, user: User) -> str:
    """Works once, and for `PASSWORD_RESET_TIMEOUT`."""
    arguments = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    return site_url(request) + reverse("accounts:password-set", args=arguments)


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
        address = hashlib.sha256(form.cleaned_data["email"].casefold().encode()).hexdigest()
        if cache.add(f"password-reset:{address}", True, SECONDS_BETWEEN_MAILS):
            site = urlsplit(site_url(self.request))
            form.save(
                domain_override=site.netloc,
                use_https=site.scheme == "https",
                subject_template_name="accounts/password_reset_subject.txt",
                email_template_name="accounts/password_reset_mail.txt",
            )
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

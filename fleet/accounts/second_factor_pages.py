"""Asking for the second factor, and setting it up. No one is signed in until it is given, so no page need check."""

import time
from base64 import b32encode
from typing import Any

import segno
from django import forms
from django.contrib import messages
from django.contrib.auth import login
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext_lazy as _
from django.views import View
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from fleet.accounts import second_factor
from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import ADMINISTRATORS, EVERYONE, User

HALF_SIGNED_IN = "accounts.half_signed_in"
SECONDS_FOR_THE_CODE = 15 * 60
PASSWORD_BACKEND = "django.contrib.auth.backends.ModelBackend"


def after_password(request: HttpRequest, user: User, target: str) -> HttpResponse:
    """Sign in a user who has given the right password, or ask for the second factor first."""
    if not (second_factor.is_on(user) or second_factor.is_required(user)):
        login(request, user, PASSWORD_BACKEND)
        return redirect(target)
    request.session.flush()
    request.session[HALF_SIGNED_IN] = [user.pk, user.get_session_auth_hash(), time.time(), target]
    request.session.save()
    return redirect("accounts:code")


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=20,
        widget=forms.TextInput({"autocomplete": "one-time-code", "autocapitalize": "none", "autofocus": True}),
    )


class SetUpForm(CodeForm):
    """Carries the new key, signed, so that nothing is stored until the app has shown that it works."""

    key = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, user: User, data: Any) -> None:
        signer = signing.Signer(salt=f"second factor of {user.pk}")
        try:
            self.secret = signer.unsign(data.get("key", "") if data else "")
        except signing.BadSignature:
            self.secret, data = default_key(), None
        super().__init__(data, initial={"key": signer.sign(self.secret)})


def _page(request: HttpRequest, **context: Any) -> HttpResponse:
    response = render(request, "accounts/second_factor.html", context)
    add_never_cache_headers(response)
    return response


def _set_up(request: HttpRequest, user: User, target: str) -> HttpResponse:
    form = SetUpForm(user, request.POST or None)
    if form.is_valid():
        try:
            codes = second_factor.switch_on(user, form.secret, form.cleaned_data["code"])
        except forms.ValidationError as error:
            form.add_error("code", error)
        else:
            if request.session.pop(HALF_SIGNED_IN, None):
                login(request, user, PASSWORD_BACKEND)
            return _page(request, recovery_codes=codes, target=target)
    device = TOTPDevice(user=user, key=form.secret)
    return _page(
        request,
        form=form,
        picture=segno.make(device.config_url).svg_data_uri(scale=4, light="white"),
        key=b32encode(device.bin_key).decode(),
        required=second_factor.is_required(user),
    )


def _verified(form: CodeForm, user: User) -> bool:
    if form.is_valid():
        try:
            second_factor.verify(user, form.cleaned_data["code"])
        except forms.ValidationError as error:
            form.add_error("code", error)
    return form.is_valid()


class CodeView(View):
    """The second step of signing in."""

    def get(self, request: HttpRequest) -> HttpResponse:
        pk, password_hash, since, target = request.session.get(HALF_SIGNED_IN, (None, "", 0, ""))
        user = User.objects.filter(pk=pk, is_active=True).first()
        if not user or user.get_session_auth_hash() != password_hash or time.time() - since > SECONDS_FOR_THE_CODE:
            return redirect("accounts:login")
        if not second_factor.is_on(user):
            return _set_up(request, user, target)
        form = CodeForm(request.POST or None)
        if not _verified(form, user):
            return _page(request, form=form)
        del request.session[HALF_SIGNED_IN]
        login(request, user, PASSWORD_BACKEND)
        return redirect(target)

    post = get


class OwnView(RoleView):
    write_roles = EVERYONE

    def get(self, request: HttpRequest) -> HttpResponse:
        user = signed_in(request)
        if not second_factor.is_on(user):
            return _set_up(request, user, reverse("home"))
        form = CodeForm(None if "key" in request.POST else request.POST or None)
        if not _verified(form, user):
            left = second_factor.recovery_codes_left(user)
            return _page(request, form=form, is_on=True, left=left, required=second_factor.is_required(user))
        second_factor.switch_off(user, user=user)
        messages.success(request, _("The second factor is removed."))
        return redirect("accounts:second-factor")

    post = get


class RemoveView(RoleView):
    """For a user who has lost the phone and the recovery codes."""

    read_roles = write_roles = ADMINISTRATORS

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        second_factor.switch_off(get_object_or_404(User, pk=pk), user=signed_in(request))
        messages.success(request, _("The second factor is removed."))
        return redirect("accounts:user", pk)

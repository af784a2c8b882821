"""Creating the first administrator."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.forms import BaseUserCreationForm
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.http.request import split_domain_port
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView

from fleet.accounts import audit
from fleet.accounts.models import Role, User
from fleet.accounts.second_factor_pages import after_password

LOOPBACK = ("127.0.0.1", "::1", "[::1]", "localhost")


def setup_code() -> str:
    """Printed by the server, so that only its operator can claim an installation from afar."""
    return salted_hmac("first administrator", "", algorithm="sha256").hexdigest()[:16]


class AdministratorForm(BaseUserCreationForm[User]):
    code = forms.CharField(label=_("Set-up code"), help_text=_("The server printed it when it started."))

    class Meta:
        model = User
        fields = ("username",)

    def clean_code(self) -> str:
        if not constant_time_compare(self.cleaned_data["code"], setup_code()):
            raise forms.ValidationError(_("This is not the code that the server printed."))
        return setup_code()


class SetupView(FormView[AdministratorForm]):
    form_class = AdministratorForm
    template_name = "accounts/setup.html"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if User.objects.exists():
            return redirect("accounts:login")
        return super().dispatch(request, *args, **kwargs)

    def get_form(self, form_class: type[AdministratorForm] | None = None) -> AdministratorForm:
        form = super().get_form(form_class)
        form.initial["code"] = self.request.GET.get("code", "")
        host = split_domain_port(self.request.get_host())[0]
        # Through a proxy on this machine, everyone would seem to be local.
        if not settings.PUBLIC_URL and host in LOOPBACK and self.request.META["REMOTE_ADDR"] in LOOPBACK:
            del form.fields["code"]
        return form

    def form_valid(self, form: AdministratorForm) -> HttpResponse:
        user = form.save(commit=False)
        user.role = Role.ADMINISTRATOR
        with transaction.atomic():
            audit.save(user, user=None)
        return after_password(self.request, user, reverse("home"))

from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _
from django.views.generic import FormView

from fleet.accounts import tokens
from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import ADMINISTRATORS, EVERYONE, ApiToken
from fleet.web.forms import DateInput


class TokenForm(forms.ModelForm[ApiToken]):
    class Meta:
        model = ApiToken
        fields = ("name", "expires", "read_only")
        widgets = {"expires": DateInput}

    def clean_expires(self) -> date | None:
        day: date | None = self.cleaned_data["expires"]
        if day and day < timezone.now().date():
            raise forms.ValidationError(_("This date has passed."))
        return day


class TokensView(RoleView, FormView[TokenForm]):
    write_roles = EVERYONE  # A token can do no more than its user.
    form_class = TokenForm
    template_name = "accounts/tokens.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(tokens=signed_in(self.request).api_tokens.order_by("-pk"), **kwargs)

    def form_valid(self, form: TokenForm) -> HttpResponse:
        form.instance.user = signed_in(self.request)
        response = self.render_to_response(self.get_context_data(secret=tokens.issue(form.instance), form=TokenForm()))
        add_never_cache_headers(response)
        return response


class RevokeView(RoleView):
    write_roles = EVERYONE

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        user = signed_in(request)
        token = get_object_or_404(ApiToken.objects if user.role in ADMINISTRATORS else user.api_tokens, pk=pk)
        tokens.revoke(token, user=user)
        messages.success(request, _("The token is revoked."))
        return redirect("accounts:tokens") if token.user == user else redirect("accounts:user", token.user_id)

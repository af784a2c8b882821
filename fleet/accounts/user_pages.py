"""Users, their roles and their ships. A user is switched off, never deleted, so that the trail keeps its names."""

from functools import cached_property
from typing import Any

import django_filters
from axes.models import AccessAttempt
from axes.utils import reset
from django import forms
from django.contrib import messages
from django.contrib.auth import password_validation, update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from fleet.accounts import audit, second_factor
from fleet.accounts.access import RoleView
from fleet.accounts.concurrency import VersionedForm
from fleet.accounts.editing import EditView
from fleet.accounts.models import ADMINISTRATORS, Role, User
from fleet.accounts.passwords import reset_link
from fleet.web.filters import Search, filtered
from fleet.web.tables import Column, Table


class UserFilters(django_filters.FilterSet):  # type: ignore[misc]
    search = Search("username", "first_name", "last_name", "email")
    role = django_filters.ChoiceFilter(label=_("Role"), choices=Role.choices)
    ship = django_filters.ModelChoiceFilter(
        "ships", label=_("Ship"), queryset=User.ships.field.related_model._default_manager.all()
    )


def _ships_of(user: User) -> str:
    if user.role != Role.CREW:
        return str(_("the whole fleet"))
    return ", ".join(map(str, user.ships.all())) or str(_("none yet"))


class UserList(RoleView, TemplateView):
    read_roles = write_roles = ADMINISTRATORS
    template_name = "web/list_page.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        filters = UserFilters(self.request.GET, User.objects.prefetch_related("ships").order_by("username"))
        columns: list[Column[User]] = [
            Column(_("User"), str, link=lambda user: reverse("accounts:user", args=[user.pk]), order_by="username"),
            Column(_("Full name"), User.get_full_name, order_by="last_name"),
            Column(_("E-mail"), lambda user: user.email, order_by="email"),
            Column(_("Role"), lambda user: user.get_role_display(), order_by="role"),
            Column(_("Ships"), _ships_of),
            Column(_("Can sign in"), lambda user: user.is_active, order_by="is_active"),
            Column(_("Last signed in"), lambda user: user.last_login, order_by="last_login"),
        ]
        return {
            "title": _("Users"),
            "actions": [(_("Add a user"), reverse("accounts:user-add"))],
            "filters": filters,
            "table": Table("users", columns, filtered(filters), empty=_("No user matches.")),
        }


class UserForm(VersionedForm[User]):
    new_password = forms.CharField(
        label=_("New password"),
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text=_("Leave it empty to keep the present one, or to give the user a link instead."),
    )
    field_order = ["username", "first_name", "last_name", "email", "role", "language", "new_password"]

    class Meta:
        model = User
        fields = ("username", "first_name", "last_name", "email", "role", "language", "ships", "is_active")
        widgets = {"ships": forms.CheckboxSelectMultiple({"class": "choices"})}
        labels = {"is_active": _("Can sign in")}
        help_texts = {"is_active": _("Switching this off also stops the user's sessions and tokens."), "username": ""}

    def clean_new_password(self) -> str:
        if password := str(self.cleaned_data["new_password"]):
            password_validation.validate_password(password, User(username=self.cleaned_data.get("username", "")))
        return password


class UserEdit(EditView):
    read_roles = write_roles = ADMINISTRATORS
    form_class = UserForm
    template_name = "accounts/user.html"

    @cached_property
    def record(self) -> User:
        return get_object_or_404(User, pk=self.kwargs["pk"]) if self.kwargs else User()

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "instance": self.record}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.kwargs:
            kwargs.update(
                record=self.record,
                second_factor=second_factor.is_on(self.record),
                tokens=self.record.api_tokens.order_by("-pk"),
                failed_attempts=AccessAttempt.objects.filter(username=self.record.username).exists(),
            )
        title = self.record.username if self.kwargs else _("Add a user")
        return super().get_context_data(title=title, back=reverse("accounts:users"), **kwargs)

    def save(self, form: UserForm) -> str:
        form.guard()
        account, password = form.instance, form.cleaned_data["new_password"]
        if account == self.user and not (account.is_active and account.role in ADMINISTRATORS):
            raise forms.ValidationError(_("You cannot take away your own rights. Another administrator can."))
        before = audit.stored(account)
        if "email" in form.changed_data:
            account.oidc_subject = ""  # The next company sign-in links it afresh.
        if password or before is None:
            account.set_password(password or None)
        form.save()
        audit.record_saved(account, before, user=self.user)
        if password:
            audit.record_new_password(account, user=self.user)
            reset(username=account.username)
            if account == self.user:
                update_session_auth_hash(self.request, account)
        return reverse("accounts:user", args=[account.pk])


class PasswordLink(RoleView):
    read_roles = write_roles = ADMINISTRATORS

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        account = get_object_or_404(User, pk=pk)
        context = {"account": account, "link": reset_link(request, account)}
        response = render(request, "accounts/password_link.html", context)
        add_never_cache_headers(response)
        return response


class Unlock(RoleView):
    read_roles = write_roles = ADMINISTRATORS

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        reset(username=get_object_or_404(User, pk=pk).username)
        messages.success(request, _("The failed attempts are forgotten."))
        return redirect("accounts:user", pk)

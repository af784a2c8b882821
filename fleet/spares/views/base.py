from functools import cached_property
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import render

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import EDITORS, OFFICE, User
from fleet.spares.models import Store
from fleet.spares.stores import all_stores, store_named, store_url
from fleet.spares.wording import store_note


class StorePage(RoleView):
    """A page for the office about one data set, which `?dataset=` names."""

    read_roles = OFFICE

    @cached_property
    def store(self) -> Store:
        try:
            return store_named(self.request.GET.get("dataset"), make=self.writing)
        except ValidationError as error:
            raise Http404 from error

    @property
    def writing(self) -> bool:
        return self.request.method == "POST"

    @property
    def user(self) -> User:
        return signed_in(self.request)

    @property
    def may_edit(self) -> bool:
        return self.user.role in EDITORS

    def url(self, route: str, *args: object, **query: Any) -> str:
        return store_url(self.store, route, *args, **query)

    def edit_url(self, kind: str, pk: int) -> str | None:
        return self.url("edit", kind, pk) if self.may_edit else None

    def show(self, template: str, title: object, *, switch: bool = True, **context: Any) -> HttpResponse:
        stores = all_stores(make=False) if switch else []
        if self.store not in stores:
            stores.insert(0, self.store)
        own = {"title": title, "store": self.store, "stores": stores, "store_note": store_note(self.store)}
        return render(self.request, f"spares/{template}.html", {**own, "may_edit": self.may_edit, **context})

    def ask(self, title: object, form: forms.BaseForm, back: str, **context: Any) -> HttpResponse:
        return render(self.request, "web/form_page.html", {"title": title, "form": form, "back": back, **context})

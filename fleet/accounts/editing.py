"""The pages that change and delete a record through its service."""

from typing import Any

from django.contrib import messages
from django.db import IntegrityError, transaction
from django.forms import BaseForm, CharField, Form
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView
from django_stubs_ext import StrOrPromise

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import EDITORS, User
from fleet.web.forms import errors_on


def reason_field() -> CharField:
    return CharField(label=_("Reason"), required=False, max_length=500, help_text=_("For the audit trail."))


class EditView(RoleView, FormView[Any]):
    read_roles = EDITORS
    template_name = "web/form_page.html"
    done: StrOrPromise = _("Saved.")

    @property
    def user(self) -> User:
        return signed_in(self.request)

    def save(self, form: Any) -> str:
        """Call the service, and return the address to go to."""
        raise NotImplementedError

    def form_valid(self, form: BaseForm) -> HttpResponse:
        try:
            with errors_on(form), transaction.atomic():
                url = self.save(form)
        except IntegrityError:
            form.add_error(None, _("Someone has just saved a record that clashes with this one. Try again."))
        if form.errors:
            return self.form_invalid(form)
        messages.success(self.request, str(self.done))
        return redirect(url)


class DeleteView(EditView):
    """Asks first. What the service refuses is shown on the same page."""

    form_class: type[BaseForm] = Form
    done: StrOrPromise = _("Deleted.")
    intro: StrOrPromise = ""

    def find(self) -> Any:
        raise NotImplementedError

    def remove(self, record: Any, **answers: Any) -> str:
        """Call the service with the form's values, and return the address to go to."""
        raise NotImplementedError

    def back(self, record: Any) -> str:
        return str(record.get_absolute_url())

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        record = self.find()
        title = _("Delete “%(name)s”?") % {"name": record}
        page = {"title": title, "intro": self.intro, "button": _("Delete"), "button_css": "danger"}
        return super().get_context_data(**page, back=self.back(record), **kwargs)

    def save(self, form: BaseForm) -> str:
        return self.remove(self.find(), **form.cleaned_data)

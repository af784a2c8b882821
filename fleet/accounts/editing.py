"""The page of a form that is saved through a service."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.forms import BaseForm
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView
from django_stubs_ext import StrOrPromise

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import EDITORS, User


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
            with transaction.atomic():
                url = self.save(form)
        except ValidationError as error:
            by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
            for name, texts in by_field.items():
                form.add_error(name if name in form.fields else None, ValidationError(texts))
        except IntegrityError:
            form.add_error(None, _("Someone has just saved a record that clashes with this one. Try again."))
        else:
            messages.success(self.request, str(self.done))
            return redirect(url)
        return self.form_invalid(form)

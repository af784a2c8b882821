"""What the pages of predictions and of diagrams share."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import EDITORS, OFFICE
from fleet.prediction.models import BlockDiagram, Prediction
from fleet.prediction.services import delete_calculation


class OfficeView(RoleView):
    read_roles = OFFICE

    @property
    def may_edit(self) -> bool:
        return signed_in(self.request).role in EDITORS

    def page(self, template: str, **context: Any) -> HttpResponse:
        return render(self.request, template, {"may_edit": self.may_edit, **context})


class DeleteView(OfficeView):
    read_roles = EDITORS
    model: type[Prediction | BlockDiagram] = Prediction

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self.page("prediction/delete.html", calculation=get_object_or_404(self.model, pk=pk))

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        calculation = get_object_or_404(self.model, pk=pk)
        try:
            delete_calculation(calculation, user=signed_in(request))
        except ValidationError as error:
            return self.page("prediction/delete.html", calculation=calculation, causes=error.messages)
        messages.success(request, _("“%(name)s” is deleted.") % {"name": calculation})
        return redirect("prediction:list" if self.model is Prediction else "prediction:diagrams")

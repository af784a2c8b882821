"""What the pages of predictions and of diagrams share."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.editing import DeleteView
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


class DeleteCalculation(DeleteView):
    model: type[Prediction | BlockDiagram] = Prediction

    def find(self) -> Any:
        return get_object_or_404(self.model, pk=self.kwargs["pk"])

    def remove(self, record: Any, **answers: Any) -> str:
        delete_calculation(record, user=self.user)
        self.done = _("“%(name)s” is deleted.") % {"name": record}
        return reverse("prediction:list" if self.model is Prediction else "prediction:diagrams")

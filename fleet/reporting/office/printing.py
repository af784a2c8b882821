from typing import Any

from django.http import HttpRequest, HttpResponse
from django.views.generic.detail import SingleObjectMixin

from fleet.accounts.access import RoleView, Scoped
from fleet.reporting.office.form_ed5 import technical_report
from fleet.reporting.office.form_ed51 import failure_act
from fleet.reports.models import FailureAct, TechnicalReport
from fleet.web.export import download


def printed(document: FailureAct | TechnicalReport) -> HttpResponse:
    if isinstance(document, FailureAct):
        form, name = failure_act(document), f"ED-5.1 {document.position.ship} {document.number or document.pk}"
    else:
        form, name = technical_report(document), f"ED-5 {document.ship} {document.number}"
    return download(form.render(), f"{name}.pdf")


class Pdf(Scoped, RoleView, SingleObjectMixin[Any]):
    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return printed(self.get_object())

from django.views.generic import DetailView

from fleet.accounts.access import RoleView, Scoped
from fleet.reports.models import FailureAct, TechnicalReport


class ReportPage(Scoped, RoleView, DetailView[TechnicalReport]):
    model = TechnicalReport
    template_name = "reporting/document.html"


class ActPage(Scoped, RoleView, DetailView[FailureAct]):
    model = FailureAct
    template_name = "reporting/document.html"

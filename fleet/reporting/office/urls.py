from django.urls import path

from fleet.reporting.office import inbox, lists, logged, printing, receipt_register, steps
from fleet.reports.models import FailureAct, HoursRecord, MaintenanceRecord, MeterReading, TechnicalReport

urlpatterns = [
    path("inbox/", inbox.Inbox.as_view(), name="inbox"),
    path("receipts/", receipt_register.ReceiptRegister.as_view(), name="receipts"),
    path("act-file/", lists.ActFile.as_view(), name="act-file"),
    path("claims/", lists.Claims.as_view(), name="claims"),
    path("corrective-actions/", lists.Actions.as_view(), name="actions"),
    path("corrective-actions/<int:pk>/close/", steps.CloseAction.as_view(), name="action-close"),
    path("reports/<int:pk>/accept/", steps.Accept.as_view(model=TechnicalReport), name="report-accept"),
    path("reports/<int:pk>/return/", steps.Return.as_view(model=TechnicalReport), name="report-return"),
    path("reports/<int:pk>/pdf/", printing.Pdf.as_view(model=TechnicalReport), name="report-pdf"),
    path("acts/<int:pk>/accept/", steps.Accept.as_view(model=FailureAct), name="act-accept"),
    path("acts/<int:pk>/return/", steps.Return.as_view(model=FailureAct), name="act-return"),
    path("acts/<int:pk>/rule-out/", steps.RuleOut.as_view(), name="act-rule-out"),
    path("acts/<int:pk>/count-again/", steps.CountAgain.as_view(), name="act-count-again"),
    path("acts/<int:pk>/link/", steps.LinkJob.as_view(), name="act-link"),
    path("acts/<int:pk>/claim/", steps.FollowClaim.as_view(), name="act-claim"),
    path("acts/<int:pk>/corrective-action/", steps.OpenAction.as_view(), name="act-action"),
    path("acts/<int:pk>/pdf/", printing.Pdf.as_view(model=FailureAct), name="act-pdf"),
    path("hours/<int:pk>/mend/", logged.MendLogged.as_view(model=HoursRecord), name="hoursrecord-mend"),
    path("readings/<int:pk>/mend/", logged.MendLogged.as_view(model=MeterReading), name="meterreading-mend"),
    path("jobs/<int:pk>/mend/", logged.MendLogged.as_view(model=MaintenanceRecord), name="maintenancerecord-mend"),
]

from django.urls import path

from fleet.reporting.onboard import (
    act_form,
    corrections,
    device,
    documents,
    files,
    home,
    mending,
    report_form,
    workbooks,
)
from fleet.reports.models import FailureAct, TechnicalReport

QUARTER = "reports/ships/<int:ship_id>/<int:year>Q<int:number>"

urlpatterns = [
    path("reports/current/", home.ShipHome.as_view(), name="current"),
    path("reports/ships/<int:ship_id>/", home.ShipHome.as_view(), name="ship"),
    path(f"{QUARTER}/", report_form.ReportForm.as_view(), name="report-form"),
    path(f"{QUARTER}/workbook.xlsx", workbooks.Download.as_view(), name="workbook"),
    path("reports/workbook/", workbooks.Upload.as_view(), name="workbook-upload"),
    path("reports/<int:pk>/", documents.ReportPage.as_view(), name="report"),
    path("reports/<int:pk>/correct/", corrections.Correct.as_view(model=TechnicalReport), name="report-correct"),
    path("reports/<int:pk>/mend/", mending.MendReport.as_view(), name="report-mend"),
    path("reports/<int:pk>/discard/", corrections.Discard.as_view(model=TechnicalReport), name="report-discard"),
    path("reports/ships/<int:ship_id>/items/", act_form.ItemChoice.as_view(), name="act-item"),
    path("reports/ships/<int:ship_id>/labels/", device.Labels.as_view(), name="labels"),
    path("reports/ships/<int:ship_id>/blank-act/", device.BlankAct.as_view(), name="act-blank"),
    path("worker.js", device.Worker.as_view(), name="worker"),
    path("acts/new/<int:item_id>/", act_form.ActForm.as_view(), name="act-new"),
    path("acts/codes/<slug:code_list>.json", act_form.CodeSearch.as_view(), name="codes"),
    path("acts/<int:pk>/", documents.ActPage.as_view(), name="act"),
    path("acts/<int:pk>/edit/", act_form.ActForm.as_view(), name="act-form"),
    path("acts/<int:pk>/correct/", corrections.Correct.as_view(model=FailureAct), name="act-correct"),
    path("acts/<int:pk>/mend/", mending.MendAct.as_view(), name="act-mend"),
    path("acts/<int:pk>/discard/", corrections.Discard.as_view(model=FailureAct), name="act-discard"),
    path("acts/<int:pk>/attachments/", files.Attach.as_view(), name="attach"),
    path("attachments/<int:pk>/", files.Download.as_view(), name="attachment"),
    path("attachments/<int:pk>/thumbnail/", files.Thumbnail.as_view(), name="thumbnail"),
    path("attachments/<int:pk>/remove/", files.Remove.as_view(), name="attachment-remove"),
]

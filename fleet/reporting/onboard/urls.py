from django.urls import path

from fleet.reporting.onboard import documents

urlpatterns = [
    path("reports/<int:pk>/", documents.ReportPage.as_view(), name="report"),
    path("acts/<int:pk>/", documents.ActPage.as_view(), name="act"),
]

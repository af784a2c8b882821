from django.urls import path

from fleet.analysis import views
from fleet.analysis.faults.views import ROUTES as FAULT_ROUTES
from fleet.analysis.summary.records import MaintenanceRecordsView

app_name = "analysis"
urlpatterns = [
    path("findings/", views.FindingsView.as_view(), name="findings"),
    path("findings/<int:pk>/", views.FindingView.as_view(), name="finding"),
    path("findings/<int:pk>/corrective-action/", views.OpenActionView.as_view(), name="finding-action"),
    path("findings/mail/", views.SubscriptionView.as_view(), name="findings-mail"),
    path("records/maintenance/", MaintenanceRecordsView.as_view(), name="maintenance-records"),
    *FAULT_ROUTES,
    path("selections/", views.SelectionsView.as_view(), name="selections"),
    path("selections/new/", views.SaveSelectionView.as_view(), name="save-selection"),
    path("selections/<int:pk>/", views.SelectionView.as_view(), name="selection"),
    path("analysis/<slug:slug>.<slug:kind>", views.DownloadView.as_view(), name="download"),
]

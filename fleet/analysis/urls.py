from django.urls import path

from fleet.analysis import views

app_name = "analysis"
urlpatterns = [
    path("findings/", views.FindingsView.as_view(), name="findings"),
    path("findings/<int:pk>/", views.FindingView.as_view(), name="finding"),
    path("selections/", views.SelectionsView.as_view(), name="selections"),
    path("selections/new/", views.SaveSelectionView.as_view(), name="save-selection"),
    path("selections/<int:pk>/", views.SelectionView.as_view(), name="selection"),
    path("analysis/<slug:slug>.<slug:kind>", views.DownloadView.as_view(), name="download"),
]

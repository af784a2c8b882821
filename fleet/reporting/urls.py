from django.urls import path

from fleet.reporting import views

app_name = "reporting"
urlpatterns = [
    path("reports/<int:pk>/", views.ReportPage.as_view(), name="report"),
    path("acts/<int:pk>/", views.ActPage.as_view(), name="act"),
]

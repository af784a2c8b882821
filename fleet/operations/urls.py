from django.urls import path

from fleet.operations import views

app_name = "operations"
urlpatterns = [
    path("readyz", views.readiness, name="readyz"),
    path("operations/", views.HealthView.as_view(), name="health"),
    path("operations/test-message/", views.TestMessageView.as_view(), name="test-message"),
    path("operations/backup/", views.BackupView.as_view(), name="backup"),
]

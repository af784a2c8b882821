from django.urls import path

from dashboards.views import dashboard

app_name = "dashboards"
urlpatterns = [
    path("dashboards/", dashboard, name="overview"),
    path("dashboards/<path:rest>", dashboard, name="page"),
]

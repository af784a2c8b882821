from django.urls import path

from dashboards.views import dashboard

IN_THE_MENU = ("summary", "depth", "compare", "opinion", "series", "conditions", "completeness", "standby")

app_name = "dashboards"
urlpatterns = [
    path("dashboards/", dashboard, name="overview"),
    *(path(f"dashboards/{slug}", dashboard, name=slug) for slug in IN_THE_MENU),
    path("dashboards/<path:rest>", dashboard, name="page"),
]

from django.urls import path

from dashboards.views import dashboard

# Earlier releases gave these addresses names of their own.
NAMED = ("summary", "depth", "compare", "opinion", "series", "conditions", "completeness", "standby")

app_name = "dashboards"
urlpatterns = [
    path("dashboards/", dashboard, name="overview"),
    *(path(f"dashboards/{slug}", dashboard, name=slug) for slug in NAMED),
    path("dashboards/<path:rest>", dashboard, name="page"),
]

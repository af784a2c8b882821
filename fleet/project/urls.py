"""Each app brings its pages in `urls.py` and its REST routes in `api.py` or `api/`."""

from django.contrib import admin
from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView

from fleet.project import views
from fleet.web.discovery import app_modules

api = [route for module in app_modules("api") for route in module.urlpatterns]

urlpatterns = [
    path("", views.home, name="home"),
    path("healthz", views.liveness, name="healthz"),
    path("admin/", admin.site.urls),
    path("api/v1/schema/", SpectacularAPIView.as_view(), name="schema"),
    path("api/v1/", include((api, "api"))),
    *(path("", include(module)) for module in app_modules("urls") if module.__name__ != __name__),
]

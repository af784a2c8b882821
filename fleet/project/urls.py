"""Each app brings its pages in `urls.py` and its REST routes in `api.py` or `api/`."""

from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView, TemplateView

from fleet.accounts.views import admin_login
from fleet.project import views
from fleet.web.discovery import app_modules

api = [route for module in app_modules("api") for route in module.urlpatterns]

urlpatterns = [
    path("", views.home, name="home"),
    path("healthz", views.liveness, name="healthz"),
    path("admin/login/", admin_login),
    path("admin/password_change/", RedirectView.as_view(pattern_name="accounts:password-change")),
    path("admin/", admin.site.urls),
    path("api/v1/schema/", views.Schema.as_view(), name="schema"),
    path("api/v1/docs/", TemplateView.as_view(template_name="accounts/api_docs.html"), name="api-docs"),
    path("api/v1/", include((api, "api"))),
    *(path("", include(module)) for module in app_modules("urls") if module.__name__ != __name__),
]

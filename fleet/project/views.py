from functools import cache
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils import translation
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.views import SpectacularAPIView

from fleet.accounts.access import signed_in
from fleet.accounts.models import EDITORS, Role
from fleet.register.models import Ship
from fleet.reporting.onboard.home import ShipHome


def home(request: HttpRequest) -> HttpResponseBase:
    role = signed_in(request).role
    if role == Role.CREW:
        return ShipHome.as_view()(request)  # Not a redirect: a round trip is slow by satellite.
    if role in EDITORS and not Ship.objects.exists():
        return redirect("exchange:upload")
    return redirect("week:week")


@login_not_required
def liveness(request: HttpRequest) -> HttpResponse:
    return HttpResponse("ok\n", content_type="text/plain")


@cache
def _description() -> Any:
    with translation.override("en"):
        return SchemaGenerator().get_schema(public=True)


class _Once(SchemaGenerator):
    def get_schema(self, request: Any = None, public: bool = False) -> Any:
        return _description()


class Schema(SpectacularAPIView):
    """The OpenAPI description. Anyone may read it, and it takes seconds to work out, so that is done once."""

    generator_class = _Once

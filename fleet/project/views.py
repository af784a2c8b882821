from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from fleet.accounts.access import signed_in
from fleet.accounts.models import EDITORS
from fleet.register.models import Ship


def home(request: HttpRequest) -> HttpResponse:
    if signed_in(request).role in EDITORS and not Ship.objects.exists():
        return redirect("exchange:upload")
    return redirect("/dashboards/")


@login_not_required
def liveness(request: HttpRequest) -> HttpResponse:
    return HttpResponse("ok\n", content_type="text/plain")

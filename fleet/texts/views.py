from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.scoping import visible
from fleet.reports.models import FailureAct
from fleet.texts import suggesting


class Suggestions(RoleView):
    """For the description that is being typed into an act."""

    def get(self, request: HttpRequest) -> HttpResponse:
        found = suggesting.suggestions(request.GET.get("text", ""), signed_in(request))
        rows = [{"field": x.field, "label": x.label, "sentence": x.sentence, "token": x.token} for x in found]
        return JsonResponse({"suggestions": rows})


class Accept(RoleView):
    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        user = signed_in(request)
        act = get_object_or_404(visible(FailureAct.objects.all(), user), pk=pk)
        version = request.POST.get("version", "")[:9]
        try:
            suggesting.accept(
                act, request.POST.get("token", ""), user=user, version=int(version) if version.isdecimal() else -1
            )
            messages.success(request, _("The suggestion is accepted."))
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
        return redirect(act)

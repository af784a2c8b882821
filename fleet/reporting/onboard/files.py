"""An act's photos and documents."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.scoping import visible
from fleet.reporting.downloads import sent_file
from fleet.reporting.onboard.drafts import CrewView
from fleet.reports import attachments
from fleet.reports.models import Attachment, FailureAct


def limits() -> dict[str, Any]:
    return {"megabytes": attachments.MOST_MEGABYTES, "kinds": ", ".join(attachments.SIGNATURES)}


def attach_all(request: HttpRequest, act: FailureAct) -> bool:
    """False if any file was refused; the user is told which."""
    complete = True
    for upload in request.FILES.getlist("files"):
        try:
            attachments.attach(act, upload, user=signed_in(request))
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
            complete = False
    return complete


class Attach(CrewView):
    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        act = get_object_or_404(visible(FailureAct.objects.all(), self.user), pk=pk)
        if not request.FILES.getlist("files"):
            messages.error(request, _("Choose a file to attach."))
        elif attach_all(request, act):
            messages.success(request, _("Attached."))
        return redirect(act)


class Download(RoleView):
    def get(self, request: HttpRequest, pk: int) -> FileResponse:
        return sent_file(get_object_or_404(visible(Attachment.objects.all(), signed_in(request)), pk=pk))


class Remove(CrewView):
    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        attachment = get_object_or_404(visible(Attachment.objects.all(), self.user), pk=pk)
        try:
            attachments.remove_attachment(attachment, user=self.user)
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
        return redirect(attachment.act)

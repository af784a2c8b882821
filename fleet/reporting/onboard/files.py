"""An act's photos and documents."""

from contextlib import suppress
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from PIL import Image, ImageOps

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.scoping import visible
from fleet.reporting.downloads import sent_file
from fleet.reporting.onboard.drafts import CrewView
from fleet.reports import attachments
from fleet.reports.models import Attachment, FailureAct

THUMBNAIL = (256, 256)
THUMBNAIL_HEADERS = {"Cache-Control": "private, max-age=86400", "Content-Disposition": "attachment"}
MOST_PIXELS = 25_000_000


def limits() -> dict[str, Any]:
    return {"megabytes": attachments.MOST_MEGABYTES, "kinds": ", ".join(attachments.SIGNATURES)}


def attach_all(request: HttpRequest, act: FailureAct) -> bool:
    """False if any file was refused; the user is told which."""
    complete = True
    held = set(act.attachments.values_list("name", "size_bytes"))  # A form that is sent again brings its files again.
    for upload in request.FILES.getlist("files"):
        if (upload.name, upload.size) in held:
            continue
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


class Thumbnail(RoleView):
    """Drawn afresh, so nothing of the uploaded file but its pixels is shown in the product's origin."""

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        attachment = get_object_or_404(visible(Attachment.objects.all(), signed_in(request)), pk=pk)
        response = HttpResponse(content_type="image/jpeg", headers=THUMBNAIL_HEADERS)
        _small_picture(attachment).save(response, "JPEG")  # type: ignore[arg-type]
        return response


def _small_picture(attachment: Attachment) -> Image.Image:
    """A grey square for a file that is no picture, or too large a one."""
    with suppress(OSError, ValueError, SyntaxError, Image.DecompressionBombError), attachment.file.open("rb") as file:
        picture = Image.open(file, formats=["JPEG", "PNG", "WEBP"])
        picture.draft("RGB", THUMBNAIL)
        if picture.width * picture.height <= MOST_PIXELS:
            picture.thumbnail(THUMBNAIL)
            return ImageOps.exif_transpose(picture).convert("RGB")
    return Image.new("RGB", THUMBNAIL, "lightgrey")


class Remove(CrewView):
    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        attachment = get_object_or_404(visible(Attachment.objects.all(), self.user), pk=pk)
        try:
            attachments.remove_attachment(attachment, user=self.user)
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
        return redirect(attachment.act)

"""What the pages of self-saving forms share. `draft.js` is the other half."""

from typing import Any, NamedTuple

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.concurrency import StaleEdit
from fleet.accounts.models import REPORTERS, User
from fleet.accounts.scoping import visible
from fleet.register.models import Ship
from fleet.reporting.entry.rows import Row
from fleet.reports.drafting import new_key
from fleet.reports.models import FailureAct, TechnicalReport

NO_VERSION = -1


class Posted(NamedTuple):
    typed: dict[str, str]
    version: int
    editor: str
    do: str

    @classmethod
    def read(cls, request: HttpRequest) -> "Posted":
        typed = {
            name: request.POST.get(name, "").replace("\r\n", "\n").replace("\0", "").strip() for name in request.POST
        }
        version = typed.get("version", "")
        known = version.isdecimal() and len(version) < 10
        editor = typed.get("editor", "")[:40] or new_key()
        return cls(typed, int(version) if known else NO_VERSION, editor, typed.get("do", "save"))

    @property
    def automatic(self) -> bool:
        return self.do == "autosave"


class Note(NamedTuple):
    """A line of the list above a form."""

    tone: str
    text: str
    url: str = ""


def error_notes(rows: list[Row]) -> list[Note]:
    notes = []
    for row in rows:
        for name, errors in row.errors.items():
            place, url = row.label(name), f"#{row[name].auto_id}" if name in row.fields else ""
            notes += [Note("bad", f"{place}: {text}" if place else str(text), url) for text in errors]
    return notes


def refused(error: ValidationError, **more: Any) -> JsonResponse:
    return JsonResponse({"message": " ".join(error.messages), **more}, status=status_of(error))


def status_of(error: ValidationError) -> int:
    return 409 if isinstance(error, StaleEdit) else 422


class CrewView(RoleView):
    read_roles = write_roles = REPORTERS

    @property
    def user(self) -> User:
        return signed_in(self.request)

    def ship(self) -> Ship:
        return get_object_or_404(visible(Ship.objects.all(), self.user), pk=self.kwargs["ship_id"])


class DraftView(CrewView):
    """A form that `outbox.js` may send. It is then told what became of the document, in place of a page."""

    def stored(self, posted: Posted) -> FailureAct | TechnicalReport:
        raise NotImplementedError

    def take(self, posted: Posted) -> HttpResponse:
        raise NotImplementedError

    def refusal(self, entry: Any, posted: Posted, error: ValidationError) -> HttpResponse:
        raise NotImplementedError

    def more_context(self) -> dict[str, Any]:
        return {}

    def post(self, request: HttpRequest, **kwargs: int) -> HttpResponse:
        posted = Posted.read(request)
        if "X-Outbox" not in request.headers:
            return self.take(posted)
        if request.headers["X-Outbox"] != str(self.user.pk):
            raise PermissionDenied  # A tab of the device's last user must not send in the name of this one.
        before = document = self.stored(posted)
        # An earlier try may have arrived with its answer lost, and the office may have decided on it since.
        arrived = document.editor == posted.editor and document.received_on and posted.version < document.version
        if document.is_editable and not arrived:
            self.take(posted)
            document = self.stored(posted)
        if document.editor == posted.editor and not document.is_editable:
            return JsonResponse({"state": "sent", "url": document.get_absolute_url()})
        saved = (document.pk, document.version) != (before.pk, before.version)
        complaints = list(messages.get_messages(request))  # Taken away: the form will say them again.
        return JsonResponse({"state": "returned", "attached": saved and not complaints})

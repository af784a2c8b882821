"""What a crew's phone needs: the worker that opens pages with no link, a form for any item, and labels to scan."""

from pathlib import Path
from typing import Any

import segno
from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from fleet.accounts.access import RoleView
from fleet.register.models import Position
from fleet.reporting.onboard.act_form import ActForm
from fleet.reporting.onboard.drafts import CrewView
from fleet.reports import drafting
from fleet.reports.models import FailureAct

WORKER = Path(__file__).parent.parent / "static/reporting/worker.js"


class Worker(RoleView):
    """A service worker answers only for addresses below its own, so it cannot be served with the static files."""

    def get(self, request: HttpRequest) -> HttpResponse:
        return HttpResponse(WORKER.read_bytes(), content_type="text/javascript")


class BlankAct(ActForm):
    """One form that the device keeps for every item of the ship. `draft.js` fills in the item."""

    http_method_names = ["get", "head"]

    def name(self, act: FailureAct) -> str:
        return "item-"

    def usual(self, name: str, position: Position) -> list[tuple[int, int]]:
        return []  # They depend on the item.

    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponse:
        items = list(self.ship().positions.select_related("parent"))
        if not items:
            raise Http404
        position = items[0].parent or items[0]
        entry = self.entry(FailureAct(position=position, date=timezone.localdate(), responsible=self.signed_as()))
        by_id = {
            item.pk: {
                "position": (item.parent or item).tag,
                "component": item.tag if item.parent else "",
                "title": f"{item.tag} {item.name}",
            }
            for item in items
        }
        unknown: dict[str, Any] = dict.fromkeys(["facts", "unit", "parts", "warranty_until", "has_components"], "")
        return self.page(entry, entry.act.version, drafting.new_key(), blank_items=by_id, **unknown)


class Labels(CrewView):
    def get(self, request: HttpRequest, ship_id: int) -> HttpResponse:
        def code(path: str) -> str:
            address = (
                settings.PUBLIC_URL.rstrip("/") + path if settings.PUBLIC_URL else request.build_absolute_uri(path)
            )
            return segno.make_qr(address, mask=2).svg_inline(omitsize=True)  # Choosing the best mask is slow.

        ship = self.ship()
        labels = [
            (item, code(item.get_absolute_url()), code(reverse("reporting:act-new", args=[item.pk])))
            for item in ship.positions.filter(parent=None).order_by("key")
        ]
        return render(request, "reporting/onboard/labels.html", {"ship": ship, "labels": labels})

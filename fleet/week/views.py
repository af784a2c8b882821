from datetime import timedelta

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import OFFICE
from fleet.blocks.kinds import Block, Text, heading
from fleet.indicators.wording import scope_notes
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from fleet.web.tables import Column, Table
from fleet.week.attention import matters, open_findings
from fleet.week.hot_spots import hot_spots
from fleet.week.search import Hit, search

MAP_PERIOD = timedelta(days=730)


class ThisWeek(RoleView):
    read_roles = OFFICE

    def get(self, request: HttpRequest) -> HttpResponse:
        user = signed_in(request)
        scope = resolve(Selection(), user)
        recent = resolve(Selection().where({"from": timezone.localdate() - MAP_PERIOD}), user)
        result: list[Block] = [
            *(Text(note, "muted") for note in scope_notes(scope)),
            heading(_("What needs attention")),
            matters(scope),
            *open_findings(scope, user),
            *hot_spots(recent),
        ]
        return render(request, "week/week.html", {"result": result})


class Search(RoleView):
    def get(self, request: HttpRequest) -> HttpResponse:
        text = request.GET.get("q", "")
        columns: list[Column[Hit]] = [
            Column(_("Kind"), lambda hit: hit.kind),
            Column(_("Name"), lambda hit: hit.title, link=lambda hit: hit.url),
            Column(_("Details"), lambda hit: hit.detail),
        ]
        empty = _("Nothing is found. Try the name of a ship, an item, a maker, a part or a page, or words of an act.")
        hits = Table("hits", columns, list(search(text, signed_in(request))), empty, page_size=150, plain=True)
        return render(request, "web/list_page.html", {"title": _("Search"), "table": hits, "searched": text})

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext

from fleet.accounts.models import EDITORS, EVERYONE, OFFICE
from fleet.accounts.scoping import visible
from fleet.register.models import Ship
from fleet.spares import ledger, requests
from fleet.spares.forms import MovementForm, ReasonForm
from fleet.spares.requests import Request
from fleet.spares.stores import store_of
from fleet.spares.views.base import StorePage
from fleet.spares.wording import count_column
from fleet.web.forms import errors_on
from fleet.web.numbers import whole
from fleet.web.tables import Column, Table


def _state(request: Request) -> str:
    if request.declined_because:
        return _("declined: %(reason)s") % {"reason": request.declined_because}
    if not request.outstanding:
        return _("issued")
    return _("partly issued") if request.issued else pgettext("a request", "open")


def _document(request: Request) -> str:
    document = request.source.document
    return (_("Report %(number)s") if request.planned else _("Act %(number)s")) % {"number": document.number or ""}


class RequestList(StorePage):
    read_roles = EVERYONE

    def get(self, request: HttpRequest) -> HttpResponse:
        office = self.user.role in OFFICE
        found = requests.requests_of(self.store.ships() if office else visible(Ship.objects.all(), self.user))
        columns: list[Column[Request]] = [
            Column(_("Ship"), lambda row: row.source.ship.label),
            Column(_("Date"), lambda row: row.date, numeric=True),
            Column(_("Document"), _document, link=lambda row: row.source.document.get_absolute_url()),
            Column(
                _("Part"),
                lambda row: f"{row.source.part_name} {row.source.part_number}".strip(),
                link=lambda row: self.url("part", row.part_id) if office and row.part_id else None,
            ),
            Column(_("Wanted for"), lambda row: row.source.get_purpose_display() if row.planned else _("refill")),
            count_column(_("Requested"), lambda row: row.quantity),
            count_column(_("Issued"), lambda row: row.issued),
            Column(_("State"), _state, tone=lambda row: "warn" if row.outstanding else ""),
        ]
        empty = _("No requests. Ships ask for spares in their acts and quarterly reports.")
        waiting = sum(row.outstanding > 0 for row in found)
        sentence = ngettext("%(count)d request is waiting.", "%(count)d requests are waiting.", waiting)
        sentence = sentence % {"count": waiting} if found else ""
        if not office:
            context = {"title": _("Requests for spares"), "rows": Table("requests", columns, found, empty=empty)}
            return render(request, "spares/list.html", {**context, "sentence": sentence})
        stock = ledger.on_hand(self.store)
        columns.append(
            Column(
                _("On hand"),
                lambda row: stock.get(row.part_id or 0),
                text=lambda row: whole(stock.get(row.part_id)) if row.part_id else _("not in the catalogue"),
                numeric=True,
            )
        )
        if self.may_edit:
            columns.append(
                Column(
                    _("Action"), _action, link=lambda r: reverse("spares:request", args=[r.key]) if _action(r) else None
                )
            )
        table = Table("requests", columns, found, empty=empty)
        return self.show("list", _("Requests for spares"), rows=table, sentence=sentence)


def _action(request: Request) -> str:
    return _("Issue") if request.outstanding else _("Reopen") if request.declined_because else ""


class RequestPage(StorePage):
    read_roles = EDITORS

    def get(self, request: HttpRequest, key: str) -> HttpResponse:
        wanted = self._request(key)
        return self._page(wanted, self._form(wanted), ReasonForm())

    def post(self, request: HttpRequest, key: str) -> HttpResponse:
        wanted, action = self._request(key), request.POST.get("action")
        form = self._form(wanted, None if action else request.POST)
        reason = ReasonForm(request.POST if action == "decline" else None)
        if action == "reopen" or reason.is_valid():
            requests.decline(wanted, reason.cleaned_data["reason"] if reason.is_bound else "", user=self.user)
            return redirect(self.url("requests"))
        if form.is_valid():
            with errors_on(form):
                requests.issue(wanted, form.movement(), user=self.user)
                messages.success(request, _("The parts are issued."))
                return redirect(self.url("requests"))
        return self._page(wanted, form, reason)

    def _request(self, key: str) -> Request:
        if (found := requests.find_request(key, Ship.objects.all())) is None:
            raise Http404
        self.store = store_of(found.source.ship.dataset_id, make=self.writing)
        return found

    def _form(self, wanted: Request, data: object = None) -> MovementForm:
        initial = {"part": wanted.part_id, "quantity": wanted.outstanding}
        return MovementForm(data, store=self.store, kind="issue", without=("ship", "use"), initial=initial)

    def _page(self, wanted: Request, form: MovementForm, reason: ReasonForm) -> HttpResponse:
        title = _("%(ship)s asks for %(part)s") % {"ship": wanted.source.ship, "part": wanted.source.part_name}
        stock = ledger.on_hand(self.store, wanted.part_id).get(wanted.part_id or 0)
        facts = [
            (_("Document"), _document(wanted)),
            (_("Requested"), wanted.quantity),
            (_("Issued"), wanted.issued),
            (_("On hand"), whole(stock)),
            (_("State"), _state(wanted)),
        ]
        return self.show("request", title, switch=False, wanted=wanted, form=form, reason=reason, facts=facts)

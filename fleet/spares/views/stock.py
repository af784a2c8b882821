from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fleet.accounts.models import EDITORS, OFFICE, REPORTERS
from fleet.exchange.tables import counts_table
from fleet.exchange.views import started
from fleet.files.reading import Refused
from fleet.register.models import Ship
from fleet.spares import ledger
from fleet.spares.forms import MovementForm, ReasonForm
from fleet.spares.importing import import_spares
from fleet.spares.models import Movement
from fleet.spares.ship_wording import place_name, ship_url
from fleet.spares.views.base import StorePage
from fleet.web.forms import errors_on
from fleet.web.numbers import whole
from fleet.web.tables import Column, Table

MOST_PROBLEMS_SHOWN = 200


def ledger_table(
    page: StorePage, movements: QuerySet[Movement], page_size: int = 50, ship: Ship | None = None
) -> Table[Movement]:
    """With `ship`, as it is seen from on board. A crew is not told the names of other ships."""
    office = page.user.role in OFFICE

    def quantity(entry: Movement) -> str:
        signs = {"receipt": "+", "issue": "−", "use": "−", "transfer": "−" if ship else "", "count": "= "}
        return ("+" if ship and entry.ship == ship else signs[entry.kind]) + whole(entry.quantity)

    def remark(entry: Movement) -> str:
        if entry.cancelled_because:
            return _("cancelled: %(reason)s") % {"reason": entry.cancelled_because}
        return "; ".join(filter(None, [entry.get_use_display(), entry.note if is_open(entry) else ""]))

    def is_open(entry: Movement) -> bool:
        return office or entry.aboard in (None, ship)

    def named(place: Ship | None) -> str:
        return place_name(place) if office or place in (None, ship) else _("another ship")

    def where(entry: Movement) -> str:
        moves = entry.kind in (Movement.Kind.ISSUE, Movement.Kind.TRANSFER)
        return f"{named(entry.aboard)} → {named(entry.ship)}" if moves else named(entry.aboard)

    def cancel_url(entry: Movement) -> str | None:
        if entry.cancelled_because or not (page.may_edit or entry.aboard == ship):
            return None
        if ship and entry.aboard == ship:
            return f"{reverse('spares:ship-cancel', args=[ship.pk])}?entry={entry.pk}"
        return reverse("spares:movement", args=[entry.pk])

    columns: list[Column[Movement]] = [
        Column(_("Date"), lambda entry: entry.date, order_by="date"),
        Column(
            _("Part"),
            lambda e: e.part,
            link=lambda e: page.url("part", e.part_id) if office else None,
            order_by="part__key",
        ),
        Column(_("Kind"), lambda entry: entry.get_kind_display(), order_by="kind"),
        Column(_("Quantity"), lambda entry: entry.quantity, text=quantity, numeric=True, order_by="quantity"),
        Column(_("Kept in"), where, link=lambda entry: None if ship else ship_url(entry.aboard or entry.ship)),
        Column(
            _("Order"), lambda e: e.order, link=lambda e: e.order.get_absolute_url() if office and e.order else None
        ),
        Column(_("Note"), remark, tone=lambda entry: "warn" if entry.cancelled_because else ""),
        Column(_("Entered by"), lambda entry: entry.user if is_open(entry) else None),
    ]
    if page.user.role in (REPORTERS if ship else EDITORS):
        cancel = pgettext("a ledger entry", "Cancel")
        columns.append(Column(_("Action"), lambda entry: cancel if cancel_url(entry) else "", link=cancel_url))
    rows = movements.select_related("part", "ship", "aboard", "order", "user").order_by("-date", "-pk")
    return Table("ledger", columns, rows, empty=_("No entries yet. Begin with a stock count."), page_size=page_size)


def entered(entry: Movement) -> str:
    stock = ledger.on_hand(entry.store, entry.part_id, entry.aboard_id).get(entry.part_id)
    text = _("Entered. The stock of “%(part)s” is %(stock)s.") % {"part": entry.part, "stock": whole(stock)}
    return f"{text} ({entry.aboard})" if entry.aboard else text


def entry_actions(url: Callable[..., str], **query: Any) -> list[tuple[str, str]]:
    labels = {
        "receipt": _("Receive"),
        "issue": _("Issue to a ship"),
        "transfer": _("Transfer parts"),
        "count": _("Count"),
    }
    return [(label, url("enter", kind, **query)) for kind, label in labels.items()]


class Ledger(StorePage):
    def get(self, request: HttpRequest) -> HttpResponse:
        actions = entry_actions(self.url) if self.may_edit else []
        return self.show(
            "list", _("Stock ledger"), rows=ledger_table(self, self.store.movements.all()), actions=actions
        )


class StockEntryPage(StorePage):
    read_roles = EDITORS

    def get(self, request: HttpRequest, kind: str) -> HttpResponse:
        initial = {
            name: request.GET[name] for name in ("part", "order", "quantity", "aboard", "ship") if name in request.GET
        }
        return self._page(self._form(kind, initial=initial))

    def post(self, request: HttpRequest, kind: str) -> HttpResponse:
        form = self._form(kind, request.POST)
        if form.is_valid():
            with errors_on(form):
                entry = ledger.enter(form.movement(), user=self.user)
                messages.success(request, entered(entry))
                if request.GET.get("back") == "plan":
                    return redirect(self.url("plan"))
                return redirect(entry.order if entry.order and "order" in request.GET else self.url("ledger"))
        return self._page(form)

    def _form(self, kind: str, *args: Any, **kwargs: Any) -> MovementForm:
        if kind not in Movement.Kind.values:
            raise Http404
        return MovementForm(*args, store=self.store, kind=kind, **kwargs)

    def _page(self, form: MovementForm) -> HttpResponse:
        return self.ask(capfirst(form.instance.get_kind_display()), form, self.url("ledger"), intro=self.store)


class Cancellation(StorePage):
    read_roles = EDITORS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._page(get_object_or_404(Movement, pk=pk), ReasonForm())

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        entry, form = get_object_or_404(Movement, pk=pk), ReasonForm(request.POST)
        self.store = entry.store
        if form.is_valid():
            with errors_on(form):
                ledger.cancel(entry, form.cleaned_data["reason"], user=self.user)
                return redirect(self.url("ledger"))
        return self._page(entry, form)

    def _page(self, entry: Movement, form: ReasonForm) -> HttpResponse:
        self.store = entry.store
        intro = f"{capfirst(entry.get_kind_display())}, {entry}"
        return self.ask(_("Cancel an entry"), form, self.url("ledger"), intro=intro, record=entry)


class Upload(StorePage):
    read_roles = EDITORS

    def get(self, request: HttpRequest, **context: Any) -> HttpResponse:
        return self.show("import", _("Load spares files"), **context)

    def post(self, request: HttpRequest) -> HttpResponse:
        if "preview" in request.POST:
            record = started(request, self.store.key)
            return redirect(record) if record else self.get(request)
        files = [(file.name or "", file.read()) for file in request.FILES.getlist("files")]
        if not files:
            return self.get(request, problems=[_("Choose a file.")])
        dry_run = "check" in request.POST
        try:
            result = import_spares(files, self.store, user=self.user, dry_run=dry_run).result
        except Refused as refusal:
            more = max(len(refusal.problems) - MOST_PROBLEMS_SHOWN, 0)
            return self.get(request, problems=refusal.problems[:MOST_PROBLEMS_SHOWN], more=more)
        return self.get(request, counts=counts_table(result), result=result, dry_run=dry_run)

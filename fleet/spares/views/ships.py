"""Spares on board. A crew sees and enters those of its own ship."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from fleet.accounts.models import EVERYONE, OFFICE, REPORTERS
from fleet.accounts.scoping import visible
from fleet.blocks.kinds import Block, answer, method, titled
from fleet.register.models import Ship
from fleet.spares import ledger, ship_wording
from fleet.spares.forms import MovementForm, ReasonForm
from fleet.spares.plan import plan
from fleet.spares.stores import store_of
from fleet.spares.views.base import StorePage
from fleet.spares.views.stock import entered, ledger_table
from fleet.web.forms import errors_on
from fleet.web.tables import Column, Table


class ShipList(StorePage):
    read_roles = EVERYONE

    def get(self, request: HttpRequest) -> HttpResponse:
        title = _("Spares on board")
        if self.user.role not in OFFICE:
            ships = list(visible(Ship.objects.all(), self.user))
            if len(ships) == 1:
                return redirect("spares:ship", ships[0].pk)
            rows = Table("ships", [Column(_("Ship"), ship_wording.place_name, link=ship_wording.ship_url)], ships)
            return render(request, "spares/list.html", {"title": title, "rows": rows})
        planned = plan(self.store)
        start = _("No ship has entered its stock yet. Open a ship to count it, or load a stock list by ship.")
        result = [
            answer(ship_wording.shortage_sentence(planned) or start),
            *filter(None, [ship_wording.shortage_table(planned)]),
            *titled(_("Ships"), ship_wording.ships_table(planned, list(self.store.ships()))),
        ]
        return self.show("result", title, result=result, actions=[(_("Order plan"), self.url("plan"))])


class OfShip(StorePage):
    write_roles = REPORTERS

    @cached_property
    def ship(self) -> Ship:
        ship = get_object_or_404(visible(Ship.objects.all(), self.user), pk=self.kwargs["pk"])
        self.store = store_of(ship.dataset_id, make=self.writing)
        return ship

    @property
    def back(self) -> str:
        return reverse("spares:ship", args=[self.ship.pk])


class ShipPage(OfShip):
    read_roles = EVERYONE

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        ship, office = self.ship, self.user.role in OFFICE
        planned = plan(self.store, ship=ship)
        result: list[Block] = ship_wording.carry_blocks(planned, planned.of_ship(pk), office=office)
        if office:
            moves = [move for move in planned.transfers if pk in (move.source, move.destination)]
            result += titled(_("Move first"), ship_wording.transfer_table(planned, moves, may_enter=self.may_edit))
        result += [
            *titled(_("Stock ledger"), ledger_table(self, ledger.of_ship(ship), page_size=10, ship=ship)),
            method(
                _(
                    "The stock, with what is on order, meets this ship's demand for the days between supplies and "
                    "the part's lead time, at the guarantee. Demand comes from the fleet's use on the same models, "
                    "the ship's running hours and its own use."
                ),
                _("A part of critical equipment is never planned below its minimum, whatever the budget."),
            ),
        ]
        labels = {"use": _("Enter use"), "count": _("Count"), "receipt": _("Receive"), "transfer": _("Transfer parts")}
        actions = [(label, reverse("spares:ship-enter", args=[pk, kind])) for kind, label in labels.items()]
        if self.may_edit:
            actions.append((_("Days between supplies"), self._supply_url()))
        context = {"title": _("Spares on board %(ship)s") % {"ship": ship}, "result": result}
        return render(request, "spares/result.html", {**context, "actions": actions * (self.user.role in REPORTERS)})

    def _supply_url(self) -> str:
        if supply := self.store.supplies.filter(ship=self.ship).first():
            return self.url("edit", "supply", supply.pk)
        return self.url("add", "supply", ship=self.ship.pk)


class ShipEntry(OfShip):
    read_roles = REPORTERS

    def get(self, request: HttpRequest, pk: int, kind: str) -> HttpResponse:
        return self._page(self._form(kind))

    def post(self, request: HttpRequest, pk: int, kind: str) -> HttpResponse:
        form = self._form(kind, request.POST)
        if form.is_valid():
            with errors_on(form):
                messages.success(request, entered(ledger.enter(form.movement(), user=self.user)))
                return redirect(self.back)
        return self._page(form)

    def _form(self, kind: str, data: Any = None) -> MovementForm:
        ship = self.ship
        if kind not in ledger.ABOARD:
            raise Http404
        form = MovementForm(data, store=self.store, kind=kind, without=("aboard", "order"))
        form.instance.aboard = ship
        if "ship" in (fields := dict[str, Any](form.fields)):
            fields["ship"].queryset = visible(self.store.ships(), self.user).exclude(pk=ship.pk)
        return form

    def _page(self, form: MovementForm) -> HttpResponse:
        intro = self.ship.label
        if form.instance.kind == "receipt":
            hint = _("For deliveries from a supplier. What the office issues or transfers is on board already.")
            intro = f"{intro}. {hint}"
        return self.ask(capfirst(form.instance.get_kind_display()), form, self.back, intro=intro)


class ShipCancellation(OfShip):
    read_roles = REPORTERS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self.post(request, pk)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        ship, given = self.ship, request.GET.get("entry", "")
        own = self.store.movements.filter(aboard=ship)
        entry = get_object_or_404(own, pk=given if given.isdecimal() and len(given) < 18 else 0)
        form = ReasonForm(request.POST if request.method == "POST" else None)
        if form.is_valid():
            with errors_on(form):
                ledger.cancel(entry, form.cleaned_data["reason"], user=self.user)
                return redirect(self.back)
        return self.ask(_("Cancel an entry"), form, self.back, intro=f"{capfirst(entry.get_kind_display())}, {entry}")

"""Ships, and the equipment on them."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.generic import DetailView, TemplateView

from fleet.accounts.access import RoleView, Scoped, signed_in
from fleet.accounts.models import EDITORS, OFFICE
from fleet.accounts.scoping import visible
from fleet.equipment.filters import ShipFilters, UnitFilters
from fleet.equipment.form_ed3 import ship_facts, ship_register
from fleet.register.models import Dataset, Installation, Position, Ship
from fleet.web.export import download
from fleet.web.filters import filtered
from fleet.web.tables import Column, Table


def may_edit(request: HttpRequest) -> bool:
    return signed_in(request).role in EDITORS


def figures_url(**filters: object) -> str:
    return f"{reverse('dashboards:overview')}?{urlencode(filters, doseq=True)}"


def counted(rows: QuerySet[Any], path: str) -> Coalesce:
    """The rows that `path` leads from to each listed record. Unlike a join, it is worked out only for one page."""
    own = rows.filter(Q((path, OuterRef("pk")))).order_by()
    return Coalesce(Subquery(own.values(path).annotate(n=Count("*")).values("n")), 0)


def fleet_tabs(request: HttpRequest) -> list[tuple[str, str]]:
    tabs = [(_("Ships and sites"), "ships"), (_("Ship types"), "ship-types"), (_("Series of ships"), "series-list")]
    return [(label, reverse(f"register:{name}")) for label, name in tabs if signed_in(request).role in OFFICE]


class ShipList(RoleView, TemplateView):
    template_name = "web/list_page.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        ships = Ship.objects.select_related("ship_type", "series", "dataset").annotate(
            items=counted(Position.objects.all(), "ship")
        )
        filters = ShipFilters(self.request.GET, visible(ships, self.request.user).order_by("key"), request=self.request)
        columns: list[Column[Any]] = [
            Column(_("Name"), str, link=Ship.get_absolute_url, order_by="key"),
            Column(_("Kind"), lambda ship: ship.get_kind_display(), order_by="kind"),
            Column(_("IMO number"), lambda ship: ship.imo, order_by="imo"),
            Column(_("Type"), lambda ship: ship.ship_type, order_by="ship_type__key"),
            Column(_("Series"), lambda ship: ship.series, order_by="series__key"),
            Column(_("Left the fleet"), lambda ship: ship.withdrawn, order_by="withdrawn"),
            Column(_("Items"), lambda ship: ship.items, numeric=True, order_by="items"),
        ]
        if Dataset.objects.exists():
            columns.insert(5, Column(_("Data set"), lambda ship: ship.dataset, order_by="dataset"))
        empty = _("No ship or site here. The office adds one by hand or by loading an equipment table.")
        return {
            "title": _("Ships and sites"),
            "actions": [(_("Add a ship or site"), reverse("register:ship-add"))] if may_edit(self.request) else [],
            "tabs": fleet_tabs(self.request),
            "filters": filters,
            "table": Table("ships", columns, filtered(filters), empty=empty),
        }


def equipment_list(request: HttpRequest, units: QuerySet[Installation], *, of_one_ship: bool = False) -> dict[str, Any]:
    """The filters and the table of a list of units. It shows those in place unless asked for others."""
    query = request.GET.copy()
    query["state"] = query.get("state") or "in_place"
    units = visible(units, request.user).select_related(
        "position__ship", "position__equipment_class", "position__parent", "model__manufacturer"
    )
    filters = UnitFilters(query, units.order_by("position__ship__key", "position__key", "pk"), request=request)
    for name in ("model", "position", *(["ship"] if of_one_ship else [])):
        filters.form.fields[name].widget = forms.HiddenInput()
    columns: list[Column[Installation]] = [
        Column(
            _("Ship"),
            lambda u: u.position.ship,
            lambda u: u.position.ship.label,
            lambda u: u.position.ship.get_absolute_url(),
            order_by="position__ship__key",
        ),
        Column(
            _("Tag"), lambda u: u.position.tag, link=lambda u: u.position.get_absolute_url(), order_by="position__key"
        ),
        Column(
            _("Name"),
            lambda u: u.position.name,
            order_by="position__name",
            exported_with=[
                (_("Main item"), lambda u: u.position.parent and u.position.parent.tag),
                (_("SFI code"), lambda u: u.position.sfi_code),
                (_("ISO 14224 code"), lambda u: u.position.iso_14224_code),
            ],
        ),
        Column(_("Class"), lambda u: u.position.equipment_class, order_by="position__equipment_class__code"),
        Column(_("Manufacturer"), lambda u: u.model and u.model.manufacturer, order_by="model__manufacturer__key"),
        Column(_("Model"), lambda u: u.model, order_by="model__key"),
        Column(_("Serial number"), lambda u: u.serial, order_by="serial"),
        Column(_("Critical"), lambda u: u.position.critical, order_by="position__critical"),
        Column(_("Installed"), lambda u: u.installed, order_by="installed"),
    ]
    if query["state"] != "in_place":
        columns.append(Column(_("Removed"), lambda u: u.removed, order_by="removed"))
    empty = _("No equipment here. The office adds it on a ship's page, or copies it from a sister ship.")
    table = Table("equipment", columns[1:] if of_one_ship else columns, filtered(filters), empty=empty)
    return {"filters": filters, "table": table}


class EquipmentList(RoleView, TemplateView):
    template_name = "web/list_page.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {"title": _("Equipment"), **equipment_list(self.request, Installation.objects.all())}


class ShipPage(Scoped, RoleView, DetailView[Ship]):
    queryset = Ship.objects.select_related("ship_type", "series", "dataset")
    template_name = "register/ship.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        ship = self.object
        return {
            "ship": ship,
            "facts": [(label, value) for label, value in ship_facts(ship) if value],
            "figures_url": figures_url(ship=ship.name),
            "may_edit": may_edit(self.request),
            **equipment_list(self.request, Installation.objects.filter(position__ship=ship), of_one_ship=True),
        }


class ShipRegisterPdf(Scoped, RoleView, DetailView[Ship]):
    model = Ship

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        ship = self.get_object()
        return download(ship_register(ship).render(), f"ED-3 {ship.name}.pdf")

"""What ships share: types, series, manufacturers, models and their parts. These pages are the office's."""

from collections.abc import Callable
from typing import Any

from django.db.models import Count, Model, QuerySet
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.generic import DetailView, TemplateView

from fleet.accounts.access import RoleView
from fleet.accounts.models import OFFICE
from fleet.equipment import filters
from fleet.equipment.pages.lists import counted, equipment_list, figures_url, fleet_tabs, may_edit
from fleet.equipment.renewals import in_place
from fleet.register.models import EquipmentModel, FittedPart, Installation, Manufacturer, Series, ShipType
from fleet.rollups.selection import NOT_STATED
from fleet.web.filters import filtered
from fleet.web.tables import Column, Table


def _narrowed(route: str, by: str) -> Callable[[Model], str]:
    return lambda record: f"{reverse(route)}?{by}={record.pk}"


def _units_in_place(path: str) -> Coalesce:
    return counted(in_place(Installation.objects.all()), path)


class CatalogueList(RoleView, TemplateView):
    read_roles = OFFICE
    template_name = "web/list_page.html"

    def edit_link(self, name: str) -> Callable[[Model], str] | None:
        return (lambda row: reverse(f"register:{name}-edit", args=[row.pk])) if may_edit(self.request) else None

    def page(
        self, name: str, title: str, add: str, filterset: Any, rows: QuerySet[Any], columns: list[Column[Any]]
    ) -> dict[str, Any]:
        chosen = filterset(self.request.GET, rows, request=self.request)
        tabs = [(_("Models"), "models"), (_("Manufacturers"), "manufacturers"), (_("Parts"), "parts")]
        empty = _("Nothing is listed here. The list fills as ships and equipment are entered or loaded from files.")
        return {
            "title": title,
            "actions": [(add, reverse(f"register:{name}-add"))] if add and may_edit(self.request) else [],
            "tabs": [(label, reverse(f"register:{route}")) for label, route in tabs],
            "filters": chosen,
            "table": Table(name, columns, filtered(chosen), empty=empty),
        }

    def of_ships(self, name: str, title: str, add: str, kind: Any) -> dict[str, Any]:
        ships = _narrowed("register:ships", name.replace("-", "_"))
        columns: list[Column[Any]] = [
            Column(_("Name"), str, link=self.edit_link(name), order_by="key"),
            Column(_("Ships"), lambda row: row.ships, link=ships, numeric=True, order_by="ships"),
        ]
        rows = kind.objects.annotate(ships=Count("ship")).order_by("key")
        return {**self.page(name, title, add, filters.NameFilters, rows, columns), "tabs": fleet_tabs(self.request)}


class ShipTypeList(CatalogueList):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return self.of_ships("ship-type", _("Ship types"), _("Add a ship type"), ShipType)


class SeriesList(CatalogueList):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return self.of_ships("series", _("Series of ships"), _("Add a series"), Series)


class ManufacturerList(CatalogueList):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        models, units = (_narrowed(f"register:{route}", "manufacturer") for route in ("models", "equipment"))
        columns: list[Column[Any]] = [
            Column(_("Name"), str, link=Manufacturer.get_absolute_url, order_by="key"),
            Column(_("Country"), lambda row: row.country, order_by="country"),
            Column(_("Models"), lambda row: row.models, link=models, numeric=True, order_by="models"),
            Column(_("Units in place"), lambda row: row.units, link=units, numeric=True, order_by="units"),
        ]
        rows = Manufacturer.objects.annotate(
            models=counted(EquipmentModel.objects.all(), "manufacturer"), units=_units_in_place("model__manufacturer")
        ).order_by("key")
        title, add = _("Manufacturers"), _("Add a manufacturer")
        return self.page("manufacturer", title, add, filters.ManufacturerFilters, rows, columns)


class ModelList(CatalogueList):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        columns: list[Column[Any]] = [
            Column(_("Model"), str, link=EquipmentModel.get_absolute_url, order_by="key"),
            Column(
                _("Manufacturer"),
                lambda row: row.manufacturer,
                link=lambda row: row.manufacturer and row.manufacturer.get_absolute_url(),
                order_by="manufacturer__key",
            ),
            Column(_("Parts listed"), lambda row: row.listed, numeric=True, order_by="listed"),
            Column(_("Units in place"), lambda row: row.units, numeric=True, order_by="units"),
        ]
        rows = EquipmentModel.objects.select_related("manufacturer").order_by("key", "pk")
        rows = rows.annotate(listed=counted(FittedPart.objects.all(), "model"), units=_units_in_place("model"))
        return self.page("model", _("Models"), _("Add a model"), filters.ModelFilters, rows, columns)


def _part_columns(edit: Callable[[Model], str] | None) -> list[Column[Any]]:
    return [
        Column(_("Part"), lambda row: row.part.name, link=edit, order_by="part__key"),
        Column(_("Part number"), lambda row: row.part.part_number, order_by="part__part_number"),
        Column(_("Number per item"), lambda row: row.per_item, numeric=True, order_by="per_item"),
    ]


class PartList(CatalogueList):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        columns = _part_columns(self.edit_link("part"))
        columns.insert(
            2,
            Column(
                _("Model"), lambda row: row.model, link=lambda row: row.model.get_absolute_url(), order_by="model__key"
            ),
        )
        rows = FittedPart.objects.select_related("part", "model").order_by("part__key", "model__key", "pk")
        return self.page("part", _("Parts"), "", filters.PartFilters, rows, columns)


class ManufacturerPage(RoleView, DetailView[Manufacturer]):
    read_roles = OFFICE
    model = Manufacturer
    template_name = "register/manufacturer.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        maker = self.object
        return {
            "maker": maker,
            "may_edit": may_edit(self.request),
            "figures_url": figures_url(manufacturer=maker.name),
        }


class ModelPage(RoleView, DetailView[EquipmentModel]):
    read_roles = OFFICE
    queryset = EquipmentModel.objects.select_related("manufacturer")
    template_name = "register/model.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        model, editor = self.object, may_edit(self.request)
        parts = model.parts.select_related("part").order_by("part__key")
        columns = _part_columns((lambda row: reverse("register:part-edit", args=[row.pk])) if editor else None)
        empty = _("No parts are listed. With them, a part's rate is over its own hours and spares can be planned.")
        return {
            "model": model,
            "may_edit": editor,
            "figures_url": figures_url(model=model.name or NOT_STATED, manufacturer=model.manufacturer or NOT_STATED),
            "fittings": parts,
            "parts": Table("parts", columns, parts, empty=empty),
            **equipment_list(self.request, Installation.objects.filter(model=model)),
        }

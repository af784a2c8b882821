from typing import Any

from django.db.models import Count
from django.utils.translation import gettext as _
from django.views.generic import DetailView, ListView

from fleet.accounts.access import RoleView, Scoped
from fleet.register.models import Installation, Position, Ship
from fleet.web.tables import Column, Table


class ShipList(Scoped, RoleView, ListView[Ship]):
    queryset = Ship.objects.select_related("ship_type", "series", "dataset").annotate(items=Count("positions"))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        columns: list[Column[Any]] = [
            Column(_("Name"), lambda ship: ship.name, link=Ship.get_absolute_url, order_by="key"),
            Column(_("Kind"), lambda ship: ship.get_kind_display(), order_by="kind"),
            Column(_("Type"), lambda ship: ship.ship_type, order_by="ship_type__key"),
            Column(_("Series"), lambda ship: ship.series, order_by="series__key"),
            Column(_("Data set"), lambda ship: ship.dataset, order_by="dataset"),
            Column(_("Items"), lambda ship: ship.items, numeric=True, order_by="items"),
        ]
        ships = self.get_queryset().order_by("key")
        return {"table": Table("ships", columns, ships, empty=_("No ships yet. Load an equipment table."))}


class ShipDetail(Scoped, RoleView, DetailView[Ship]):
    model = Ship

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        units = (
            Installation.objects.filter(position__ship=self.object)
            .select_related("position__equipment_class", "position__parent", "model__manufacturer")
            .order_by("position__equipment_class__code", "position__key", "installed")
        )
        columns: list[Column[Installation]] = [
            Column(_("Tag"), lambda unit: unit.position.tag, order_by="position__key"),
            Column(_("Name"), lambda unit: unit.position.name),
            Column(_("Class"), lambda unit: unit.position.equipment_class),
            Column(_("Main item"), lambda unit: unit.position.parent.tag if unit.position.parent else None),
            Column(_("Manufacturer"), lambda unit: unit.model.manufacturer if unit.model else None),
            Column(_("Model"), lambda unit: unit.model),
            Column(_("Installed"), lambda unit: unit.installed, order_by="installed"),
            Column(_("Removed"), lambda unit: unit.removed, order_by="removed"),
        ]
        return {"ship": self.object, "table": Table("equipment", columns, units)}


class ItemDetail(Scoped, RoleView, DetailView[Position]):
    model = Position
    template_name = "register/item.html"

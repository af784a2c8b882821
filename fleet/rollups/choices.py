"""The values that a filter can take for one viewer, for drop-down lists."""

from typing import Any

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from fleet.accounts.scoping import Viewer, visible
from fleet.register.models import (
    Code,
    Dataset,
    EquipmentClass,
    EquipmentModel,
    FittedPart,
    Installation,
    Position,
    Ship,
    TimeBasis,
)
from fleet.rollups.models import ItemHours
from fleet.rollups.scope import CODED_FILTERS, Scope
from fleet.rollups.selection import NOT_STATED


def choices(name: str, scope: Scope, viewer: Viewer) -> dict[str, str]:
    """Labels by value, from the scope's data sets. Empty for a filter that takes free text."""
    ships = Ship.objects.filter(pk__in=scope.fleet_ship_ids)
    items = ItemHours.objects.filter(ship__in=scope.ship_ids)
    models = EquipmentModel.objects.filter(pk__in=items.values("model"))
    names: dict[str, Any] = {
        "ship": ships.values_list("name"),
        "ship_type": ships.values_list("ship_type__name"),
        "series": ships.values_list("series__name"),
        "name": Position.objects.filter(ship__in=scope.ship_ids).values_list("name"),
        "model": models.values_list("name"),
        "manufacturer": models.values_list("manufacturer__name"),
        "country": models.values_list("manufacturer__country"),
        "part": FittedPart.objects.filter(model__in=models).values_list("part__name"),
    }
    if name in names:
        values = {value for (value,) in names[name].order_by().distinct() if value}
        return {value: value for value in sorted(values, key=str.casefold)}
    if name == "dataset":
        fleet = visible(Ship.objects.all(), viewer)
        own = {NOT_STATED: _("The company's records")} if fleet.filter(dataset=None).exists() else {}
        others = Dataset.objects.filter(Exists(fleet.filter(dataset=OuterRef("pk"))))
        return own | {dataset.name: str(dataset) for dataset in others}
    if name == "class":
        classes = EquipmentClass.objects.filter(pk__in=items.values("equipment_class")).select_related("parent")
        listed = {entry for used in classes for entry in (used, used.parent) if entry}
        return {entry.code: str(entry) for entry in sorted(listed, key=lambda entry: entry.code)}
    if name == "item":
        units = Installation.objects.filter(pk__in=scope.installation_ids or []).select_related("position__ship")
        return {str(unit.pk): str(unit) for unit in units if scope.selection["item"]}
    if name == "time_basis":
        return {value: str(label) for value, label in TimeBasis.choices}
    if name in CODED_FILTERS:
        return {code.code: code.name for code in Code.objects.filter(code_list=name)}
    return {}

"""The values that a filter can take for one viewer, for drop-down lists."""

from collections.abc import Callable
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from fleet.accounts.scoping import Viewer, visible
from fleet.database.bulk import among, read_rows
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
from fleet.reports.models import FailureAct
from fleet.rollups.models import TotalHours
from fleet.rollups.scope import CODED_FILTERS, Scope, assembly_names
from fleet.rollups.selection import CHOICES, NOT_STATED
from fleet.texts.models import Fault


def choices(name: str, scope: Scope, viewer: Viewer) -> dict[str, str]:
    """Labels by value, from the scope's data sets. Empty for a filter that takes free text."""

    def ships() -> QuerySet[Ship]:
        return Ship.objects.filter(among("pk", scope.fleet_ship_ids))

    def models() -> QuerySet[EquipmentModel]:
        return EquipmentModel.objects.filter(pk__in={model_id for _class_id, model_id in _in_use(scope)})

    names: dict[str, Callable[[], Any]] = {
        "ship": lambda: ships().values_list("name"),
        "ship_type": lambda: ships().values_list("ship_type__name"),
        "series": lambda: ships().values_list("series__name"),
        "name": lambda: Position.objects.filter(ship__in=scope.ship_ids).values_list("name"),
        "model": lambda: models().values_list("name"),
        "manufacturer": lambda: models().values_list("manufacturer__name"),
        "country": lambda: models().values_list("manufacturer__country"),
        "part": lambda: FittedPart.objects.filter(model__in=models()).values_list("part__name"),
    }
    if name in names:
        values = {value for (value,) in names[name]().order_by().distinct() if value}
        return {value: value for value in sorted(values, key=str.casefold)}
    if name == "assembly":
        acts = FailureAct.objects.filter(among("position__ship", scope.ship_ids))
        return {value: value for value in sorted(assembly_names(acts), key=str.casefold)}
    if name == "dataset":
        fleet = visible(Ship.objects.all(), viewer)
        own = {NOT_STATED: _("The company's records")} if fleet.filter(dataset=None).exists() else {}
        others = Dataset.objects.filter(Exists(fleet.filter(dataset=OuterRef("pk"))))
        return own | {dataset.name: str(dataset) for dataset in others}
    if name == "class":
        classes = EquipmentClass.objects.filter(pk__in={class_id for class_id, _model_id in _in_use(scope)})
        listed = {entry for used in classes.select_related("parent") for entry in (used, used.parent) if entry}
        return {entry.code: str(entry) for entry in sorted(listed, key=lambda entry: entry.code)}
    if name == "item":
        units = Installation.objects.filter(pk__in=scope.installation_ids or []).select_related("position__ship")
        return {str(unit.pk): str(unit) for unit in units if scope.selection["item"]}
    if name == "fault":  # Chosen on the page of recurring faults, so only the chosen ones need a name.
        chosen = Fault.objects.filter(pk__in=scope.selection["fault"])
        return {str(x.pk): str(x.standing()) if scope.sees_fleet else f"№ {x.pk}" for x in chosen}
    if name in CHOICES:
        return {word: str(label) for word, label in CHOICES[name].items()}
    if name == "time_basis":
        return {value: str(label) for value, label in TimeBasis.choices}
    if name in CODED_FILTERS:
        return {code.code: code.name for code in Code.objects.filter(code_list=name)}
    return {}


def _in_use(scope: Scope) -> Any:
    """The classes and models that have hours on the scope's ships."""

    def read() -> list[tuple[Any, ...]]:
        rows = TotalHours.objects.filter(among("ship", scope.ship_ids))
        return read_rows(rows.values_list("equipment_class", "model").distinct())

    return scope.once(_in_use, read, scope.ship_ids)

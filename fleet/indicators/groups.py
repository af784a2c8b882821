"""What a group of a tally is called, and which filters pick it out."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from fleet.methods.quarters import Quarter
from fleet.register.models import EquipmentClass, EquipmentModel, Installation, Manufacturer, Series, Ship, ShipType
from fleet.rollups.selection import NOT_STATED
from fleet.web.numbers import shown

NAMED: dict[str, Any] = {"ship": Ship, "ship_type": ShipType, "series": Series, "manufacturer": Manufacturer}


@dataclass(frozen=True)
class Group:
    id: int | None
    name: str  # for scripts
    label: str  # for people
    filters: dict[str, str] = field(default_factory=dict, compare=False)


def groups(dimension: str, ids: Collection[int | None]) -> dict[int | None, Group]:
    stated = [pk for pk in ids if pk is not None]
    found: list[Group]
    if dimension == "class":
        classes = EquipmentClass.objects.filter(pk__in=stated)
        found = [Group(entry.pk, entry.code, str(entry), {"class": entry.code}) for entry in classes]
    elif dimension == "model":
        found = _models(stated)
    elif dimension == "ship":
        ships = Ship.objects.filter(pk__in=stated).only("name", "withdrawn")
        found = [Group(ship.pk, ship.name, ship.label, {"ship": ship.name}) for ship in ships]
    elif dimension == "item":
        units = Installation.objects.filter(pk__in=stated).select_related("position__ship")
        found = [Group(unit.pk, str(unit), str(unit), {"item": str(unit.pk)}) for unit in units]
    elif dimension == "quarter":
        quarters = map(Quarter, stated)
        found = [Group(q.index, str(q), shown(q), {"from": str(q.start), "to": str(q.end)}) for q in quarters]
    elif dimension == "year":
        found = [Group(y, str(y), str(y), {"from": f"{y:04}-01-01", "to": f"{y:04}-12-31"}) for y in stated]
    else:
        names = NAMED[dimension].objects.filter(pk__in=stated).values_list("pk", "name")
        found = [Group(pk, name, name, {dimension: name}) for pk, name in names]
    filters: dict[str, str] = {dimension: NOT_STATED} if dimension in (*NAMED, "model") else {}
    if dimension == "model":
        filters["manufacturer"] = NOT_STATED
    # A row deleted since the last refresh has no name either.
    unnamed = dict.fromkeys(ids, Group(None, "(not stated)", _("(not stated)"), filters))
    return unnamed | {group.id: group for group in found}


def _models(ids: list[int]) -> list[Group]:
    models = list(EquipmentModel.objects.filter(pk__in=ids).select_related("manufacturer"))
    namesakes = Counter(model.key for model in models)
    found = []
    for model in models:
        maker = model.manufacturer.name if model.manufacturer else ""
        label = f"{maker} {model}".strip()
        name = model.name if model.name and namesakes[model.key] == 1 else label
        filters = {"model": model.name or NOT_STATED, "manufacturer": maker or NOT_STATED}
        found.append(Group(model.pk, name, label, filters))
    return found

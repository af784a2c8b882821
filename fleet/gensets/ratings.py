"""Units that are gensets by their class, but lack the engine type or power that choose a norm."""

from collections import defaultdict
from typing import NamedTuple
from urllib.parse import urlencode

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.accounts.models import User
from fleet.equipment import services
from fleet.register.changes import mark_changed
from fleet.register.models import EquipmentClass, EquipmentModel, Installation
from fleet.web.tables import Column, Table

# RD 31.22.02-83, Appendix 1: those driven by a diesel engine or a gas turbine.
GENSET_CLASSES = ("212", "231", "232", "236", "239")


class Unrated(NamedTuple):
    model: EquipmentModel | None
    units: list[Installation]  # one, where the model is not stated

    @property
    def label(self) -> str:
        return f"{self.model.manufacturer or ''} {self.model}".strip() if self.model else str(self.units[0])

    @property
    def form_url(self) -> str:
        if self.model is None:
            return reverse("register:unit-edit", args=[self.units[0].pk])
        return f"{reverse('gensets:ratings')}?{urlencode({'model': self.model.pk})}"


def unrated(units: QuerySet[Installation]) -> QuerySet[Installation]:
    classes = EquipmentClass.with_descendants(
        EquipmentClass.objects.filter(code__in=GENSET_CLASSES).values_list("pk", flat=True)
    )
    # As one condition over both tables, these would have the database join every unit to its position.
    untyped = Installation.objects.filter(position__equipment_class__in=classes, engine_type="")
    powerless = Installation.objects.filter(power_kw=None).exclude(engine_type="")
    return units.filter(pk__in=untyped.values("pk").union(powerless.values("pk")), position__parent=None)


def by_model(units: QuerySet[Installation]) -> list[Unrated]:
    """The model with the most of them first."""
    groups: defaultdict[object, list[Installation]] = defaultdict(list)
    for unit in unrated(units).select_related("model__manufacturer", "position__ship").order_by("pk"):
        groups[unit.model_id or unit].append(unit)
    return sorted((Unrated(own[0].model, own) for own in groups.values()), key=lambda row: -len(row.units))


def unrated_table(rows: list[Unrated], *, editable: bool) -> Table[Unrated]:
    def lacks(row: Unrated) -> str:
        engine = _("engine type") if any(not unit.engine_type for unit in row.units) else ""
        power = _("power, kW") if any(unit.power_kw is None for unit in row.units) else ""
        return "; ".join(filter(None, [engine, power]))

    def sets(row: Unrated) -> str:
        return ", ".join([*map(str, row.units[:3]), *["…"] * (len(row.units) > 3)])

    columns: list[Column[Unrated]] = [
        Column(_("Model or genset"), lambda row: row.label),
        Column(_("Number of sets"), lambda row: len(row.units), numeric=True),
        Column(_("Gensets"), sets),
        Column(_("What is lacking"), lacks, link=lambda row: row.form_url if editable else None),
    ]
    return Table("unrated", columns, rows, page_size=5)


@transaction.atomic
def rate_model(model: EquipmentModel, engine_type: str, power_kw: float, *, user: User | None) -> None:
    """Fill in what the model's gensets lack. What a unit already has stays."""
    units = list(unrated(Installation.objects.filter(model=model)).select_related("position"))
    mark_changed({unit.position.ship_id for unit in units})
    for unit in units:
        unit.engine_type = unit.engine_type or engine_type
        unit.power_kw = power_kw if unit.power_kw is None else unit.power_kw
        services.write(unit, user=user)

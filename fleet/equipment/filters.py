"""Filters of the register, for its pages and its API. Their choices show no more than the user may see."""

from typing import Any

import django_filters
from django.conf import settings
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import OFFICE
from fleet.accounts.scoping import visible
from fleet.equipment.renewals import in_place
from fleet.register.models import (
    Code,
    CodeList,
    EquipmentClass,
    EquipmentModel,
    Installation,
    Manufacturer,
    Series,
    Ship,
    ShipType,
)
from fleet.web.filters import IdFilter, Search


def _ships(request: Any) -> QuerySet[Ship]:
    return visible(Ship.objects.all(), request.user) if request else Ship.objects.none()


def _used(kind: Any, path: str) -> Any:
    def choices(request: Any) -> Any:
        if getattr(getattr(request, "user", None), "role", None) in OFFICE:
            return kind.objects.all()
        return kind.objects.filter(**{f"{path}__in": _ships(request)}).distinct()

    return choices


class ClassFilter(django_filters.ModelChoiceFilter):  # type: ignore[misc]
    """A class includes those below it."""

    def __init__(self, path: str) -> None:
        super().__init__(path, label=_("Class"), queryset=EquipmentClass.objects.all())

    def filter(self, rows: QuerySet[Any], value: EquipmentClass | None) -> QuerySet[Any]:
        if value is None:
            return rows
        return rows.filter(**{f"{self.field_name}__in": EquipmentClass.with_descendants([value.pk])})


class NameFilters(django_filters.FilterSet):  # type: ignore[misc]
    search = Search("key")


class ShipFilters(django_filters.FilterSet):  # type: ignore[misc]
    search = Search("key", "imo", "yard")
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=Ship.Kind.choices)
    ship_type = django_filters.ModelChoiceFilter(label=_("Type"), queryset=_used(ShipType, "ship"))
    series = django_filters.ModelChoiceFilter(label=_("Series"), queryset=_used(Series, "ship"))


class ManufacturerFilters(django_filters.FilterSet):  # type: ignore[misc]
    search = Search("key", "country")


class ModelFilters(django_filters.FilterSet):  # type: ignore[misc]
    search = Search("key", "manufacturer__key")
    manufacturer = django_filters.ModelChoiceFilter(label=_("Manufacturer"), queryset=Manufacturer.objects.all())


class PartFilters(django_filters.FilterSet):  # type: ignore[misc]
    search = Search("part__key", "part__part_number", "model__key")
    model = django_filters.ModelChoiceFilter(label=_("Model"), queryset=EquipmentModel.objects.all())


class PositionFilters(django_filters.FilterSet):  # type: ignore[misc]
    search = Search("key", "name", "sfi_code", "iso_14224_code")
    ship = django_filters.ModelChoiceFilter(label=_("Ship"), queryset=_ships)
    equipment_class = ClassFilter("equipment_class")
    critical = django_filters.BooleanFilter()
    parent = IdFilter()


class UnitFilters(django_filters.FilterSet):  # type: ignore[misc]
    search = Search(
        *("position__key", "position__name", "position__sfi_code", "position__iso_14224_code"),
        *("serial", "model__key", "model__manufacturer__key"),
    )
    ship = django_filters.ModelChoiceFilter("position__ship", label=_("Ship"), queryset=_ships)
    equipment_class = ClassFilter("position__equipment_class")
    manufacturer = django_filters.ModelChoiceFilter(
        "model__manufacturer",
        label=_("Manufacturer"),
        queryset=_used(Manufacturer, "equipmentmodel__installation__position__ship"),
    )
    critical = django_filters.TypedChoiceFilter(
        "position__critical",
        label=_("Critical"),
        choices=[("", settings.FILTERS_EMPTY_CHOICE_LABEL), ("true", _("yes")), ("false", _("no"))],
        coerce=lambda value: value == "true",
    )
    state = django_filters.ChoiceFilter(
        label=_("Units"),
        method="by_state",
        empty_label=None,
        choices=[("in_place", _("in place")), ("removed", _("removed")), ("all", _("all"))],
    )
    model = IdFilter()
    position = IdFilter()

    def by_state(self, units: QuerySet[Installation], name: str, state: str) -> QuerySet[Installation]:
        if state == "removed":
            return units.exclude(pk__in=in_place(units).values("pk"))
        return in_place(units) if state == "in_place" else units


class ClassFilters(django_filters.FilterSet):  # type: ignore[misc]
    search = Search("code", "name_en", "name_ru")
    code = django_filters.CharFilter()


class CodeFilters(ClassFilters):
    code_list = django_filters.ChoiceFilter(choices=CodeList.choices)

    class Meta:
        model = Code
        fields = ("heading",)


class MeasurementFilters(django_filters.FilterSet):  # type: ignore[misc]
    position = IdFilter()
    ship = IdFilter(field_name="position__ship")

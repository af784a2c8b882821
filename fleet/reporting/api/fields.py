"""Fields that refuse what the database or the calendar would choke on."""

from datetime import date
from typing import Any, TypeVar

from django.db import models
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fleet.accounts.scoping import visible
from fleet.files import reading
from fleet.methods.quarters import Quarter
from fleet.register.models import Code
from fleet.register.names import NAME_LENGTH
from fleet.reports.drafting import FIRST_YEAR
from fleet.reports.models.fields import validate_amount

M = TypeVar("M", bound=models.Model)
LAST_YEAR = 2100


def refuse_far_year(year: int) -> None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise serializers.ValidationError(_("Check the year of the date."))


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        refuse_far_year(day.year)
        return day


class Amount(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        amount = super().to_internal_value(data)
        validate_amount(amount)
        return amount


class QuarterField(serializers.CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(help_text="Such as 2025Q3.", **kwargs)

    def run_validation(self, data: Any = serializers.empty) -> Quarter:
        try:
            quarter = reading.quarter(super().run_validation(data))
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from error
        refuse_far_year(quarter.year)
        return quarter


class VisibleId(serializers.PrimaryKeyRelatedField[Any]):
    """Another ship's record is refused in the same words as one that does not exist."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(), **kwargs)

    def get_queryset(self) -> Any:
        rows: Any = super().get_queryset()
        return visible(rows, self.context["request"].user) if hasattr(rows.model, "ship_path") else rows


class CodeField(serializers.SlugRelatedField[Code]):
    """An entry of a code list, by its code."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__("code", **kwargs)

    def to_internal_value(self, data: Any) -> Code:
        return super().to_internal_value(serializers.CharField().run_validation(data))


class Strict(serializers.Serializer[Any]):
    """A misspelt field is an error: dropping it would lose what the sender meant to report."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := [name for name in data if name not in self.fields]):
            names = (name.encode(errors="replace").decode()[:100] for name in unknown[:20])
            raise serializers.ValidationError({name: [_("There is no such field.")] for name in names})
        return super().to_internal_value(data)


class PartUsedSerializer(Strict):
    part = serializers.CharField(max_length=NAME_LENGTH)
    part_number = serializers.CharField(max_length=100, allow_blank=True, default="")
    quantity = Amount(allow_null=True, default=None)


@extend_schema_field(PartUsedSerializer(many=True))
class PartsUsedField(serializers.JSONField):
    def to_internal_value(self, data: Any) -> Any:
        return [dict(line) for line in PartUsedSerializer(many=True).run_validation(data)] or None


class RecordSerializer(Strict, serializers.ModelSerializer[M]):
    serializer_related_field = VisibleId
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.DateField: Day,
        models.FloatField: Amount,
    }

    def build_relational_field(self, field_name: str, relation_info: Any) -> Any:
        kind, options = super().build_relational_field(field_name, relation_info)
        return (CodeField if relation_info.related_model is Code else kind), options

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        kind, options = super().build_standard_field(field_name, model_field)
        return {"cost": serializers.FloatField, "parts_used": PartsUsedField}.get(field_name, kind), options

    def get_validators(self) -> list[Any]:
        return []  # The services check what must be unique, under the ship's lock.

    def get_uniqueness_extra_kwargs(self, field_names: Any, declared_fields: Any, extra_kwargs: Any) -> Any:
        return extra_kwargs, {}

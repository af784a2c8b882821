from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Model
from django.utils.translation import gettext as _
from rest_framework import serializers

from fleet.accounts.concurrency import version_of
from fleet.equipment import services
from fleet.register.models import (
    Code,
    EquipmentClass,
    EquipmentModel,
    ExchangeRate,
    FittedPart,
    Installation,
    Manufacturer,
    Position,
    Series,
    Ship,
    ShipType,
)
from fleet.register.names import NAME_LENGTH
from fleet.reports.models import Measurement

M = TypeVar("M", bound=Model)
OF_A_NEW_UNIT = (
    *("model", "serial", "manufactured", "installed", "warranty_until"),
    *("hours_at_start", "engine_type", "power_kw"),
)


class IdField(serializers.PrimaryKeyRelatedField[Any]):
    """Takes whole numbers only: the database would round 1.5 and choke on 1e999."""

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.IntegerField().run_validation(data))


class VersionField(serializers.CharField):
    def get_attribute(self, instance: Model) -> str:
        return version_of(instance)


def _reason() -> serializers.CharField:
    return serializers.CharField(
        required=False, allow_blank=True, write_only=True, max_length=500, help_text="For the audit trail."
    )


class RegisterSerializer(serializers.ModelSerializer[M]):
    serializer_related_field = IdField
    version = VersionField(required=False, help_text="To change a record, send back the version that you read.")
    reason = _reason()

    def get_field_names(self, declared_fields: Any, info: Any) -> list[str]:
        own: Any = self.Meta.fields
        return ["id", *own, "version", "reason"]

    def get_validators(self) -> list[Any]:
        return []  # The services check uniqueness, by key.

    def create(self, validated_data: dict[str, Any]) -> M:
        model: Any = self.Meta.model
        return self.write(model(), validated_data)

    def update(self, instance: M, validated_data: dict[str, Any]) -> M:
        if "version" not in validated_data:
            raise serializers.ValidationError({"version": [_("Send the version of the record that you read.")]})
        return self.write(instance, validated_data)

    @transaction.atomic
    def write(self, record: Any, values: dict[str, Any]) -> M:
        version, reason = values.pop("version", None), values.pop("reason", "")
        for name, value in values.items():
            setattr(record, name, value)
        services.save(record, user=self.context["request"].user, version=version, reason=reason)
        saved: M = record
        return saved


class ShipSerializer(RegisterSerializer[Ship]):
    class Meta:
        model = Ship
        fields = (
            *("name", "kind", "imo", "ship_type", "series", "number_in_series"),
            *("builder_country", "yard", "yard_number", "commissioned", "withdrawn", "day_rate", "dataset"),
        )


class ShipTypeSerializer(RegisterSerializer[ShipType]):
    class Meta:
        model = ShipType
        fields = ("name",)


class SeriesSerializer(RegisterSerializer[Series]):
    class Meta:
        model = Series
        fields = ("name",)


class ManufacturerSerializer(RegisterSerializer[Manufacturer]):
    class Meta:
        model = Manufacturer
        fields = ("name", "country")


class EquipmentModelSerializer(RegisterSerializer[EquipmentModel]):
    class Meta:
        model = EquipmentModel
        fields = ("name", "manufacturer", "main_parameters")


class FittedPartSerializer(RegisterSerializer[FittedPart]):
    part = serializers.CharField(source="part.name", max_length=NAME_LENGTH)
    part_number = serializers.CharField(source="part.part_number", max_length=100, required=False, allow_blank=True)

    class Meta:
        model = FittedPart
        fields = ("model", "part", "part_number", "per_item")

    @transaction.atomic
    def write(self, record: FittedPart, values: dict[str, Any]) -> FittedPart:
        part = {"name": record.part.name, "part_number": record.part.part_number} if record.pk else {}
        part.update(values.pop("part", {}))
        record.part = services.part_named(part["name"], part.get("part_number", ""), user=self.context["request"].user)
        return super().write(record, values)


class MeasurementSerializer(RegisterSerializer[Measurement]):
    class Meta:
        model = Measurement
        fields = ("position", "date", "quantity", "point", "value", "units", "limit", "item_hours", "renewed")


class NewUnitSerializer(serializers.ModelSerializer[Installation]):
    serializer_related_field = IdField

    class Meta:
        model = Installation
        fields: tuple[str, ...] = OF_A_NEW_UNIT


class ComponentRenewalSerializer(NewUnitSerializer):
    class Meta(NewUnitSerializer.Meta):
        fields = ("position", *(name for name in OF_A_NEW_UNIT if name != "installed"), "removal_reason")
        extra_kwargs = {"removal_reason": {"help_text": "The old component's own. By default it was still fit."}}


class RenewalSerializer(NewUnitSerializer):
    installed = serializers.DateField()
    components = ComponentRenewalSerializer(many=True, required=False, help_text="Those renewed with it. Others stay.")
    reason = _reason()

    class Meta(NewUnitSerializer.Meta):
        fields = (*OF_A_NEW_UNIT, "removal_reason", "reason", "components")
        extra_kwargs = {"removal_reason": {"help_text": "Why the unit that it replaces is removed."}}


class InstalledUnitSerializer(RegisterSerializer[Installation]):
    model_name = serializers.CharField(source="model.name", read_only=True, allow_null=True)
    manufacturer_name = serializers.CharField(source="model.manufacturer.name", read_only=True, allow_null=True)

    class Meta:
        model = Installation
        fields = (
            "position",
            *OF_A_NEW_UNIT,
            "removed",
            "removal_reason",
            "moved_from",
            "model_name",
            "manufacturer_name",
        )


class PositionSerializer(RegisterSerializer[Position]):
    class_code = serializers.CharField(source="equipment_class.code", read_only=True)
    unit = NewUnitSerializer(required=False, write_only=True, help_text="The first unit of a new position.")

    class Meta:
        model = Position
        fields = (
            *("ship", "tag", "name", "equipment_class", "class_code", "parent", "time_basis", "critical"),
            *("sfi_code", "iso_14224_code", "test_interval_days", "redundant_group", "unit"),
        )

    def create(self, validated_data: dict[str, Any]) -> Position:
        values = {name: value for name, value in validated_data.items() if name not in ("unit", "version", "reason")}
        position = Position(**values)
        services.add_item(position, Installation(**validated_data.get("unit", {})), user=self.context["request"].user)
        return position

    def update(self, instance: Position, validated_data: dict[str, Any]) -> Position:
        if validated_data.pop("unit", None):
            raise serializers.ValidationError({"unit": [_("Change the unit itself, or renew it.")]})
        return super().update(instance, validated_data)


class MoveSerializer(serializers.Serializer[Any]):
    position = IdField(queryset=Position.objects.all())
    installed = serializers.DateField()
    hours_at_start = serializers.FloatField(
        required=False, min_value=0, help_text="The unit's total, if its hours are not reported up to that day."
    )
    reason = _reason()


class RegisterCopySerializer(serializers.Serializer[Any]):
    source = IdField(queryset=Ship.objects.all())  # type: ignore[assignment]
    installed = serializers.DateField(required=False)


class EquipmentClassSerializer(serializers.ModelSerializer[EquipmentClass]):
    class Meta:
        model = EquipmentClass
        fields = ("id", "code", "parent", "name_en", "name_ru", "uncertain", "origin")


class CodeSerializer(serializers.ModelSerializer[Code]):
    class Meta:
        model = Code
        fields = ("id", "code_list", "code", "parent", "heading", "name_en", "name_ru", "uncertain", "origin")


class ExchangeRateSerializer(RegisterSerializer[ExchangeRate]):
    class Meta:
        model = ExchangeRate
        fields = ("currency", "rate", "date")

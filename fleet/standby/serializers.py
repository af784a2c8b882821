"""The JSON of stand-by figures and records. The command and the API share it."""

from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from fleet.register.models import Position
from fleet.reporting.api.fields import Day, Strict, VisibleId
from fleet.reports.models import MaintenanceRecord, Outage
from fleet.standby.figures import Figure
from fleet.standby.forms import KINDS
from fleet.standby.schedule import Due


def _number(source: str, help_text: str | None = None) -> serializers.FloatField:
    return serializers.FloatField(source=source, allow_null=True, help_text=help_text)


class StandbySerializer(serializers.Serializer[Figure]):
    group = serializers.CharField(source="group.name")
    demands = serializers.IntegerField(source="record.demands", help_text="Tests and real demands with a result.")
    failures = serializers.IntegerField(source="record.failures")
    probability = _number("chance.estimate", "Of failing on demand. Its bounds are exact.")
    probability_lower = _number("chance.lower")
    probability_upper = _number("chance.upper")
    pooled_probability = _number("pooled.estimate", "After borrowing from like equipment in the fleet.")
    pooled_probability_lower = _number("pooled.lower")
    pooled_probability_upper = _number("pooled.upper")
    real_demands = serializers.IntegerField(source="real")
    without_result = serializers.IntegerField(help_text="Left out of `demands`.")


def standby_json(rows: list[Figure]) -> Any:
    return StandbySerializer(rows, many=True).data  # type: ignore[arg-type]


class DueSerializer(serializers.Serializer[Due]):
    position = serializers.IntegerField(source="item.pk")
    ship = serializers.CharField(source="item.ship.name")
    tag = serializers.CharField(source="item.tag")
    test_interval_days = serializers.IntegerField(source="item.test_interval_days", allow_null=True)
    last = serializers.DateField(allow_null=True)
    next = serializers.DateField(allow_null=True)
    overdue = serializers.BooleanField()
    days_overdue = serializers.IntegerField(allow_null=True)


class DemandSerializer(Strict):
    id = serializers.IntegerField(read_only=True, help_text="Its maintenance record.")
    position = VisibleId(source="item", queryset=Position.objects.all())
    kind = serializers.ChoiceField(KINDS, default=MaintenanceRecord.Kind.TEST.value)
    result = serializers.ChoiceField(MaintenanceRecord.Result.choices)
    date = Day(source="day", required=False, help_text="Today, unless given.")
    description = serializers.CharField(max_length=1000, default="", allow_blank=True)
    act = serializers.IntegerField(read_only=True, allow_null=True, help_text="The act of a failed one.")


class OutageSerializer(serializers.ModelSerializer[Outage]):
    position = VisibleId(queryset=Position.objects.all())
    hours = serializers.FloatField(read_only=True, help_text="So far, while it lasts.")

    class Meta:
        model = Outage
        fields = ("id", "position", "since", "until", "hours", "note", "act")
        read_only_fields = ("act",)
        extra_kwargs = {"since": {"required": False}}
        validators: list[Any] = []  # The service refuses overlaps.

    def validate_position(self, item: Position) -> Position:
        if isinstance(self.instance, Outage) and item != self.instance.position:
            raise serializers.ValidationError(_("It cannot be moved to another item."))
        return item

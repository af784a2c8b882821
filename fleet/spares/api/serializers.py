"""The API's form of the records."""

from decimal import Decimal
from typing import Any

from rest_framework import serializers

from fleet.equipment.serializers import IdField, M, RegisterSerializer
from fleet.register.models import Part, Ship
from fleet.spares import models, records
from fleet.spares.api.results import PlanLineSerializer, Serializer
from fleet.spares.demand_file import LONGEST_PERIOD_MONTHS
from fleet.spares.forms import TermsForm
from fleet.spares.models.catalogue import validate_guarantee
from fleet.spares.models.orders import MOST_UNITS
from fleet.spares.outlook import USUAL_MONTHS
from fleet.spares.plan import USUAL_GUARANTEE


class RecordSerializer(RegisterSerializer[M]):
    def write(self, record: Any, values: dict[str, Any]) -> M:
        version, reason = values.pop("version", None), values.pop("reason", "")
        for name, value in values.items():
            setattr(record, name, value)
        records.save(record, user=self.context["request"].user, version=version, reason=reason)
        saved: M = record
        return saved


class SparePartSerializer(RecordSerializer[Part]):
    class Meta:
        model = Part
        fields = ["name", "part_number"]


class PartTermsSerializer(RecordSerializer[models.PartTerms]):
    class Meta:
        model = models.PartTerms
        fields = ["part", *TermsForm.Meta.fields]


class PlannedNeedSerializer(RecordSerializer[models.PlannedNeed]):
    class Meta:
        model = models.PlannedNeed
        fields = ["part", "quantity", "due", "purpose", "ship"]


class ShipSupplySerializer(RecordSerializer[models.ShipSupply]):
    class Meta:
        model = models.ShipSupply
        fields = ["ship", "interval_days"]


class FleetChangeSerializer(RecordSerializer[models.FleetChange]):
    class Meta:
        model = models.FleetChange
        fields = ["ship", "leaves", "sisters_joining"]


class MaintenancePlanSerializer(RecordSerializer[models.MaintenancePlan]):
    class Meta:
        model = models.MaintenancePlan
        fields = ["model", "work", "interval_hours", "labour_hours"]


class ResourceSerializer(RecordSerializer[models.Resource]):
    class Meta:
        model = models.Resource
        fields = ["model", "resource_hours", "renewal_cost"]


class MovementSerializer(serializers.ModelSerializer[models.Movement]):
    serializer_related_field = IdField

    class Meta:
        model = models.Movement
        fields = [
            "id",
            "part",
            "kind",
            "date",
            "quantity",
            "ship",
            "use",
            "order",
            "note",
            "cancelled_because",
            "aboard",
        ]


class MovementAboardSerializer(MovementSerializer):
    class Meta:
        model = models.Movement
        fields = ["id", "part", "kind", "date", "quantity", "aboard", "ship", "use", "note", "cancelled_because"]
        read_only_fields = ["aboard"]


class SpareIssueSerializer(MovementSerializer):
    class Meta:
        model = models.Movement
        fields = ["part", "date", "quantity", "note"]


class SparesReasonSerializer(Serializer):
    reason = serializers.CharField(max_length=500)


class WantedSparesSerializer(Serializer):
    key = serializers.CharField()
    ship = serializers.IntegerField(source="source.ship_id")
    act = serializers.IntegerField(source="source.act_id", allow_null=True)
    report = serializers.IntegerField(source="source.report_id", allow_null=True)
    date = serializers.DateField(allow_null=True)
    part_name = serializers.CharField(source="source.part_name")
    part_number = serializers.CharField(source="source.part_number")
    part = serializers.IntegerField(source="part_id", allow_null=True, help_text="In the catalogue, if one fits.")
    quantity = serializers.IntegerField()
    issued = serializers.IntegerField()
    outstanding = serializers.IntegerField()
    declined_because = serializers.CharField()


class OrderLineSerializer(serializers.ModelSerializer[models.OrderLine]):
    inputs = PlanLineSerializer()

    class Meta:
        model = models.OrderLine
        fields = ["part", "quantity", "price", "note", "inputs"]


class OrderSummarySerializer(serializers.ModelSerializer[models.Order]):
    cost = serializers.DecimalField(max_digits=None, decimal_places=2)

    class Meta:
        model = models.Order
        fields = [
            "id",
            "state",
            "revision",
            "months",
            "guarantee",
            "budget",
            "cost",
            "drafted_at",
            "approved_at",
            "ship",
        ]


class OrderSerializer(OrderSummarySerializer):
    lines = OrderLineSerializer(many=True)

    class Meta:
        model = models.Order
        fields = [*OrderSummarySerializer.Meta.fields, "lines"]


class OrderDraftSerializer(Serializer):
    months = serializers.IntegerField(default=USUAL_MONTHS, min_value=1, max_value=LONGEST_PERIOD_MONTHS)
    guarantee = serializers.FloatField(default=USUAL_GUARANTEE, validators=[validate_guarantee])
    budget = serializers.DecimalField(14, 2, min_value=Decimal(0), default=None, allow_null=True)
    ship = IdField(queryset=Ship.objects.all(), default=None, allow_null=True, help_text="Or else the shore store.")


class OrderApprovalSerializer(Serializer):
    revision = serializers.IntegerField(help_text="The revision that you read.")


class OrderChangeSerializer(Serializer):
    part = IdField(queryset=Part.objects.all())
    quantity = serializers.IntegerField(min_value=0, max_value=MOST_UNITS)
    note = serializers.CharField(max_length=500, allow_blank=True, default="")


class OrderAdjustmentSerializer(OrderApprovalSerializer):
    lines = OrderChangeSerializer(many=True)


class SparesFilesSerializer(Serializer):
    files = serializers.ListField(child=serializers.FileField(), allow_empty=False)
    dry_run = serializers.BooleanField(default=False)


class SparesLoadedSerializer(Serializer):
    tables = serializers.DictField(child=serializers.DictField(child=serializers.IntegerField()))
    warnings = serializers.ListField(child=serializers.CharField())

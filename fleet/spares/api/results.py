"""The API's form of what is worked out."""

from types import NoneType
from typing import Any, get_args, get_type_hints

from django import forms
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fleet.spares.forms import Calculation
from fleet.spares.idle import idle_stock
from fleet.spares.outlook import Outlook
from fleet.spares.plan import Line, Plan, Point

Serializer = serializers.Serializer[Any]
FIELDS: dict[type, Any] = {int: serializers.IntegerField, float: serializers.FloatField, str: serializers.CharField}


def number(source: str | None = None) -> serializers.FloatField:
    return serializers.FloatField(source=source, allow_null=True)


def fields_of(record: type) -> dict[str, Any]:
    """A field for each plain value of a named tuple."""
    kinds = {name: get_args(hint) or (hint,) for name, hint in get_type_hints(record).items()}
    return {name: FIELDS[own[0]](allow_null=NoneType in own) for name, own in kinds.items() if own[0] in FIELDS}


class PlanLineSerializer(Serializer):
    """One part's plan and all that it was worked out from. Demand is that of the period plus the lead time."""

    def get_fields(self) -> dict[str, Any]:
        return fields_of(Outlook) | fields_of(Line)

    def to_representation(self, instance: Line | dict[str, Any]) -> dict[str, Any]:
        return instance.as_json() if isinstance(instance, Line) else instance


class CostPointSerializer(Serializer):
    def get_fields(self) -> dict[str, Any]:
        return fields_of(Point)


class StockAboardSerializer(Serializer):
    part = serializers.IntegerField(source="outlook.part_id")
    name = serializers.CharField(source="label")
    on_hand = serializers.IntegerField(allow_null=True, help_text="By the ledger; null if never entered.")
    unentered = serializers.IntegerField(source="owed", help_text="Used in jobs since the count, and not entered.")
    on_order = serializers.IntegerField()
    planned = serializers.IntegerField()
    stock = serializers.IntegerField(help_text="What it should carry.")
    minimum = serializers.IntegerField(help_text="Above 0 for a part of critical equipment.")
    short = serializers.IntegerField(help_text="Of the minimum, today.")


class ShipPlanSerializer(Serializer):
    ship = serializers.IntegerField(source="ship.pk")
    supply_days = serializers.FloatField()
    cost = serializers.FloatField()
    lines = PlanLineSerializer(many=True)


class ProposedTransferSerializer(Serializer):
    part = serializers.IntegerField(source="part_id")
    from_ship = serializers.IntegerField(source="source", allow_null=True, help_text="Null is the shore store.")
    to_ship = serializers.IntegerField(source="destination", allow_null=True)
    quantity = serializers.IntegerField()
    critical = serializers.BooleanField()


class IdleStockSerializer(Serializer):
    part = serializers.IntegerField(source="line.outlook.part_id")
    name = serializers.CharField(source="line.label")
    ship = serializers.IntegerField(source="ship.pk", allow_null=True, default=None)
    quantity = serializers.IntegerField()
    value = number()
    reason = serializers.ChoiceField(["not_installed", "not_aboard", "unlisted"])


class OrderPlanSerializer(Serializer):
    """`cost` and `lines` are the shore store's."""

    months = serializers.IntegerField()
    guarantee = serializers.FloatField()
    budget = number()
    cost = serializers.FloatField()
    full_cost = serializers.FloatField(help_text="Without the budget.")
    covers = number()
    lines = PlanLineSerializer(many=True)
    curve = CostPointSerializer(many=True)
    total_cost = serializers.FloatField(help_text="With the ships' orders.")
    ships = ShipPlanSerializer(many=True)
    transfers = ProposedTransferSerializer(many=True)
    idle = serializers.SerializerMethodField()

    @extend_schema_field(IdleStockSerializer(many=True))
    def get_idle(self, planned: Plan) -> Any:
        return IdleStockSerializer(idle_stock(planned), many=True).data


class StockCalculationSerializer(Serializer):
    """The calculator's form, which also checks the values."""

    def get_fields(self) -> dict[str, Any]:
        return {
            name: FIELDS[float if isinstance(field, forms.FloatField) else int](
                required=field.required, help_text=field.label
            )
            for name, field in Calculation.base_fields.items()
        }


class StockCoverSerializer(Serializer):
    part = serializers.IntegerField(source="line.outlook.part_id")
    name = serializers.CharField(source="line.label")
    free = serializers.IntegerField(help_text="On hand, less what ships are owed.")
    months = serializers.FloatField(help_text="The median time until it runs out; 60 stands for 60 or more.")
    months_lower = serializers.FloatField(source="soonest")
    months_upper = serializers.FloatField(source="latest")
    risk = serializers.FloatField(help_text="The chance that it runs out within the lead time.")


class BacktestScoreSerializer(Serializer):
    covered = serializers.FloatField()
    pinball_loss = serializers.FloatField()
    mean_stock = serializers.FloatField()


class BacktestSerializer(Serializer):
    guarantee = serializers.FloatField()
    dates = serializers.IntegerField()
    plans = serializers.IntegerField()
    recommended = BacktestScoreSerializer()
    standard = BacktestScoreSerializer()


class MaintenanceWorkSerializer(Serializer):
    model = serializers.IntegerField(source="model.pk")
    work = serializers.CharField(source="name")
    items = serializers.IntegerField()
    times_done = serializers.IntegerField()
    planned_interval_hours = number("plan.interval_hours")
    interval_hours = number("interval.estimate")
    interval_hours_lower = number("interval.lower")
    interval_hours_upper = number("interval.upper")
    verdict = serializers.ChoiceField(["later", "sooner", "as_planned", "no_data", "no_plan"])
    planned_yearly_labour_hours = number("planned_yearly_labour")
    yearly_labour_hours = number("yearly_labour")


class ReplacementAgeSerializer(Serializer):
    part = serializers.IntegerField(source="part.pk")
    name = serializers.CharField(source="part")
    time_basis = serializers.CharField()
    failures = serializers.IntegerField()
    shape = number("shape.estimate")
    shape_lower = number("shape.lower")
    shape_upper = number("shape.upper")
    advice = serializers.ChoiceField(["replace", "no_wear", "too_few", "no_costs", "no_gain"])
    age_hours = number("policy.age")
    age_hours_lower = number("age_lower")
    age_hours_upper = number("age_upper")
    older_now = serializers.IntegerField(allow_null=True)
    yearly_saving = number()


class ItemResourceSerializer(Serializer):
    unit = serializers.IntegerField(source="unit.pk")
    ship = serializers.CharField(source="unit.position.ship")
    tag = serializers.CharField(source="unit.position.tag")
    resource_hours = number()
    resource_from = serializers.ChoiceField(["observed", "assigned", "none"])
    used_hours = number()
    left_hours = number()
    years_left = number()


class RenewalYearSerializer(Serializer):
    start = serializers.DateField()
    expected = serializers.FloatField()
    lower = serializers.IntegerField()
    upper = serializers.IntegerField()
    cost = number()


class RenewalPlanSerializer(Serializer):
    years = RenewalYearSerializer(many=True)
    total = RenewalYearSerializer(allow_null=True)
    items = ItemResourceSerializer(many=True)

"""The JSON of `review`, shared by the command, the API and an issued review."""

from typing import Any

from rest_framework import serializers

from fleet.register.money import company_currency
from fleet.review.comparison import outcomes
from fleet.review.period import Period, Totals


class TotalsSerializer(serializers.Serializer[Totals]):
    failures = serializers.IntegerField(source="failures.failures", help_text="With or without hours.")
    critical_failures = serializers.IntegerField()
    repeat_failures = serializers.IntegerField()
    planned_jobs = serializers.IntegerField(source="planned.failures")
    unplanned_share = serializers.FloatField(allow_null=True, help_text="Of jobs; null without planned work on record.")
    unplanned_cost_share = serializers.FloatField(allow_null=True)
    cost = serializers.FloatField(allow_null=True, help_text="Of the failures.")
    costs_known = serializers.IntegerField(source="failures.costs")
    off_hire_hours = serializers.FloatField(allow_null=True, help_text="Of the failures.")
    off_hires_known = serializers.IntegerField(source="failures.off_hires")
    demands = serializers.IntegerField(source="demands.demands")
    failed_demands = serializers.IntegerField(source="demands.failures")
    days_on_record = serializers.IntegerField(source="days")


class ShipTotalsSerializer(TotalsSerializer):
    ship = serializers.CharField(read_only=True, default="")


class ReviewSerializer(serializers.Serializer[Any]):
    """Describes `review_json` to the API's schema."""

    start = serializers.DateField()
    end = serializers.DateField()
    currency = serializers.CharField()
    fleet = TotalsSerializer()
    ships = ShipTotalsSerializer(many=True)
    before = TotalsSerializer(help_text="The fleet in the period before.")
    changes = serializers.DictField(child=serializers.CharField(), help_text="rose, fell, chance or not_comparable.")


def review_json(period: Period) -> dict[str, Any]:
    before = period.before()
    return {
        "start": period.start.isoformat(),
        "end": period.end.isoformat(),
        "currency": company_currency(),
        "fleet": TotalsSerializer(period.fleet).data,
        "ships": [{"ship": ship.name, **TotalsSerializer(totals).data} for ship, totals in period.by_ship],
        "before": TotalsSerializer(before.fleet).data,
        "changes": outcomes(period, before),
    }

"""The JSON of `indicators`, shared by the command and the API."""

from functools import cached_property
from typing import Any

from rest_framework import serializers

from fleet.indicators.figures import Grouping, indicators, missing_quarters, planned_work
from fleet.indicators.typical import typical_rates
from fleet.indicators.wording import scope_notes
from fleet.methods.estimates import Estimate
from fleet.register.money import company_currency
from fleet.rollups.scope import Scope
from fleet.rollups.tally import Tally

GROUPINGS: dict[str, Grouping] = {
    "ship": "ship",
    "manufacturer": "manufacturer",
    "model": "model",
    "class": "class",
    "equipment": "item",
    "ship_type": "ship_type",
    "series": "series",
    "quarter": "quarter",
    "year": "year",
}


def optional_float(source: str | None = None) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, read_only=True, **({"source": source} if source else {}))  # type: ignore[arg-type]


class MoneySerializer(serializers.Serializer[Any]):
    """The cost and off-hire of a row's counted failures, each with the number of failures that it rests on."""

    cost = optional_float("tally.known_cost")
    currency = serializers.SerializerMethodField()
    costs_known = serializers.IntegerField(source="tally.costs")
    costs_without_rate = serializers.IntegerField(source="tally.unconverted")
    off_hire_hours = optional_float("tally.known_off_hire_hours")
    off_hires_known = serializers.IntegerField(source="tally.off_hires")

    def get_currency(self, row: Any) -> str | None:
        return self._currency or None

    @cached_property
    def _currency(self) -> str:
        return company_currency()


class TypicalRateSerializer(serializers.Serializer[Any]):
    """Bounds for a manufacturer or model in general. Null for other groups, and for a make on one ship."""

    typical_rate_lower = serializers.SerializerMethodField()
    typical_rate_upper = serializers.SerializerMethodField()

    def _typical(self, row: Any) -> Estimate:
        bounds: Estimate = self.context.get("typical", {}).get((row.time_basis, row.group.id), Estimate(None))
        return bounds

    def get_typical_rate_lower(self, row: Any) -> float | None:
        return self._typical(row).lower

    def get_typical_rate_upper(self, row: Any) -> float | None:
        return self._typical(row).upper


class IndicatorSerializer(MoneySerializer, TypicalRateSerializer):
    group = serializers.CharField(source="group.name")
    time_basis = serializers.CharField()
    failures = serializers.IntegerField(source="tally.failures")
    hours = serializers.FloatField(source="tally.hours")
    rate = optional_float("rate.estimate")
    rate_lower = optional_float("rate.lower")
    rate_upper = optional_float("rate.upper")
    mtbf = optional_float("mtbf.estimate")
    mtbf_lower = optional_float("mtbf.lower")
    mtbf_upper = optional_float("mtbf.upper")
    confidence = serializers.FloatField()
    mean_restoration_hours = optional_float()
    restorations_known = serializers.IntegerField(source="tally.restorations")
    mean_labour_hours = optional_float()
    planned_jobs = serializers.SerializerMethodField()
    planned_cost = serializers.SerializerMethodField()
    planned_costs_known = serializers.SerializerMethodField()
    failures_left_out = serializers.IntegerField(source="tally.left_out")
    acts_not_counted = serializers.IntegerField(source="tally.not_counted")
    hours_reported = serializers.BooleanField(source="tally.reported")
    estimated = serializers.BooleanField(source="tally.estimated")
    thin_evidence = serializers.BooleanField()
    missing_quarters = serializers.SerializerMethodField()
    notes = serializers.SerializerMethodField()
    records_url = serializers.CharField()

    def get_missing_quarters(self, row: Any) -> list[str]:
        return [str(quarter) for quarter in self.context["missing"].get((row.time_basis, row.group.id), [])]

    def _planned(self, row: Any) -> Tally:
        key = (row.time_basis, row.group.id) if self.context["by"] else (row.time_basis,)
        total: Tally = self.context["planned"].get(key, Tally())
        return total

    def get_planned_jobs(self, row: Any) -> int:
        return self._planned(row).failures

    def get_planned_cost(self, row: Any) -> float | None:
        return self._planned(row).known_cost

    def get_planned_costs_known(self, row: Any) -> int:
        return self._planned(row).costs

    def get_notes(self, row: Any) -> list[str]:
        return list(self.context["notes"])


def indicators_json(scope: Scope, by: Grouping | None, confidence: float) -> Any:
    planned = planned_work(scope, by)
    context = {"missing": missing_quarters(scope, by), "notes": scope_notes(scope), "planned": planned, "by": by}
    typical = {"typical": typical_rates(scope, by, confidence)}
    return IndicatorSerializer(
        indicators(scope, by, confidence=confidence, also=planned), many=True, context={**context, **typical}
    ).data

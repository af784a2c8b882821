"""The JSON of `indicators`, shared by the command and the API."""

from typing import Any

from rest_framework import serializers

from fleet.indicators.figures import indicators, missing_quarters
from fleet.indicators.wording import scope_notes
from fleet.rollups.scope import Scope
from fleet.rollups.tally import Dimension

GROUPINGS: dict[str, Dimension] = {
    "ship": "ship",
    "manufacturer": "manufacturer",
    "model": "model",
    "class": "class",
    "equipment": "item",
    "ship_type": "ship_type",
    "series": "series",
    "quarter": "quarter",
}


def optional_float(source: str | None = None) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, read_only=True, **({"source": source} if source else {}))  # type: ignore[arg-type]


class IndicatorSerializer(serializers.Serializer[Any]):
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

    def get_notes(self, row: Any) -> list[str]:
        return list(self.context["notes"])


def indicators_json(scope: Scope, by: Dimension | None, confidence: float) -> Any:
    context = {"missing": {} if by == "quarter" else missing_quarters(scope, by), "notes": scope_notes(scope)}
    return IndicatorSerializer(indicators(scope, by, confidence=confidence), many=True, context=context).data

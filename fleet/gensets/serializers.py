from typing import Any

from rest_framework import serializers

from fleet.indicators.serializers import optional_float


class NormCheckSerializer(serializers.Serializer[Any]):
    ship = serializers.CharField(source="unit.position.ship.name")
    tag = serializers.CharField(source="unit.position.tag")
    removed = serializers.DateField(source="unit.removed", allow_null=True)
    engine_type = serializers.CharField(source="unit.engine_type")
    power_kw = optional_float("unit.power_kw")
    time_basis = serializers.CharField(source="figures.time_basis")
    failures = serializers.IntegerField(source="figures.tally.failures")
    hours = serializers.FloatField(source="figures.tally.hours")
    mtbf = optional_float("mtbf.estimate")
    mtbf_lower = optional_float("mtbf.lower")
    mtbf_upper = optional_float("mtbf.upper")
    mtbf_norm = optional_float("norm.mtbf_hours")
    mtbf_verdict = serializers.CharField()
    mtbf_evidence = serializers.CharField()
    mean_restoration_hours = optional_float("figures.mean_restoration_hours")
    restoration_norm = optional_float("norm.restoration_hours")
    restoration_verdict = serializers.CharField()
    norm_source = serializers.CharField(source="norm.source", allow_null=True)
    inferred_norms = serializers.ListField(source="norm.inferred", child=serializers.CharField(), allow_null=True)
    records_url = serializers.CharField(source="figures.records_url")

"""Computed results as JSON. A value that does not exist is null."""

from typing import Any

from rest_framework import serializers

from fleet.indicators.serializers import optional_float


def _maybe(source: str | None = None) -> serializers.FloatField:
    return serializers.FloatField(source=source, allow_null=True)


class VerdictsSerializer(serializers.Serializer[Any]):
    time_basis = serializers.CharField()
    failures = serializers.IntegerField()
    hours = serializers.FloatField(source="service.tally.hours")
    mtbf = optional_float("mtbf.estimate")
    mtbf_lower = optional_float("mtbf.lower")
    mtbf_upper = optional_float("mtbf.upper")
    mtbf_norm = optional_float("norm.mtbf_hours")
    mtbf_verdict = serializers.CharField()
    mtbf_evidence = serializers.CharField()
    hours_to_settle = _maybe()
    mean_restoration_hours = _maybe()
    restoration_norm = optional_float("norm.restoration_hours")
    restoration_verdict = serializers.CharField()
    restoration_evidence = serializers.CharField()
    technical_use = _maybe()
    technical_use_basis = serializers.CharField(help_text="complete, estimated or upper_bound")
    technical_use_norm = optional_float("norm.technical_use")
    technical_use_verdict = serializers.CharField()
    storage_life_norm = optional_float("norm.storage_life_years")
    storage_life_verdict = serializers.CharField()
    packed_life_verdict = serializers.CharField()
    overhaul_verdict = serializers.CharField()
    norm_source = serializers.CharField(source="norm.source", allow_null=True)
    inferred_norms = serializers.ListField(source="norm.inferred", child=serializers.CharField(), allow_null=True)


class _UnitSerializer(serializers.Serializer[Any]):
    item = serializers.IntegerField(source="unit.pk")
    ship = serializers.CharField(source="unit.position.ship.name")
    tag = serializers.CharField(source="unit.position.tag")
    removed = serializers.DateField(source="unit.removed", allow_null=True)
    engine_type = serializers.CharField(source="unit.engine_type")
    power_kw = optional_float("unit.power_kw")


class NormCheckSerializer(_UnitSerializer, VerdictsSerializer):
    storage_life_years = optional_float("declaration.storage_life_years")
    overhaul_hours = optional_float("declaration.overhaul_hours")
    overhaul_norm = optional_float("declaration.overhaul_norm_hours")
    records_url = serializers.CharField(source="figures.records_url")


class PooledNormCheckSerializer(VerdictsSerializer):
    group = serializers.CharField(source="label")
    sets = serializers.IntegerField()
    norm_row = serializers.CharField(source="norm.coverage", allow_null=True)


class TrialRisksSerializer(serializers.Serializer[Any]):
    producer = serializers.FloatField()
    consumer = serializers.FloatField()


class TrialPlanSerializer(serializers.Serializer[Any]):
    multiple = serializers.IntegerField()
    failure_limit = serializers.IntegerField()
    upper_level = serializers.FloatField(help_text="r5, as a multiple of the norm")
    lower_level = serializers.FloatField(help_text="r4, as a multiple of the norm")
    discrimination = serializers.FloatField()
    lower_error = serializers.FloatField()
    upper_error = serializers.FloatField()
    mtbf_risks = TrialRisksSerializer()
    restoration_risks = TrialRisksSerializer(help_text="Of a test with `failure_limit` restorations.")
    pass_chance_at_norm = serializers.SerializerMethodField()

    def get_pass_chance_at_norm(self, plan: Any) -> float:
        return float(plan.mtbf_pass_chance(1))


class TrialAllocationSerializer(serializers.Serializer[Any]):
    part = serializers.IntegerField(source="part.pk")
    allocated = serializers.IntegerField()
    hours = serializers.ListField(child=serializers.FloatField())


class GostFiguresSerializer(serializers.Serializer[Any]):
    failures = serializers.IntegerField()
    failures_at = serializers.ListField(child=serializers.FloatField(), help_text="In pooled hours.")
    mtbf = optional_float("mtbf.estimate")
    mtbf_lower = optional_float("mtbf.lower")
    mtbf_upper = optional_float("mtbf.upper")
    restoration_hours = _maybe()
    literal_restoration_hours = optional_float("weighted_restoration.literal")
    sampled_restoration_hours = optional_float("weighted_restoration.sampled")
    allocation = TrialAllocationSerializer(source="samples", many=True)
    down_hours = serializers.FloatField()
    technical_use = _maybe()
    scheduled_technical_use = _maybe()


class GostVerdictsSerializer(serializers.Serializer[Any]):
    plan = TrialPlanSerializer(source="records.trial.plan")
    total_hours = serializers.FloatField(source="records.trial.total_hours")
    mtbf = serializers.CharField(source="mtbf_verdict")
    restoration = serializers.CharField(source="restoration_verdict")
    technical_use = serializers.CharField(source="technical_use_verdict")
    inferred_norms = serializers.ListField(source="records.trial.inferred_norms", child=serializers.CharField())


class JbtFiguresSerializer(serializers.Serializer[Any]):
    sets = serializers.IntegerField(source="assessment.sets", allow_null=True)
    failures = serializers.IntegerField()
    mttff = optional_float("assessment.mttff_hours")
    mtbf = optional_float("assessment.mtbf_hours")
    repair_hours = _maybe()
    divided_by_sets = serializers.BooleanField(source="assessment.divided_by_sets", allow_null=True)


class ContractComparisonSerializer(serializers.Serializer[Any]):
    indicator = serializers.CharField()
    value = _maybe()
    required_value = _maybe("required")
    verdict = serializers.CharField()


class TrialFindingSerializer(serializers.Serializer[Any]):
    genset = serializers.IntegerField(source="genset.pk")
    code = serializers.CharField()
    hours = _maybe()
    text = serializers.CharField()


class TrialResultsSerializer(serializers.Serializer[Any]):
    state = serializers.CharField(help_text="planned, running or closed")
    pooled_hours = serializers.FloatField()
    verdict = serializers.CharField(
        help_text="accepted, rejected or pending; under JB/T meets, fails, pending or no_norm"
    )
    gost = GostFiguresSerializer(allow_null=True, help_text="Null until every failure is classed under GOST.")
    gost_verdicts = GostVerdictsSerializer(allow_null=True)
    jbt = JbtFiguresSerializer(allow_null=True, help_text="Null until every failure is classed under JB/T.")
    contract = ContractComparisonSerializer(many=True)
    plan_warnings = serializers.ListField(child=serializers.CharField())
    log_findings = TrialFindingSerializer(many=True)


class ExponentialFitSerializer(serializers.Serializer[Any]):
    statistic = serializers.FloatField()
    p = serializers.FloatField()


class ObservationResultsSerializer(serializers.Serializer[Any]):
    groups = PooledNormCheckSerializer(source="pooled", many=True)
    failures = serializers.IntegerField()
    hours = serializers.FloatField()
    failures_needed = serializers.IntegerField()
    failures_needed_for_lower_bound = serializers.IntegerField()
    planned_failures = serializers.IntegerField(allow_null=True)
    planned_hours_per_set = _maybe()
    complete = serializers.BooleanField()
    mtbf = optional_float("mtbf.estimate")
    mtbf_lower = optional_float("mtbf.lower")
    mtbf_upper = optional_float("mtbf.upper")
    omega_square = ExponentialFitSerializer(allow_null=True)
    chi_square = ExponentialFitSerializer(allow_null=True)
    fit_verdict = serializers.CharField(help_text="not_agreed, too_few, rejected or not_rejected")

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fleet.accounts.concurrency import version_of
from fleet.methods.declared import dotted
from fleet.methods.machine.inputs import Machine
from fleet.methods.machine.prediction import Grouping
from fleet.prediction.diagrams.structure import Block
from fleet.prediction.machines.report import MachineReport
from fleet.prediction.models import BlockDiagram, Calculation, Prediction
from fleet.prediction.schemas import schema_of


def number(source: str | None = None) -> serializers.FloatField:
    return serializers.FloatField(source=source, allow_null=True)


@extend_schema_field(schema_of(Machine), component_name="MachineInputs")
class MachineField(serializers.JSONField):
    pass


@extend_schema_field(schema_of(Block), component_name="DiagramBlock")
class StructureField(serializers.JSONField):
    pass


class FormulasField(serializers.ListField):
    child = serializers.CharField()

    def to_representation(self, data: Any) -> list[Any]:
        return sorted(data, key=lambda formula: formula.zfill(2))


class VersionField(serializers.CharField):
    """Send back the version that was read, and a write over someone else's change is refused with 409."""

    def get_attribute(self, instance: Calculation) -> str:
        return version_of(instance)


class PredictionSerializer(serializers.ModelSerializer[Prediction]):
    inputs = MachineField()
    version = VersionField(required=False)

    class Meta:
        model = Prediction
        fields = ["id", "name", "model", "part", "variant_of", "notes", "inputs", "version"]


class BlockDiagramSerializer(serializers.ModelSerializer[BlockDiagram]):
    structure = StructureField()
    version = VersionField(required=False)

    class Meta:
        model = BlockDiagram
        fields = "__all__"


class MachineFileSerializer(serializers.Serializer[Any]):
    inputs = MachineField()


class RiskShareSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    failure_probability = serializers.FloatField()
    rate_per_h = serializers.FloatField()
    share = serializers.FloatField()
    inferred_formulas = FormulasField(source="inferred")


class FormulaStepSerializer(serializers.Serializer[Any]):
    part = serializers.CharField()
    quantity = serializers.CharField()
    value = serializers.FloatField()
    formula = serializers.CharField()
    inferred_formulas = FormulasField(source="inferred")


class InfluenceSerializer(serializers.Serializer[Any]):
    input = serializers.SerializerMethodField()
    value = serializers.FloatField()
    lowered = serializers.FloatField()
    raised = serializers.FloatField()
    change_when_lowered = number()
    change_when_raised = number()

    def get_input(self, influence: Any) -> str:
        return dotted(influence.path)


class SharesField(serializers.ListField):
    child = RiskShareSerializer()

    def __init__(self, by: Grouping) -> None:
        super().__init__()
        self.by = by

    def get_attribute(self, instance: MachineReport) -> Any:
        return instance.result.shares(self.by)


class MachineResultSerializer(serializers.Serializer[MachineReport]):
    failure_probability = serializers.FloatField(source="result.failure_probability")
    survival_probability = serializers.FloatField(source="result.survival_probability")
    calculation_time_h = serializers.FloatField(source="result.machine.calculation_time_h")
    mtbf_hours = serializers.FloatField(source="result.mtbf_hours")
    meets_requirement = serializers.BooleanField(source="result.meets_requirement", allow_null=True)
    inferred_formulas = FormulasField(source="result.inferred")
    remarks = serializers.ListField(child=serializers.CharField())
    parts = SharesField("part")
    assemblies = SharesField("assembly")
    failure_modes = SharesField("mode")
    effects = SharesField("effect")
    sensitivity = InfluenceSerializer(source="influences", many=True)
    steps = FormulaStepSerializer(source="result.steps", many=True)


class SystemFigureSerializer(serializers.Serializer[Any]):
    estimate = number()
    lower = number()
    upper = number()


def figure(source: str) -> SystemFigureSerializer:
    return SystemFigureSerializer(source=f"assessment.{source}", allow_null=True)


class DiagramCheckSerializer(serializers.Serializer[Any]):
    indicator = serializers.CharField()
    calculated = SystemFigureSerializer(source="figure", allow_null=True)
    norm = serializers.FloatField()
    at_least = serializers.BooleanField()
    verdict = serializers.CharField()
    norm_source = serializers.CharField()
    norm_inferred = serializers.BooleanField()


class DiagramResultSerializer(serializers.Serializer[Any]):
    mission_hours = serializers.FloatField(source="assessment.mission_hours")
    failure_probability = figure("figures.failure_probability")
    failure_probability_with_repair = figure("figures.failure_probability_with_repair")
    mean_time_to_failure_hours = figure("figures.mean_time_to_failure")
    mtbf_hours = figure("figures.mtbf")
    restoration_hours = figure("figures.restoration_hours")
    availability = figure("availability")
    technical_use = figure("technical_use")
    verdict = serializers.CharField(source="assessment.verdict")
    checks = DiagramCheckSerializer(source="assessment.checks", many=True)
    problems = serializers.ListField(child=serializers.CharField())
    notes = serializers.ListField(child=serializers.CharField())


class PredictedAndObservedSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(source="calculation.name")
    url = serializers.CharField(source="calculation.get_absolute_url")
    model = serializers.CharField(source="subject")
    predicted_mtbf_hours = number()
    failures = serializers.IntegerField(source="observed.tally.failures", allow_null=True)
    hours = number("observed.tally.hours")
    expected_failures = number()
    correction_factor = number()
    correction_factor_lower = number("factor.lower")
    correction_factor_upper = number("factor.upper")
    verdict = serializers.CharField()
    records_url = serializers.CharField(source="observed.records_url", allow_null=True)

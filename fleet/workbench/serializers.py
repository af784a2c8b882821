"""The JSON of `analyse`, shared by the command and the API."""

from typing import Any

from rest_framework import serializers

from fleet.indicators.life_wording import LAWS
from fleet.indicators.serializers import optional_float
from fleet.workbench.reports import DemandReport, LifeReport, Report
from fleet.workbench.words import WordsReport


class WithBounds(serializers.Serializer[Any]):
    """Each of `bounded` is an estimate, given under its name, with `_lower` and `_upper`."""

    bounded: dict[str, str] = {}  # the source of each

    def get_fields(self) -> dict[str, Any]:
        parts = {"": "estimate", "_lower": "lower", "_upper": "upper"}
        estimates = {
            f"{name}{suffix}": optional_float(f"{source}.{part}")
            for name, source in self.bounded.items()
            for suffix, part in parts.items()
        }
        return estimates | super().get_fields()


class LifeLawSerializer(WithBounds):
    bounded = {name: name for name in ("shape", "scale", "mean", "b10")}
    log_likelihood = serializers.FloatField()
    aic = serializers.FloatField()


class StepSerializer(serializers.Serializer[Any]):
    time = serializers.FloatField()
    at_risk = serializers.IntegerField()
    failures = serializers.IntegerField()
    lower = optional_float()
    upper = optional_float()


class SurvivalStepSerializer(StepSerializer):
    survival = serializers.FloatField()


class McfStepSerializer(StepSerializer):
    value = serializers.FloatField()
    se = serializers.FloatField(help_text="Lawless and Nadeau's robust standard error.")
    large_sample_lower = optional_float()
    large_sample_upper = optional_float()


class SampleSerializer(WithBounds):
    bounded = {"mtbf": "analysis.mtbf"}
    sentence = serializers.CharField()
    confidence = serializers.FloatField(source="analysis.confidence")
    notes = serializers.ListField(child=serializers.CharField())
    note_codes = serializers.ListField(source="analysis.notes", child=serializers.CharField())


class LifeResultSerializer(SampleSerializer):
    lives = serializers.IntegerField(source="analysis.lives.size")
    failures = serializers.IntegerField(source="analysis.lives.failures")
    time_watched = serializers.FloatField(source="analysis.lives.exposure")
    verdict = serializers.ChoiceField(
        ["wears_out", "random", "fails_early"], source="analysis.wear_out.verdict", allow_null=True
    )
    verdict_p = optional_float("analysis.wear_out.p")
    best_law = serializers.ChoiceField(list(LAWS), source="analysis.best.law", allow_null=True)
    weibull = LifeLawSerializer(source="analysis.weibull", allow_null=True)
    lognormal = LifeLawSerializer(source="analysis.lognormal", allow_null=True)
    exponential = LifeLawSerializer(source="analysis.exponential", allow_null=True)
    kaplan_meier = SurvivalStepSerializer(source="steps", many=True)


class TrendTestSerializer(serializers.Serializer[Any]):
    statistic = serializers.FloatField()
    p = serializers.FloatField(help_text="Two-sided.")


class PowerLawSerializer(WithBounds):
    bounded = {"shape": "shape", "scale": "scale"}


class RecurrentResultSerializer(SampleSerializer):
    bounded = {**SampleSerializer.bounded, "expected_failures": "expected"}
    ahead = serializers.FloatField(help_text="How much longer each unit runs for `expected_failures`.")
    units = serializers.IntegerField(source="analysis.machines")
    failures = serializers.IntegerField(source="analysis.failures")
    time_watched = serializers.FloatField(source="analysis.exposure")
    verdict = serializers.ChoiceField(["worsening", "improving", "steady"], source="analysis.verdict", allow_null=True)
    verdict_p = optional_float("analysis.trend.p")
    laplace = TrendTestSerializer(source="analysis.laplace", allow_null=True)
    lewis_robinson = TrendTestSerializer(source="analysis.lewis_robinson", allow_null=True)
    mil_hdbk_189 = TrendTestSerializer(source="analysis.mil_hdbk_189", allow_null=True)
    power_law = PowerLawSerializer(source="analysis.power_law", allow_null=True)
    mcf = McfStepSerializer(source="steps", many=True)


class DemandResultSerializer(serializers.Serializer[Any]):
    """Describes `DemandAnalysis.as_json`. The figures are null for a part with no month recorded."""

    part = serializers.CharField()
    stock = serializers.IntegerField(allow_null=True)
    standard_stock = serializers.IntegerField(allow_null=True, help_text="By formula 12 of RD 31.22.02-83.")
    expected_demand = serializers.FloatField(allow_null=True)
    demand_lower = serializers.IntegerField(allow_null=True, help_text="The 5 % point.")
    demand_upper = serializers.IntegerField(allow_null=True, help_text="The 95 % point.")
    stock_covers = serializers.FloatField(allow_null=True)
    standard_stock_covers = serializers.FloatField(allow_null=True)
    months_recorded = serializers.IntegerField()


class SuggestedLabelSerializer(serializers.Serializer[Any]):
    text = serializers.CharField()
    suggestion = serializers.CharField(allow_null=True, help_text="Null if the text shares nothing with the examples.")
    confidence = serializers.FloatField(help_text="The chance that the suggestion is right.")


def as_json(report: Report) -> Any:
    if isinstance(report, WordsReport):
        return [row._asdict() for row in report.suggested]
    if isinstance(report, DemandReport):
        return report.analysis.as_json()
    return (LifeResultSerializer if isinstance(report, LifeReport) else RecurrentResultSerializer)(report).data

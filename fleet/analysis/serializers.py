"""The JSON of summary sheets, rankings, findings and saved selections."""

from math import isfinite
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fleet.accounts.models import OFFICE
from fleet.analysis import findings, selections, wording
from fleet.analysis.explaining import CHECKED
from fleet.analysis.models import Finding, SavedSelection, Watch
from fleet.analysis.pages.summary import LONGEST_MISSION, LONGEST_YEAR
from fleet.analysis.shares import FEATURES
from fleet.analysis.verdicts import VERDICTS
from fleet.indicators.serializers import MoneySerializer, TypicalRateSerializer, optional_float


def _finite(value: float) -> None:
    if not isfinite(value):  # NaN passes both limits.
        raise serializers.ValidationError(serializers.FloatField.default_error_messages["invalid"])


class SummaryOptions(serializers.Serializer[Any]):
    mission_hours = serializers.FloatField(
        min_value=0.001, max_value=LONGEST_MISSION, required=False, validators=[_finite], help_text="t of P(t); 1000"
    )
    yearly_hours = serializers.FloatField(
        min_value=0.001, max_value=LONGEST_YEAR, required=False, validators=[_finite], help_text="As observed"
    )
    gamma = serializers.FloatField(
        min_value=1, max_value=99.9, required=False, validators=[_finite], help_text="Of gamma-percent values; 90"
    )
    shares = serializers.ChoiceField(list(FEATURES), default="cause", help_text="The kinds of failure of formula 6")


class RankingOptions(serializers.Serializer[Any]):
    by = serializers.ChoiceField(["manufacturer", "model", "ship", "ship_type", "series"], default="manufacturer")


class SummaryEntrySerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    name = serializers.CharField(source="label")
    symbol = serializers.CharField()
    unit = serializers.CharField()
    value = optional_float()
    lower = optional_float()
    upper = optional_float()
    formula = serializers.CharField()
    conditions_hold = serializers.BooleanField(allow_null=True)
    note = serializers.CharField()


class FailureShareSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField(source="label")
    failures = serializers.IntegerField(source="tally.failures")
    share = serializers.FloatField(source="share.estimate")
    lower = serializers.FloatField(source="share.lower")
    upper = serializers.FloatField(source="share.upper")
    records_url = serializers.CharField()


class MaintenanceIntervalSerializer(serializers.Serializer[Any]):
    work = serializers.CharField()
    operations = serializers.IntegerField()
    interval_hours = optional_float("interval.estimate")
    interval_lower = optional_float("interval.lower")
    interval_upper = optional_float("interval.upper")
    labour_hours = optional_float()
    yearly_labour_hours = optional_float()
    conditions_hold = serializers.BooleanField(source="enough")
    records_url = serializers.CharField()


class RestOfClassSerializer(serializers.Serializer[Any]):
    failures = serializers.IntegerField()
    hours = serializers.FloatField()
    ratio = optional_float("exact.ratio.estimate")
    ratio_lower = optional_float("exact.ratio.lower")
    ratio_upper = optional_float("exact.ratio.upper")
    p_higher = serializers.FloatField(source="exact.p_higher")
    verdict = serializers.ChoiceField(["higher", "lower", "undecided"], source="exact.verdict")
    z = optional_float("z.z")


class SummarySheetSerializer(serializers.Serializer[Any]):
    time_basis = serializers.CharField(source="sheet.indicator.time_basis")
    first_day = serializers.DateField(source="sheet.population.first_day")
    last_day = serializers.DateField(source="sheet.population.last_day")
    general = SummaryEntrySerializer(source="sheet.general", many=True)
    indicators = SummaryEntrySerializer(source="sheet.indicators", many=True)
    shares = FailureShareSerializer(many=True)
    maintenance = MaintenanceIntervalSerializer(source="sheet.maintenance", many=True)
    rest_of_class = RestOfClassSerializer(source="sheet.rest", allow_null=True)
    notes = serializers.ListField(child=serializers.CharField())
    records_url = serializers.CharField(source="sheet.indicator.records_url")


class RankedGroupSerializer(MoneySerializer, TypicalRateSerializer):
    group = serializers.CharField(source="group.name")
    ships = serializers.IntegerField(source="standing.ships")
    failures = serializers.IntegerField(source="standing.observed")
    expected = serializers.FloatField(source="standing.expected")
    shrunk = optional_float("standing.shrunk")
    ratio = optional_float("ratio.estimate")
    ratio_lower = optional_float("ratio.lower")
    ratio_upper = optional_float("ratio.upper")
    raw_ratio = optional_float("raw_ratio.estimate")
    allowances = serializers.DictField(source="steps", child=optional_float(), help_text="The ratio after each in turn")
    inseparable_from = serializers.CharField(allow_null=True)
    since = serializers.DateField(allow_null=True, help_text="It has improved, and is judged on the records since.")
    time_basis = serializers.CharField(help_text="Of the typical rate")
    p_worse = optional_float("standing.p_worse")
    verdict = serializers.ChoiceField(list(VERDICTS))
    hours_lost = optional_float()
    restorations_known = serializers.IntegerField(source="tally.restorations")
    excess_cost = optional_float()
    records_url = serializers.CharField()


class WatchSerializer(serializers.ModelSerializer[Watch]):
    result = serializers.CharField(source="verdict", help_text="worked, did_not_work or too_early")

    class Meta:
        model = Watch
        fields = read_only_fields = (
            "action", "result", "failures", "expected", "estimate", "lower", "upper", "hours_needed", "cost_saved",
            "hours_saved",
        )  # fmt: skip


class FindingSerializer(serializers.ModelSerializer[Finding]):
    subject = serializers.CharField(read_only=True)
    sentence = serializers.SerializerMethodField()
    ranked_by = serializers.SerializerMethodField(help_text="cost, hours or failures")
    allowances = serializers.SerializerMethodField(help_text="The ratio after each in turn")
    watches = serializers.SerializerMethodField()
    evidence_url = serializers.SerializerMethodField()
    records_url = serializers.SerializerMethodField()
    acknowledged_by = serializers.CharField(source="acknowledged_by.username", read_only=True, allow_null=True)

    class Meta:
        model = Finding
        fields = read_only_fields = (
            "id", "kind", "current", "subject", "part", "sentence", "failures", "estimate", "lower", "upper",
            "reference", "p_value", "excess_failures", "hours_lost", "first_found_at", "acknowledged_by",
            "acknowledged_at", "note", "evidence_url", "records_url", "restorations_known", "excess_cost",
            "costs_known", "yearly_cost", "yearly_cost_lower", "yearly_cost_upper", "yearly_hours", "yearly_failures",
            "ranked_by", "critical", "since", "allowances", "watches",
        )  # fmt: skip

    def get_sentence(self, finding: Finding) -> str:
        return wording.sentence(finding)

    def get_ranked_by(self, finding: Finding) -> str | None:
        known = {"cost": finding.yearly_cost, "hours": finding.yearly_hours, "failures": finding.yearly_failures}
        return next((name for name, value in known.items() if value is not None), None)

    def get_allowances(self, finding: Finding) -> dict[str, float | None]:
        steps = finding.details.get("steps", {})
        return {name: steps[name] for name in CHECKED if name in steps}

    @extend_schema_field(WatchSerializer(many=True))
    def get_watches(self, finding: Finding) -> Any:
        request = self.context.get("request")
        if request and request.user.role not in OFFICE:
            return []
        return WatchSerializer([own.watch for own in finding.actions.all() if hasattr(own, "watch")], many=True).data

    def get_evidence_url(self, finding: Finding) -> str:
        return findings.evidence_url(finding)

    def get_records_url(self, finding: Finding) -> str:
        return findings.finding_records_url(finding)


class AcknowledgementSerializer(serializers.Serializer[Any]):
    note = serializers.CharField(max_length=2000, allow_blank=True, default="")


class SavedSelectionSerializer(serializers.ModelSerializer[SavedSelection]):
    owner = serializers.CharField(source="owner.username", read_only=True)
    url = serializers.SerializerMethodField()

    class Meta:
        model = SavedSelection
        fields = ("id", "name", "page", "query", "shared", "owner", "saved_at", "url")
        read_only_fields = ("saved_at",)

    def get_url(self, saved: SavedSelection) -> str:
        return selections.address(saved)

from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet

from fleet.files import reading
from fleet.methods.quarters import Quarter
from fleet.reports.models import ClaimState, FailureAct, MaintenanceRecord, Status
from fleet.web.filters import IdFilter, Search


class QuarterFormField(forms.CharField):
    def clean(self, value: Any) -> Quarter | None:
        try:
            return reading.quarter(text) if (text := super().clean(value)) else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error


class QuarterFilter(django_filters.CharFilter):  # type: ignore[misc]
    """On a quarter's index, or on a date."""

    field_class = QuarterFormField

    def filter(self, rows: QuerySet[Any], value: Quarter | None) -> QuerySet[Any]:
        if value is None:
            return rows
        if self.field_name == "quarter_index":
            return rows.filter(quarter_index=value.index)
        return rows.filter(**{f"{self.field_name}__range": (value.start, value.end)})


class OfDocuments(django_filters.FilterSet):  # type: ignore[misc]
    status = django_filters.MultipleChoiceFilter(choices=Status.choices, distinct=False)


class ReportFilters(OfDocuments):
    ship = IdFilter()
    quarter = QuarterFilter("quarter_index")


class OfItems(OfDocuments):
    ship = IdFilter("position__ship")
    position = IdFilter()
    since = django_filters.DateFilter("date", "gte")
    until = django_filters.DateFilter("date", "lte")


class ReadingFilters(OfItems):
    report = IdFilter()


class MaintenanceFilters(ReadingFilters):
    kind = django_filters.MultipleChoiceFilter(choices=MaintenanceRecord.Kind.choices, distinct=False)


class HoursFilters(ReadingFilters):
    since = django_filters.DateFilter("end", "gte")
    until = django_filters.DateFilter("start", "lte")


class ActFilters(OfItems):
    search = Search("number", "part_key", "description", "position__key")
    quarter = QuarterFilter("date")
    number = django_filters.CharFilter()
    kind = django_filters.ChoiceFilter(choices=FailureAct.Kind.choices)
    symptom = django_filters.CharFilter("symptom__code")
    cause = django_filters.CharFilter("cause__code")
    consequence = django_filters.CharFilter("consequence__code")
    critical = django_filters.BooleanFilter("position__critical")
    times_expected = django_filters.BooleanFilter()
    warranty_claim = django_filters.BooleanFilter()
    claim_state = django_filters.ChoiceFilter(choices=ClaimState.choices)
    ruled_out = django_filters.BooleanFilter(method="_ruled_out")

    def _ruled_out(self, rows: QuerySet[FailureAct], name: str, value: bool) -> QuerySet[FailureAct]:
        return rows.exclude(ruled_out_reason="") if value else rows.filter(ruled_out_reason="")


class OfActs(django_filters.FilterSet):  # type: ignore[misc]
    ship = IdFilter("act__position__ship")
    act = IdFilter()


class ActionFilters(OfActs):
    finding = IdFilter()
    owner = IdFilter()
    open = django_filters.BooleanFilter("closed_on", "isnull")

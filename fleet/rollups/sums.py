"""What is added up over failures and other jobs, from single facts or from their stored sums."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Count, F, Q, Sum, Value

FAILURE_SUMS = (
    "failures",
    "restorations",
    "restoration_hours",
    "labours",
    "labour_hours",
    "undated",
    "costs",
    "cost",
    "unconverted",
    "off_hires",
    "off_hire_hours",
)
WORK_SUMS = ("jobs", "labours", "labour_hours", "costs", "cost", "unconverted", "off_hires", "off_hire_hours")


def sums_of_facts() -> dict[str, Any]:
    """In the order of FAILURE_SUMS. A grouped act weighs as many failures as it stands for."""
    return {
        "all_failures": Sum("count"),
        "all_restorations": Sum("count", filter=Q(restoration_hours__isnull=False), default=0),
        "all_restoration_hours": Sum(F("count") * F("restoration_hours"), default=0.0),
        "all_labours": Sum("count", filter=Q(labour_hours__isnull=False), default=0),
        "all_labour_hours": Sum(F("count") * F("labour_hours"), default=0.0),
        "all_undated": Count("count", filter=Q(date_estimated=True)),
        **sums_of_money("count"),
    }


def sums_of_works() -> dict[str, Any]:
    """In the order of WORK_SUMS."""
    return {
        "all_jobs": Count("*"),
        "all_labours": Count("labour_hours"),
        "all_labour_hours": Sum("labour_hours", default=0.0),
        **sums_of_money(Value(1)),
    }


def sums_of_money(weight: Any) -> dict[str, Any]:
    """Each sum with the number of failures or jobs that it rests on."""
    return {
        "all_costs": Sum(weight, filter=Q(cost__isnull=False), default=0),
        "all_cost": Sum("cost", default=0.0),
        "all_unconverted": Sum(weight, filter=Q(unconverted=True), default=0),
        "all_off_hires": Sum(weight, filter=Q(off_hire_hours__isnull=False), default=0),
        "all_off_hire_hours": Sum("off_hire_hours", default=0.0),
    }


def sums_of_sums(names: Sequence[str] = FAILURE_SUMS) -> dict[str, Any]:
    return {f"all_{name}": Sum(name) for name in names}

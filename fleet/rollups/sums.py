"""What is added up over failures, from single facts or from their stored sums."""

from typing import Any

from django.db.models import Count, F, Q, Sum

FAILURE_SUMS = ("failures", "restorations", "restoration_hours", "labours", "labour_hours", "undated")


def sums_of_facts() -> dict[str, Any]:
    """In the order of FAILURE_SUMS. A grouped act weighs as many failures as it stands for."""
    return {
        "all_failures": Sum("count"),
        "all_restorations": Sum("count", filter=Q(restoration_hours__isnull=False), default=0),
        "all_restoration_hours": Sum(F("count") * F("restoration_hours"), default=0.0),
        "all_labours": Sum("count", filter=Q(labour_hours__isnull=False), default=0),
        "all_labour_hours": Sum(F("count") * F("labour_hours"), default=0.0),
        "all_undated": Count("count", filter=Q(date_estimated=True)),
    }


def sums_of_sums() -> dict[str, Any]:
    return {f"all_{name}": Sum(name) for name in FAILURE_SUMS}

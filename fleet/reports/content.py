"""A technical report's lines, read and written as a whole."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from django.db.models import Model

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.reports.differences import Pair, paired
from fleet.reports.models import (
    Degradation,
    FailureAct,
    ForcedStop,
    HoursRecord,
    MaintenanceRecord,
    MeterReading,
    SpareRequest,
    TechnicalReport,
)


@dataclass
class Content:
    """Each list is named as the report's relation to it."""

    hours: list[HoursRecord] = field(default_factory=list)
    readings: list[MeterReading] = field(default_factory=list)
    stops: list[ForcedStop] = field(default_factory=list)
    degradations: list[Degradation] = field(default_factory=list)
    maintenance: list[MaintenanceRecord] = field(default_factory=list)
    spares: list[SpareRequest] = field(default_factory=list)

    @classmethod
    def of(cls, report: TechnicalReport) -> "Content":
        if report.pk is None:
            return cls()
        return cls(**{name: sorted(getattr(report, name).all(), key=lambda line: line.pk) for name in SECTIONS})

    @property
    def maintenance_labour(self) -> float:
        return float(sum(line.labour_hours or 0 for line in self.maintenance))

    def lines(self) -> Iterator[Any]:
        for name in SECTIONS:
            yield from getattr(self, name)


SECTIONS = [section.name for section in fields(Content)]
HEAD_FIELDS = ["operation", "labour_total_hours", "labour_iv2_hours", "labour_iv3_hours", "chief_engineer", "master"]


def labour_of_parts(report: TechnicalReport, content: Content) -> float:
    """IV.2 + IV.3 + IV.6, which IV.1 must equal."""
    lines = content.maintenance_labour
    return (report.labour_iv2_hours or 0) + (report.labour_iv3_hours or 0) + lines


def replace_lines(stored: Sequence[Model], wanted: Sequence[Model], *, user: User | None) -> None:
    """Make `stored` into `wanted`, so that the audit trail shows only what differs, as before and after."""
    for pair in paired(stored, wanted):
        old, line = pair
        if line is None:
            audit.delete(old, user=user)
            continue
        line.pk = old.pk if old else None
        if pair.changed:
            if old and getattr(old, "order", "") and old.order == line.order:
                line.import_key = old.import_key  # Or the next import would link the job anew, and undo the change.
            audit.save(line, user=user)


def correction_pairs(correction: FailureAct | TechnicalReport) -> list[Pair]:
    """The document and those of its lines that differ from the revision before."""
    old: Any = correction.replaces
    sections = SECTIONS if isinstance(correction, TechnicalReport) else ["spares"]
    pairs = [Pair(old, correction)]
    for name in sections:
        pairs += paired(*(list(getattr(document, name).order_by("pk")) for document in (old, correction)))
    return [pair for pair in pairs if pair.changed]


def set_line_status(report: TechnicalReport) -> None:
    for name in SECTIONS:
        if name != "spares":
            getattr(report, name).update(status=report.status)

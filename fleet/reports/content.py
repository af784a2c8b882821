"""A technical report's lines, read and written as a whole."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from django.db.models import Model

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.reports.models import (
    Degradation,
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

    def values(line: Model) -> tuple[object, ...]:
        return tuple(getattr(line, f.attname) for f in line._meta.concrete_fields if not f.primary_key)

    def subject(line: Model) -> object:
        return getattr(line, "position_id", None) or getattr(line, "part_name", None)

    unmatched, changed = list(stored), []
    known = [values(line) for line in unmatched]
    for line in wanted:
        if values(line) in known:
            index = known.index(values(line))
            line.pk = unmatched.pop(index).pk
            del known[index]
        else:
            changed.append(line)
    for line in changed:
        old = next((old for old in unmatched if subject(old) == subject(line)), None)
        line.pk = old.pk if old else None
        if old:
            unmatched.remove(old)
        audit.save(line, user=user)
    for old in unmatched:
        audit.delete(old, user=user)


def set_line_status(report: TechnicalReport) -> None:
    for name in SECTIONS:
        if name != "spares":
            getattr(report, name).update(status=report.status)

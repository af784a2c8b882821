"""Each kind of maintenance in a selection, for the summary sheet."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Q
from django.urls import reverse

from fleet.indicators.maintenance import LikeOperations, operations
from fleet.methods.rates import THIN_EVIDENCE_BELOW
from fleet.reports.models import MaintenanceRecord
from fleet.rollups.scope import Scope
from fleet.rollups.selection import Selection


@dataclass
class Upkeep(LikeOperations):
    work: str
    selection: Selection

    @property
    def operations(self) -> int:
        return len(self.done)

    @property
    def enough(self) -> bool:
        return len(self.intervals) >= THIN_EVIDENCE_BELOW

    @property
    def records_url(self) -> str:
        return f"{reverse('analysis:maintenance-records')}?{self.selection.where({'work': self.work}).query_string()}"


def upkeep(scope: Scope, yearly_hours: float = 0.0) -> list[Upkeep]:
    """Commonest first. `yearly_hours` are those of one item."""
    units = dict(scope.installations().values_list("pk", "position"))
    positions = set(units.values())  # As a subquery, they would keep the database from using either index.
    records = MaintenanceRecord.objects.filter(
        Q(position__in=positions) | Q(component__in=positions),
        date__range=(scope.start or date.min, scope.end or date.max),
    )
    kinds: dict[str, Upkeep] = {}
    for operation in operations(records):
        if operation.unit_id in units:
            kind = Upkeep(operation.record.work, scope.selection, yearly_hours=yearly_hours)
            kinds.setdefault(operation.key, kind).done.append(operation)
    return sorted(kinds.values(), key=lambda work: (-work.operations, work.work))

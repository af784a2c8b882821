"""Each kind of maintenance in a selection, for the summary sheet."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from django.db.models import Q
from django.urls import reverse

from fleet.indicators.maintenance import LikeOperations, Operation, operations
from fleet.methods.estimates import Estimate
from fleet.methods.rates import THIN_EVIDENCE_BELOW
from fleet.reports.models import MaintenanceRecord
from fleet.rollups.scope import Scope
from fleet.rollups.selection import Selection


@dataclass(frozen=True)
class Upkeep:
    work: str
    operations: int
    interval: Estimate
    enough: bool  # intervals, by the standard's condition
    labour_hours: float | None
    yearly_labour_hours: float | None
    selection: Selection

    @property
    def records_url(self) -> str:
        return f"{reverse('analysis:maintenance-records')}?{self.selection.where({'work': self.work}).query_string()}"


def upkeep(scope: Scope, yearly_hours: float) -> list[Upkeep]:
    """Commonest first. `yearly_hours` are those of one item."""
    return [
        Upkeep(
            *(like.done[0].record.work, len(like.done), like.interval, len(like.intervals) >= THIN_EVIDENCE_BELOW),
            *(like.labour_hours, like.yearly_labour_hours, scope.selection),
        )
        for like in (LikeOperations(yearly_hours=yearly_hours, done=done) for done in by_work(scope))
    ]


def by_work(scope: Scope) -> list[list[Operation]]:
    """The operations of each kind, the commonest first."""
    units = dict(scope.installations().values_list("pk", "position"))
    positions = set(units.values())  # As a subquery, they would keep the database from using either index.
    records = MaintenanceRecord.objects.filter(
        Q(position__in=positions) | Q(component__in=positions),
        date__range=(scope.start or date.min, scope.end or date.max),
    )
    kinds: defaultdict[str, list[Operation]] = defaultdict(list)
    for operation in operations(records):
        if operation.unit_id in units:
            kinds[operation.key].append(operation)
    return sorted(kinds.values(), key=lambda done: (-len(done), done[0].record.work))

"""The actual interval of each kind of maintenance, and its labour a year: formula 9."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import pairwise

from django.urls import reverse

from fleet.methods.estimates import Estimate
from fleet.methods.rates import THIN_EVIDENCE_BELOW
from fleet.methods.renewal import mean_interval
from fleet.register.models import Position
from fleet.register.names import name_key
from fleet.reports.ledger import load_ledgers
from fleet.reports.models import MaintenanceRecord, Status
from fleet.rollups.scope import Scope
from fleet.rollups.selection import Selection


@dataclass
class Operation:
    record: MaintenanceRecord
    hours: float | None  # the unit's own, as reported or else from the date
    interval: float | None = None  # since the like operation before it on that unit


@dataclass
class Upkeep:
    work: str
    selection: Selection
    yearly_hours: float  # of one item
    done: list[Operation] = field(default_factory=list)

    @property
    def operations(self) -> int:
        return len(self.done)

    @cached_property
    def intervals(self) -> list[float]:
        return [operation.interval for operation in self.done if operation.interval is not None]

    @property
    def interval(self) -> Estimate:
        return mean_interval(self.intervals)

    @property
    def enough(self) -> bool:
        return len(self.intervals) >= THIN_EVIDENCE_BELOW

    @property
    def labour_hours(self) -> float | None:
        """The mean of the lines that cover one item only."""
        labours = [operation.record.labour_hours for operation in self.done if not operation.record.also_covers]
        return sum(labours) / len(labours) if labours else None

    @property
    def yearly_labour_hours(self) -> float | None:
        interval, labour = self.interval.estimate, self.labour_hours
        return labour * self.yearly_hours / interval if interval and labour is not None else None

    @property
    def records_url(self) -> str:
        return f"{reverse('analysis:maintenance-records')}?{self.selection.where({'work': self.work}).query_string()}"


def upkeep(scope: Scope, yearly_hours: float = 0.0) -> list[Upkeep]:
    """Commonest first. An interval is the item's hours between two like operations on one unit."""
    units = set(scope.installations().values_list("pk", flat=True))
    records = MaintenanceRecord.objects.filter(
        position__in=scope.installations().values("position"),
        status=Status.ACCEPTED,
        date__range=(scope.start or date.min, scope.end or date.max),
    )
    ledgers = load_ledgers(Position.objects.filter(pk__in=records.values("position")))
    found: dict[str, Upkeep] = {}
    first_at: defaultdict[tuple[str, int], dict[float, Operation]] = defaultdict(dict)  # by the unit's hours
    for record in records.order_by("date", "pk"):
        placed, key = ledgers[record.position_id].place(record.date, record.item_hours), name_key(record.work)
        if placed.unit and placed.unit.id in units:
            operation = Operation(record, placed.hours)
            found.setdefault(key, Upkeep(record.work, scope.selection, yearly_hours)).done.append(operation)
            if placed.hours is not None:
                first_at[key, placed.unit.id].setdefault(placed.hours, operation)
    for operations in first_at.values():
        for earlier, later in pairwise(sorted(operations)):
            operations[later].interval = later - earlier
    return sorted(found.values(), key=lambda work: (-work.operations, work.work))

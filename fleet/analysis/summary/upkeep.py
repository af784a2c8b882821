"""The actual interval of each kind of maintenance, and its labour a year: formula 9."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise

from fleet.methods.estimates import Estimate
from fleet.methods.rates import THIN_EVIDENCE_BELOW
from fleet.methods.renewal import mean_interval
from fleet.register.models import Position
from fleet.register.names import name_key
from fleet.reports.ledger import load_ledgers
from fleet.reports.models import MaintenanceRecord, Status
from fleet.rollups.scope import Scope


@dataclass
class Upkeep:
    work: str
    yearly_hours: float  # of one item
    operations: int = 0
    intervals: list[float] = field(default_factory=list)
    labours: list[float] = field(default_factory=list)  # of the lines that cover one item only

    @property
    def interval(self) -> Estimate:
        return mean_interval(self.intervals)

    @property
    def enough(self) -> bool:
        return len(self.intervals) >= THIN_EVIDENCE_BELOW

    @property
    def labour_hours(self) -> float | None:
        return sum(self.labours) / len(self.labours) if self.labours else None

    @property
    def yearly_labour_hours(self) -> float | None:
        interval, labour = self.interval.estimate, self.labour_hours
        return labour * self.yearly_hours / interval if interval and labour is not None else None


def upkeep(scope: Scope, yearly_hours: float) -> list[Upkeep]:
    """Commonest first. An interval is the item's hours between two like operations on one unit."""
    units = set(scope.installations().values_list("pk", flat=True))
    records = MaintenanceRecord.objects.filter(
        position__in=scope.installations().values("position"),
        status=Status.ACCEPTED,
        date__range=(scope.start or date.min, scope.end or date.max),
    )
    ledgers = load_ledgers(Position.objects.filter(pk__in=records.values("position")))
    found: dict[str, Upkeep] = {}
    done: defaultdict[tuple[str, int], set[float]] = defaultdict(set)
    for record in records.order_by("date", "pk"):
        placed, key = ledgers[record.position_id].place(record.date, record.item_hours), name_key(record.work)
        if placed.unit and placed.unit.id in units:
            work = found.setdefault(key, Upkeep(record.work, yearly_hours))
            work.operations += 1
            work.labours += [] if record.also_covers else [record.labour_hours]
            done[key, placed.unit.id] |= set() if placed.hours is None else {placed.hours}
    for (key, _unit), hours in done.items():
        found[key].intervals += [later - earlier for earlier, later in pairwise(sorted(hours))]
    return sorted(found.values(), key=lambda work: (-work.operations, work.work))

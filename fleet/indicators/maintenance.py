"""The actual interval of each kind of maintenance, and its labour a year (RD 31.22.02-83, formula 9)."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from django.db.models import QuerySet

from fleet.methods.estimates import Estimate
from fleet.methods.renewal import mean_interval
from fleet.register.models import Position
from fleet.register.names import name_key
from fleet.reports.ledger import load_ledgers
from fleet.reports.models import MaintenanceRecord, Status


@dataclass
class Operation:
    record: MaintenanceRecord
    unit_id: int
    hours: float | None  # the unit's own, as reported or else from the date
    interval: float | None = None  # since the like operation before it on that unit

    @property
    def key(self) -> str:
        return name_key(self.record.work)


@dataclass(kw_only=True)
class LikeOperations:
    yearly_hours: float = 0.0  # of the items that the yearly labour is for
    done: list[Operation] = field(default_factory=list)

    @cached_property
    def intervals(self) -> list[float]:
        return [operation.interval for operation in self.done if operation.interval is not None]

    @cached_property
    def interval(self) -> Estimate:
        return mean_interval(self.intervals)

    @property
    def labour_hours(self) -> float | None:
        """Of one operation. A line that covers other items too does not tell it."""
        alone = [operation.record.labour_hours for operation in self.done if not operation.record.also_covers]
        known = [hours for hours in alone if hours is not None]
        return sum(known) / len(known) if known else None

    @property
    def yearly_labour_hours(self) -> float | None:
        interval, labour = self.interval.estimate, self.labour_hours
        return labour * self.yearly_hours / interval if interval and labour is not None else None


def operations(records: QuerySet[MaintenanceRecord]) -> list[Operation]:
    """The accepted ones by date, each on the unit that it was done to. A test is no maintenance."""
    records = records.filter(status=Status.ACCEPTED).exclude(kind__in=MaintenanceRecord.DEMANDS)
    done = list(records.order_by("date", "pk"))
    items = {record.component_id or record.position_id for record in done}
    ledgers = load_ledgers(Position.objects.filter(pk__in=items))
    placed_ones = []
    first_at: defaultdict[tuple[str, int], dict[float, Operation]] = defaultdict(dict)  # by the unit's hours
    for record in done:
        hours = None if record.component_id else record.item_hours
        placed = ledgers[record.component_id or record.position_id].place(record.date, hours)
        if placed.unit:
            placed_ones.append(operation := Operation(record, placed.unit.id, placed.hours))
            if placed.hours is not None:
                first_at[operation.key, operation.unit_id].setdefault(placed.hours, operation)
    for on_one_unit in first_at.values():
        for earlier, later in pairwise(sorted(on_one_unit)):
            on_one_unit[later].interval = later - earlier
    return placed_ones

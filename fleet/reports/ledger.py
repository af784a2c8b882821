"""The accepted hours of positions, laid out by the unit that worked them."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, partial
from itertools import repeat
from typing import NamedTuple

from django.db.models import Q, QuerySet

from fleet.methods.exposure import Period, Reading, Tenure, Timeline, metered_periods, share_all
from fleet.register.bulk import read_columns
from fleet.register.models import Installation, Position
from fleet.reports.models import HoursRecord, MeterReading, Status


class Unit(NamedTuple):
    id: int
    tenure: Tenure
    hours_at_start: float | None = None


class Placement(NamedTuple):
    """Where a failure falls. What the act did not give is estimated, or None if it cannot be."""

    unit: Unit | None
    day: date | None
    hours: float | None
    in_reported_hours: bool


@dataclass
class Ledger:
    """One position's units, oldest first, and its hours as they were reported."""

    units: list[Unit] = field(default_factory=list)
    periods: list[Period] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)

    @cached_property
    def timelines(self) -> dict[int, Timeline]:
        """By installation id."""
        shares = share_all([*self.periods, *metered_periods(self.readings)], [unit.tenure for unit in self.units])
        return {
            unit.id: Timeline(periods, self._hours_at_start(unit, periods))
            for unit, periods in zip(self.units, shares, strict=True)
        }

    def _hours_at_start(self, unit: Unit, periods: list[Period]) -> float:
        if unit.hours_at_start is not None:
            return unit.hours_at_start
        # The first unit is as old as its meter says. Later ones are new: a meter may outlive a renewal.
        if self.readings and unit == self.units[0]:
            first = min(self.readings, key=lambda reading: reading.day)
            if first.day >= unit.tenure.start:
                return max(first.meter - sum(p.hours for p in periods if p.end <= first.day), 0.0)
        return 0.0

    def candidates(self, day: date | None, hours: float | None) -> list[Unit]:
        """The units that a failure could belong to. On the day of a renewal it is the old unit's."""
        if day is not None:
            return [unit for unit in self.units if unit.tenure.start <= day <= unit.tenure.end][:1]
        if len(self.units) == 1 or hours is None:
            return self.units
        return [unit for unit in self.units if self.timelines[unit.id].day_at(hours)]

    def place(self, day: date | None, hours: float | None, installation_id: int | None = None) -> Placement:
        units = [unit for unit in self.units if unit.id == installation_id] or self.candidates(day, hours)
        if len(units) != 1:
            return Placement(None, day, hours, in_reported_hours=False)
        timeline = self.timelines[units[0].id]
        if day is None:
            day = None if hours is None else timeline.day_at(hours)
            return Placement(units[0], day, hours, in_reported_hours=day is not None)
        estimate = timeline.hours_on(day)
        if (
            estimate is None
            and day == units[0].tenure.end
            and any(t.hours_on(day) is not None for t in self.timelines.values())
        ):
            estimate = timeline.hours_at_end if timeline.periods else None  # That day's hours went to the new unit.
        return Placement(units[0], day, estimate if hours is None else hours, estimate is not None)


def load_ledgers(positions: QuerySet[Position], only_periods: Q | None = None) -> defaultdict[int, Ledger]:
    """By position id. With `only_periods` the ledgers serve to check hours, but not to tell a unit's age."""
    ledgers: defaultdict[int, Ledger] = defaultdict(Ledger)
    units = Installation.objects.filter(position__in=positions)
    for position_id, pk, installed, removed, hours_at_start in units.values_list(
        "position_id", "pk", "installed", "removed", "hours_at_start"
    ):
        ledgers[position_id].units.append(Unit(pk, Tenure(installed or date.min, removed or date.max), hours_at_start))
    for ledger in ledgers.values():
        ledger.units.sort(key=lambda unit: unit.tenure)
    periods = HoursRecord.objects.filter(only_periods or Q(), position__in=positions, status=Status.ACCEPTED)
    position_ids, *values = read_columns(periods, "position_id", "start", "end", "hours")
    # A ship has ten thousand periods, and this makes them without a call of Python code for each.
    made = map(partial(tuple.__new__, Period), zip(*values, repeat(False)))
    for position_id, period in zip(position_ids, made, strict=True):
        ledgers[position_id].periods.append(period)
    readings = MeterReading.objects.filter(position__in=positions, status=Status.ACCEPTED)
    for position_id, day, meter, new_meter in readings.values_list("position_id", "date", "meter", "new_meter"):
        ledgers[position_id].readings.append(Reading(day, meter, new_meter))
    return ledgers

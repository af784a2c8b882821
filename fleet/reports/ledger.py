"""The accepted hours of positions, laid out by the unit that worked them."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, partial
from itertools import repeat
from typing import NamedTuple

from django.db.models import Q, QuerySet

from fleet.database.bulk import read_columns
from fleet.methods.exposure import (
    DAY,
    Period,
    Reading,
    Restart,
    Tenure,
    Timeline,
    during,
    metered_periods,
    outside,
    share_all,
)
from fleet.register.models import Installation, Position, TimeBasis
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

    by_calendar: bool = False
    signed: set[Period] = field(default_factory=set)  # the totals that a ship's own report gave
    loaded_days: set[date] = field(default_factory=set)  # of the readings that came from elsewhere
    parent: "Ledger | None" = None  # the main item's, for a component with no hours of its own

    @property
    def metered(self) -> list[Period]:
        """The hours between readings. Where a ship has signed for the same days, an imported counter gives way."""
        return [piece for span in metered_periods(self.readings) for piece in self.standing(span)]

    def standing(self, span: Period) -> list[Period]:
        """What counts of the hours between two readings."""
        gives_way = self.signed and not self.loaded_days.isdisjoint((span.start - DAY, span.end))
        return outside(span, self.signed.intersection(self.periods)) if gives_way else [span]

    def is_watch(self, period: Period) -> bool:
        """Whether it only says that the position was watched, so that each unit gets the days it was in place."""
        return self.by_calendar and period.hours == 24 * period.days and period not in self.signed

    @cached_property
    def timelines(self) -> dict[int, Timeline]:
        """By installation id."""
        tenures = [unit.tenure for unit in self.units]
        watches = [period for period in self.periods if self.is_watch(period)] if self.by_calendar else []
        worked = [period for period in self.periods if not self.is_watch(period)] if watches else self.periods
        shares = zip(
            self.units,
            share_all([*worked, *self.metered], tenures),
            during([*watches, *self._parents_periods()], tenures),
            strict=True,
        )
        return {unit.id: self._timeline(unit, [*own, *self._exact(passing)]) for unit, own, passing in shares}

    def _parents_periods(self) -> list[Period]:
        if self.parent is None or (self.parent.by_calendar and not self.by_calendar):
            return []
        periods = [period for timeline in self.parent.timelines.values() for period in timeline.periods]
        if self.by_calendar and not self.parent.by_calendar:
            return [Period(period.start, period.end, 24.0 * period.days) for period in periods]
        return periods

    def _exact(self, shares: list[Period]) -> list[Period]:
        """A share of calendar time is no estimate."""
        return [share._replace(estimated=False) for share in shares] if self.by_calendar else shares

    def _timeline(self, unit: Unit, periods: list[Period]) -> Timeline:
        return Timeline(periods, self._hours_at_start(unit, periods))

    def _hours_at_start(self, unit: Unit, periods: list[Period]) -> float:
        if unit.hours_at_start is not None:
            return unit.hours_at_start
        if self.parent and self.parent.units and self.by_calendar == self.parent.by_calendar:
            original = self.parent.units[0]
            if unit == self.units[0] and unit.tenure.start <= original.tenure.start:  # It came with its main item.
                return self.parent.timelines[original.id].hours_at_start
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


def load_ledgers(positions: QuerySet[Position] | list[int], only_periods: Q | None = None) -> defaultdict[int, Ledger]:
    """By position id. With `only_periods` the ledgers serve to check hours, but not to tell a unit's age."""
    ledgers: defaultdict[int, Ledger] = defaultdict(Ledger)
    units = Installation.objects.filter(position__in=positions)
    parents: dict[int, int] = {}
    for position_id, pk, installed, removed, hours_at_start, time_basis, parent_id in units.values_list(
        "position_id", "pk", "installed", "removed", "hours_at_start", "position__time_basis", "position__parent"
    ):
        ledger = ledgers[position_id]
        ledger.units.append(Unit(pk, Tenure(installed or date.min, removed or date.max), hours_at_start))
        ledger.by_calendar = time_basis == TimeBasis.CALENDAR
        if parent_id:
            parents[position_id] = parent_id
    for ledger in ledgers.values():
        ledger.units.sort(key=lambda unit: unit.tenure)
    periods = HoursRecord.objects.filter(only_periods or Q(), position__in=positions, status=Status.ACCEPTED)
    position_ids, reports, *values = read_columns(periods, "position_id", "report_id", "start", "end", "hours")
    # A ship has ten thousand periods, and this makes them without a call of Python code for each.
    made = map(partial(tuple.__new__, Period), zip(*values, repeat(False)))
    for position_id, report_id, period in zip(position_ids, reports, made, strict=True):
        ledgers[position_id].periods.append(period)
        if report_id:
            ledgers[position_id].signed.add(period)

    readings = MeterReading.objects.filter(position__in=positions, status=Status.ACCEPTED)
    for position_id, report_id, restarted, day, meter, new_meter in readings.values_list(
        "position_id", "report_id", "restarted", "date", "meter", "new_meter"
    ):
        ledgers[position_id].readings.append((Restart if restarted else Reading)(day, meter, new_meter))
        if not report_id:
            ledgers[position_id].loaded_days.add(day)

    parents = {pk: parent for pk, parent in parents.items() if not (ledgers[pk].periods or ledgers[pk].readings)}
    unread = set(parents.values()) - ledgers.keys()
    main_items = ledgers | load_ledgers(list(unread), only_periods) if unread else ledgers
    for pk, parent in parents.items():
        ledgers[pk].parent = main_items.get(parent)
    return ledgers

"""Measurements as series against each unit's hours, with the day when each will reach its limit."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from django.db.models import QuerySet

from fleet.indicators.unit_jobs import Pace, hours_of
from fleet.methods.estimates import Estimate
from fleet.methods.exposure import Timeline
from fleet.methods.wear import WearTrend, is_rising, renewals, wear_trend
from fleet.register.models import Position
from fleet.register.names import name_key
from fleet.reports.ledger import load_ledgers
from fleet.reports.models import Measurement


class Measured(NamedTuple):
    record: Measurement
    hours: float  # the unit's own


@dataclass(frozen=True)
class Series:
    """One quantity at one point of one unit."""

    unit_id: int
    in_service: bool
    timeline: Timeline
    records: list[Measurement]  # by date
    placed: list[Measured]  # those whose hours are known
    limit: float | None

    @property
    def last(self) -> Measurement:
        return self.records[-1]

    @property
    def units(self) -> str:
        return next((record.units for record in reversed(self.records) if record.units), "")

    @cached_property
    def rising(self) -> bool:
        return is_rising([record.value for record in self.records], self.limit)

    @cached_property
    def _part_starts(self) -> tuple[int, bool]:
        """The place in `records` of the present part's first measurement, and whether that is only inferred."""
        marked = max((place for place, record in enumerate(self.records) if record.renewed), default=0)
        inferred = max(renewals([record.value for record in self.records], self.limit), default=0)
        return max(marked, inferred), inferred > marked

    @property
    def renewal_inferred(self) -> date | None:
        place, inferred = self._part_starts
        return self.records[place].date if inferred else None

    @property
    def of_present_part(self) -> list[Measured]:
        own = self.records[self._part_starts[0] :]
        return [each for each in self.placed if each.record in own]

    @cached_property
    def trend(self) -> WearTrend | None:
        own = self.of_present_part
        return wear_trend([each.hours for each in own], [each.record.value for each in own])

    def reaches_limit(self, value: float) -> bool:
        return self.limit is not None and (value >= self.limit if self.rising else value <= self.limit)

    @property
    def past_limit(self) -> bool:
        return self.reaches_limit(self.last.value)

    @cached_property
    def limit_hours(self) -> Estimate:
        """The unit's total when the line reaches the limit."""
        if self.trend is None or self.limit is None or self.past_limit:
            return Estimate(None)
        left, since = self.trend.hours_left(self.limit, rising=self.rising), self.trend.last_hours
        return Estimate(
            *(None if hours is None else since + hours for hours in (left.estimate, left.lower, left.upper))
        )

    @property
    def extrapolated(self) -> bool:
        """Whether the limit lies further ahead than the measurements reach back."""
        own, ahead = self.of_present_part, self.limit_hours.estimate
        return ahead is not None and ahead - own[-1].hours > own[-1].hours - own[0].hours

    def day_at(self, hours: float | None) -> date | None:
        line = self.timeline
        if hours is None or not line.periods:
            return None
        pace = Pace.of(line.starts[0], line.ends[-1], line.hours_at_end - line.hours_at_start)
        return line.day_at(hours) or pace.day_after(hours - line.hours_at_end)


def series_of(measurements: QuerySet[Measurement]) -> list[Series]:
    """By item, quantity and point. A point with no limit of its own takes the latest of its quantity on that unit."""
    ledgers = load_ledgers(Position.objects.filter(pk__in=measurements.values("position")))
    groups: defaultdict[tuple[int, int, str, str], list[Measurement]] = defaultdict(list)
    limits: dict[tuple[object, ...], float] = {}
    for record in measurements.order_by("date", "renewed", "pk"):
        ledger = ledgers[record.position_id]
        for unit in ledger.candidates(record.date, None):
            key = record.position_id, unit.id, name_key(record.quantity), name_key(record.point)
            groups[key].append(record)
            if record.limit is not None:
                limits[key] = limits[key[:3]] = record.limit
    found = []
    for key, records in sorted(groups.items(), key=lambda group: (group[0][:3], len(group[0][3]), group[0][3])):
        ledger = ledgers[key[0]]
        timeline = ledger.timelines[key[1]]
        hours = ((record, *hours_of(timeline, record.date, record.item_hours)) for record in records)
        placed = [Measured(record, total) for record, total, known in hours if known]
        in_service = any(unit.id == key[1] and unit.tenure.end > date.today() for unit in ledger.units)
        found.append(Series(key[1], in_service, timeline, records, placed, limits.get(key, limits.get(key[:3]))))
    return found

"""One period's failures, jobs and demands, ship by ship."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import Max, Min, Q
from django.utils.translation import gettext as _

from fleet.database.bulk import among
from fleet.methods.quarters import Quarter
from fleet.methods.standby import Demands, total
from fleet.register.models import Ship
from fleet.review.failures import FAILURES, ShipFailures, failures_by_ship
from fleet.rollups.models import FailureFact, ItemHours, QuarterFailures, QuarterHours, QuarterWorks
from fleet.rollups.remembering import remembered_by_ship
from fleet.rollups.scope import Scope
from fleet.rollups.selection import EQUIPMENT_FILTERS
from fleet.rollups.tally import PLANNED, Tally, tally_planned
from fleet.standby.figures import tried

FILTERS_TAKEN = [*(name for name in EQUIPMENT_FILTERS if name != "part"), "from", "to"]
DAY = timedelta(days=1)
NO_FAILURES = ShipFailures()


class OnRecord(NamedTuple):
    """What one ship has on record, whichever of its equipment is chosen."""

    days: dict[int, int]  # by the quarter's index
    plans: bool  # whether it has any planned work in the period or before it


@dataclass(frozen=True)
class Totals:
    """Of one ship or several. Jobs are set against failures only on the ships that record planned work."""

    failures: Tally
    critical_failures: int
    repeat_failures: int
    planned: Tally
    unplanned: Tally
    demands: Demands
    days: int  # for which a ship has records

    @property
    def cost(self) -> float | None:
        return 0.0 if self.days and not self.failures.failures else self.failures.known_cost

    @property
    def off_hire_hours(self) -> float | None:
        return 0.0 if self.days and not self.failures.failures else self.failures.known_off_hire_hours

    @property
    def unplanned_share(self) -> float | None:
        jobs = self.unplanned.failures + self.planned.failures
        return self.unplanned.failures / jobs if jobs else None

    @property
    def unplanned_cost_share(self) -> float | None:
        known = self.planned.costs and (self.unplanned.costs or not self.unplanned.failures)
        spent = self.unplanned.cost + self.planned.cost
        return self.unplanned.cost / spent if known and spent > 0 else None


class Period:
    def __init__(self, scope: Scope) -> None:
        if not (scope.start and scope.end):
            raise ValidationError(_("A review needs the first and the last day of its period."))
        if scope.acts:
            raise ValidationError(_("A review takes filters on the equipment, not on the kind of failure."))
        self.scope, self.start, self.end = scope, scope.start, scope.end

    def before(self) -> "Period":
        """As many months again if this is whole months, or else as many days."""
        start = self.start - (self.end - self.start) - DAY
        if self.start.day == (self.end + DAY).day == 1:
            first, after = (12 * day.year + day.month - 1 for day in (self.start, self.end + DAY))
            year, month = divmod(2 * first - after, 12)
            start = date(year, month + 1, 1)
        selection = self.scope.selection.where({"from": max(start, date(1900, 1, 1)), "to": self.start - DAY})
        return Period(replace(self.scope, start=start, end=self.start - DAY, selection=selection, remembered={}))

    @cached_property
    def ships(self) -> list[Ship]:
        """Those that were in the fleet, or have records all the same."""
        ships = Ship.objects.filter(among("pk", self.scope.ship_ids)).order_by("key")
        return [
            ship
            for ship in ships
            if self.days.get(ship.pk)
            or ((ship.commissioned or date.min) <= self.end and (ship.withdrawn or date.max) >= self.start)
        ]

    @cached_property
    def failures(self) -> Mapping[int, ShipFailures]:
        return remembered_by_ship(self.scope, "failures in review", failures_by_ship)

    @cached_property
    def undated(self) -> int:
        return sum(self.scope.facts().filter(counting__in=FAILURES, quarter=None).values_list("count", flat=True))

    @cached_property
    def planned(self) -> dict[int, Tally]:
        """Only for the ships that record planned work."""
        done = tally_planned(self.scope, ["ship"])
        return {ship_id: done.get((ship_id,), Tally()) for ship_id, own in self.on_record.items() if own.plans}

    @cached_property
    def demands(self) -> dict[int | None, Demands]:
        units: defaultdict[int | None, list[Demands]] = defaultdict(list)
        for unit in tried(self.scope):
            units[unit.ids["ship"]].append(unit.record)
        return {ship_id: total(records) for ship_id, records in units.items()}

    @cached_property
    def days(self) -> dict[int, int]:
        return {ship_id: sum(own.days.values()) for ship_id, own in self.on_record.items()}

    @cached_property
    def on_record(self) -> Mapping[int, OnRecord]:
        return remembered_by_ship(self.scope, "on record", self._on_record)

    def _on_record(self, scope: Scope) -> dict[int, OnRecord]:
        """Each ship's days by quarter, from its first record to its last, less the quarters in which it is silent.

        Silence says nothing of a ship that reports failures alone.
        """
        ships, ends = among("ship", scope.ship_ids), (Min("first_day"), Max("last_day"))
        timed = list(ItemHours.objects.filter(ships).values_list("ship").annotate(*ends))
        worked = QuarterWorks.objects.filter(ships)
        failed = (
            FailureFact.objects.filter(ships, date__isnull=False).values_list("ship").annotate(Min("date"), Max("date"))
        )
        spans: dict[int, tuple[date, date]] = {}
        for ship_id, first, last in (*timed, *failed, *worked.values_list("ship").annotate(*ends)):
            known = spans.get(ship_id, (first, last))
            spans[ship_id] = min(known[0], first), max(known[1], last)
        within = Q(quarter__range=(Quarter.index_of(self.start), Quarter.index_of(self.end)))
        tables: Any = (QuarterFailures, QuarterWorks, QuarterHours)
        heard = {
            pair for x in tables for pair in x.objects.filter(ships, within).values_list("ship", "quarter").distinct()
        }
        planning = set(
            worked.filter(kind__in=PLANNED, first_day__lte=self.end).values_list("ship", flat=True).distinct()
        )
        on_record, reporting = {}, {ship_id for ship_id, _first, _last in timed}
        for ship_id, span in spans.items():
            first, last = max(span[0], self.start), min(span[1], self.end)
            days = {
                quarter.index: (min(quarter.end, last) - max(quarter.start, first)).days + 1
                for quarter in (Quarter.containing(first).through(Quarter.containing(last)) if first <= last else [])
                if ship_id not in reporting or (ship_id, quarter.index) in heard
            }
            on_record[ship_id] = OnRecord(days, ship_id in planning)
        return on_record

    def totals(self, ships: Iterable[Ship]) -> Totals:
        ids, failures, planned, unplanned = [ship.pk for ship in ships], Tally(), Tally(), Tally()
        failed = [self.failures.get(pk, NO_FAILURES) for pk in ids]
        for pk, own in zip(ids, failed, strict=True):
            failures.add(own.total)
            if pk in self.planned:
                planned.add(self.planned[pk])
                unplanned.add(own.total)
        return Totals(
            failures,
            sum(own.critical.total() for own in failed),
            sum(own.repeats for own in failed),
            planned,
            unplanned,
            total([self.demands[pk] for pk in ids if pk in self.demands]),
            sum(self.days.get(pk, 0) for pk in ids),
        )

    @cached_property
    def fleet(self) -> Totals:
        return self.totals(self.ships)

    @cached_property
    def by_ship(self) -> list[tuple[Ship, Totals]]:
        return [(ship, self.totals([ship])) for ship in self.ships]

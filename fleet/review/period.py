"""One period's failures, jobs and demands, ship by ship. Failures count whether or not hours were reported."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import Max, Min, QuerySet
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from fleet.methods.comparing.repeats import REPEAT_DAYS
from fleet.methods.quarters import Quarter
from fleet.methods.standby import Demands, total
from fleet.register.models import Ship
from fleet.reports.models import MaintenanceRecord
from fleet.rollups.models import Counting, FailureFact, ItemHours, QuarterHours, WorkFact
from fleet.rollups.scope import Scope
from fleet.rollups.selection import EQUIPMENT_FILTERS
from fleet.rollups.tally import Tally, tally_planned
from fleet.standby.figures import tried

FILTERS_TAKEN = [*(name for name in EQUIPMENT_FILTERS if name != "part"), "from", "to"]
DAY = timedelta(days=1)
REPEAT_WITHIN = timedelta(days=REPEAT_DAYS)
FAILURES = (Counting.COUNTED, Counting.NO_HOURS)


class Failure(NamedTuple):
    act_id: int
    ship_id: int
    item_id: int  # the position that failed, which may be a component
    critical: bool
    date: date
    number: int  # of like failures in the act
    cost: float | None
    unconverted: bool
    off_hire_hours: float | None
    episode: int  # the id of the first act in a run of repeats

    @property
    def repeats(self) -> int:
        return self.number if self.episode != self.act_id else 0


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


def _added(failures: Iterable[Failure]) -> Tally:
    sums = Tally()
    for failure in failures:
        sums.failures += failure.number
        sums.costs += failure.number * (failure.cost is not None)
        sums.cost += failure.cost or 0
        sums.unconverted += failure.number * failure.unconverted
        sums.off_hires += failure.number * (failure.off_hire_hours is not None)
        sums.off_hire_hours += failure.off_hire_hours or 0
    return sums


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
        ships = Ship.objects.filter(pk__in=self.scope.ship_ids).order_by("key")
        return [
            ship
            for ship in ships
            if self.days.get(ship.pk)
            or ((ship.commissioned or date.min) <= self.end and (ship.withdrawn or date.max) >= self.start)
        ]

    @cached_property
    def failures(self) -> dict[int, list[Failure]]:
        """By ship, in order of date. The days before the period are read too, to tell which failures repeat one."""
        facts = replace(self.scope, start=self.start - REPEAT_WITHIN).facts()
        rows = facts.filter(counting__in=FAILURES, date__isnull=False).values_list(
            *("act", "ship", Coalesce("act__component", "act__position")),
            Coalesce("act__component__critical", "act__position__critical"),
            *("date", "count", "cost", "unconverted", "off_hire_hours", "part_key"),
        )
        latest: dict[tuple[int, str], Failure] = {}
        by_ship: defaultdict[int, list[Failure]] = defaultdict(list)
        for *row, part in rows.order_by("date", "act"):
            failure = Failure._make([*row, row[0]])
            if (last := latest.get((failure.item_id, part))) and failure.date - last.date <= REPEAT_WITHIN:
                failure = failure._replace(episode=last.episode)
            latest[failure.item_id, part] = failure
            if failure.date >= self.start:
                by_ship[failure.ship_id].append(failure)
        return dict(by_ship)

    @cached_property
    def undated(self) -> int:
        return sum(self.scope.facts().filter(counting__in=FAILURES, date=None).values_list("count", flat=True))

    @cached_property
    def planned(self) -> dict[int, Tally]:
        """Only for the ships that record planned work: those with some in the period or before it."""
        works = WorkFact.objects.filter(ship__in=self.scope.ship_ids, date__lte=self.end)
        recording = works.exclude(kind__in=MaintenanceRecord.DEMANDS).values_list("ship", flat=True).distinct()
        done = tally_planned(self.scope, ["ship"])
        return {ship_id: done.get((ship_id,), Tally()) for ship_id in recording}

    @cached_property
    def demands(self) -> dict[int | None, Demands]:
        units: defaultdict[int | None, list[Demands]] = defaultdict(list)
        for unit in tried(self.scope):
            units[unit.ids["ship"]].append(unit.record)
        return {ship_id: total(records) for ship_id, records in units.items()}

    @cached_property
    def days(self) -> dict[int, int]:
        return {ship_id: sum(days.values()) for ship_id, days in self.on_record.items()}

    @cached_property
    def on_record(self) -> dict[int, dict[Quarter, int]]:
        """Each ship's days by quarter, from its first record to its last, less the quarters in which it is silent.

        Silence says nothing of a ship that reports failures alone.
        """
        ships = {"ship__in": self.scope.ship_ids}
        jobs: list[QuerySet[FailureFact] | QuerySet[WorkFact]] = [
            FailureFact.objects.filter(**ships, date__isnull=False),
            WorkFact.objects.filter(**ships),
        ]
        timed = list(ItemHours.objects.filter(**ships).values_list("ship").annotate(Min("first_day"), Max("last_day")))
        spans: dict[int, tuple[date, date]] = {}
        dated = (span for rows in jobs for span in rows.values_list("ship").annotate(Min("date"), Max("date")))
        for ship_id, first, last in (*timed, *dated):
            known = spans.get(ship_id, (first, last))
            spans[ship_id] = min(known[0], first), max(known[1], last)
        within = {"quarter__range": (Quarter.containing(self.start).index, Quarter.containing(self.end).index)}
        heard = {
            pair
            for rows in (*jobs, QuarterHours.objects.filter(**ships))
            for pair in rows.filter(**within).values_list("ship", "quarter").distinct()
        }
        days, reporting = {}, {ship_id for ship_id, _first, _last in timed}
        for ship_id, span in spans.items():
            first, last = max(span[0], self.start), min(span[1], self.end)
            days[ship_id] = {
                quarter: (min(quarter.end, last) - max(quarter.start, first)).days + 1
                for quarter in (Quarter.containing(first).through(Quarter.containing(last)) if first <= last else [])
                if ship_id not in reporting or (ship_id, quarter.index) in heard
            }
        return days

    def totals(self, ships: Iterable[Ship]) -> Totals:
        ids, planned = [ship.pk for ship in ships], Tally()
        failures = [failure for pk in ids for failure in self.failures.get(pk, [])]
        for pk in ids:
            planned.add(self.planned.get(pk, Tally()))
        return Totals(
            _added(failures),
            sum(failure.number for failure in failures if failure.critical),
            sum(failure.repeats for failure in failures),
            planned,
            _added(failure for failure in failures if failure.ship_id in self.planned),
            total([self.demands[pk] for pk in ids if pk in self.demands]),
            sum(self.days.get(pk, 0) for pk in ids),
        )

    @cached_property
    def fleet(self) -> Totals:
        return self.totals(self.ships)

    @cached_property
    def by_ship(self) -> list[tuple[Ship, Totals]]:
        return [(ship, self.totals([ship])) for ship in self.ships]

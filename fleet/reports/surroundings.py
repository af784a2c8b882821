"""What a report is checked against. It is loaded for many reports in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from django.db.models import Q, QuerySet

from fleet.methods.exposure import Period, Reading, metered_periods, outside
from fleet.methods.quarters import Quarter
from fleet.register.models import Position
from fleet.reports.content import Content
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.reports.models import FailureAct, HoursRecord, MeterReading, Status, TechnicalReport


def acts_of(ship_id: int, quarter: Quarter) -> QuerySet[FailureAct]:
    """A report's acts, with any corrections that are still open."""
    acts = FailureAct.objects.filter(position__ship=ship_id, date__range=(quarter.start, quarter.end))
    return acts.exclude(status=Status.SUPERSEDED).order_by("date", "pk")


def hours_in(ledger: Ledger, quarter: Quarter) -> float | None:
    """None if no day of the quarter is reported."""
    periods = [*ledger.periods, *ledger.metered]
    shares = [share.hours for period in periods if (share := period.within(quarter.start, quarter.end))]
    return sum(shares) if shares else None


@dataclass
class Surroundings:
    quarter: Quarter
    items: dict[int, Position]  # the main items that had a unit in place in the quarter
    ledgers: dict[int, Ledger]  # what stands on record from the quarter before on, apart from this report
    reported_readings: set[tuple[int, date]]  # those that belong to other quarters' reports
    acts: list[FailureAct]  # the latest revision of each

    def last_reading(self, position_id: int) -> Reading | None:
        earlier = [reading for reading in self.ledgers[position_id].readings if reading.day < self.quarter.start]
        return max(earlier, key=lambda reading: reading.day, default=None)

    def calendar_hours(self, position_id: int) -> int:
        """The hours for which a unit was in place."""
        whole = Period(self.quarter.start, self.quarter.end, 0)
        stays = [stay for unit in self.ledgers[position_id].units if (stay := whole.within(*unit.tenure))]
        return 24 * len({stay.start.toordinal() + n for stay in stays for n in range(stay.days)})

    def with_content(self, content: Content) -> dict[int, Ledger]:
        """The ledgers as they would be on acceptance. A line takes the place of loaded ones for the same days."""
        ledgers = {
            pk: replace(
                old,
                periods=list(old.periods),
                readings=list(old.readings),
                signed=set(old.signed),
                loaded_days=set(old.loaded_days),
            )
            for pk, old in self.ledgers.items()
        }
        for line in content.readings:
            if ledger := ledgers.get(line.position_id):
                if (line.position_id, line.date) not in self.reported_readings:
                    ledger.readings = [reading for reading in ledger.readings if reading.day != line.date]
                ledger.loaded_days.discard(line.date)
        for line in content.readings:
            if ledger := ledgers.get(line.position_id):
                ledger.readings.append(Reading(line.date, line.meter, line.new_meter))
        totals = {total.position_id: Period(total.start, total.end, total.hours) for total in content.hours}
        for pk in {*totals, *(line.position_id for line in content.readings)} & ledgers.keys():
            ledger = ledgers[pk]
            reported = [totals[pk]] if pk in totals else metered_periods(ledger.readings)
            ledger.periods = [period for period in ledger.periods if not self._replaced(period, reported)]
        for total in content.hours:
            if ledger := ledgers.get(total.position_id):
                ledger.periods.append(Period(total.start, total.end, total.hours))
                ledger.signed.add(ledger.periods[-1])
        return ledgers

    def _replaced(self, loaded: Period, reported: list[Period]) -> bool:
        in_quarter = self.quarter.start <= loaded.start and loaded.end <= self.quarter.end
        return in_quarter and not outside(loaded, reported)


def surroundings_of(report: TechnicalReport) -> Surroundings:
    return load_surroundings([report])[0]


def load_surroundings(reports: Sequence[TechnicalReport]) -> list[Surroundings]:
    if not reports:
        return []
    ship_ids = {report.ship_id for report in reports}
    quarters = {report.quarter_index for report in reports}
    main_items = Position.objects.filter(ship__in=ship_ids, parent=None)
    # Older totals matter only where the span since the last meter reading could run across them.
    metered = set(MeterReading.objects.filter(position__in=main_items).values_list("position", flat=True).distinct())
    ledgers = load_ledgers(main_items, Q(end__gte=(Quarter(min(quarters)) - 1).start) | Q(position__in=metered))
    positions = list(main_items.select_related("equipment_class").order_by("equipment_class__code", "key"))

    of_ships = Q(report__ship__in=ship_ids)
    totals = HoursRecord.objects.filter(of_ships, report__quarter_index__in=quarters, status=Status.ACCEPTED)
    own_totals = set(totals.values_list("position", "start"))
    # A ship may send two quarters before the office has accepted the first.
    standing = Q(status=Status.ACCEPTED) | Q(status=Status.SUBMITTED, report__replaces=None)
    readings: defaultdict[int, list[tuple[int, bool, Reading]]] = defaultdict(list)
    for pk, index, status, *reading in MeterReading.objects.filter(of_ships, standing).values_list(
        "position", "report__quarter_index", "status", "date", "meter", "new_meter"
    ):
        readings[pk].append((index, status == Status.ACCEPTED, Reading._make(reading)))

    span = (Quarter(min(quarters)).start, Quarter(max(quarters)).end)
    dated = FailureAct.objects.filter(position__ship__in=ship_ids, date__range=span).exclude(status=Status.SUPERSEDED)
    acts = list(dated.select_related("position", "consequence", "detection", "mode").order_by("date", "pk"))
    corrected = {act.replaces_id for act in acts}

    def around(report: TechnicalReport) -> Surroundings:
        quarter = report.quarter
        found = Surroundings(quarter, {}, {}, set(), [])
        for position in positions:
            ledger = ledgers[position.pk]
            in_place = any(u.tenure.start <= quarter.end and quarter.start <= u.tenure.end for u in ledger.units)
            if position.ship_id != report.ship_id or not in_place:
                continue
            by_day = {reading.day: reading for reading in ledger.readings}
            for index, accepted, reading in readings[position.pk]:
                if index != quarter.index:
                    by_day.setdefault(reading.day, reading)
                    found.reported_readings.add((position.pk, reading.day))
                elif accepted:
                    by_day.pop(reading.day, None)
            periods = [
                p for p in ledger.periods if p.start != quarter.start or (position.pk, p.start) not in own_totals
            ]
            found.items[position.pk] = position
            found.ledgers[position.pk] = replace(ledger, periods=periods, readings=list(by_day.values()))
        found.acts = [
            act
            for act in acts
            if act.ship_id == report.ship_id and act.pk not in corrected
            if act.date and quarter.start <= act.date <= quarter.end
        ]
        return found

    return [around(report) for report in reports]

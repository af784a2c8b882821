"""The receipt register: which reports were due, and when each came (RD 31.22.02-83, 3.1.2 and 3.1.5)."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Subquery, When
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.methods.quarters import Quarter
from fleet.register.models import Installation, Position, Ship, ShipVersion
from fleet.reports.models import FailureAct, HoursRecord, MeterReading, Status, TechnicalReport
from fleet.reports.models.acts import RECEIVED

QUARTERS_WATCHED = 8
ALL_TIME = Quarter.of(1800, 1), Quarter.of(2999, 4)


class Standing(models.TextChoices):
    ON_TIME = "on_time", _("on time")
    LATE = "late", _("late")
    MISSING = "missing", _("missing")
    AWAITED = "awaited", _("not due yet")
    IMPORTED = "imported", _("imported")
    NOT_EXPECTED = "not_expected", _("not expected")


def due_date(quarter: Quarter) -> date:
    return quarter.end + timedelta(days=settings.REPORT_DUE_DAYS)


def watched_quarters(last: Quarter | None = None) -> list[Quarter]:
    last = last or Quarter.containing(timezone.localdate())
    return (last - (QUARTERS_WATCHED - 1)).through(last)


@dataclass
class Receipt:
    ship: Ship
    quarter: Quarter
    standing: Standing
    report: TechnicalReport | None  # the latest revision, sent or not
    counted: "CountedActs"
    cards_dated: date | None = None  # where gensets' quarterly cards stand for the report: the latest of them

    @property
    def due(self) -> date:
        return due_date(self.quarter)

    @property
    def received_on(self) -> date | None:
        return (self.report.received_on if self.report else None) or self.cards_dated

    @property
    def days_late(self) -> int:
        if self.standing not in (Standing.LATE, Standing.MISSING):
            return 0
        return ((self.received_on or timezone.localdate()) - self.due).days

    @property
    def acts_by_part(self) -> Counter[str]:
        return self.counted.of(self.ship.pk, self.quarter)

    @property
    def acts(self) -> int:
        return self.acts_by_part.total()


def reporting_ships(ships: QuerySet[Ship]) -> QuerySet[Ship]:
    """Those with equipment. A data set of real records from elsewhere is an archive, and owes no reports."""
    ships = ships.filter(Q(dataset=None) | Q(dataset__simulated=True))
    return ships.filter(Exists(Position.objects.filter(ship=OuterRef("pk"))))


def receipts(ships: QuerySet[Ship], quarters: Sequence[Quarter]) -> list[list[Receipt]]:
    """A row for each ship, a cell for each quarter."""
    today, first, last = timezone.localdate(), quarters[0], quarters[-1]
    of_window = TechnicalReport.objects.filter(ship__in=ships, quarter_index__range=(first.index, last.index))
    reports = {(r.ship_id, r.quarter): r for r in of_window.defer("typed", "operation").order_by("revision")}
    imported, noted_earlier = _imported(ships, first, last)
    listed = list(ships.annotate(began_earlier=_began_before(first, noted_earlier)).order_by("key"))
    cards, acts, rows = _cards(ships, first, last), CountedActs([ship.pk for ship in listed], first, last), []
    spans = [(quarter, quarter.start, quarter.end, due_date(quarter), due_date(quarter + 1)) for quarter in quarters]
    for ship in listed:
        row, began = [], ship.began_earlier
        for quarter, start, end, due, next_due in spans:
            report = reports.get((ship.pk, quarter))
            in_service = (ship.commissioned or date.min) <= end and start <= (ship.withdrawn or date.max)
            carded = cards.get((ship.pk, quarter))
            if received := (report.received_on if report else None) or carded:
                standing = Standing.ON_TIME if received <= due else Standing.LATE
            elif (ship.pk, quarter) in imported:
                standing = Standing.IMPORTED
            elif in_service and today <= due:
                standing = Standing.AWAITED
            elif in_service and (began or next_due >= today):
                standing = Standing.MISSING
            else:
                standing = Standing.NOT_EXPECTED
            began = began or standing != Standing.NOT_EXPECTED
            row.append(Receipt(ship, quarter, standing, report, acts, carded))
        rows.append(row)
    return rows


def _began_before(first: Quarter, noted: set[int]) -> Case:
    """The records of the `noted` ships are not searched."""
    own = Q(position__ship=OuterRef("pk"), status=Status.ACCEPTED)
    sent = TechnicalReport.objects.filter(ship=OuterRef("pk")).exclude(received_on=None)
    earlier = (
        Q(Exists(sent.filter(quarter_index__lt=first.index)))
        | Q(Exists(HoursRecord.objects.filter(own, start__lt=first.start)))
        | Q(Exists(MeterReading.objects.filter(own, report=None, date__lt=first.start)))
    )
    return Case(When(pk__in=noted, then=True), When(earlier, then=True), default=False)


def _cards(ships: QuerySet[Ship], first: Quarter, last: Quarter) -> dict[tuple[int, Quarter], date]:
    """A site has reported once each of its gensets has sent its card (GOST R 53176-2008, Form 4).

    So has a ship with nothing but gensets in its register.
    """
    main_items = Installation.objects.filter(position__ship__in=ships, position__parent=None)
    sent = main_items.filter(
        cards__status__in=[Status.SUBMITTED, Status.ACCEPTED], cards__year__range=(first.year, last.year)
    )
    dated: defaultdict[tuple[int, Quarter], dict[int, date]] = defaultdict(dict)
    columns = ["position__ship", "position", "cards__year", "cards__quarter", "cards__filled_on"]
    rows: list[Any] = list(sent.values_list(*columns))
    for ship_id, position_id, year, number, day in rows:
        dated[ship_id, Quarter.of(year, number)][position_id] = day
    owing = main_items.filter(position__ship__in={ship_id for ship_id, _quarter in dated})
    owing = owing.exclude(engine_type="", position__ship__kind=Ship.Kind.SITE)
    for ship_id, position_id, installed, removed in owing.values_list(
        "position__ship", "position", "installed", "removed"
    ):
        for quarter in first.through(last):
            in_place = (installed or date.min) <= quarter.end and quarter.start <= (removed or date.max)
            if in_place and position_id not in dated.get((ship_id, quarter), ()):
                dated.pop((ship_id, quarter), None)
    return {key: max(days.values()) for key, days in dated.items()}


def note_imported_quarters() -> None:
    """Spare the register from reading the hours of each ship, until its records next change."""
    # The version is read first: a change made meanwhile leaves the note unused, not wrongly trusted.
    for ship_id, version in ShipVersion.objects.exclude(imported_quarters_as_of=F("changed")).values_list(
        "ship", "changed"
    ):
        indexes = sorted(quarter.index for _ship, quarter in _read_imported([ship_id], *ALL_TIME))
        ShipVersion.objects.filter(ship=ship_id).update(imported_quarters=indexes, imported_quarters_as_of=version)


def _imported(ships: QuerySet[Ship], first: Quarter, last: Quarter) -> tuple[set[tuple[int, Quarter]], set[int]]:
    """The ships' quarters with imported hours, and the ships that are noted to have some before those."""
    imported, earlier, changed = set[tuple[int, Quarter]](), set[int](), []
    quarters = {quarter.index: quarter for quarter in first.through(last)}
    for ship_id, version, as_of, indexes in ships.values_list(
        "pk", "version__changed", "version__imported_quarters_as_of", "version__imported_quarters"
    ):
        if as_of is None or as_of != version:
            changed.append(ship_id)
        elif indexes:
            imported |= {(ship_id, quarters[index]) for index in indexes if index in quarters}
            earlier |= {ship_id} if indexes[0] < first.index else set()
    return imported | _read_imported(changed, first, last), earlier


def _read_imported(ships: list[int], first: Quarter, last: Quarter) -> set[tuple[int, Quarter]]:
    """History loaded from files stands for a report. Single records, as from a monitoring system, do not."""
    loaded = Q(position__ship__in=ships, status=Status.ACCEPTED, imported_in__isnull=False)
    totals = HoursRecord.objects.filter(loaded, end__gte=first.start, start__lte=last.end)
    readings = MeterReading.objects.filter(loaded, date__range=(first.start, last.end))
    return {
        (ship_id, quarter)
        for ship_id, start, end in totals.values_list("position__ship", "start", "end").distinct()
        for quarter in max(Quarter.containing(start), first).through(min(Quarter.containing(end), last))
    } | {
        (ship_id, Quarter.containing(day)) for ship_id, day in readings.values_list("position__ship", "date").distinct()
    }


class CountedActs:
    """Forms, not failures: a grouped act is one, and so is an act with its corrections.

    They are read when first asked for, of all the ships at once. A page that shows a few has those `read` first.
    """

    def __init__(self, ship_ids: Iterable[int], first: Quarter, last: Quarter) -> None:
        self._unread, self._days = set(ship_ids), (first.start, last.end)
        self._counts: defaultdict[tuple[int, int], Counter[str]] = defaultdict(Counter)

    def of(self, ship_id: int, quarter: Quarter) -> Counter[str]:
        if ship_id in self._unread:
            self.read(self._unread)
        return self._counts[ship_id, quarter.index]

    def read(self, ship_ids: Iterable[int]) -> None:
        wanted = self._unread.intersection(ship_ids)
        acts: Any = FailureAct.objects.filter(RECEIVED, position__ship__in=wanted, date__range=self._days)
        component = Position.objects.filter(pk=OuterRef("component")).values("equipment_class__code")
        class_code = Case(When(component=None, then="position__equipment_class__code"), default=Subquery(component))
        for ship_id, day, part, code in acts.values_list("position__ship", "date", "ship_part", class_code):
            self._counts[ship_id, Quarter.index_of(day)][str(part or code[:1])] += 1
        self._unread = self._unread - wanted

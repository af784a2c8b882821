"""When each item was last tested, and which tests are overdue."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import groupby, pairwise
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.register.models import Installation, Position
from fleet.reports.models import MaintenanceRecord, Status
from fleet.rollups.scope import OWN, Scope
from fleet.web.tables import Column, Table


@dataclass(frozen=True)
class Due:
    item: Position
    last: date | None  # the last test or real demand
    on: date  # the day of reckoning

    @property
    def next(self) -> date | None:
        interval = self.item.test_interval_days
        return self.last + timedelta(days=interval) if self.last and interval else None

    @property
    def days_overdue(self) -> int | None:
        return (self.on - self.next).days if self.next and self.next < self.on else None

    @property
    def overdue(self) -> bool:
        """An item that has an interval and has never been tested is overdue."""
        return bool(self.days_overdue or (self.item.test_interval_days and not self.last))

    @property
    def standing(self) -> str:
        if days := self.days_overdue:
            return ngettext("%d day overdue", "%d days overdue", days) % days
        return _("never tested") if self.overdue else ""


def items_of(scope: Scope) -> QuerySet[Position]:
    return Position.objects.filter(pk__in=replace(scope, levels=OWN).installations().values("position"))


def _done() -> QuerySet[Any]:
    """A test in a report that awaits review has been done all the same. Each has its `item`."""
    sent = Q(status=Status.ACCEPTED) | Q(status=Status.SUBMITTED, report__replaces=None)
    return MaintenanceRecord.objects.filter(sent, kind__in=MaintenanceRecord.DEMANDS).annotate(
        item=Coalesce("component", "position")
    )


def in_service(items: QuerySet[Position], on: date) -> QuerySet[Position]:
    fitted = Installation.objects.filter(position=OuterRef("pk")).exclude(installed__gt=on).exclude(removed__lt=on)
    return items.filter(Exists(fitted)).exclude(ship__withdrawn__lt=on).exclude(ship__commissioned__gt=on)


def schedule(items: QuerySet[Position], on: date) -> list[Due]:
    """The items in service that have an interval or have been tested, the longest overdue first."""
    own = _done().filter(position=Coalesce(OuterRef("parent"), OuterRef("pk")), item=OuterRef("pk"), date__lte=on)
    dated = in_service(items, on).annotate(last=Subquery(own.order_by("-date").values("date")[:1]))
    listed = dated.filter(Q(test_interval_days__isnull=False) | Q(last__isnull=False)).select_related("ship")
    rows = [Due(item, item.last, on) for item in listed]
    return sorted(rows, key=lambda due: (not due.overdue, -(due.days_overdue or 0), due.item.ship.key, due.item.key))


def overdue(items: QuerySet[Position], on: date) -> list[Due]:
    return [due for due in schedule(items.filter(test_interval_days__isnull=False), on) if due.overdue]


def done_late(items: QuerySet[Position], start: date, end: date) -> int:
    """The tests of the period that came more than their item's present interval after the one before."""
    timed = items.filter(test_interval_days__isnull=False)
    intervals = dict(timed.values_list("pk", "test_interval_days"))
    tests = _done().filter(position__ship__in=timed.values("ship"), item__in=timed.values("pk"), date__lte=end)
    return sum(
        day >= start and (day - before).days > (intervals[item] or 0)
        for item, own in groupby(tests.order_by("item", "date").values_list("item", "date"), lambda row: row[0])
        for (_item, before), (_same, day) in pairwise(own)
    )


def overdue_table(rows: list[Due]) -> Table[Due]:
    columns: list[Column[Due]] = [
        Column(_("Item"), lambda due: f"{due.item} {due.item.name}", link=lambda due: due.item.get_absolute_url()),
        Column(_("Test interval, days"), lambda due: due.item.test_interval_days, numeric=True),
        Column(_("Last test"), lambda due: due.last),
        Column(_("Overdue"), lambda due: due.days_overdue, lambda due: due.standing, tone=lambda due: "bad"),
    ]
    return Table("overdue", columns, rows, _("No test is overdue."), page_size=15)

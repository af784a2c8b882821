"""Maintenance labour, repair labour and forced stops, summed by ship, class or year."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.analysis.parameters import chosen
from fleet.analysis.shares import MOST_BARS
from fleet.analysis.summary.stops import forced_stops
from fleet.blocks.kinds import Bar, Bars, Block, Options, Text, answer
from fleet.database.bulk import among
from fleet.indicators.figures import records_url
from fleet.indicators.groups import groups
from fleet.methods.quarters import Quarter
from fleet.reports.models import MaintenanceRecord, Status, TechnicalReport
from fleet.rollups.scope import Scope
from fleet.rollups.selection import FILTERS
from fleet.rollups.tally import tally_planned, tally_repairs
from fleet.web.numbers import NOTHING, exact, whole
from fleet.web.tables import Column, Table

GROUPINGS: dict[str, StrOrPromise] = {"ship": FILTERS["ship"], "class": FILTERS["class"], "year": _("Year")}
OF_WHOLE_SHIPS = {"dataset", "ship", "ship_type", "series", "from", "to"}
METHOD = _(
    "These are sums of what accepted records state; none is filled in. A line that covers several like items counts "
    "once, with its whole labour, under the item that it names. Items IV.2 and IV.3 of the technical reports name no "
    "item, so they are shown only for whole ships, for the quarters that lie wholly within the period. A forced stop "
    "lasts as long as its report says, or else as its act's restoration."
)


@dataclass
class Known:
    """A sum, and how many of the records state their part of it."""

    records: int = 0
    stated: int = 0
    amount: float = 0.0

    def add(self, records: int, stated: int | None, amount: float | None) -> None:
        self.records, self.stated = self.records + records, self.stated + (stated or 0)
        self.amount += amount or 0.0

    @property
    def value(self) -> float | None:
        return self.amount if self.stated else None

    def __str__(self) -> str:
        values = {
            "sum": exact(round(self.amount, 0 if self.amount >= 100 else 1)),
            "known": whole(self.stated),
            "all": whole(self.records),
        }
        if not self.stated:
            return NOTHING
        return values["sum"] if self.stated == self.records else gettext("%(sum)s (%(known)s of %(all)s)") % values


@dataclass
class Labour:
    label: str = ""
    records_url: str = ""
    planned: Known = field(default_factory=Known)
    other: Known = field(default_factory=Known)  # items IV.2 and IV.3
    repairs: Known = field(default_factory=Known)
    stops: Known = field(default_factory=Known)

    @property
    def maintenance_hours(self) -> float:
        return self.planned.amount + self.other.amount


def labour_by(scope: Scope, by: str) -> list[Labour]:
    """The most maintenance first, or the years in order."""
    scope, rows = scope.grouped_by(by), defaultdict[Any, Labour](Labour)
    dimension: Any = "quarter" if by == "year" else by

    def row_of(pk: int | None) -> Labour:
        return rows[Quarter(pk).year if by == "year" and pk else pk]

    for (pk,), jobs in tally_planned(scope, [dimension]).items():
        row_of(pk).planned.add(jobs.failures, jobs.labours, jobs.labour_hours)
    for (pk,), tests in tally_planned(scope, [dimension], MaintenanceRecord.DEMANDS).items():
        if tests.labours:
            row_of(pk).planned.add(tests.labours, tests.labours, tests.labour_hours)
    for (pk,), repairs in tally_repairs(scope, [dimension]).items():
        row_of(pk).repairs.add(repairs.failures, repairs.labours, repairs.labour_hours)
    for stops in forced_stops(scope):
        pk = {"ship": stops.ship_id, "class": stops.class_id, "year": stops.day and stops.day.year}[by]
        rows[pk].stops.add(stops.number, stops.number * (stops.hours is not None), stops.hours)
    if by != "class" and scope.selection.filters.keys() <= OF_WHOLE_SHIPS:
        reports = TechnicalReport.objects.filter(among("ship", scope.ship_ids), status=Status.ACCEPTED)
        for ship_id, index, *items in reports.values_list(
            "ship", "quarter_index", "labour_iv2_hours", "labour_iv3_hours"
        ):
            quarter, stated = Quarter(index), [item for item in items if item is not None]
            if (scope.start or date.min) <= quarter.start and quarter.end <= (scope.end or date.max):
                rows[ship_id if by == "ship" else quarter.year].other.add(1, bool(stated), sum(stated))
    _name(scope, by, rows)
    return sorted(rows.values(), key=lambda row: (0 if by == "year" else -row.maintenance_hours, row.label))


def _name(scope: Scope, by: Any, rows: dict[Any, Labour]) -> None:
    named = {} if by == "year" else groups(by, set(rows))
    for pk, row in rows.items():
        filters: Any = {}
        if by != "year":
            row.label, filters = named[pk].label, named[pk].filters
        elif pk is None:
            row.label = gettext("(not stated)")
        else:
            first, last = max(date(pk, 1, 1), scope.start or date.min), min(date(pk, 12, 31), scope.end or date.max)
            row.label, filters = str(pk), {"from": first, "to": last}
        row.records_url = records_url(scope.selection.where(filters))


def _table(by: str, rows: list[Labour]) -> Table[Labour]:
    def summed(heading: StrOrPromise, name: str, anchor: str | None) -> Column[Labour]:
        return Column(
            heading,
            lambda row: getattr(row, name).value,
            lambda row: str(getattr(row, name)),
            lambda row: row.records_url + anchor if anchor is not None and getattr(row, name).stated else None,
            numeric=True,
            exported_with=[
                (gettext("%(sum)s: records that state it") % {"sum": heading}, lambda row: getattr(row, name).stated)
            ],
        )

    other = [summed(_("IV.2 and IV.3, man-hours"), "other", None)] if any(row.other.stated for row in rows) else []
    columns: list[Column[Labour]] = [
        Column(GROUPINGS[by], lambda row: row.label),
        summed(_("Planned work, man-hours"), "planned", "#other-jobs"),
        *other,
        summed(_("Repairs, man-hours"), "repairs", ""),
        Column(_("Forced stops"), lambda row: row.stops.records, numeric=True),
        summed(_("Stopped, h"), "stops", ""),
    ]
    return Table("labour", columns, rows, page_size=15)


def blocks(scope: Scope, query: QueryDict) -> list[Block]:
    by = chosen(query, "by", _("Sum by"), GROUPINGS)
    if not (rows := labour_by(scope, by.value)):
        return [Options([by]), Text(_("No jobs or failures are recorded for this selection."), "empty")]
    totals = {name: Known() for name in ("planned", "other", "repairs", "stops")}
    for row in rows:
        for name, total in totals.items():
            total.add(*vars(getattr(row, name)).values())
    sentences = {
        "planned": gettext("Man-hours of planned work: %s."),
        "other": gettext("Of other maintenance: %s."),
        "repairs": gettext("Man-hours of repairs: %s."),
        "stops": gettext("Hours of forced stops: %s."),
    }
    told = [sentences[name] % total for name, total in totals.items() if total.stated]
    drawn = rows[-MOST_BARS:] if by.value == "year" else rows[:MOST_BARS]
    bars = [
        Bar(row.label, row.maintenance_hours, whole(row.maintenance_hours), f"{row.records_url}#other-jobs")
        for row in drawn
        if row.maintenance_hours
    ]
    return [
        answer(*told or [gettext("No record states its labour.")]),
        Options([by]),
        *([Bars("labour", _("Maintenance"), bars, _("man-hours"))] if bars else []),
        _table(by.value, rows),
        Text(_("In brackets: for how many of the records the amount is known."), "muted"),
        Text(METHOD, "method"),
    ]

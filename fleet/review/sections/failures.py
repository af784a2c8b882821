"""Failures of critical equipment, repeat failures, unplanned work and off-hire."""

from collections import Counter
from datetime import UTC, date, datetime, time
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.analysis.parameters import page_address
from fleet.blocks.kinds import Bar, Bars, Block, Links, Text
from fleet.indicators.costs import cost_text, off_hire_text, without_rate
from fleet.methods.quarters import Quarter
from fleet.register.models import Position, Ship
from fleet.register.money import company_currency
from fleet.reports.models import FailureAct
from fleet.review.failures import REPEAT_WITHIN, Repeated
from fleet.review.period import DAY, NO_FAILURES, Period, Totals
from fleet.review.sections.parts import MOST_LISTED, opened, section, worst
from fleet.standby.outage_list import duration_text, outage_table, outages_of
from fleet.standby.schedule import items_of
from fleet.web.numbers import NOTHING, exact, percent, shown, whole
from fleet.web.tables import Column, Table

QUARTERS_IN_A_TABLE = 8
Row = tuple[Ship, Totals]


def _by_quarter(period: Period) -> list[Block]:
    counts: dict[int | None, Counter[int]] = {ship_id: own.critical for ship_id, own in period.failures.items()}
    counts[None] = sum(counts.values(), Counter())
    heard = [Quarter(index) for index in sorted({index for own in period.on_record.values() for index in own.days})]
    ships = sorted(period.by_ship, key=lambda row: -row[1].critical_failures)
    rows: list[tuple[Ship | None, Totals]] = [*ships, *([(None, period.fleet)] if ships[1:] else [])]

    def link(ship: Ship | None, **dates: object) -> str:
        return opened(period, critical="yes", **dates, **({"ship": ship.name} if ship else {}))

    def column(quarter: Quarter) -> Column[tuple[Ship | None, Totals]]:
        dates = {"from": max(quarter.start, period.start), "to": min(quarter.end, period.end)}

        def count(row: tuple[Ship | None, Totals]) -> int | None:
            pk = row[0].pk if row[0] else None
            silent = pk and not (pk in period.on_record and quarter.index in period.on_record[pk].days)
            return None if silent else counts.get(pk, Counter())[quarter.index]

        return Column(shown(quarter), count, link=lambda r: link(r[0], **dates) if count(r) else None, numeric=True)

    name: Column[Any] = Column(_("Ship"), lambda row: row[0].label if row[0] else _("All"))
    whole_period: Column[Any] = Column(
        _("Whole period"),
        lambda row: row[1].critical_failures if row[1].days else None,
        link=lambda row: link(row[0]),
        numeric=True,
    )
    return [
        Table(f"critical-{at}", [name, *map(column, heard[at : at + QUARTERS_IN_A_TABLE]), whole_period], rows)
        for at in range(0, len(heard), QUARTERS_IN_A_TABLE)
    ]


def _out_of_service(period: Period) -> list[Block]:
    start, end = (datetime.combine(day, time(), UTC) for day in (period.start, period.end + DAY))
    outages = list(outages_of(items_of(period.scope)).filter(since__lt=end).exclude(until__lte=start))
    if not outages:
        return [Text(_("No critical item was reported out of service in the period."))]
    said = _("Times that a critical item was out of service: %(count)s, for %(time)s of the period in all.") % {
        "count": whole(len(outages)),
        "time": duration_text(sum(outage.hours(start, end) for outage in outages)),
    }
    listed = f"{reverse('standby:critical')}?{period.scope.selection.query_string()}"
    return [
        Text(said),
        *worst(outage_table("outages", sorted(outages, key=lambda outage: -outage.hours()))),
        Links([(_("Out of service and overdue tests"), listed)]),
    ]


def critical(period: Period) -> list[Block]:
    title, clauses = _("Failures of critical equipment"), _("ISM Code 10.3; TMSA 4A; BIMCO Shipping KPI 012")
    if not items_of(period.scope).filter(critical=True).exists():
        return section(title, clauses, _("No item of this selection is marked as critical in the register."))
    counts = {"critical": whole(period.fleet.critical_failures), "all": whole(period.fleet.failures.failures)}
    said = _("Critical equipment had %(critical)s of the %(all)s failures. A dash marks a quarter with no records.")
    method = _(
        "Every accepted failure counts, whether or not hours were reported. Dependent failures, deficiencies and "
        "acts ruled out do not. A failure is critical if the item or component that failed is marked so today."
    )
    return [
        *section(title, clauses, said % counts),
        *_by_quarter(period),
        *_out_of_service(period),
        Text(method, "method"),
    ]


def repeats(period: Period) -> list[Block]:
    listed = np.concatenate([own.repeated for own in (NO_FAILURES, *period.failures.values())])
    item_id, failures, again, *_latest = listed.T
    rows = list(map(Repeated._make, listed[np.lexsort((item_id, -failures, -again))].tolist()))
    items = Position.objects.select_related("ship").in_bulk([row.item_id for row in rows[:MOST_LISTED]])
    columns: list[Column[Repeated]] = [
        Column(
            _("Item"),
            lambda row: f"{items[row.item_id]} {items[row.item_id].name}",
            link=lambda row: items[row.item_id].get_absolute_url(),
        ),
        Column(_("Failures"), lambda row: row.failures, numeric=True),
        Column(_("Repeat failures"), lambda row: row.repeats, numeric=True),
        Column(
            _("Latest repeat"),
            lambda row: date.fromordinal(row.latest_day),
            link=lambda row: FailureAct(pk=row.latest_act_id).get_absolute_url(),
        ),
    ]
    said = _("%(repeats)s of the %(all)s failures came within %(days)d days of one of the same item and part.") % {
        "repeats": whole(period.fleet.repeat_failures),
        "all": whole(period.fleet.failures.failures),
        "days": REPEAT_WITHIN.days,
    }
    caution = _("Some of these come by chance, above all on items that fail often.") if items else ""
    return [
        *section(_("Repeat failures"), _("ISM Code 9.2 and 10.2"), said, caution),
        *worst(Table("repeats", columns, rows)),
    ]


def _share(value: float | None) -> str:
    return NOTHING if value is None else percent(value)


def unplanned(period: Period) -> list[Block]:
    fleet, currency = period.fleet, company_currency()

    def link(row: Row) -> str:
        return opened(period, ship=row[0].name)

    columns: list[Column[Row]] = [
        Column(_("Ship"), lambda row: row[0].label),
        Column(_("Failures"), lambda row: row[1].failures.failures, link=link, numeric=True),
        Column(
            _("Planned jobs"), lambda r: r[1].planned.failures, link=lambda r: f"{link(r)}#other-jobs", numeric=True
        ),
        Column(
            _("Unplanned share of jobs"),
            lambda row: row[1].unplanned_share,
            lambda row: _share(row[1].unplanned_share),
            numeric=True,
        ),
        Column(
            _("Unplanned share of cost"),
            lambda row: row[1].unplanned_cost_share,
            lambda row: _share(row[1].unplanned_cost_share),
            numeric=True,
        ),
    ]
    said = [_("No planned work is on record, so the unplanned share is not known.")]
    if fleet.unplanned_share is not None:
        counts = {"share": _share(fleet.unplanned_share), "planned": whole(fleet.planned.failures)}
        said = [_("Repairs of failures were %(share)s of the jobs; planned jobs numbered %(planned)s.") % counts]
        if any(ship.pk not in period.planned and totals.days for ship, totals in period.by_ship):
            said.append(_("Ships that record no planned work are left out of the shares."))
    if fleet.unplanned_cost_share is not None:
        text = _("They took %(share)s of the known cost. Failures: %(failures)s. Planned jobs: %(planned)s.")
        costs = {"failures": cost_text(fleet.unplanned, currency), "planned": cost_text(fleet.planned, currency)}
        said.append(text % (costs | {"share": _share(fleet.unplanned_cost_share)}))
    if lacking := without_rate(fleet.failures):
        said.append(f"{lacking.capitalize()}.")
    rows = sorted((row for row in period.by_ship if row[1].days), key=lambda row: -(row[1].unplanned_share or 0))
    return [
        *section(_("Unplanned work"), _("ISM Code 10.2; TMSA 4"), *said),
        *worst(Table("unplanned", columns, rows)),
        Links([(_("Costs"), page_address("costs", period.scope.selection))]),
        Text(_("Planned jobs are all jobs done other than failures, tests and real demands."), "method"),
    ]


def off_hire(period: Period) -> list[Block]:
    fleet = period.fleet
    said = [
        _("Off-hire caused by failures: %(hours)s.") % {"hours": off_hire_text(fleet.failures)}
        if fleet.failures.off_hires
        else _("No failure of the period states its off-hire."),
        _("Off-hire for planned work: %(hours)s.") % {"hours": off_hire_text(fleet.planned)}
        if fleet.planned.off_hire_hours
        else "",
        _("Time lost for other causes is not on record here, so this is not the ships' availability."),
    ]
    lost = sorted(((t.failures.off_hire_hours, ship.name) for ship, t in period.by_ship), key=lambda row: -row[0])
    bars = [
        Bar(name, hours, _("%(hours)s h") % {"hours": exact(round(hours, 1))}, opened(period, ship=name))
        for hours, name in lost[:MOST_LISTED]
        if hours
    ]
    chart = Bars("off-hire", _("The ships with most off-hire"), bars, _("Hours lost to failures"))
    return [*section(_("Off-hire"), _("ISM Code 12; TMSA 4"), *said), *([chart] if bars[1:] else [])]

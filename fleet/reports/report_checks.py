"""The checks of a technical report (RD 31.22.02-83, 2.2, 2.3.10 and 3.1.5)."""

from collections import Counter
from collections.abc import Iterator
from datetime import timedelta

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.methods.exposure import Period, Reading
from fleet.methods.quarters import Quarter
from fleet.register.names import name_key
from fleet.reports.causes import FOUND_AT_REST, ON_STANDBY
from fleet.reports.checks import hours_faults
from fleet.reports.content import Content, labour_of_parts
from fleet.reports.findings import Finding, doubt, fault
from fleet.reports.labour import work_fault
from fleet.reports.ledger import Ledger
from fleet.reports.models import (
    FailureAct,
    ForcedStop,
    HoursRecord,
    MaintenanceRecord,
    MeterReading,
    Status,
    TechnicalReport,
)
from fleet.reports.surroundings import Surroundings, hours_in
from fleet.web.days import latest_today
from fleet.web.numbers import worded

CONSEQUENCE_OF_STOP = {ForcedStop.Kind.STOP.value: "4", ForcedStop.Kind.ACCIDENT.value: "8"}
MOST_TAGS_NAMED = 12
STEM_LETTERS = 5  # enough to know a word whatever its ending
ROUNDING_HOURS = 2  # A log's three monthly totals are each rounded to the hour.


def report_findings(report: TechnicalReport, content: Content, around: Surroundings) -> list[Finding]:
    """Faults first."""
    if strays := [
        fault(_("The item is not one of this ship's main items in this quarter."), line, "position")
        for line in content.lines()
        if hasattr(line, "position_id") and line.position_id not in around.items
    ]:
        return strays
    ledgers = around.with_content(content)
    findings = [
        *_impossible_hours(content, around, ledgers),
        *_missing_hours(content, around, ledgers),
        *_dates(report, content, around),
        *_stops(content, around),
        *_maintenance(report, content, around),
        *_acts(around, ledgers),
    ]
    if not report.chief_engineer:
        findings.append(fault(_("The chief engineer has not signed the report."), report, "chief_engineer"))
    return sorted(findings, key=lambda finding: not finding.blocking)


def _impossible_hours(content: Content, around: Surroundings, ledgers: dict[int, Ledger]) -> Iterator[Finding]:
    own: dict[tuple[int, Period | Reading], HoursRecord | MeterReading] = {}
    own.update(((r.position_id, Period(r.start, r.end, r.hours)), r) for r in content.hours)
    own.update(((r.position_id, Reading(r.date, r.meter, r.new_meter)), r) for r in content.readings)
    reported = {position_id for position_id, _entry in own}
    for pk, ledger in ledgers.items():
        tag = around.items[pk].tag
        for found in hours_faults(ledger):
            line = next((own[pk, entry] for entry in found.entries if (pk, entry) in own), None)
            if line:
                yield fault(f"{tag}: {found.message}", line, "hours" if isinstance(line, HoursRecord) else "meter")
        if pk in reported and (after := hours_in(ledger, around.quarter)) is not None:
            yield from _against_the_record(tag, after, around.ledgers[pk], around.quarter)


def _against_the_record(tag: str, hours: float, recorded: Ledger, quarter: Quarter) -> Iterator[Finding]:
    """Only periods within the quarter bind it: on its other days the item may have run or not."""
    periods = [p for p in (*recorded.periods, *recorded.metered) if quarter.start <= p.start and p.end <= quarter.end]
    before = sum(period.hours for period in periods)
    other_days = (quarter.end - quarter.start).days + 1 - sum(period.days for period in periods)
    if periods and not before - ROUNDING_HOURS <= hours <= before + 24 * other_days + ROUNDING_HOURS:
        message = _("%(tag)s: %(after)d h will take the place of the %(before)d h already on record.")
        yield doubt(message % {"tag": tag, "before": round(before), "after": round(hours)})


def _missing_hours(content: Content, around: Surroundings, ledgers: dict[int, Ledger]) -> Iterator[Finding]:
    missing = [pk for pk, ledger in ledgers.items() if hours_in(ledger, around.quarter) is None]
    metered = {line.position_id for line in content.readings}
    if missing and len(missing) == len(ledgers) and not metered:
        yield fault(_("No hours are given. Enter 0 for an item that did not run."))
        return
    for pk in missing:
        if pk in metered:
            message = _("%(tag)s: one meter reading gives no hours. Add the reading at the start of the quarter.")
            yield doubt(message % {"tag": around.items[pk].tag})
    # Stand-by equipment is judged by its tests, so it need not give hours.
    if tags := [
        around.items[pk].tag for pk in missing if pk not in metered and not around.items[pk].test_interval_days
    ]:
        message = ngettext(
            "%(count)d item has no hours, so its failures stay out of the rates: %(tags)s",
            "%(count)d items have no hours, so their failures stay out of the rates: %(tags)s",
            len(tags),
        )
        named = ", ".join(tags[:MOST_TAGS_NAMED]) + ("…" if len(tags) > MOST_TAGS_NAMED else "")
        yield doubt(message % {"count": len(tags), "tags": named})


def _dates(report: TechnicalReport, content: Content, around: Surroundings) -> Iterator[Finding]:
    quarter = around.quarter
    for line in content.lines():
        # The reading that opens a quarter is taken at the end of the day before it.
        first = quarter.start - timedelta(days=isinstance(line, MeterReading))
        if hasattr(line, "date") and not first <= line.date <= quarter.end:
            values = {"tag": around.items[line.position_id].tag, "day": line.date, "quarter": quarter}
            yield fault(worded(_("%(tag)s: %(day)s is not in %(quarter)s."), values), line, "date")
    if report.status == Status.SUBMITTED and latest_today() < quarter.end:
        yield doubt(worded(_("The quarter is not over until %(day)s."), {"day": quarter.end}))


def stops_without_acts(content: Content, around: Surroundings) -> list[ForcedStop]:
    available: Counter[object] = Counter()
    for act in around.acts:
        if act.kind != FailureAct.Kind.DEFICIENCY:
            available[act.position_id, act.date] += act.count
    lacking = []
    for stop in content.stops:
        available[stop.position_id, stop.date] -= 1
        if available[stop.position_id, stop.date] < 0:
            lacking.append(stop)
    return lacking


def _stops(content: Content, around: Surroundings) -> Iterator[Finding]:
    for stop in stops_without_acts(content, around):
        values = {"tag": around.items[stop.position_id].tag, "day": stop.date}
        yield fault(worded(_("%(tag)s: the stop on %(day)s needs its own failure act."), values), stop, "date")
    listed = {(stop.position_id, stop.date) for stop in content.stops}
    marked = set()
    for act in around.acts:
        if act.consequence and act.consequence.code in CONSEQUENCE_OF_STOP.values():
            marked.add((act.position_id, act.date))
            if (act.position_id, act.date) not in listed and not act.imported_in_id:
                message = _("%(tag)s: the act of %(day)s tells of a forced stop or accident that is not listed.")
                yield doubt(worded(message, {"tag": act.position.tag, "day": act.date}))
    for pk, day in sorted(listed & {(act.position_id, act.date) for act in around.acts if act.date} - marked):
        message = _("%(tag)s: the act of %(day)s does not give the stop as its consequence.")
        yield doubt(worded(message, {"tag": around.items[pk].tag, "day": day}))


def _may_repair(line: MaintenanceRecord, act: FailureAct) -> bool:
    """It is usual to test an item after a repair, and to do other work on it while it is stopped."""
    if (line.position_id, line.date) != (act.position_id, act.date) or act.kind == FailureAct.Kind.DEFICIENCY:
        return False
    if line.kind in (*MaintenanceRecord.DEMANDS, MaintenanceRecord.Kind.INSPECTION):
        return False
    stems = [word[:STEM_LETTERS] for word in name_key(act.part).split() if len(word) > 2]
    return not stems or any(stem in name_key(line.work) for stem in stems)


def _needs_running(act: FailureAct) -> bool:
    """An item that never ran can still fail to start, or be found faulty at rest."""
    stands_by = act.position.test_interval_days or act.position.redundant_group
    at_rest = (act.detection and act.detection.code in FOUND_AT_REST) or (act.mode and act.mode.code == ON_STANDBY)
    return act.kind == FailureAct.Kind.FAILURE and not (stands_by or at_rest)


def _maintenance(report: TechnicalReport, content: Content, around: Surroundings) -> Iterator[Finding]:
    for line in content.maintenance:
        tag = around.items[line.position_id].tag
        if message := work_fault(line.work):
            yield fault(f"{tag}: {message}", line, "work")
        elif any(_may_repair(line, act) for act in around.acts):
            message = _("%(tag)s failed on the day of “%(work)s”. A repair does not count as maintenance.")
            yield doubt(message % {"tag": tag, "work": line.work}, line, "work")
    parts = labour_of_parts(report, content)
    if report.labour_total_hours is not None and abs(report.labour_total_hours - parts) > 0.05:
        message = _("IV.1 is %(total)s man-hours, but IV.2, IV.3 and IV.6 add up to %(parts)s.")
        yield fault(worded(message, {"total": report.labour_total_hours, "parts": parts}), report, "labour_total_hours")


def _acts(around: Surroundings, ledgers: dict[int, Ledger]) -> Iterator[Finding]:
    for act in around.acts:
        values = {"tag": act.position.tag, "day": act.date}
        ledger = ledgers.get(act.position_id)
        if _needs_running(act) and ledger and hours_in(ledger, around.quarter) == 0:
            yield doubt(worded(_("%(tag)s failed on %(day)s, but did not run in this quarter."), values), act)
        if act.status == Status.RETURNED:
            yield doubt(worded(_("%(tag)s: the act of %(day)s was returned and has not been sent again."), values), act)

"""Forms 1 to 3 of GOST R 53176-2008, Appendix А. A JB/T trial uses them too: its own layouts are not available."""

from collections import Counter
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext

from fleet.gensets.content.blocks import Content, column, joined, stated
from fleet.gensets.models import LogEntry, Operation, TimeStudy, TrialEvent, TrialFailure, TrialSet
from fleet.gensets.models.base import INDICATORS, Classed, Criterion, Exclusion
from fleet.gensets.trials.gost import Downtime, GostResults
from fleet.gensets.trials.log_checks import Finding, log_findings
from fleet.gensets.trials.records import TrialRecords
from fleet.gensets.wording import factor_text, hours_text
from fleet.web.numbers import exact
from fleet.web.tables import Column, Table

MOST_FINDINGS_OF_A_KIND = 5


def counting_text(failure: Classed) -> str:
    """Form 1's status, with the reason."""
    if failure.criterion == Criterion.NONE:
        return _("fault (Н)")
    counted = [str(label) for indicator, label in INDICATORS.items() if failure.counts_for(indicator)]
    if len(counted) == len(INDICATORS):
        return _("counted (У)")
    status = _("counted (У) only for %(indicators)s") % {"indicators": ", ".join(counted)}
    reason = str(Exclusion(failure.exclusion).label) if failure.exclusion else ""
    return "; ".join(filter(None, [status if counted else _("not counted (Ну)"), reason, failure.grounds]))


def _gost_status(failure: TrialFailure) -> str:
    if failure.simulated:
        return "; ".join([pgettext("a failure", "simulated"), counting_text(failure)])
    if not failure.criterion:
        return _("not classed")
    criterion = "" if failure.criterion == Criterion.NONE else f"{failure.get_criterion_display()}: "
    return criterion + counting_text(failure)


def _classes(failure: TrialFailure) -> str:
    dependence = _("dependent") if failure.exclusion == Exclusion.DEPENDENT else _("independent")
    return ", ".join([*(text for _label, text in stated(failure, ["onset", "extent", "origin"])), dependence])


def _jbt_status(failure: TrialFailure) -> str:
    parts = [text for _label, text in stated(failure, ["severity", "severity_name", "severity_reason"])]
    if failure.repair_hours is not None:
        parts.append(_("repair: %(hours)s") % {"hours": hours_text(failure.repair_hours)})
    return "; ".join(parts)


def write_failures(content: Content, records: TrialRecords, failures: list[TrialFailure]) -> None:
    numbers = {failure.pk: number for number, failure in enumerate(records.failures, 1)}
    link = content.edit_link("failure")
    columns: list[Column[Any]] = [
        Column(_("No."), lambda failure: numbers[failure.pk], link=link, numeric=True),
        column(TrialFailure, "genset"),
        joined(_("Occurred → removed, UTC"), "at", "removed_at", between=" → "),
        column(TrialFailure, "hours", _("Set's hours")),
        Column(_("Pooled hours"), lambda failure: round(records.pooled_at(failure)), numeric=True),
        joined(_("Part; symptom; cause"), "part", "symptom", "cause", link=link),
        joined(_("Search + removal, h"), "search_hours", "removal_hours", "secondary_hours", between=" + "),
        column(TrialFailure, "downtime_hours", _("Down, h")),
        Column(_("Status under GOST"), lambda failure: f"{_classes(failure)}; {_gost_status(failure)}"),
        Column(_("Under JB/T"), _jbt_status),
    ]
    content.table(Table("failures", columns, failures, empty=_("No failure or fault is recorded.")))
    content.facts(
        (f"{numbers[failure.pk]}. {label}", text)
        for failure in failures
        for label, text in stated(failure, ["effort", "persistence", "proposals"])
    )


def write_log(content: Content, entries: list[LogEntry], *, on_paper: bool = False) -> None:
    """Form 3 is printed for one set, with the date and the time apart."""

    def phases(heading: str, quantity: str) -> Column[Any]:
        names = [f"{quantity}_{phase}" for phase in "abc"]
        return joined(heading, *names, between="\xa0/ ")

    def note(entry: LogEntry) -> str:
        state = "" if entry.state == LogEntry.State.RUNNING else entry.get_state_display()
        return "; ".join(filter(None, [state, entry.note]))

    when: list[Column[Any]] = (
        [Column(_("Date"), lambda entry: entry.at.date()), Column("UTC", lambda entry: f"{entry.at:%H:%M}")]
        if on_paper
        else [column(LogEntry, "at", link=content.edit_link("log-entry")), column(LogEntry, "genset")]
    )
    columns: list[Column[Any]] = [
        *when,
        column(LogEntry, "hours", _("Hours")),
        column(LogEntry, "load_kw"),
        phases(_("Voltage, V"), "voltage"),
        phases(_("Current, A"), "current"),
        column(LogEntry, "power_factor", "cos\xa0φ"),
        *(column(LogEntry, name) for name in ("frequency_hz", "oil_pressure_kpa", "coolant_c", "oil_c", "ambient_c")),
        column(LogEntry, "air_pressure_kpa"),
        column(LogEntry, "humidity_percent", _("Humidity, percent")),
        Column(_("Note"), note),
    ]
    content.table(Table("log", columns, entries, empty=_("Nothing is logged yet."), page_size=25))


def write_events(content: Content, events: list[TrialEvent]) -> None:
    columns: list[Column[Any]] = [
        column(TrialEvent, "at", link=content.edit_link("event")),
        column(TrialEvent, "ended_at"),
        column(TrialEvent, "genset"),
        column(TrialEvent, "hours", _("Hours")),
        joined(_("Kind"), "kind", "ground"),
        column(TrialEvent, "description", _("Description")),
        *(column(TrialEvent, name) for name in ("labour_hours", "cost", "parts", "kit_parts")),
    ]
    content.table(Table("events", columns, events, empty=_("No work, check or pause is recorded."), page_size=15))


def write_findings(content: Content, records: TrialRecords, *, all_of_them: bool) -> None:
    findings, seen, listed = log_findings(records), Counter[object](), []
    for finding in findings:
        seen[finding.genset, finding.code] += 1
        if all_of_them or seen[finding.genset, finding.code] <= MOST_FINDINGS_OF_A_KIND:
            listed.append(finding)
    if not findings:
        if records.pooled_hours:
            content.paragraph(_("The log has no gaps and follows the plan."))
        return
    departs = ngettext(
        "The log departs from the plan in %(count)d place.",
        "The log departs from the plan in %(count)d places.",
        len(findings),
    )
    content.notice(departs % {"count": len(findings)})
    columns: list[Column[Finding]] = [
        Column(_("Departure from the plan"), lambda finding: finding.text),
        Column(_("Set"), lambda finding: finding.genset.name),
        Column(_("At hours"), lambda finding: finding.hours, text=lambda finding: exact(finding.hours), numeric=True),
    ]
    content.table(Table("findings", columns, listed, page_size=10))
    if len(listed) < len(findings):
        content.paragraph(_("Only the first five of each kind are listed for a set."))


def write_downtime(content: Content, records: TrialRecords) -> None:
    results = GostResults(records)

    def job(downtime: Downtime) -> str:
        record = downtime.record
        return record.name if isinstance(record, TimeStudy) else f"{record.genset}: {record.symptom}"

    columns: list[Column[Downtime]] = [
        Column(_("Maintenance or repair"), job),
        Column(_("Number of jobs"), lambda downtime: downtime.jobs, numeric=True),
        Column(_("Operative time of one, h"), lambda downtime: downtime.hours_each, numeric=True),
        Column(_("In all, h"), lambda downtime: downtime.hours_each and downtime.hours, numeric=True),
    ]
    if records.pooled_hours:
        values = {
            "down": hours_text(results.down_hours),
            "run": hours_text(records.pooled_hours),
            "factor": factor_text(results.technical_use),
        }
        content.paragraph(
            _("%(down)s of repairs and maintenance against %(run)s of running give a technical use of %(factor)s.")
            % values
        )
    content.table(Table("downtime", columns, results.downtimes, empty=_("No repair or maintenance is timed yet.")))
    if expected := results.scheduled_technical_use:
        content.paragraph(
            _(
                "With maintenance at the manual's intervals it would be %(factor)s (Appendix В, Example 3). "
                "The verdict uses the jobs that were done."
            )
            % {"factor": factor_text(expected)}
        )


def write_study(content: Content, study: TimeStudy) -> None:
    operations = list(study.operations.all())
    several_days = any(operation.day > 1 for operation in operations)
    columns: list[Column[Any]] = [
        column(Operation, "name", link=content.edit_link("operation")),
        *([column(Operation, "day")] if several_days else []),
        Column(_("Start"), lambda operation: f"{operation.start:%H:%M}"),
        Column(_("End"), lambda operation: f"{operation.end:%H:%M}"),
        Column(_("Duration, min"), lambda operation: operation.minutes, numeric=True),
        Column(_("Time"), lambda operation: _("auxiliary") if operation.auxiliary else _("main")),
        column(Operation, "workers"),
        Column(_("Labour, man-hours"), lambda operation: operation.labour_hours, numeric=True),
        column(Operation, "note"),
    ]
    actions = [
        *content.add_link(_("Add an operation"), "operation", study),
        *content.change_link(_("Change"), "study", study),
    ]
    content.heading(study.name, actions)
    content.table(Table(f"study-{study.pk}", columns, operations, empty=_("Add the operations that were timed.")))
    content.paragraph(
        _("Counts as %(kind)s. Operative time: %(hours)s. Labour, man-hours: %(labour)s. Jobs: %(jobs)d.")
        % {
            "kind": study.get_kind_display(),
            "hours": hours_text(study.operative_hours),
            "labour": exact(round(sum(operation.labour_hours for operation in operations), 2)),
            "jobs": study.jobs,
        }
    )


def write_set_head(content: Content, genset: TrialSet) -> None:
    content.heading(_("Set %(name)s") % {"name": genset.name})
    facts = [*stated(genset.trial, ["designation", "manufacturer"]), *stated(genset, ["serial", "made"])]
    if facts:
        content.paragraph("; ".join(f"{label}: {text}" for label, text in facts))


def write_failure_summary(content: Content, records: TrialRecords) -> None:
    """Form 1 has the rest."""
    columns: list[Column[Any]] = [
        column(TrialFailure, "genset"),
        column(TrialFailure, "hours", _("Set's hours")),
        joined(_("Part; symptom; cause"), "part", "symptom", "cause"),
        Column(_("Restoration, h"), lambda failure: failure.restoration_hours, numeric=True),
        Column(_("Status under GOST"), _gost_status),
        Column(_("Under JB/T"), _jbt_status),
    ]
    content.table(Table("failures", columns, records.failures))

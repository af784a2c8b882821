"""Where a trial's log departs from its plan."""

from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.gensets.models import LogEntry, Trial, TrialEvent, TrialSet
from fleet.gensets.trials.jbt import JbtResults
from fleet.gensets.trials.records import TrialRecords, of_set
from fleet.methods import assessment, trial_logs
from fleet.methods.acceptance import at_least, at_most
from fleet.web.numbers import exact, percent, shown, significant

# Phases B and C are not asked for: a single-phase or DC set has none.
SHIFT_ITEMS = [
    "load_kw", "voltage_a", "current_a", "frequency_hz", "ambient_c", "air_pressure_kpa", "humidity_percent",
    "oil_pressure_kpa", "coolant_c", "oil_c",
]  # fmt: skip
HOURLY_ITEMS = [*SHIFT_ITEMS, "power_factor"]
PARALLEL_EVERY_HOURS = 200
LAST_CHECK_WITHIN_HOURS = 6
Kind = TrialEvent.Kind


class Finding(NamedTuple):
    genset: TrialSet
    code: str
    hours: float | None
    text: str


def log_findings(records: TrialRecords) -> list[Finding]:
    trial, findings = records.trial, []
    for genset in records.sets:
        if not records.hours_of(genset):
            continue
        log = of_set(genset, records.log)
        findings += [*_gaps(records, genset, log), *_missing_items(trial, genset, log), *_loads(trial, genset, log)]
        if trial.under_gost:
            findings += _shift_work(records, genset, log)
        else:
            findings += _duty(trial, genset, log) if trial.in_field else _procedure(records, genset, log)
    return findings


def _running(log: list[LogEntry]) -> list[LogEntry]:
    return [entry for entry in log if entry.state != LogEntry.State.STOPPED]


def _gaps(records: TrialRecords, genset: TrialSet, log: list[LogEntry]) -> Iterator[Finding]:
    hours = [*(entry.hours for entry in log), records.hours_of(genset)]
    for start, end in trial_logs.gaps(hours, records.trial.logging_interval_hours):
        text = _("Nothing is logged from %(start)s h to %(end)s h.") % {"start": exact(start), "end": exact(end)}
        yield Finding(genset, "gap", start, text)


def _missing_items(trial: Trial, genset: TrialSet, log: list[LogEntry]) -> Iterator[Finding]:
    running = _running(log)
    for name in ["load_kw"] if trial.in_field else SHIFT_ITEMS if trial.under_gost else HOURLY_ITEMS:
        if lacking := [entry for entry in running if getattr(entry, name) is None]:
            text = ngettext("%(count)d entry lacks: %(item)s.", "%(count)d entries lack: %(item)s.", len(lacking))
            label = getattr(LogEntry, name).field.verbose_name
            yield Finding(genset, "missing_item", lacking[0].hours, text % {"count": len(lacking), "item": label})


def _loads(trial: Trial, genset: TrialSet, log: list[LogEntry]) -> Iterator[Finding]:
    cycle = trial.cycle
    for entry in _running(log):
        if cycle and entry.load_kw is not None:
            load, due = 100 * entry.load_kw / trial.power_kw, trial_logs.scheduled_loads(cycle, entry.hours)
            if not any(at_most(abs(load - step), trial.load_tolerance_percent) for step in due):
                values = {"load": percent(load / 100), "due": " / ".join(percent(step / 100) for step in sorted(due))}
                text = _("The load is %(load)s where the schedule has %(due)s.") % values
                yield Finding(genset, "load", entry.hours, text)
        if trial.under_gost and entry.load_kw and entry.power_factor is not None and entry.power_factor < 0.8:
            yield Finding(genset, "power_factor", entry.hours, _("The power factor is under 0.8 (5.2.2.6)."))


def _shift_work(records: TrialRecords, genset: TrialSet, log: list[LogEntry]) -> Iterator[Finding]:
    trial = records.trial
    if genset.fuel_at_start is None:
        yield Finding(genset, "fuel", 0.0, _("Fuel consumption at the start is not recorded (5.2.2.8)."))
    if genset.fuel_at_end is None and (trial.closed_at or at_least(records.pooled_hours, trial.total_hours)):
        yield Finding(genset, "fuel", None, _("Fuel consumption at the end is not recorded (5.2.2.8)."))
    if trial.runs_in_parallel:
        spans = zip(log, pairwise([0.0, *(entry.hours for entry in log)]), strict=True)
        done = sum(end - start for entry, (start, end) in spans if entry.state == LogEntry.State.PARALLEL)
        shift = trial_logs.SHIFT_HOURS - trial_logs.SHIFT_STOP_HOURS
        if not at_least(done, due := records.hours_of(genset) // PARALLEL_EVERY_HOURS * shift):
            text = _("%(done)s h were run in parallel; a shift in every 200 h would be %(due)s h (5.2.2.6).")
            yield Finding(genset, "parallel", None, text % {"done": exact(round(done, 2)), "due": exact(due)})


def _duty(trial: Trial, genset: TrialSet, log: list[LogEntry]) -> Iterator[Finding]:
    loads = [(e.mark, None if e.load_kw is None else 100 * e.load_kw / trial.power_kw) for e in log]
    least = assessment.least_field_load_percent(trial.power_kw)
    for duty in trial_logs.field_duty(
        loads, period_days=trial.duty_period_days, count_idle_days=bool(trial.count_idle_days)
    ):
        values = {"first": shown(duty.first_day), "last": shown(duty.last_day)}
        if not at_least(duty.hours_a_day, assessment.LEAST_HOURS_A_DAY):
            text = _("From %(first)s to %(last)s the set ran %(hours)s h a day; Table 1 asks for 8.")
            yield Finding(genset, "duty_hours", None, text % {**values, "hours": significant(duty.hours_a_day)})
        if duty.load_percent is not None and not at_least(duty.load_percent, least):
            text = _("From %(first)s to %(last)s the mean load was %(load)s; Table 1 asks for %(least)s.")
            values |= {"load": percent(duty.load_percent / 100), "least": percent(least / 100)}
            yield Finding(genset, "duty_load", None, text % values)


def _procedure(records: TrialRecords, genset: TrialSet, log: list[LogEntry]) -> Iterator[Finding]:
    """Steps b) to n) of JB/T 13918-2020, 7.1.2 and 7.2.2. "After" is within the next operating hour."""
    events = of_set(genset, records.events)
    checks = [event for event in events if event.kind == Kind.PERFORMANCE]

    def follows(moment: datetime, hours: float, among: list[LogEntry] | list[TrialEvent]) -> bool:
        return any(record.at >= moment and record.hours <= hours + 1 for record in among)

    if not any(event.kind == Kind.INSPECTION for event in events):
        yield Finding(genset, "inspection", 0.0, _("No check of appearance and completeness is recorded."))
    if not any(check.hours <= 1 for check in checks):
        yield Finding(genset, "performance", 0.0, _("No performance check is recorded at the start."))
    stops = {e.hours: e.ended_at or e.at for e in events if e.kind in (Kind.SECOND_LEVEL, Kind.REPAIR)}
    stops |= {f.hours: f.removed_at for f in of_set(genset, records.natural_failures) if f.removed_at}
    for hours, ended in sorted(stops.items()):
        if not follows(ended, hours, checks):
            yield Finding(genset, "performance", hours, _("No performance check follows this maintenance or repair."))
        if not follows(ended, hours, log):
            yield Finding(genset, "entry", hours, _("No log entry follows this maintenance or repair."))
    for event in events:
        if event.kind == Kind.SECOND_LEVEL and not any(e.at <= event.at and e.hours >= event.hours - 1 for e in log):
            yield Finding(genset, "entry", event.hours, _("No log entry precedes this second-level maintenance."))
    results, end = JbtResults(records), records.hours_of(genset)
    finished = results.complete and any(chain[-1].pk == genset.pk for chain in results.finishers)
    if finished and not any(check.hours >= end - LAST_CHECK_WITHIN_HOURS for check in checks):
        yield Finding(genset, "performance", end, _("No performance check is recorded in the last 6 h."))

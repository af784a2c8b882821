"""What is doubtful in a trial's plan. None of it stops the trial; all of it goes into the report."""

from collections.abc import Iterator

from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.gensets.models import Instrument
from fleet.gensets.trials.jbt import JbtResults
from fleet.gensets.trials.records import TrialRecords
from fleet.methods import assessment, trial_logs
from fleet.methods.acceptance import sets_needed
from fleet.web.numbers import exact, percent, shown, whole

Quantity = Instrument.Quantity
# JB/T 13918-2020, Tables 2 and 3: in the laboratory, and in the field.
TOLERANCES: dict[str, tuple[float, float]] = {
    Quantity.VOLTAGE: (0.5, 2.5),
    Quantity.CURRENT: (0.5, 2.5),
    Quantity.FREQUENCY: (0.5, 1.0),
    Quantity.POWER: (0.5, 2.5),
    Quantity.POWER_FACTOR: (0.5, 3.0),
    Quantity.DIGITAL: (2, 2),
}
BRACKETED_POWER_FACTOR_TOLERANCE = 1.0


def plan_warnings(records: TrialRecords) -> list[str]:
    own = _gost(records) if records.trial.under_gost else _jbt(records)
    return [*([] if records.running_sets else [_("The trial has no set yet.")]), *own, *_calibration(records)]


def _gost(records: TrialRecords) -> Iterator[str]:
    trial, sets = records.trial, len(records.running_sets)
    if trial.hours_per_set and 0 < sets < (needed := sets_needed(trial.total_hours, trial.hours_per_set)):
        yield _("At %(hours)s h a set, the number of sets needed is %(needed)d, and the trial has %(sets)d.") % {
            "hours": whole(trial.hours_per_set),
            "needed": needed,
            "sets": sets,
        }
    if sets == 1 and trial.total_hours > (trial.warranty_hours or 0):
        cause = _("One set is allowed only if its warranty covers the whole %(hours)s h (5.2.2.4).")
        yield cause % {"hours": whole(trial.total_hours)}
    running = trial_logs.SHIFT_HOURS - trial_logs.SHIFT_STOP_HOURS
    if not trial.load_cycle and trial_logs.cycle_hours(trial.cycle) < running:
        yield _("Table 2 fills only 6.5 h of the 8 h shift for this engine type. Give the programme's own load cycle.")
    if trial.count_daily_maintenance and (trial.technical_use_norm or 0) > running / trial_logs.SHIFT_HOURS:
        yield _("Counting the shift's 0.25 h stop as downtime caps technical use at 0.969, which is under the norm.")
    if trial.restorations and trial.restorations > trial.plan.multiple and not records.parts:
        yield _(
            "A set that passes the MTBF test has too few failures for the maintainability test. "
            "List its parts and their failure rates, to allocate simulated failures."
        )
    if not trial.power_quality_limits:
        yield _("Give the specification's power quality limits: leaving them is a failure (4.6).")
    if not trial.conditions:
        yield _("Give the external conditions under which the norms hold (4.8).")


def _jbt(records: TrialRecords) -> Iterator[str]:
    trial, results = records.trial, JbtResults(records)
    if not 0.5 <= trial.power_kw <= 4000:
        yield _("The standard covers sets of 0.5 to 4000 kW.")
    yield from _sample(records, results)
    yield from beyond_reach(results)
    if results.finishers and not results.hours_per_set:
        yield _("The standard gives no length for more than two running sets. Give the required hours of each.")
    if None in (trial.required_mttff_hours, trial.required_mtbf_hours, trial.required_repair_hours):
        yield _("The standard has no norms of its own. Give the contract's MTTFF, MTBF and repair time (6.3.1).")
    if not (trial.acceptance_rule and trial.repair_time_rule):
        yield _("Clause 8 is not in the available text. Give the agreed acceptance rule and what repair time includes.")
    if trial.in_field:
        yield from _duty(records)
    yield from _instruments(records)


def beyond_reach(results: JbtResults) -> Iterator[str]:
    """Contract values above what formulas (1) and (2) give for a test with no failure."""
    trial, length = results.records.trial, results.hours_per_set or 0
    for required, ceiling, text in (
        (
            trial.required_mtbf_hours,
            length,
            _("This test can never show the required MTBF of %(required)s h: with no failure it gives %(ceiling)s h."),
        ),
        (
            trial.required_mttff_hours,
            length * len(results.finishers),
            _("This test can never show the required MTTFF of %(required)s h: with no failure it gives %(ceiling)s h."),
        ),
    ):
        if required and 0 < ceiling < required:
            yield text % {"required": whole(required), "ceiling": whole(ceiling)}


def _sample(records: TrialRecords, results: JbtResults) -> Iterator[str]:
    trial, spares = records.trial, sum(genset.spare for genset in records.sets)
    if trial.in_field:
        if len(results.finishers) > 2:
            yield _("A field test has one or two sets (6.2).")
    elif records.sets and spares < 2 and trial.power_kw < 1000 and not trial.only_unit:
        yield _("A laboratory test needs at least three sets, two of them spares (6.2).")


def _duty(records: TrialRecords) -> Iterator[str]:
    trial = records.trial
    least = assessment.least_field_load_percent(trial.power_kw)
    if (trial.expected_hours_a_day or 0) < assessment.LEAST_HOURS_A_DAY or (trial.expected_load_percent or 0) < least:
        yield _(
            "Field duty must be at least 8 h a day at a mean load of %(load)s (Table 1). "
            "The expected duty is lower, or is not given."
        ) % {"load": percent(least / 100)}
    if not trial.duty_period_days:
        yield _("No averaging period is given, so the duty is averaged over the whole test.")


def _instruments(records: TrialRecords) -> Iterator[str]:
    trial, instruments = records.trial, list(records.trial.instruments.all())
    measured = {instrument.quantity for instrument in instruments}
    needed = [] if Quantity.DIGITAL in measured else [q for q in TOLERANCES if q != Quantity.DIGITAL]
    needed += [] if trial.in_field else [Quantity.AMBIENT, Quantity.TIMER, Quantity.RIG]
    if missing := [str(Quantity(quantity).label) for quantity in needed if quantity not in measured]:
        yield _("No instrument is listed for: %(quantities)s.") % {"quantities": ", ".join(missing)}
    for instrument in instruments:
        if instrument.quantity not in TOLERANCES:
            continue
        allowed, tolerance = TOLERANCES[instrument.quantity][trial.in_field], instrument.tolerance
        values = {"name": instrument.name, "allowed": exact(allowed)}
        if tolerance is not None and tolerance <= allowed:
            continue
        if instrument.quantity == Quantity.POWER_FACTOR and tolerance and tolerance <= BRACKETED_POWER_FACTOR_TOLERANCE:
            if not instrument.confirmed:
                yield _("%(name)s: the standard does not say when a tolerance of 1.0 applies. Confirm it.") % values
        else:
            yield _("%(name)s: the tolerance must be %(allowed)s or better (6.5).") % values


def _calibration(records: TrialRecords) -> Iterator[str]:
    trial = records.trial
    logged = [marks[-1].at for marks in records.marks.values() if marks]
    day = max(logged, default=trial.closed_at or timezone.now()).date()
    for instrument in trial.instruments.all():
        if not instrument.calibrated_until or instrument.calibrated_until < day:
            yield _("%(name)s has no calibration valid on %(day)s.") % {"name": instrument.name, "day": shown(day)}

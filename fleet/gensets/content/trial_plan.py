"""A trial's plan: its length and risks, its sets, its loads, and what is doubtful in it."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from django_stubs_ext import StrOrPromise

from fleet.gensets.content import charts
from fleet.gensets.content.blocks import Content, column, label_of, stated
from fleet.gensets.models import Instrument, Trial, TrialPart, TrialSet
from fleet.gensets.models.norms import source_text
from fleet.gensets.trials.gost import GostResults
from fleet.gensets.trials.jbt import JbtResults
from fleet.gensets.trials.plan_checks import plan_warnings
from fleet.gensets.trials.records import TrialRecords
from fleet.gensets.wording import INDICATOR_NAMES, INFERRED_NOTE, NORM_FIELDS, hours_text, norm_text
from fleet.methods import trial_logs
from fleet.methods.acceptance import Plan, Risks, sets_needed
from fleet.web.numbers import exact, percent, significant, whole
from fleet.web.tables import Column, Table

PRINTED_PLANS = range(1, 15)
COMMON = ["designation", "manufacturer", "engine_type", "power_kw", "standard"]
AGREED = ["provider", "programme", "commission", "conditions", "power_quality_limits"]
OF_GOST = ["hours_per_set", "warranty_hours", "runs_in_parallel", "count_daily_maintenance"]
OF_JBT = [
    "method", "required_mttff_hours", "required_mtbf_hours", "required_repair_hours", "required_score",
    "expected_hours_a_day", "expected_load_percent", "duty_period_days", "count_idle_days", "documents", "sampling",
    "repair_time_rule", "acceptance_rule", "special_situations", "report_contents",
]  # fmt: skip


def trial_norm_text(trial: Trial, indicator: str) -> str:
    name = NORM_FIELDS[indicator]
    return norm_text(indicator, getattr(trial, Trial.NORMS[name])) + ("*" if name in trial.inferred_norms else "")


def _risks_text(risks: Risks) -> str:
    return f"{percent(round(risks.producer, 3))} / {percent(round(risks.consumer, 3))}"


def write_plan(content: Content, records: TrialRecords, *, alternatives: bool = False) -> None:
    trial = records.trial
    content.answer(_gost_sentence(trial) if trial.under_gost else _jbt_sentence(JbtResults(records)))
    for warning in plan_warnings(records):
        content.notice(warning)
    if trial.under_gost:
        _write_risks(content, trial)
    content.heading(_("Programme"), content.change_link(_("Change the plan"), "trial", trial))
    content.facts(stated(trial, [*COMMON, *(OF_GOST if trial.under_gost else OF_JBT), *AGREED]))
    _write_sets(content, records)
    _write_cycle(content, trial)
    if trial.under_gost and trial.restorations:
        _write_maintainability(content, GostResults(records))
    content.heading(_("Instruments"), content.add_link(_("Add an instrument"), "instrument", trial))
    columns = [
        column(Instrument, "name", link=content.edit_link("instrument")),
        *(column(Instrument, name) for name in ("quantity", "tolerance", "calibrated_until")),
    ]
    content.table(Table("instruments", columns, list(trial.instruments.all()), empty=_("No instrument is listed.")))
    if alternatives and trial.under_gost and records.state == "planned":
        _write_alternatives(content, trial)


def _gost_sentence(trial: Trial) -> str:
    return _(
        "Run %(hours)s h in all, and reject at failure number %(limit)d. A set exactly at its MTBF norm of "
        "%(norm)s h has a %(chance)s chance of passing."
    ) % {
        "hours": whole(trial.total_hours),
        "limit": trial.plan.failure_limit,
        "norm": exact(trial.mtbf_norm_hours),
        "chance": percent(round(trial.plan.mtbf_pass_chance(1), 2)),
    }


def _jbt_sentence(results: JbtResults) -> str:
    if not results.hours_per_set:
        return _("The length of the test follows from the number of running sets, or from the contract.")
    return _("Run each set for %(hours)s h. The test stops by time, and cannot show an MTBF above that.") % {
        "hours": whole(results.hours_per_set)
    }


def _write_risks(content: Content, trial: Trial) -> None:
    plan, norm = trial.plan, trial.mtbf_norm_hours or 0
    levels = plan.upper_level, plan.lower_level
    content.chart(
        charts.pass_chance_chart(plan.mtbf_pass_chance, norm, levels, _("True MTBF, h")),
        _("The chance of passing against the true MTBF"),
    )
    facts: list[tuple[StrOrPromise, str]] = [
        *((INDICATOR_NAMES[name], trial_norm_text(trial, name)) for name in ("mtbf", "restoration", "technical_use")),
        (_("Norms from"), source_text(trial.norm_source) or _("the specification")),
        (_("Acceptance and rejection levels, h"), " / ".join(significant(level * norm) for level in levels)),
        (_("Producer's and consumer's risks"), _risks_text(plan.mtbf_risks())),
        (_("Ratio of the levels, D"), significant(plan.discrimination)),
        (_("Relative errors, lower and upper"), f"{significant(plan.lower_error)} / {significant(plan.upper_error)}"),
    ]
    if trial.hours_per_set:
        facts.append((_("Sets needed"), whole(sets_needed(trial.total_hours, trial.hours_per_set))))
    content.facts(facts)
    if trial.inferred_norms:
        content.paragraph(INFERRED_NOTE)
    content.method(
        _(
            "The plan follows Appendix Б, computed from its formulas. The norm is neither level: a set at the "
            "acceptance level is rejected with the producer's risk, and one at the rejection level is accepted with "
            "the consumer's. A pass therefore does not show that the MTBF is above the norm."
        )
    )


def _write_sets(content: Content, records: TrialRecords) -> None:
    content.heading(_("Sets"), content.add_link(_("Add a set"), "set", records.trial))
    columns: list[Column[Any]] = [
        column(TrialSet, "name", link=content.edit_link("set")),
        *(column(TrialSet, name) for name in ("serial", "made", "spare", "replaces")),
        column(TrialSet, "fuel_at_start", _("Fuel at the start, kg/h")),
        column(TrialSet, "fuel_at_end", _("Fuel at the end, kg/h")),
        Column(_("Hours run"), records.hours_of, text=lambda genset: exact(records.hours_of(genset)), numeric=True),
    ]
    content.table(Table("sets", columns, records.sets, empty=_("Add the sets that will run, and any spares.")))


def _write_cycle(content: Content, trial: Trial) -> None:
    content.heading(_("Load schedule"))
    if cycle := trial.cycle:
        steps = ", ".join(f"{percent(step.load_percent / 100)} × {hours_text(step.hours)}" for step in cycle)
        mean = percent(trial_logs.mean_load_percent(cycle) / 100)
        content.paragraph(_("%(steps)s, repeated; the mean load is %(mean)s.") % {"steps": steps, "mean": mean})
        if len(cycle) > 1:
            content.chart(charts.cycle_chart(cycle), _("Load through one cycle"))
    else:
        content.paragraph(_("The load is that of real service."))
    if trial.under_gost:
        content.paragraph(_("Each shift ends with a stop of 0.25 h. The power factor is 0.8 to 1.0."))
    content.paragraph(
        _("The log has an entry at least every %(hours)s h.") % {"hours": exact(trial.logging_interval_hours)}
    )


def _write_maintainability(content: Content, results: GostResults) -> None:
    trial = results.records.trial
    plan, norm = Plan((trial.restorations or 2) - 1), trial.restoration_norm_hours or 0
    content.heading(_("Maintainability test"), content.add_link(_("Add a part"), "part", trial))
    content.paragraph(
        _(
            "Restorations to time: %(count)d. The true producer's and consumer's risks are %(risks)s, not the "
            "standard's 0.2 each: its levels fit a sum divided by one less than its formula (5) divides by. "
            "Repairers are not told the place or kind of a simulated failure; a second crew introduces it."
        )
        % {"count": plan.failure_limit, "risks": _risks_text(plan.restoration_risks())}
    )
    levels = plan.lower_level, plan.upper_level
    content.chart(
        charts.pass_chance_chart(plan.restoration_pass_chance, norm, levels, _("True mean restoration time, h")),
        _("The chance of passing against the true mean restoration time"),
    )
    samples = {sample.part.pk: sample for sample in results.samples}
    columns: list[Column[Any]] = [
        column(TrialPart, "name", pgettext("of a machine", "Part"), link=content.edit_link("part")),
        Column(label_of(TrialPart, "failure_rate"), lambda part: part.failure_rate, numeric=True),
        Column(_("Failures allocated"), lambda part: samples[part.pk].allocated, numeric=True),
        Column(_("Timed so far"), lambda part: len(samples[part.pk].hours), numeric=True),
    ]
    empty = _("To use simulated failures, list the set's parts with their failure rates.")
    content.table(Table("allocation", columns, results.records.parts, empty=empty))


def _write_alternatives(content: Content, trial: Trial) -> None:
    norm = trial.mtbf_norm_hours or 0
    columns: list[Column[Plan]] = [
        Column(_("Length, in norms"), lambda plan: plan.multiple, numeric=True),
        Column(_("Hours in all"), lambda plan: round(plan.multiple * norm), numeric=True),
        Column(_("Reject at failure"), lambda plan: plan.failure_limit, numeric=True),
        Column(_("Acceptance level, h"), lambda plan: plan.upper_level * norm, numeric=True),
        Column(_("Rejection level, h"), lambda plan: plan.lower_level * norm, numeric=True),
        Column(_("Passes at the norm"), lambda plan: percent(round(plan.mtbf_pass_chance(1), 2)), numeric=True),
        Column(_("Passes at half the norm"), lambda plan: percent(round(plan.mtbf_pass_chance(0.5), 3)), numeric=True),
    ]
    content.heading(_("What other lengths would give"))
    content.table(Table("plans", columns, [Plan(multiple) for multiple in PRINTED_PLANS]))

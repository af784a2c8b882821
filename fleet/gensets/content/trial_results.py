"""Where a trial stands, under its own standard and under the other."""

from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.gensets.content import charts
from fleet.gensets.content.blocks import Content, stated
from fleet.gensets.content.trial_plan import trial_norm_text
from fleet.gensets.models import Trial
from fleet.gensets.trials.gost import GostResults
from fleet.gensets.trials.jbt import JbtResults
from fleet.gensets.trials.plan_checks import beyond_reach
from fleet.gensets.trials.records import TrialRecords
from fleet.gensets.wording import (
    INDICATOR_NAMES,
    INFERRED_NOTE,
    TONES,
    factor_text,
    failures_in,
    hours_text,
    norm_text,
    verdict_text,
)
from fleet.indicators.wording import mtbf_text
from fleet.web.numbers import exact, significant, whole
from fleet.web.tables import Column, Table

CONCLUSIONS = ["analysis", "remarks", "conclusions", "early_stop_reason", "signed_by", "closed_at"]


class Line(NamedTuple):
    indicator: str
    figure: str
    basis: str
    url: str
    norm: str = ""
    verdict: str = ""
    inferred: bool = False


def _table(name: str, lines: list[Line], headings: tuple[str, str] | None = None) -> Table[Line]:
    columns: list[Column[Line]] = [
        Column(_("Indicator"), lambda line: line.indicator),
        Column(_("Found"), lambda line: line.figure, link=lambda line: line.url),
        Column(_("Rests on"), lambda line: line.basis),
    ]
    if headings:  # The verdict stands second, where a phone still shows it.
        verdict = Column[Line](
            headings[1],
            lambda line: verdict_text(line.verdict, inferred=line.inferred),
            tone=lambda line: TONES.get(line.verdict, ""),
        )
        columns.insert(1, verdict)
        columns.insert(3, Column(headings[0], lambda line: line.norm))
    return Table(name, columns, lines)


def _gost_lines(results: GostResults) -> list[Line]:
    records, trial = results.records, results.records.trial
    failures, studies = (reverse(f"gensets:trial-{page}", args=[trial.pk]) for page in ("failures", "studies"))
    timed = [failure for failure in results.restoration_sample if failure in results.restored]
    restorations = {"count": len(timed), "planned": trial.restorations, "formula": 6 if results.weighted else 5}
    figures = [
        (
            "mtbf",
            "mtbf_hours",
            mtbf_text(results.mtbf),
            failures_in(results.failures, records.pooled_hours),
        ),
        (
            "restoration",
            "restoration_hours",
            hours_text(results.restoration_hours),
            _("restorations: %(count)d of %(planned)d; formula (%(formula)d)") % restorations
            if trial.restorations
            else _("restorations: %(count)d") % restorations,
        ),
        (
            "technical_use",
            "technical_use",
            factor_text(results.technical_use),
            _("repairs and maintenance: %(hours)s") % {"hours": hours_text(results.down_hours)},
        ),
    ]
    return [
        Line(
            str(INDICATOR_NAMES[name]),
            figure,
            basis,
            studies if name == "technical_use" else failures,
            trial_norm_text(trial, name),
            getattr(results, f"{name}_verdict") if trial.under_gost else "",
            norm in trial.inferred_norms,
        )
        for name, norm, figure, basis in figures
    ]


def _jbt_lines(results: JbtResults) -> list[Line]:
    found, url = results.assessment, reverse("gensets:trial-failures", args=[results.records.trial.pk])
    counts = {"count": found.failures, "sets": found.sets} if found else {"count": 0, "sets": 0}
    names = {
        "mttff": (_("Mean time to first failure"), _("formula (1)")),
        "mtbf": (_("MTBF"), _("failures: %(count)d; sets: %(sets)d; formula (2)") % counts),
        "repair": (_("Mean repair time"), _("formula (3)")),
        "score": (_("Score for freedom from failures"), _("as entered")),
    }
    return [
        Line(
            names[name][0],
            exact(value) if name == "score" else hours_text(value),
            names[name][1],
            url,
            norm_text(name, required),
            verdict,
        )
        for name, value, required, verdict in results.comparisons
        if name != "score" or value is not None or required is not None
    ]


def verdict_sentence(records: TrialRecords) -> str:
    if records.state == "planned":
        return _("The trial has not begun. It begins with the first hours in its log.")
    return _gost_sentence(GostResults(records)) if records.trial.under_gost else _jbt_sentence(JbtResults(records))


def _gost_sentence(results: GostResults) -> str:
    trial, decision = results.records.trial, results.decision
    values = {
        "hours": whole(decision.hours),
        "length": whole(trial.total_hours),
        "failures": failures_in(decision.failures, decision.hours),
        "limit": trial.plan.failure_limit,
    }
    mtbf = {
        "accepted": _("The MTBF test is passed, with %(failures)s; failure number %(limit)d would have rejected."),
        "rejected": _("The MTBF test is failed: failure number %(limit)d came at %(hours)s of %(length)s h."),
        "pending": _("So far %(failures)s. The sets pass on MTBF if they reach %(length)s h before failure %(limit)d."),
    }[decision.verdict] % values
    overall = {
        "accepted": _("The sets conform on every indicator tested."),
        "rejected": _("The sets do not conform: corrective work and a repeat test are required (5.2.1.13)."),
        "pending": _("The trial was stopped with no overall verdict.") if trial.closed_at else "",
    }[results.verdict]
    return f"{overall} {mtbf}".strip()


def _jbt_sentence(results: JbtResults) -> str:
    if not results.complete:
        least = min((results.run_of(chain).hours for chain in results.finishers), default=0)
        if not results.hours_per_set:
            return _("The test has no length yet. Give the required hours of each set in the plan.")
        failures = failures_in(results.failures, results.records.pooled_hours)
        values = {"hours": whole(least), "length": whole(results.hours_per_set), "failures": failures}
        return _("So far %(failures)s. Every set has run at least %(hours)s of its %(length)s h.") % values
    return {
        "meets": _("The test has run its length, and every value that the contract requires is met."),
        "fails": _("The test has run its length, and a value that the contract requires is not met."),
        "pending": _("The test has run its length, but a repair time or the score is still missing."),
        "no_norm": _("The test has run its length. No contract values are given to compare with."),
    }[results.verdict]


def write_standing(content: Content, records: TrialRecords) -> None:
    """The part of the page that follows a running trial."""
    content.answer(verdict_sentence(records))
    description = _("Counted failures against the hours of all sets together")
    if records.trial.under_gost:
        results = GostResults(records)
        content.chart(charts.gost_progress_chart(results), description)
        content.table(_table("verdicts", _gost_lines(results), (_("Norm"), _("Verdict"))), export=False)
        _write_gost_notes(content, results)
    else:
        assessed = JbtResults(records)
        content.chart(charts.jbt_progress_chart(assessed), description)
        content.table(_table("verdicts", _jbt_lines(assessed), (_("Contract"), _("Comparison"))), export=False)
        for warning in beyond_reach(assessed):
            content.notice(warning)
        content.paragraph(_("This is a comparison with the contract's values, not a verdict under clause 8."))
        _write_jbt_notes(content, assessed)


def _write_gost_notes(content: Content, results: GostResults) -> None:
    records = results.records
    if records.trial.inferred_norms:
        content.paragraph(INFERRED_NOTE)
    if (mean := results.weighted_restoration) and round(mean.sampled - mean.literal, 9):
        content.paragraph(
            _(
                "The verdict uses the %(literal)s h of formula (6), which takes the parts that were not timed as "
                "repaired in no time. Weighted over the timed parts alone, the mean is %(sampled)s h."
            )
            % {"sampled": significant(mean.sampled), "literal": significant(mean.literal)}
        )
    if results.weighted and not all(failure.trial_part_id for failure in results.restoration_sample):
        content.notice(_("With simulated failures, every counted failure needs its part in the allocation."))
    if any(downtime.hours_each is None for downtime in results.downtimes):
        content.notice(_("A repair or a time study has no time yet, so technical use is only an upper bound."))
    if records.pooled_hours and all(study.failure_id for study in records.studies):
        content.notice(_("No maintenance has a time study, so technical use counts repairs alone."))


def _write_jbt_notes(content: Content, results: JbtResults) -> None:
    if results.assessment and results.assessment.divided_by_sets:
        content.paragraph(
            _(
                "With fewer failures than sets, JB/T divides by the number of sets: its MTBF is the mean hours of a "
                "set, and its repair time is less than the mean of a repair."
            )
        )


def write_other_standard(content: Content, records: TrialRecords) -> None:
    if not records.pooled_hours:
        return
    gost, jbt = GostResults(records), JbtResults(records)
    under_gost = records.trial.under_gost
    other = Trial.Standard.JBT if under_gost else Trial.Standard.GOST
    content.heading(_("The same log under %(standard)s") % {"standard": other.label})
    if not (jbt if under_gost else gost).classed:
        content.paragraph(_("Class every failure under that standard too, and its figures will be shown here."))
        return
    content.table(_table("other", _jbt_lines(jbt) if under_gost else _gost_lines(gost)), export=False)
    if under_gost:
        _write_jbt_notes(content, jbt)
    content.paragraph(_("A figure under one standard is not compared with a norm under the other."))


def write_conclusions(content: Content, records: TrialRecords) -> None:
    trial = records.trial
    content.heading(_("Conclusions"), content.change_link(_("Write the conclusions"), "conclusions", trial))
    content.facts(stated(trial, CONCLUSIONS))
    if not trial.conclusions:
        content.paragraph(_("None are written yet."))


def write_method(content: Content) -> None:
    content.method(
        _(
            "GOST R 53176-2008: MTBF is the hours of all sets over the counted failures, shown with its 90 % "
            "interval; the verdict depends only on whether the planned hours or the limiting failure comes first. "
            "At a failure, the other sets' hours are read between their log entries. Technical use counts repairs "
            "and scheduled maintenance, without waiting, and without daily maintenance unless the plan says so."
        ),
        _(
            "JB/T 13918-2020: minor failures and their repairs are left out. The hours in formula (2) are read as "
            "each set's total, although the print repeats the wording of formula (1). The divisor is the number of "
            "failures or of sets, whichever is greater."
        ),
    )

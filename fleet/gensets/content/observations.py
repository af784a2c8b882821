"""The page and the closing report of a controlled operation (GOST R 53176-2008, 5.3.9)."""

from typing import Any

from django.utils.translation import gettext as _

from fleet.gensets import wording
from fleet.gensets.content.blocks import Content, stated
from fleet.gensets.content.units import check_sentence, write_acts, write_verdicts, write_years
from fleet.gensets.observations import ObservationResults
from fleet.indicators.wording import mtbf_text, scope_notes
from fleet.methods.observation import Fit
from fleet.web.numbers import percent, significant, whole
from fleet.web.tables import Column, Table


def write_observation(content: Content, results: ObservationResults) -> None:
    observation = results.observation
    if not results.checks:
        content.notice(_("None of its gensets is in the register any longer."))
        return
    for note in scope_notes(results.scope):
        content.paragraph(note)
    for number, group in enumerate(results.pooled, 1):
        content.answer(check_sentence(group))
        write_verdicts(content, group, [member.declaration for member in group.members], f"verdicts-{number}")
    if results.fails:
        content.notice(
            _("A norm is not met. The maker must take corrective measures and confirm them by tests (5.3.8).")
        )
    write_years(content, results.scope, results.checks)
    _write_plan(content, results)
    _write_fit(content, results)
    content.heading(_("Gensets"))
    columns: list[Column[Any]] = [
        Column(_("Genset"), lambda check: check.label, link=lambda check: check.url),
        Column(_("Serial number"), lambda check: check.unit.serial),
        Column(_("Hours"), lambda check: round(check.hours), numeric=True),
        Column(_("Failures"), lambda check: check.failures, numeric=True),
        Column(_("MTBF (90 % interval)"), lambda check: mtbf_text(check.mtbf)),
        Column(_("Verdict"), lambda c: wording.verdict_of(c, "mtbf"), tone=lambda c: wording.tone_of(c, "mtbf")),
    ]
    content.table(Table("gensets", columns, results.checks))
    content.heading(_("Conclusions"))
    content.facts(stated(observation, ["conclusions", "corrective_measures", "agreed_by", "approved_by", "closed_at"]))
    if not observation.conclusions:
        content.paragraph(_("None are written yet."))
    content.method(
        *wording.METHOD,
        _(
            "The standard takes plan sizes and bounds from RD 50-690-89 without printing them. Those here follow "
            "from the exponential law. For the fit, the sets' hours are laid end to end, so that no unfinished run "
            "is lost; the ω² test decides, and allows for the mean being estimated from the same times."
        ),
    )


def _write_plan(content: Content, results: ObservationResults) -> None:
    observation, planned = results.observation, results.planned_hours_per_set
    content.heading(_("Observation plan"))
    if results.planned_failures:
        values = {"done": results.failures, "planned": results.planned_failures}
        progress = _("failures: %(done)d of %(planned)d") % values
    else:
        least = min(hours for hours, _failures in results.histories)
        progress = _("each set has at least %(done)s of %(planned)s h") % {
            "done": whole(least),
            "planned": whole(planned),
        }
    estimate = _("Mean time to first failure") if results.to_first_failure else _("MTBF")
    level = {"indicator": estimate, "level": percent(observation.confidence)}
    content.facts(
        [
            *stated(observation, ["start", "end", "method", "plan", "confidence", "relative_error"]),
            (_("Sets, N"), whole(len(results.checks))),
            (_("Failures needed for both bounds to be within the error"), whole(results.failures_needed)),
            (_("For the lower bound alone"), whole(results.failures_needed_for_lower_bound)),
            (_("Progress"), progress),
            (_("The plan is fulfilled"), _("yes") if results.complete else _("no")),
            (_("%(indicator)s, with one-sided %(level)s bounds") % level, mtbf_text(results.mtbf)),
            *stated(observation, ["instructions", "sources"]),
        ]
    )
    if results.planned_failures and results.planned_failures < results.failures_needed:
        content.notice(_("The plan ends with fewer failures than the agreed confidence and error need."))


def _write_fit(content: Content, results: ObservationResults) -> None:
    def found(fit: Fit | None) -> str:
        return f"{significant(fit.statistic)}; p = {significant(fit.p)}" if fit else _("too few failures")

    content.heading(_("Fit of the exponential law"))
    verdict = results.fit_verdict
    text = {
        "not_agreed": _(
            "The standard gives no significance level or least sample. Enter the agreed ones for a verdict."
        ),
        "too_few": _("There are too few failures to identify the law."),
        "rejected": _("The times between failures do not fit the exponential law, so the bounds are doubtful."),
        "not_rejected": _("The times between failures are consistent with the exponential law."),
    }[verdict]
    (content.paragraph if verdict == "not_rejected" else content.notice)(text)
    content.facts(
        [
            (_("Times between failures"), whole(len(results.times))),
            ("ω²", found(results.omega_square)),
            ("χ²", found(results.chi_square) if results.observation.groups else _("no grouping is agreed")),
            *stated(results.observation, ["significance", "least_sample", "groups"]),
        ]
    )


def observation_pdf(results: ObservationResults) -> bytes:
    content, observation = Content(), results.observation
    write_observation(content, results)
    content.signatures(
        (_("Agreed for the customer"), observation.agreed_by), (_("Approved for the maker"), observation.approved_by)
    )
    if results.checks:
        content.page_break()
        content.heading(_("Failures"))
        write_acts(content, results.scope, with_item=True)
    header = observation.name if observation.closed_at else " · ".join([observation.name, _("draft")])
    return content.pdf(_("Report on controlled operation under GOST R 53176-2008"), header=header)

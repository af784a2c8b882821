"""A trial's PDFs."""

from collections.abc import Callable

from django.utils.translation import gettext as _

from fleet.gensets.content import trial_forms, trial_results
from fleet.gensets.content.blocks import Content
from fleet.gensets.content.trial_plan import write_plan
from fleet.gensets.models import Trial
from fleet.gensets.trials.records import TrialRecords, of_set


def _render(content: Content, trial: Trial, title: str, *, landscape: bool = False) -> bytes:
    marks = [
        _("simulated records") if trial.simulated else "",
        "" if trial.closed_at else _("draft: the trial is open"),
    ]
    return content.pdf(title, header=" · ".join(filter(None, [trial.name, *marks])), landscape=landscape)


def _sign(content: Content, trial: Trial) -> None:
    content.signatures((_("Signature and name"), trial.signed_by))


def report(records: TrialRecords) -> bytes:
    """With the act of 5.2.1.12, and the conclusions as an act of their own (5.2.1.14)."""
    content, trial = Content(), records.trial
    trial_results.write_standing(content, records)
    trial_results.write_other_standard(content, records)
    trial_results.write_method(content)
    content.page_break()
    content.heading(_("Plan"))
    write_plan(content, records)
    content.heading(_("Failures and faults"))
    trial_forms.write_failure_summary(content, records)
    content.heading(_("Repairs and maintenance"))
    trial_forms.write_downtime(content, records)
    content.heading(_("Checks of the log"))
    trial_forms.write_findings(content, records, all_of_them=False)
    _sign(content, trial)
    content.page_break()
    trial_results.write_conclusions(content, records)
    content.answer(trial_results.verdict_sentence(records))
    _sign(content, trial)
    title = _("Reliability test report under %(standard)s") % {"standard": trial.get_standard_display()}
    return _render(content, trial, title)


def form_1(records: TrialRecords) -> bytes:
    content = Content()
    for number, genset in enumerate(records.running_sets):
        if number:
            content.page_break()
        trial_forms.write_set_head(content, genset)
        trial_forms.write_failures(content, records, of_set(genset, records.failures))
        _sign(content, records.trial)
    return _render(content, records.trial, _("Form 1. Failures and faults during the tests"), landscape=True)


def form_2(records: TrialRecords) -> bytes:
    content = Content()
    for study in records.studies:
        trial_forms.write_study(content, study)
        _sign(content, records.trial)
    if not records.studies:
        content.paragraph(_("None recorded."))
    return _render(content, records.trial, _("Form 2. Time-study cards"))


def form_3(records: TrialRecords) -> bytes:
    content = Content()
    for number, genset in enumerate(records.running_sets):
        if number:
            content.page_break()
        trial_forms.write_set_head(content, genset)
        trial_forms.write_log(content, of_set(genset, records.log), on_paper=True)
        content.heading(_("Work, checks and pauses"))
        trial_forms.write_events(content, of_set(genset, records.events))
        _sign(content, records.trial)
    return _render(content, records.trial, _("Form 3. Test log"), landscape=True)


DOCUMENTS: dict[str, Callable[[TrialRecords], bytes]] = {
    "report": report,
    "form-1": form_1,
    "form-2": form_2,
    "form-3": form_3,
}

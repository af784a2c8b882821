from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.editing import DeleteView
from fleet.accounts.models import EDITORS, OFFICE
from fleet.blocks.kinds import Action
from fleet.files import spreadsheets
from fleet.files.reading import Refused
from fleet.gensets import closing
from fleet.gensets.content import trial_forms, trial_results
from fleet.gensets.content.blocks import Content, column, label_of
from fleet.gensets.content.trial_documents import DOCUMENTS
from fleet.gensets.content.trial_plan import write_plan
from fleet.gensets.forms import LogFileForm
from fleet.gensets.models import LogEntry, Trial, TrialSet
from fleet.gensets.trials import log_import
from fleet.gensets.trials.records import TrialRecords, read_trial, read_trials
from fleet.gensets.trials.verdicts import overall_verdict
from fleet.gensets.views.showing import attempt, confirm, content_for, crumb, show
from fleet.gensets.wording import INFERRED_NOTE, TONES, verdict_text
from fleet.web.export import download
from fleet.web.tables import Column, Table

STATES = {
    "planned": pgettext_lazy("a trial", "planned"),
    "running": pgettext_lazy("a trial", "running"),
    "closed": pgettext_lazy("a trial", "closed"),
}
TABS = {
    "trial": gettext_lazy("Plan"),
    "trial-log": gettext_lazy("Log"),
    "trial-failures": gettext_lazy("Failures"),
    "trial-studies": gettext_lazy("Time studies"),
    "trial-results": gettext_lazy("Results"),
}
MOST_PROBLEMS_SHOWN = 100


class TrialList(RoleView):
    read_roles = OFFICE

    def get(self, request: HttpRequest) -> HttpResponse:
        content, trials = content_for(request), list(Trial.objects.all())
        still_open = {r.trial.pk: r for r in read_trials([trial for trial in trials if not trial.closed_at])}

        def state(trial: Trial) -> str:
            return still_open[trial.pk].state if trial.pk in still_open else "closed"

        def hours(trial: Trial) -> float:
            return still_open[trial.pk].pooled_hours if trial.pk in still_open else trial.final_hours or 0

        def verdict(trial: Trial) -> str:
            return overall_verdict(still_open[trial.pk]) if trial.pk in still_open else trial.final_verdict

        def result(trial: Trial) -> str:
            return verdict_text(verdict(trial), inferred=trial.tests_an_inferred_norm)

        def page(trial: Trial) -> str:
            return reverse("gensets:trial" if state(trial) == "planned" else "gensets:trial-results", args=[trial.pk])

        columns: list[Column[Any]] = [
            column(Trial, "name", link=page),
            *(column(Trial, name) for name in ("standard", "designation", "power_kw")),
            Column(_("State"), lambda trial: STATES[state(trial)]),
            Column(_("Hours run"), lambda trial: round(hours(trial)), numeric=True),
            Column(_("Result"), result, tone=lambda t: TONES.get(verdict(t), "")),
        ]
        empty = _("No trial is planned yet. A trial tests new or series sets against their norms or a contract.")
        content.table(Table("trials", columns, trials, empty=empty, page_size=20))
        if any(result(trial).endswith("*") for trial in trials):
            content.paragraph(INFERRED_NOTE)
        new = reverse("gensets:new-trial")
        actions = [
            Action(_("Plan a trial under %(standard)s") % {"standard": label}, f"{new}?standard={code}", "primary")
            for code, label in Trial.Standard.choices
        ]
        return show(request, _("Genset trials"), content, actions if content.editable else [])


class TrialPage(RoleView):
    read_roles = OFFICE
    document = "report"

    def write(self, content: Content, records: TrialRecords) -> dict[str, Any]:
        """Fill the page, and give what else its template needs."""
        write_plan(content, records, alternatives=True)
        return {}

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        trial = get_object_or_404(Trial, pk=pk)
        content, records = content_for(request, trial), read_trial(trial)
        context = self.write(content, records)
        number = self.document.removeprefix("form-")
        label = _("Form %(number)s as PDF") % {"number": number} if number.isdecimal() else _("Report as PDF")
        actions = [Action(label, reverse("gensets:trial-pdf", args=[pk, self.document]))]
        if content.editable and records.state == "running":
            actions.append(Action(_("Close the trial"), reverse("gensets:trial-close", args=[pk])))
        return show(
            request,
            trial,
            content,
            actions,
            crumb=crumb(_("Genset trials"), "gensets:trials"),
            badges=[STATES[records.state], *([_("simulated records")] if trial.simulated else [])],
            tabs=[(name, reverse(f"gensets:{route}", args=[pk])) for route, name in TABS.items()],
            record=trial,
            **context,
        )


def _needs_sets(content: Content, records: TrialRecords) -> bool:
    if not records.sets:
        content.heading(_("Add a set first"), content.add_link(_("Add a set"), "set", records.trial))
    return not records.sets


class LogPage(TrialPage):
    document = "form-3"

    def write(self, content: Content, records: TrialRecords) -> dict[str, Any]:
        trial = records.trial
        if not _needs_sets(content, records):
            trial_forms.write_findings(content, records, all_of_them=True)
            load = [Action(_("Load a file"), reverse("gensets:trial-import", args=[trial.pk]))] * content.editable
            content.heading(_("Log, latest first"), [*content.add_link(_("Add an entry"), "log-entry", trial), *load])
            trial_forms.write_log(content, records.log[::-1])
            content.heading(
                _("Work, checks and pauses"), content.add_link(_("Add work, a check or a pause"), "event", trial)
            )
            trial_forms.write_events(content, records.events[::-1])
        return {}


class FailuresPage(TrialPage):
    document = "form-1"

    def write(self, content: Content, records: TrialRecords) -> dict[str, Any]:
        if not _needs_sets(content, records):
            content.heading(_("Failures and faults"), content.add_link(_("Add a failure"), "failure", records.trial))
            trial_forms.write_failures(content, records, records.failures)
        return {}


class StudiesPage(TrialPage):
    document = "form-2"

    def write(self, content: Content, records: TrialRecords) -> dict[str, Any]:
        content.heading(_("Repairs and maintenance"), content.add_link(_("Add a time study"), "study", records.trial))
        trial_forms.write_downtime(content, records)
        for study in records.studies:
            trial_forms.write_study(content, study)
        return {}


def _standing(records: TrialRecords) -> Content:
    content = Content()
    trial_results.write_standing(content, records)
    trial_results.write_other_standard(content, records)
    return content


class ResultsPage(TrialPage):
    def write(self, content: Content, records: TrialRecords) -> dict[str, Any]:
        trial_results.write_conclusions(content, records)
        trial_results.write_method(content)
        url = reverse("gensets:trial-standing", args=[records.trial.pk])
        return {"live": _standing(records), "live_url": None if records.trial.closed_at else url}


class Standing(RoleView):
    """The part of the results that an open page fetches again."""

    read_roles = OFFICE

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        content = _standing(read_trial(get_object_or_404(Trial, pk=pk)))
        return render(request, "blocks/fragment.html", {"result": content.blocks})


class TrialPdf(RoleView):
    read_roles = OFFICE

    def get(self, request: HttpRequest, pk: int, document: str) -> HttpResponse:
        if document not in DOCUMENTS:
            raise Http404
        return download(DOCUMENTS[document](read_trial(get_object_or_404(Trial, pk=pk))), f"trial-{pk}-{document}.pdf")


class CloseTrial(RoleView):
    read_roles = EDITORS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        trial = get_object_or_404(Trial, pk=pk)
        intro = " ".join(
            [trial_results.verdict_sentence(read_trial(trial)), _("Once closed, it can never be changed.")]
        )
        back = reverse("gensets:trial-results", args=[pk])
        return confirm(request, _("Close “%(name)s”?") % {"name": trial}, intro, _("Close and lock"), back)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        trial = get_object_or_404(Trial, pk=pk)
        attempt(
            request, lambda: closing.close_trial(trial, user=signed_in(request)), _("The trial is closed and locked.")
        )
        return redirect("gensets:trial-results", pk)


class ImportLog(RoleView):
    read_roles = EDITORS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        trial = get_object_or_404(Trial, pk=pk)
        if "blank" in request.GET:
            return download(spreadsheets.to_csv(spreadsheets.Sheet("log", log_import.COLUMNS, [])), "trial-log.csv")
        return self._page(trial, LogFileForm(), [])

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        trial, form = get_object_or_404(Trial, pk=pk), LogFileForm(request.POST, request.FILES)
        if not form.is_valid():
            return self._page(trial, form, [])
        file = form.cleaned_data["file"]
        try:
            loaded = log_import.import_log(trial, file.name, file.read(), user=signed_in(request))
        except Refused as refused:
            return self._page(trial, form, [str(problem) for problem in refused.problems])
        except ValidationError as error:
            return self._page(trial, form, error.messages)
        messages.success(request, _("Entries added: %(added)d. Already there: %(already_there)d.") % loaded._asdict())
        if loaded.ignored_columns:
            columns = ", ".join(loaded.ignored_columns)
            messages.warning(request, _("These columns were not read: %(columns)s.") % {"columns": columns})
        return redirect("gensets:trial-log", pk)

    def _page(self, trial: Trial, form: LogFileForm, problems: list[str]) -> HttpResponse:
        context = {
            "trial": trial,
            "form": form,
            "problems": problems[:MOST_PROBLEMS_SHOWN],
            "problem_count": len(problems),
            "columns": [(name, label_of(LogEntry, log_import.FIELDS.get(name, name))) for name in log_import.COLUMNS],
            "logged_sets": trial.sets.exclude(log=None),
        }
        return render(self.request, "gensets/import_log.html", context)


class ClearLog(DeleteView):
    def find(self) -> TrialSet:
        return get_object_or_404(TrialSet, pk=self.kwargs["pk"])

    def back(self, record: TrialSet) -> str:
        return reverse("gensets:trial-log", args=[record.trial_id])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        genset = self.find()
        title = _("Delete the whole log of set %(name)s?") % {"name": genset}
        intro = _("Entries that would be lost: %(count)d. Its failures and work stay.") % {"count": genset.log.count()}
        return super().get_context_data(**kwargs) | {"title": title, "intro": intro}

    def remove(self, record: TrialSet, **answers: Any) -> str:
        log_import.clear_log(record, user=self.user)
        return self.back(record)

"""Writing a quarter's technical report."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts.concurrency import StaleEdit
from fleet.methods.quarters import Quarter
from fleet.reporting import tables
from fleet.reporting.entry.fields import unmistakable
from fleet.reporting.entry.lists import Lists
from fleet.reporting.entry.reports import ReportEntry
from fleet.reporting.entry.rows import Row, differences
from fleet.reporting.onboard import links
from fleet.reporting.onboard.drafts import CrewView, DraftView, Note, Posted, error_notes, refused, status_of
from fleet.reports import drafting, review
from fleet.reports.content import labour_of_parts
from fleet.reports.findings import Faulty
from fleet.reports.models import ForcedStop, Status, TechnicalReport
from fleet.reports.receipts import due_date
from fleet.reports.report_checks import CONSEQUENCE_OF_STOP, stops_without_acts
from fleet.reports.surroundings import acts_of
from fleet.web.numbers import exact


class QuarterView(CrewView):
    def report(self) -> TechnicalReport:
        quarter = Quarter.of(self.kwargs["year"], self.kwargs["number"])
        if not 1 <= self.kwargs["number"] <= 4 or drafting.quarter_fault(quarter):
            raise Http404
        return drafting.latest_report(self.ship(), quarter)


class ReportForm(QuarterView, DraftView):
    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponse:
        report = self.report()
        if not report.is_editable:
            return redirect(report)
        entry = ReportEntry(report, None, Lists(report.ship))
        return self.page(entry, report.version, drafting.new_key(), checked=report.pk is not None)

    def stored(self, posted: Posted) -> TechnicalReport:
        return self.report()

    def take(self, posted: Posted) -> HttpResponse:
        request, report = self.request, self.report()
        if posted.do == "send" and report.status == Status.SUBMITTED and report.editor == posted.editor:
            messages.info(request, _("The office already has this report, as it was first sent."))
            return redirect(report)
        entry = ReportEntry(report, posted.typed, Lists(report.ship))
        try:
            stored = entry.save(user=self.user, version=posted.version, editor=posted.editor)
        except ValidationError as error:
            return refused(error) if posted.automatic else self.refusal(entry, posted, error)
        if posted.automatic:
            return JsonResponse({"version": stored.version, "whole": True, "shown": {"labour": _labour(entry)}})
        if posted.do == "send" and not posted.typed.get("anyway") and _is_doubtful(entry):
            return self.page(entry, stored.version, posted.editor, checked=True, status=422, doubtful=True)
        if posted.do == "send" and entry.readable:
            try:
                review.submit(stored, user=self.user, version=stored.version)
            except Faulty:
                pass  # The page runs the same checks, and shows each at its place.
            except ValidationError as error:
                return self.refusal(entry, posted, error)
            else:
                messages.success(request, _("Technical report %(number)s is sent.") % {"number": stored.number})
                return redirect(stored)
        if posted.do == "send":
            messages.error(request, _("The report is saved, but not sent. Put right what is marked."))
            return redirect(request.path)
        for row in entry.lines["stops"].rows:
            if posted.do == row.prefix and row.records and isinstance(stop := row.records[0], ForcedStop):
                return redirect(_act_of_stop(stop))
        messages.success(request, _("The draft is saved."))
        return redirect(request.path)

    def refusal(self, entry: ReportEntry, posted: Posted, error: ValidationError) -> HttpResponse:
        current = self.report()
        theirs = ReportEntry(current, None, Lists(current.ship))
        return self.page(
            entry,
            current.version,
            posted.editor,
            checked=False,
            status=status_of(error),
            refusal=error.messages,
            differences=differences(theirs.rows, entry.rows) if isinstance(error, StaleEdit) else [],
            locked=not current.is_editable,
        )

    def page(
        self, entry: ReportEntry, version: int, editor: str, *, checked: bool, status: int = 200, **more: Any
    ) -> HttpResponse:
        report, around = entry.report, entry.around
        notes = error_notes(entry.rows)
        lacking = {id(stop) for stop in stops_without_acts(entry.content, around)}
        with_act = [
            row.prefix for row in entry.lines["stops"].rows if row.records and id(row.records[0]) not in lacking
        ]
        if checked:
            for found, row, name in entry.placed(entry.findings()):
                if row and found.blocking:
                    row.add_error(name, found.message)
                url = f"#{row[name].auto_id}" if isinstance(row, Row) else links.of_finding(found)
                notes.append(Note(found.tone, found.message, url))
        acts = acts_of(report.ship_id, report.quarter).select_related("position", "symptom")
        context = {
            "document": report,
            "entry": entry,
            "items": around.items.values(),
            "name": f"report-{report.ship_id}-{report.quarter}",
            "version": version,
            "editor": editor,
            "notes": notes,
            "with_act": with_act,
            "labour": _labour(entry),
            "acts": tables.act_table(list(acts), _("No act is dated in this quarter.")),
            "due": due_date(report.quarter),
            "early": timezone.localdate() < report.quarter.end,
            "workbook_url": links.of_quarter("workbook", report),
            **more,
            **self.more_context(),
        }
        return render(self.request, "reporting/onboard/report_form.html", context, status=status)


def _labour(entry: ReportEntry) -> str:
    return unmistakable(exact(float(labour_of_parts(entry.report, entry.content))))


def _is_doubtful(entry: ReportEntry) -> bool:
    """It could be sent, but a sent report cannot be taken back."""
    findings = entry.findings()
    if not entry.readable or any(found.blocking for found in findings):
        return False
    return bool(findings) or timezone.localdate() < entry.report.quarter.end


def _act_of_stop(stop: ForcedStop) -> str:
    query = {"date": str(stop.date), "consequence": CONSEQUENCE_OF_STOP[stop.kind], "description": stop.description}
    return reverse("reporting:act-new", args=[stop.position_id], query=query)

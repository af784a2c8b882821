"""The office's correction of an accepted document: the crew's own form, saved and accepted in one step."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from fleet.accounts.concurrency import refuse_if_stale, version_of
from fleet.accounts.models import EDITORS
from fleet.accounts.scoping import visible
from fleet.register.changes import lock_ships
from fleet.reporting.entry.lists import Lists
from fleet.reporting.entry.reports import ReportEntry
from fleet.reporting.onboard.act_form import ActForm
from fleet.reporting.onboard.corrections import ReasonForm
from fleet.reporting.onboard.drafts import DraftView, Posted
from fleet.reporting.onboard.report_form import ReportForm
from fleet.reports import drafting, review
from fleet.reports.models import FailureAct, Status, TechnicalReport


class Mending(DraftView):
    """Nothing is stored while the form is open, so leaving it leaves no draft behind."""

    read_roles = write_roles = EDITORS

    def read(self, document: Any, posted: Posted | None) -> Any:
        """The form's entry, with what was typed put onto `document`."""
        raise NotImplementedError

    def is_sound(self, entry: Any) -> bool:
        return bool(entry.readable)

    def store(self, draft: Any, posted: Posted) -> None:
        raise NotImplementedError

    def shown(self, entry: Any, posted: Posted | None) -> HttpResponse:
        raise NotImplementedError

    def accepted(self) -> Any:
        return self.stored(Posted.read(self.request))

    def more_context(self) -> dict[str, Any]:
        document = self.accepted()
        typed = self.request.POST if self.request.method == "POST" else None
        return {
            "mending": ReasonForm(typed, initial=ReasonForm.initial_for(document), use_required_attribute=False),
            "digest": version_of(document),
            "locked": not review.can_revise(document),
        }

    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponse:
        document = self.accepted()
        return self.shown(self.read(document, None), None) if review.can_revise(document) else redirect(document)

    def post(self, request: HttpRequest, **kwargs: int) -> HttpResponse:
        posted, document, form = Posted.read(request), self.accepted(), ReasonForm(request.POST)
        if done := document.corrections.filter(editor=posted.editor, status=Status.ACCEPTED).first():
            return redirect(done)  # The button was pressed twice.
        entry = self.read(self.accepted(), posted)
        if not (form.is_valid() and self.is_sound(entry)):
            return self.shown(entry, posted)
        known = {found.message for found in review.findings_of(document)}
        try:
            with transaction.atomic():
                lock_ships([document.ship_id])
                # An import changes a cost without counting a version, so the whole record is compared.
                refuse_if_stale(document, posted.typed.get("digest", ""))
                reason = form.cleaned_data["reason"]
                mended = review.mend(document, reason, lambda draft: self.store(draft, posted), user=self.user)
        except ValidationError as error:
            return self.refusal(entry, posted, error)
        messages.success(request, _("The correction is saved, and counts from now on."))
        for found in review.findings_of(mended):
            if found.message not in known:
                messages.warning(request, f"{_('Worth checking:')} {found.message}")
        return redirect(mended)


class MendAct(Mending, ActForm):
    def read(self, document: FailureAct, posted: Posted | None) -> Any:
        return self.entry(document, posted.typed if posted else None)

    def store(self, draft: FailureAct, posted: Posted) -> None:
        drafting.save_act(draft, self.read(draft, posted).spares, user=self.user, editor=posted.editor)

    def shown(self, entry: Any, posted: Posted | None) -> HttpResponse:
        return self.page(entry, entry.act.version, drafting.new_key(), status=422 if posted else 200)


class MendReport(Mending, ReportForm):
    def report(self) -> TechnicalReport:
        reports = visible(TechnicalReport.objects.select_related("ship"), self.user)
        return get_object_or_404(reports, pk=self.kwargs["pk"])

    def read(self, document: TechnicalReport, posted: Posted | None) -> ReportEntry:
        return ReportEntry(document, posted.typed if posted else None, Lists(document.ship))

    def is_sound(self, entry: ReportEntry) -> bool:
        return entry.readable and not any(found.blocking for found in entry.findings())

    def store(self, draft: TechnicalReport, posted: Posted) -> None:
        self.read(draft, posted).save(user=self.user, version=None, editor=posted.editor)

    def shown(self, entry: ReportEntry, posted: Posted | None) -> HttpResponse:
        status = 422 if posted else 200
        return self.page(entry, entry.report.version, drafting.new_key(), checked=bool(posted), status=status)

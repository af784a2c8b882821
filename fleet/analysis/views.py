from datetime import timedelta
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.functional import cached_property
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.editing import EditView
from fleet.accounts.models import EDITORS, EVERYONE, OFFICE
from fleet.accounts.scoping import visible
from fleet.analysis import finding_page, findings, mail, selections, wording
from fleet.analysis.catalogue import ANALYSES
from fleet.analysis.models import Finding, SavedSelection, Scan, Subscription, Watch
from fleet.analysis.printing import as_pdf, as_workbook
from fleet.indicators.wording import scope_notes
from fleet.register.changes import stale_ship_ids
from fleet.register.money import company_currency
from fleet.reporting.office.steps import ActionForm
from fleet.reports.decisions import open_action
from fleet.reports.models import CorrectiveAction
from fleet.rollups.refresh import refresh_stale
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from fleet.web.export import download
from fleet.web.tables import Column, Table

PRINTERS = {"pdf": as_pdf, "xlsx": as_workbook}
SHORT_LIST = 10
USUAL_TIME_FOR_AN_ACTION = timedelta(days=30)
WATCH_COLUMNS: list[Column[Watch]] = [
    Column(_("Finding"), lambda w: str(w.action.subject), link=lambda w: w.action.subject.get_absolute_url()),
    Column(_("What was done"), lambda watch: watch.action.outcome),
    Column(_("Done on"), lambda watch: watch.action.closed_on),
    Column(
        _("Did it work?"),
        wording.watch_sentence,
        tone=lambda w: {"worked": "good", "did_not_work": "bad"}.get(w.verdict, ""),
    ),
]


def refused(request: HttpRequest, error: ValidationError) -> HttpResponse:
    return render(request, "analysis/refused.html", {"errors": error.messages}, status=400)


class DownloadView(RoleView):
    def get(self, request: HttpRequest, slug: str, kind: str) -> HttpResponse:
        if slug not in ANALYSES or kind not in PRINTERS:
            raise Http404
        analysis, user = ANALYSES[slug], signed_in(request)
        refresh_stale(user)  # A file cannot say later that its figures have changed.
        try:
            scope = resolve(Selection.from_query(request.GET), user)
            blocks = analysis.blocks(scope, request.GET)
        except ValidationError as error:
            return refused(request, error)
        return download(PRINTERS[kind](analysis.title, scope, blocks), f"{slug}.{kind}")


def _columns(currency: str) -> list[Column[Finding]]:
    def kind(finding: Finding) -> str:
        return ", ".join([finding.get_kind_display(), *([gettext("critical equipment")] if finding.critical else [])])

    return [
        Column(_("Kind"), kind, tone=lambda finding: "bad" if finding.critical else "", order_by="kind"),
        Column(_("Finding"), wording.sentence, link=findings.evidence_url),
        Column(_("Failures"), lambda finding: finding.failures, link=findings.finding_records_url, numeric=True),
        Column(
            _("Could be saved"),
            lambda finding: finding.yearly_cost,
            lambda finding: wording.saving(finding, currency),
            order_by="yearly_cost",
            exported_with=[
                (_("Hours a year"), lambda finding: finding.yearly_hours),
                (_("Failures a year"), lambda finding: finding.yearly_failures),
            ],
        ),
        Column(_("First found"), lambda f: f.first_found_at.date(), numeric=True, order_by="first_found_at"),
        Column(
            _("State"),
            lambda finding: _("acknowledged") if finding.acknowledged_at else _("open"),
            link=Finding.get_absolute_url,
            order_by="acknowledged_at",
        ),
        Column(_("What is being done"), lambda finding: finding.note),
    ]


class FindingsView(RoleView):
    def get(self, request: HttpRequest) -> HttpResponse:
        user = signed_in(request)
        try:
            scope = resolve(Selection.from_query(request.GET), user)
        except ValidationError as error:
            return refused(request, error)
        found, currency = findings.findings_in(scope, user), company_currency()
        empty = _("Nothing stands out from chance in these records.")
        critical = found.filter(critical=True).exclude(kind=Finding.Kind.RECOVERED)
        watched = visible(Watch.objects.all(), user) if user.role in OFFICE else Watch.objects.none()
        context = {
            "findings": Table("findings", _columns(currency), found, empty=empty),
            # A long list could bury them.
            "critical": Table("critical", _columns(currency), critical, page_size=10)
            if found.count() > SHORT_LIST and critical.exists()
            else None,
            "watched": Table(
                "watched", WATCH_COLUMNS, watched.select_related("action__finding").order_by("-pk"), page_size=10
            )
            if watched.exists()
            else None,
            "notes": scope_notes(scope),
            "scan": Scan.objects.first(),
            "pending": findings.scan_pending() or stale_ship_ids(user),
            "in_the_office": user.role in OFFICE,
            "subscribed": Subscription.objects.filter(user=user).exists(),
            "can_mail": settings.EMAIL_HOST and user.email,
        }
        return render(request, "analysis/findings.html", context)


class SubscriptionView(RoleView):
    read_roles = write_roles = OFFICE  # It changes no record.

    def post(self, request: HttpRequest) -> HttpResponse:
        mail.subscribe(signed_in(request), wanted="stop" not in request.POST)
        messages.success(request, gettext("Saved."))
        return redirect("analysis:findings")


class OpenActionView(EditView):
    form_class = ActionForm
    done = _("The corrective action is open.")

    @cached_property
    def finding(self) -> Finding:
        return get_object_or_404(findings.findings_for(self.user), pk=self.kwargs["pk"])

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "ship_id": None}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.initial = {"owner": self.user, "due": timezone.localdate() + USUAL_TIME_FOR_AN_ACTION}
        form.fields["description"].widget.attrs["autofocus"] = True
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        page = {"title": _("Open a corrective action"), "button": _("Save"), "intro": wording.sentence(self.finding)}
        return super().get_context_data(**page, back=self.finding.get_absolute_url(), **kwargs)

    def save(self, form: ActionForm) -> str:
        open_action(CorrectiveAction(finding=self.finding, **form.cleaned_data), user=self.user)
        return self.finding.get_absolute_url()


class AcknowledgementForm(forms.Form):
    note = forms.CharField(
        label=_("What is being done"), required=False, max_length=2000, widget=forms.Textarea({"rows": 3})
    )


class FindingView(RoleView):
    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        finding = get_object_or_404(findings.findings_for(signed_in(request)), pk=pk)
        return self._page(request, finding, AcknowledgementForm(initial={"note": finding.note}))

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        user, form = signed_in(request), AcknowledgementForm(request.POST)
        finding = get_object_or_404(findings.findings_for(user), pk=pk)
        if not form.is_valid():
            return self._page(request, finding, form)
        findings.acknowledge(finding, user=user, note=form.cleaned_data["note"], withdraw="withdraw" in request.POST)
        return redirect(finding)

    def _page(self, request: HttpRequest, finding: Finding, form: AcknowledgementForm) -> HttpResponse:
        context = {
            "finding": finding,
            "sentence": wording.sentence(finding),
            "sections": finding_page.blocks(finding, signed_in(request)),
            "evidence_url": findings.evidence_url(finding),
            "records_url": findings.finding_records_url(finding),
            "form": form if signed_in(request).role in EDITORS else None,
        }
        return render(request, "analysis/finding.html", context)


class SelectionForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200, help_text=_("A name that you have used is replaced."))
    shared = forms.BooleanField(label=_("List it for the whole office"), required=False)
    page = forms.CharField(required=False, max_length=50, widget=forms.HiddenInput)
    query = forms.CharField(required=False, widget=forms.HiddenInput)


class SelectionsView(RoleView):
    def get(self, request: HttpRequest) -> HttpResponse:
        saved = selections.listed_for(signed_in(request))
        return render(request, "analysis/selections.html", {"selections": saved})


class SaveSelectionView(RoleView):
    write_roles = EVERYONE  # A bookmark changes no record.

    def get(self, request: HttpRequest) -> HttpResponse:
        return self._page(request, SelectionForm(initial=request.GET.dict()))

    def post(self, request: HttpRequest) -> HttpResponse:
        form = SelectionForm(request.POST)
        if form.is_valid():
            try:
                selections.save_selection(user=signed_in(request), **form.cleaned_data)
            except ValidationError as error:
                form.add_error(None, error.messages)
            else:
                messages.success(request, gettext("The selection is saved."))
                return redirect("analysis:selections")
        return self._page(request, form)

    def _page(self, request: HttpRequest, form: SelectionForm) -> HttpResponse:
        if signed_in(request).role not in OFFICE:
            del form.fields["shared"]
        return render(request, "analysis/save_selection.html", {"form": form})


class SelectionView(RoleView):
    write_roles = EVERYONE

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(selections.address(self._saved(request, pk)))

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        selections.delete_selection(self._saved(request, pk), user=signed_in(request))
        messages.success(request, gettext("The selection is deleted."))
        return redirect("analysis:selections")

    def _saved(self, request: HttpRequest, pk: Any) -> SavedSelection:
        return get_object_or_404(selections.listed_for(signed_in(request)), pk=pk)

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import EDITORS, EVERYONE, OFFICE
from fleet.analysis import findings, selections
from fleet.analysis.catalogue import ANALYSES
from fleet.analysis.models import Finding, SavedSelection, Scan
from fleet.analysis.printing import as_pdf, as_workbook
from fleet.analysis.verdicts import luck
from fleet.indicators.wording import scope_notes
from fleet.register.changes import stale_ship_ids
from fleet.register.money import company_currency
from fleet.rollups.refresh import refresh_stale
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from fleet.web.export import download
from fleet.web.tables import Column, Table

PRINTERS = {"pdf": as_pdf, "xlsx": as_workbook}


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


class FindingsView(RoleView):
    def get(self, request: HttpRequest) -> HttpResponse:
        user = signed_in(request)
        try:
            scope = resolve(Selection.from_query(request.GET), user)
        except ValidationError as error:
            return refused(request, error)
        currency = company_currency()
        columns: list[Column[Finding]] = [
            Column(_("Kind"), lambda finding: finding.get_kind_display(), order_by="kind"),
            Column(_("Finding"), findings.sentence, link=findings.evidence_url),
            Column(_("Failures"), lambda finding: finding.failures, link=findings.finding_records_url, numeric=True),
            Column(
                _("Lost"),
                lambda finding: finding.hours_lost,
                lambda finding: findings.cost(finding, currency),
                order_by="hours_lost",
                exported_with=[(f"{_('Cost')} {currency}".strip(), lambda finding: finding.excess_cost)],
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
        empty = _("Nothing stands out from chance in these records.")
        context = {
            "findings": Table("findings", columns, findings.findings_in(scope, user), empty=empty),
            "notes": scope_notes(scope),
            "scan": Scan.objects.first(),
            "pending": findings.scan_pending() or stale_ship_ids(user),
        }
        return render(request, "analysis/findings.html", context)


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
            "sentence": findings.sentence(finding),
            "cost": findings.cost(finding),
            "p": luck(finding.p_value),
            "methods": [findings.METHODS[Finding.Kind(finding.kind)], findings.EXCESS],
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

"""Downloading a quarter's workbook, and uploading it completed."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView

from fleet.accounts.models import EDITORS
from fleet.files.reading import Refused
from fleet.reporting.onboard.drafts import CrewView
from fleet.reporting.onboard.report_form import QuarterView
from fleet.reporting.workbook.receiving import Overtaken, receive_workbook
from fleet.reporting.workbook.writing import write_workbook
from fleet.reports.models import Status
from fleet.web.export import download
from fleet.web.forms import DateInput
from fleet.web.numbers import shown

MOST_MEGABYTES = 2  # A full workbook is a twentieth of it, and an upload this small is never spooled to disk.
MOST_PROBLEMS_SHOWN = 100


class Download(QuarterView):
    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponse:
        report = self.report()
        return download(write_workbook(report), f"{report.ship.name.replace('/', ' ')} {report.quarter}.xlsx")


class UploadForm(forms.Form):
    workbook = forms.FileField(label=_("Workbook"), widget=forms.FileInput({"accept": ".xlsx,.xls,.ods"}))
    send = forms.BooleanField(
        label=_("It is complete: send the report and its acts for review"),
        help_text=_("Otherwise it is kept as a draft to finish here, and only warranty claims are sent."),
        required=False,
        initial=True,
    )
    received_on = forms.DateField(
        label=_("Reached the office on"),
        help_text=_("For the receipt register. If empty, today."),
        required=False,
        widget=DateInput,
    )
    overwrite = forms.BooleanField(label=_("Replace what was changed in the product by the workbook"), required=False)

    def clean_workbook(self) -> Any:
        workbook = self.cleaned_data["workbook"]
        if workbook.size > MOST_MEGABYTES * 2**20:
            message = _("The file is larger than %(most)d MB. Attach photos to their acts, not to the workbook.")
            raise forms.ValidationError(message % {"most": MOST_MEGABYTES})
        return workbook


class Upload(CrewView, FormView[UploadForm]):
    form_class = UploadForm
    template_name = "reporting/onboard/workbook.html"

    def get_form(self, form_class: type[UploadForm] | None = None) -> UploadForm:
        form = super().get_form(form_class)
        if self.user.role not in EDITORS:
            del form.fields["received_on"]
        return form

    def form_valid(self, form: UploadForm) -> HttpResponse:
        options = dict(form.cleaned_data)
        upload = options.pop("workbook")
        try:
            received = receive_workbook(upload.name, upload.read(), user=self.user, **options)
        except Refused as refusal:
            context = self.get_context_data(
                form=form,
                problems=refusal.problems[:MOST_PROBLEMS_SHOWN],
                more=len(refusal.problems[MOST_PROBLEMS_SHOWN:]),
                overtaken=isinstance(refusal, Overtaken) or options["overwrite"],
            )
            return self.render_to_response(context, status=422)
        if received.first_on:
            message = _("This workbook already came on %(day)s. Nothing was changed.")
            messages.info(self.request, message % {"day": shown(received.first_on)})
        elif received.report.status == Status.SUBMITTED:
            messages.success(self.request, _("The workbook is read, and the report is with the office."))
        else:
            messages.success(self.request, _("The workbook is read and stored."))
        for warning in received.warnings:
            messages.warning(self.request, warning)
        return redirect(received.report)

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from fleet.accounts.access import RoleView
from fleet.accounts.models import EVERYONE
from fleet.files.reading import Refused
from fleet.web.export import download
from fleet.workbench.forms import TableForm
from fleet.workbench.kinds import KINDS, LIFE
from fleet.workbench.reports import Report

DOCUMENTS = {"pdf": Report.pdf, "xlsx": Report.xlsx}


class WorkbenchView(RoleView):
    write_roles = EVERYONE  # A POST here stores nothing.
    kind = LIFE

    def get(self, request: HttpRequest) -> HttpResponse:
        if "example" not in request.GET:
            return self._page(self.kind.form())
        defaults = {name: field.initial for name, field in self.kind.form.base_fields.items()}
        form = self.kind.form(defaults | {"text": self.kind.example})
        return self._page(form, self._report(form), str(self.kind.example_note))

    def post(self, request: HttpRequest) -> HttpResponse:
        form = self.kind.form(request.POST, request.FILES)
        if not (report := self._report(form)):
            return self._page(form)
        if (wanted := request.POST.get("download", "")) in DOCUMENTS:
            content = DOCUMENTS[wanted](report, str(self.kind.title), form.table.name)
            return download(content, f"{self.kind.name}.{wanted}")
        return self._page(form, report, form.table.name)

    def _report(self, form: TableForm) -> Report | None:
        if not form.is_valid():
            return None
        try:
            return self.kind.report(form.table.name, form.table.content, **form.analysis_settings())
        except Refused as refusal:
            form.add_error(form.table.field, ValidationError(list(map(str, refusal.problems))))
            return None

    def _page(self, form: TableForm, report: Report | None = None, source: str = "") -> HttpResponse:
        context = {"kinds": KINDS.values(), "kind": self.kind, "form": form, "report": report, "source": source}
        return render(self.request, "workbench/page.html", context)

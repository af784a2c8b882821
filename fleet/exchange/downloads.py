"""Files that go out: originals, marked copies, templates and the records as import tables."""

import tempfile
from pathlib import Path

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect

from fleet.accounts.access import RoleView
from fleet.accounts.models import OFFICE
from fleet.exchange import exporting, marked_copy
from fleet.exchange.choices import Choices
from fleet.exchange.kinds import KINDS, TABLES
from fleet.exchange.models import OriginalFile
from fleet.exchange.result import ImportResult
from fleet.files.reading import Refused
from fleet.files.spreadsheets import to_csv
from fleet.register.models import Dataset, Ship
from fleet.web.export import CONTENT_TYPES, download


class OfficeView(RoleView):
    read_roles = OFFICE


def _original(pk: int) -> OriginalFile:
    original = get_object_or_404(OriginalFile, pk=pk)
    if not Path(original.file.path).exists():
        raise Http404
    return original


def _file_name(name: str) -> str:
    return " ".join(Path(name).name.split())


class OriginalView(OfficeView):
    def get(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        original = _original(pk)
        name, plain = _file_name(original.name), "application/octet-stream"
        return FileResponse(original.file.open("rb"), as_attachment=True, filename=name, content_type=plain)


class MarkedCopyView(OfficeView):
    def get(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        original = _original(pk)
        record = original.part_of
        options, result = (
            Choices.from_json(record.choices).of(original.name).options,
            ImportResult.from_json(record.result),
        )
        out = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
        try:
            name = marked_copy.write(original.name, Path(original.file.path), options, result.problems, out)
        except Refused as refusal:
            out.close()
            messages.error(request, str(refusal))
            return redirect(record)
        out.seek(0)
        return FileResponse(out, as_attachment=True, filename=_file_name(name))


class TemplateFileView(OfficeView):
    def get(self, request: HttpRequest, name: str) -> HttpResponseBase:
        if name == "tables.xlsx":
            return download(exporting.template_workbook(), name)
        for kind in KINDS.values():
            if name == f"{kind.name}.csv":
                return download(to_csv(exporting.template(kind)), name)
        raise Http404


class ExportView(OfficeView):
    def get(self, request: HttpRequest) -> HttpResponseBase:
        datasets = {"": None} | {str(dataset.pk): dataset for dataset in Dataset.objects.all()}
        name, dataset = request.GET.get("file", ""), request.GET.get("dataset", "")
        if dataset not in datasets:
            raise Http404
        ships = Ship.objects.filter(dataset=datasets[dataset])
        for kind in TABLES:
            if name == f"{kind.name}.csv":
                chunks = exporting.csv_chunks(exporting.sheet(kind, ships))
                headers = {"Content-Disposition": f'attachment; filename="{name}"'}
                return StreamingHttpResponse(chunks, content_type=CONTENT_TYPES["csv"], headers=headers)
        if name != "records.xlsx":
            raise Http404
        try:
            return download(exporting.workbook(ships), name)
        except ValidationError as error:
            messages.error(request, error.messages[0])
            return redirect("exchange:imports")

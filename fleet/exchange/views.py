"""The pages of an import, from upload to undo."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import EDITORS, OFFICE
from fleet.exchange import marked_copy, tables, uploads, wording
from fleet.exchange.choices import Choices
from fleet.exchange.forms import PreviewForm
from fleet.exchange.kinds import FIELDS, TABLES
from fleet.exchange.models import Alias, Import, SavedMapping
from fleet.exchange.questions import topic_label
from fleet.exchange.result import OUTCOMES, ImportResult
from fleet.files.reading import limits
from fleet.register.models import Dataset, Ship
from tasks.jobs import has_failed

MOST_FILES = 100


def _given_files(request: HttpRequest) -> uploads.Uploads:
    """Empty after saying what is wrong with them."""
    files = request.FILES.getlist("files")
    if not files or len(files) > MOST_FILES:
        messages.error(request, _("Choose from 1 to %(limit)d files.") % {"limit": MOST_FILES})
        return []
    return files


def _cannot_store(request: HttpRequest, error: OSError) -> None:
    cause = _("The files could not be stored on the server (%(cause)s). Nothing was loaded.")
    messages.error(request, cause % {"cause": error.strerror})


def started(request: HttpRequest, store: str = "") -> Import | None:
    """The import of a request's files; None after saying why there is none."""
    try:
        if files := _given_files(request):
            return uploads.start(files, user=signed_in(request), store=store)
    except OSError as error:
        _cannot_store(request, error)
    return None


class UploadView(RoleView):
    read_roles = EDITORS

    def get(self, request: HttpRequest) -> HttpResponse:
        context = {
            "first": not Ship.objects.exists(),
            "kinds": TABLES,
            "text_megabytes": limits.TEXT_BYTES // limits.MEGABYTE,
            "workbook_megabytes": limits.WORKBOOK_BYTES // limits.MEGABYTE,
            "unfinished": Import.objects.filter(user=signed_in(request))
            .exclude(state__in=[Import.State.LOADED, Import.State.UNDONE])
            .defer("result")
            .order_by("-pk")[:5],
        }
        return render(request, "exchange/upload.html", context)

    def post(self, request: HttpRequest) -> HttpResponse:
        record = started(request)
        return redirect(record) if record else self.get(request)


class ImportListView(RoleView):
    read_roles = OFFICE

    def get(self, request: HttpRequest) -> HttpResponse:
        datasets = list(Dataset.objects.filter(ship__isnull=False).distinct())
        context = {
            "imports": tables.imports_table(Import.objects.all()),
            "kinds": TABLES,
            "datasets": datasets,
            "has_own_ships": not datasets or Ship.objects.filter(dataset=None).exists(),
            "mappings": SavedMapping.objects.all(),
            "aliases": [(alias, topic_label(alias.column)) for alias in Alias.objects.all()],
            "may_write": signed_in(request).role in EDITORS,
        }
        return render(request, "exchange/list.html", context)


class ForgetView(RoleView):
    model: Any = None

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        self.model.objects.filter(pk=pk).delete()
        messages.success(request, _("Forgotten. Records that are loaded stay as they are."))
        return redirect("exchange:imports")


def _has_failed(record: Import) -> bool:
    return record.is_working and has_failed(record.job_id)


class ImportView(RoleView):
    read_roles = OFFICE

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._page(request, get_object_or_404(Import, pk=pk))

    def _page(self, request: HttpRequest, record: Import, form: PreviewForm | None = None) -> HttpResponse:
        result, may_write = ImportResult.from_json(record.result), signed_in(request).role in EDITORS
        if form is None and record.is_open and may_write:
            form = PreviewForm(result, Choices.from_json(record.choices))
        context = {
            "record": record,
            "result": result,
            "form": form,
            "may_write": may_write,
            "failed": _has_failed(record),
            "progress": uploads.progress(record),
            "totals": {outcome: result.total(outcome) for outcome in OUTCOMES},
            "files": [(file, marked_copy.has_errors(file.name, result.problems)) for file in record.files.all()],
            "counts": tables.counts_table(result),
            "problems": tables.problems_table("errors", result.problems),
            "warnings": tables.warnings_table(result.grouped_warnings()),
            "counted": wording.what_counts(result),
            "changes": tables.changes_table(result.changes),
            "new_names": [(capfirst(FIELDS[column].label), names) for column, names in result.new_names.items()],
            "readings": [(table.file, wording.how_read(table)) for table in result.tables],
        }
        return render(request, "exchange/import.html", context)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        record, action = get_object_or_404(Import, pk=pk), request.POST.get("action", "")
        if action == "discard":
            uploads.discard(record)
            return redirect("exchange:upload")
        if action == "undo":
            uploads.undo(record, user=signed_in(request))
        elif action == "retry":
            uploads.retry(record)
        elif action == "add":
            self._add_files(request, record)
        elif "remove" in request.POST:
            for original in record.files.all():
                if str(original.pk) == request.POST["remove"] and len(record.file_names) > 1:
                    uploads.remove_file(record, original)
        elif record.is_open and request.POST.get("shown") == str(record.checks):
            form = PreviewForm(ImportResult.from_json(record.result), Choices.from_json(record.choices), request.POST)
            if not form.is_valid():
                return self._page(request, record, form)
            if action == "load" and not form.has_changed():
                uploads.accept(record, user=signed_in(request))
            else:
                uploads.check(record, form.choices())
                if action == "load":
                    messages.info(request, _("Your choices changed the preview. Look it over, then load."))
        elif record.is_open:
            messages.warning(request, _("This import has been checked again since that page was shown."))
        return redirect(record)

    def _add_files(self, request: HttpRequest, record: Import) -> None:
        try:
            if files := _given_files(request):
                uploads.add_files(record, files)
        except OSError as error:
            _cannot_store(request, error)


class ProgressView(RoleView):
    read_roles = OFFICE

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        record = get_object_or_404(Import.objects.defer("result"), pk=pk)
        working = record.is_working and not _has_failed(record)
        return JsonResponse({"working": working, "message": uploads.progress(record)})

"""The page behind a maintenance interval of the summary sheet: each operation, and the hours since the last."""

from django.core.exceptions import ValidationError
from django.db.models import prefetch_related_objects
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from fleet.accounts.access import RoleView, signed_in
from fleet.analysis.sampling import sample_note, sampled
from fleet.analysis.summary.upkeep import by_work
from fleet.analysis.views import refused
from fleet.indicators.maintenance import Operation
from fleet.indicators.records import marked
from fleet.indicators.wording import chosen_filters, scope_notes
from fleet.register.names import name_key
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from fleet.web.numbers import whole
from fleet.web.tables import Column, Table


class MaintenanceRecordsView(RoleView):
    def get(self, request: HttpRequest) -> HttpResponse:
        try:
            scope = resolve(Selection.from_query(request.GET), signed_in(request))
        except ValidationError as error:
            return refused(request, error)
        sample, asked = sampled(scope), name_key(request.GET.get("work", ""))
        works = [done for done in by_work(sample) if asked in ("", done[0].key)]
        context = {
            "chosen": chosen_filters(scope),
            "notes": [*scope_notes(scope), *filter(None, [sample_note(scope, sample)])],
            "operations": _table([operation for done in works for operation in done]),
        }
        return render(request, "analysis/maintenance_records.html", context)


def _table(operations: list[Operation]) -> Table[Operation]:
    def hours(row: Operation) -> str:
        return marked(whole(row.hours), row.hours is not None and row.record.item_hours is None)

    prefetch_related_objects([operation.record for operation in operations], "position__ship", "report")
    operations.sort(key=lambda row: str(row.record.position))
    columns: list[Column[Operation]] = [
        Column(_("Item"), lambda row: row.record.position, link=lambda row: row.record.position.get_absolute_url()),
        Column(_("Work"), lambda row: row.record.work),
        Column(_("Date"), lambda row: row.record.date),
        Column(_("Item's hours"), lambda row: row.hours, hours, numeric=True),
        Column(_("Actual interval, h"), lambda row: row.interval, lambda row: whole(row.interval), numeric=True),
        Column(_("Labour, man-hours"), lambda row: row.record.labour_hours, numeric=True),
        Column(_("Also covers"), lambda row: row.record.also_covers),
        Column(
            _("Report"),
            lambda row: row.record.report and row.record.report.number,
            link=lambda row: row.record.report.get_absolute_url() if row.record.report else None,
        ),
    ]
    return Table("operations", columns, operations, empty=_("No planned maintenance is reported for this selection."))

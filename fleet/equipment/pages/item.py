"""An item's whole history, which the standard keeps in the condition logs (form ED-4)."""

from typing import Any

from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.generic import DetailView

from fleet.accounts.access import RoleView, Scoped, signed_in
from fleet.accounts.models import REPORTERS, User
from fleet.accounts.scoping import visible
from fleet.equipment.checks import ledger_of
from fleet.equipment.pages.lists import figures_url, may_edit
from fleet.equipment.pages.measurements import log_url
from fleet.indicators.condition_wording import due_sentence, is_overdue, series_table
from fleet.indicators.costs import job_columns
from fleet.indicators.figures import indicators
from fleet.indicators.overhauls import coming_overhauls
from fleet.indicators.wear import series_of
from fleet.indicators.wording import caveats, scope_notes, sentence
from fleet.register.changes import stale_ship_ids
from fleet.register.models import Installation, Position
from fleet.reports.models import (
    Degradation,
    FailureAct,
    ForcedStop,
    HoursRecord,
    MaintenanceRecord,
    MeterReading,
    Status,
)
from fleet.reports.parts_used import parts_text
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from fleet.web.numbers import exact
from fleet.web.tables import Column, Table

ROWS = 12


class ItemPage(Scoped, RoleView, DetailView[Position]):
    queryset = Position.objects.select_related("ship", "equipment_class", "parent")
    template_name = "register/item.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        position, user = self.object, signed_in(self.request)
        units = list(position.installations.select_related("model__manufacturer"))
        units.sort(key=lambda unit: unit.tenure, reverse=True)
        context = {
            "position": position,
            "may_edit": may_edit(self.request),
            "may_report": user.role in REPORTERS,
            "installations": units,
            "units": _unit_rows(position, units, user),
            "components": position.components.order_by("key"),
            "failures": _failures(position),
        }
        source = _source(correctable=may_edit(self.request))
        tables = {
            "hours": _hours(position, source),
            "readings": _readings(position, source),
            "maintenance": _maintenance(position, source),
            "events": _events(position, source),
            "wear": series_table(series_of(position.measurements.all()), log_url(position.pk)),
        }
        return {**context, **tables, **(_figures(position, units, user) if units else {})}


def _figures(position: Position, units: list[Installation], user: User) -> dict[str, Any]:
    ids = [unit.pk for unit in units]
    scope = resolve(Selection().where({"item": ids}), user)
    return {
        "answers": [(sentence(row), caveats(row), row.records_url) for row in indicators(scope)],
        "notes": scope_notes(scope),
        "overhauls": [(due_sentence(due), is_overdue(due)) for due in coming_overhauls(scope)],
        "figures_url": figures_url(item=ids),
        "stale": position.ship_id in stale_ship_ids(user),
    }


def _unit_rows(position: Position, units: list[Installation], user: User) -> list[dict[str, Any]]:
    timelines = ledger_of(position).timelines
    stays = Installation.objects.filter(Q(moved_from__in=units) | Q(pk__in=[unit.moved_from_id for unit in units]))
    moved_on = set(stays.values_list("moved_from", flat=True))
    seen = list(visible(stays, user).select_related("position__ship"))
    rows = []
    for unit in units:
        timeline = timelines[unit.pk]
        rows.append(
            {
                "unit": unit,
                "hours": timeline.hours_at_end - timeline.hours_at_start if timeline.periods else None,
                "total": timeline.hours_at_end if timeline.periods else unit.hours_at_start,
                "estimated": any(period.estimated for period in timeline.periods),
                "moved_on": unit.pk in moved_on,
                "came_from": next((other.position for other in seen if other.pk == unit.moved_from_id), None),
                "went_to": next((other.position for other in seen if other.moved_from_id == unit.pk), None),
            }
        )
    return rows


def _standing(kind: Any, position: Position, field: str = "position") -> Any:
    rows = kind.objects.filter(**{field: position}, status__in=(Status.SUBMITTED, Status.ACCEPTED))
    return rows.select_related("report")


def _amount(heading: str, name: str) -> Column[Any]:
    return Column(
        heading, lambda row: getattr(row, name), text=lambda row: exact(getattr(row, name)), numeric=True, order_by=name
    )


def _correction_url(row: Any) -> str | None:
    if row.status != Status.ACCEPTED:
        return None
    if row.report_id:
        return reverse("reporting:report-mend", args=[row.report_id])
    return reverse(f"reporting:{row._meta.model_name}-mend", args=[row.pk])


def _source(*, correctable: bool) -> list[Column[Any]]:
    correct: Column[Any] = Column(
        _("Actions"), lambda row: None, lambda row: _("Correct it") if _correction_url(row) else "", _correction_url
    )
    return [
        Column(_("Status"), lambda row: row.get_status_display()),
        Column(
            _("Report"),
            lambda row: row.report.number if row.report else _("imported") if getattr(row, "imported_in_id", 0) else "",
            link=lambda row: row.report and row.report.get_absolute_url(),
        ),
        *([correct] if correctable else []),
    ]


def _failures(position: Position) -> Table[FailureAct]:
    acts = FailureAct.objects.filter(**{"component" if position.parent_id else "position": position})
    acts = acts.exclude(status=Status.SUPERSEDED).select_related("symptom", "cause", "component")
    columns: list[Column[FailureAct]] = [
        Column(_("Act"), lambda act: act.number or _("no number"), link=FailureAct.get_absolute_url),
        Column(_("Date"), lambda act: act.date, order_by="date"),
        _amount(_("Item's hours"), "hours_at_failure"),
        Column(_("Kind"), lambda act: act.get_kind_display() + (f" × {act.count}" if act.count > 1 else "")),
        Column(_("Part"), lambda act: act.part or (act.component and act.component.tag), order_by="part_key"),
        Column(_("Symptom"), lambda act: act.symptom or act.description[:100]),
        Column(_("Cause"), lambda act: act.cause),
        *job_columns(lambda act: act),
        Column(_("Status"), lambda act: _("ruled out") if act.ruled_out_reason else act.get_status_display()),
    ]
    latest_first = acts.order_by(F("date").desc(nulls_last=True), "-hours_at_failure", "-pk")
    return Table("failures", columns, latest_first, empty=_("No failures are recorded."), page_size=ROWS)


def _hours(position: Position, source: list[Column[Any]]) -> Table[Any]:
    columns: list[Column[Any]] = [
        Column(_("From"), lambda row: row.start, order_by="start"),
        Column(_("To"), lambda row: row.end),
        _amount(_("Hours"), "hours"),
        *source,
    ]
    rows = _standing(HoursRecord, position).order_by("-start", "-pk")
    return Table("hours", columns, rows, empty=_("No hours are reported yet."), page_size=ROWS)


def _readings(position: Position, source: list[Column[Any]]) -> Table[Any] | None:
    columns: list[Column[Any]] = [
        Column(_("Date"), lambda row: row.date, order_by="date"),
        _amount(_("Meter reading"), "meter"),
        _amount(_("New meter's reading"), "new_meter"),
        *source,
    ]
    rows = _standing(MeterReading, position).order_by("-date", "-pk")
    return Table("readings", columns, rows, page_size=ROWS) if rows.exists() else None


def _maintenance(position: Position, source: list[Column[Any]]) -> Table[Any]:
    columns: list[Column[Any]] = [
        Column(_("Date"), lambda row: row.date, order_by="date"),
        Column(_("Kind"), lambda row: f"{row.get_kind_display()} {row.get_result_display()}".strip(), order_by="kind"),
        Column(_("Work done"), lambda row: row.work, order_by="work"),
        Column(_("Parts used"), lambda row: parts_text(row.parts_used)),
        *job_columns(lambda row: row),
        Column(_("Why it was done"), lambda row: row.get_why_done_display()),
        _amount(_("Labour, man-hours"), "labour_hours"),
        _amount(_("Item's hours"), "item_hours"),
        *source,
    ]
    rows = _standing(MaintenanceRecord, position, "component" if position.parent_id else "position").order_by(
        "-date", "-pk"
    )
    return Table("maintenance", columns, rows, empty=_("No maintenance is recorded."), page_size=ROWS)


def _events(position: Position, source: list[Column[Any]]) -> Table[Any] | None:
    columns: list[Column[Any]] = [
        Column(_("Date"), lambda row: row.date),
        Column(_("Kind"), lambda row: row.get_kind_display()),
        Column(_("Description"), lambda row: row.description),
        *source,
    ]
    rows = [*_standing(ForcedStop, position), *_standing(Degradation, position)]
    rows.sort(key=lambda row: row.date, reverse=True)
    return Table("events", columns, rows, page_size=ROWS) if rows else None

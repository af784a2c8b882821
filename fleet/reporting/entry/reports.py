"""Form ED-5 as it is typed."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Model
from django.utils.translation import gettext as _

from fleet.accounts.models import User
from fleet.methods.exposure import Period, outside
from fleet.register.models import Position, TimeBasis
from fleet.reporting.entry.fields import Amount, LabourTerms, field_for, unmistakable
from fleet.reporting.entry.lists import Lists
from fleet.reporting.entry.rows import Fields, Lines, Row, Typed, texts_of, values_of
from fleet.reports import drafting
from fleet.reports.content import HEAD_FIELDS, Content
from fleet.reports.findings import Finding
from fleet.reports.labour import labour_sum
from fleet.reports.models import (
    Degradation,
    ForcedStop,
    HoursRecord,
    MaintenanceRecord,
    MeterReading,
    SpareRequest,
    TechnicalReport,
)
from fleet.reports.models.jobs import JOB_FIELDS
from fleet.reports.report_checks import report_findings
from fleet.reports.review import unfinished_acts
from fleet.reports.surroundings import Surroundings, hours_in, surroundings_of
from fleet.web.numbers import exact

OF_THE_JOB = [
    "kind",
    "result",
    "why_done",
    "duration_hours",
    *JOB_FIELDS,
]  # of a maintenance line, beyond what form ED-5 has
LINES: dict[str, tuple[type[Model], list[str]]] = {
    "readings": (MeterReading, ["position", "date", "meter", "new_meter"]),
    "stops": (ForcedStop, ["position", "date", "kind", "duration_hours", "description"]),
    "degradations": (Degradation, ["position", "date", "kind", "description"]),
    "maintenance": (
        MaintenanceRecord,
        ["position", "date", "work", "labour_terms", "also_covers", "item_hours", *OF_THE_JOB],
    ),
    "spares": (SpareRequest, ["part_name", "part_number", "quantity", "purpose"]),
}


def head_fields(lists: Lists) -> Fields:
    fields = {name: field_for(TechnicalReport, name, lists) for name in HEAD_FIELDS}
    fields["labour_total_hours"].help_text = _("If given, it must equal IV.2 + IV.3 + the lines of IV.6.")
    return fields


def hours_fields() -> Fields:
    labels = {"hours": _("Hours in the quarter"), "opening": _("Meter at the start"), "meter": _("Meter at the end")}
    return {name: Amount(label=label, required=False) for name, label in labels.items()}


def line_fields(section: str, lists: Lists) -> Fields:
    model, names = LINES[section]
    fields = {name: field_for(model, name, lists) for name in names}
    if "position" in fields:
        fields["position"].label = _("Item")
    if "kind" in fields:
        fields["kind"].widget.choices[0] = ("", fields["kind"].cell_of(fields["kind"].empty))
        del fields["kind"].widget.choices[1]  # The default stands for an empty cell, so an untouched row is empty.
    if section == "maintenance":
        fields["labour_terms"] = LabourTerms(100, label=_("Man-hours, or their sum"))
        fields["also_covers"].label = _("Also covers")
        fields["labour_terms"].widget.attrs["placeholder"] = "25+15+8"
        for name in OF_THE_JOB:
            fields[name].folded = True
    return fields


class HoursRow(Row):
    """An item's line of the grid, with what is already on record."""

    def __init__(self, item: Position, around: Surroundings, fields: Fields, typed: Typed) -> None:
        super().__init__(fields, typed, f"hours-{item.pk}")
        self.item, self.title, self.quarter = item, item.tag, around.quarter
        self.eve = around.quarter.start - timedelta(days=1)
        self.last = around.last_reading(item.pk)
        self.opened = bool(self.last and self.last.day == self.eve)
        self.before = hours_in(around.ledgers[item.pk], around.quarter - 1)
        self.on_record = hours_in(around.ledgers[item.pk], around.quarter)
        self.by_calendar = item.time_basis == TimeBasis.CALENDAR

    @property
    def last_meter(self) -> str:
        return unmistakable(exact(self.last.carried_forward)) if self.last else ""

    def clean(self) -> None:
        hours, opening, meter = (self.cleaned_data.get(name) for name in ("hours", "opening", "meter"))
        if hours is not None and meter is not None and (self.last or opening is not None):
            self.add_error("hours", _("Give the hours or the meter, not both."))

    def add_to(self, content: Content) -> None:
        if not self.is_valid():
            return
        values, quarter = self.cleaned_data, self.quarter
        if values["hours"] is not None:
            total = HoursRecord(position=self.item, start=quarter.start, end=quarter.end, hours=values["hours"])
            content.hours.append(total)
            self.records.append(total)
        if self.last and self.opened and values["opening"] == self.last.carried_forward:
            values["opening"] = None  # It is on record, and a day has one reading.
        for name, day in (("opening", self.eve), ("meter", quarter.end)):
            if values[name] is not None:
                content.readings.append(MeterReading(position=self.item, date=day, meter=values[name]))
                self.records.append(content.readings[-1])


def _from_counters(around: Surroundings, position_id: int) -> dict[str, float]:
    """The grid's cells for an item whose loaded readings cover the whole quarter."""
    ledger, quarter = around.ledgers[position_id], around.quarter
    if not ledger.loaded_days or outside(Period(quarter.start, quarter.end, 0), ledger.metered):
        return {}
    for reading in ledger.readings:
        if reading.day == quarter.end and reading.day in ledger.loaded_days:
            return {"meter": reading.meter} if reading.new_meter is None else {}
    return {"hours": round(hours_in(ledger, quarter) or 0, 1)}


def report_texts(report: TechnicalReport, around: Surroundings, lists: Lists) -> dict[str, str]:
    """The form as it was left. A new one offers what counters show, and calendar items the quarter's length."""
    if report.typed:
        return dict(report.typed)
    content, grid, quarter = Content.of(report), hours_fields(), around.quarter
    texts = texts_of(head_fields(lists), values_of(report, HEAD_FIELDS))
    is_new = report.version == 0 and report.is_editable
    for pk, item in around.items.items() if is_new else ():
        if hours_in(around.ledgers[pk], quarter) is None and item.time_basis == TimeBasis.CALENDAR:
            texts[f"hours-{pk}-hours"] = str(around.calendar_hours(pk))
        else:
            texts |= texts_of(grid, _from_counters(around, pk), f"hours-{pk}")
    for total in content.hours:
        texts |= texts_of(grid, {"hours": total.hours}, f"hours-{total.position_id}")
    ends = {quarter.start - timedelta(days=1): "opening", quarter.end: "meter"}
    in_grid = [line for line in content.readings if line.date in ends and line.new_meter is None]
    for line in in_grid:
        texts |= texts_of(grid, {ends[line.date]: line.meter}, f"hours-{line.position_id}")
    content.readings = [line for line in content.readings if line not in in_grid]
    positions = {position.pk: position for position in lists.positions}
    for section in LINES:
        fields = line_fields(section, lists)
        for index, record in enumerate(getattr(content, section)):
            if "position" in fields:
                record.position = positions[record.position_id]
            values = values_of(record, fields)
            if section == "maintenance":
                values["labour_terms"] = record.labour_terms or Amount().text_of(record.labour_hours)
                values["kind"] = None if record.kind == MaintenanceRecord.Kind.PLANNED else record.kind
            texts |= texts_of(fields, values, f"{section}-{index}")
    return texts


class ReportEntry:
    """Puts what can be read onto `report` and into `content`. Without `typed` it is the report as stored."""

    def __init__(self, report: TechnicalReport, typed: Typed | None, lists: Lists) -> None:
        self.report, self.around, self.content = report, surroundings_of(report), Content()
        self.typed = typed = report_texts(report, self.around, lists) if typed is None else typed
        self.head = Row(head_fields(lists), typed)
        self.head.records.append(report)
        for name, value in self.head.read().items():
            setattr(report, name, value)
        grid = hours_fields()
        self.grid = [HoursRow(item, self.around, grid, typed) for item in self.around.items.values()]
        for hours in self.grid:
            hours.add_to(self.content)
        self.lines = {section: Lines(section, line_fields(section, lists), typed) for section in LINES}
        for section, lines in self.lines.items():
            for row in lines.rows:
                if row.is_valid():
                    row.records.append(LINES[section][0](**_with_labour(row.read())))
                    getattr(self.content, section).extend(row.records)
        self.readable = not any(row.errors for row in self.rows)

    @property
    def rows(self) -> list[Row]:
        return [self.head, *self.grid, *(row for lines in self.lines.values() for row in lines.rows)]

    @property
    def totals_given(self) -> bool:
        return any(self.head.text(name) for name in HEAD_FIELDS if name.startswith("labour_"))

    @transaction.atomic
    def save(self, *, user: User, version: int | None, editor: str) -> TechnicalReport:
        """What cannot be read yet is kept as it was typed."""
        self.report.pk = self.report.pk or drafting.open_report(self.report.ship, self.report.quarter, user=user).pk
        stored = drafting.save_report(self.report, self.content, user=user, version=version, editor=editor)
        if not self.readable:
            names = (row.add_prefix(name) for row in self.rows for name in row.fields)
            kept = {name: self.typed[name] for name in names if self.typed.get(name)}
            stored = drafting.keep_typed(stored, kept, version=stored.version, editor=editor)
        return stored

    def findings(self) -> list[Finding]:
        going_with_it = unfinished_acts(self.around) if self.report.is_editable else []
        return [*going_with_it, *report_findings(self.report, self.content, self.around)]

    def placed(self, findings: list[Finding]) -> Iterator[tuple[Finding, Row | None, str]]:
        """Each finding with the row and the field that it is about."""
        rows = {id(record): row for row in self.rows for record in row.records}
        for found in findings:
            row = rows.get(id(found.subject))
            if row is None:
                yield found, None, ""
            elif isinstance(row, HoursRow) and getattr(found.subject, "date", None) == row.eve:
                yield found, row, "opening"
            else:
                yield found, row, found.field if found.field in row.fields else next(iter(row.fields))


def _with_labour(values: dict[str, Any]) -> dict[str, Any]:
    if terms := values.get("labour_terms"):
        return values | {"labour_hours": labour_sum(terms), "labour_terms": terms if "+" in terms else ""}
    return values

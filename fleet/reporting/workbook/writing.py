"""The workbook as it is downloaded: filled in with the register, the last readings and the draft so far."""

import io
import re
from collections.abc import Sequence
from datetime import date
from typing import Any

import xlsxwriter
from django.utils.translation import gettext as _
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from fleet.reporting.entry.acts import ActEntry, act_texts
from fleet.reporting.entry.fields import Amount, Cost, Count, Day, Pick, Text, TypedField
from fleet.reporting.entry.lists import Lists
from fleet.reporting.entry.reports import HoursRow, ReportEntry
from fleet.reporting.entry.rows import Row
from fleet.reporting.tables import act_table
from fleet.reporting.workbook import layout
from fleet.reports.drafting import new_key
from fleet.reports.models import FailureAct, TechnicalReport
from fleet.reports.receipts import due_date
from fleet.reports.surroundings import acts_of
from fleet.web.numbers import shown

FIRST_ROW = 3  # under the advice, the headings and the hidden keys
ROWS_PREPARED = 300
EMPTY_ACTS = 60
VALUE_COLUMN = 2
A4 = 9
ACT_PAGES_WIDE = 6
SYSTEM_DATE = 14  # Excel's built-in short date, which follows the computer that opens the file
Cells = dict[str, Any]


class Book:
    def __init__(self, out: io.BytesIO, title: str) -> None:
        self.book, self.title = xlsxwriter.Workbook(out, {"in_memory": True}), title
        style = self.book.add_format
        self.heading = style({"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#DCE6F1", "border": 1})
        self.known = style({"font_color": "#556474", "bg_color": "#F2F2F2", "num_format": "General"})
        self.large, self.prose = style({"bold": True, "font_size": 14}), style({"text_wrap": True, "valign": "top"})
        self.box = style({"border": 1, "text_wrap": True, "valign": "top", "align": "left"})
        self.day, self.text = style({"num_format": SYSTEM_DATE}), style({"num_format": "@"})
        self.choices: dict[tuple[str, ...], tuple[int, str]] = {}
        self.choices_name = self._name(_("Lists"))

    @staticmethod
    def _name(title: str) -> str:
        return re.sub(r"[\[\]:*?/\\']", " ", title)[:31]

    def sheet(self, title: str, pages_wide: int = 1) -> Any:
        sheet = self.book.add_worksheet(self._name(title))
        # RD 31.22.02-83, 2.2.4: every printed page names its ship and report.
        sheet.set_header(f"&C{self.title[-100:].replace('&', '&&')}")
        sheet.set_landscape()
        sheet.set_paper(A4)
        sheet.fit_to_pages(pages_wide, 0)
        return sheet

    def write(self, sheet: Any, y: int, x: int, value: object, style: Any = None) -> None:
        if isinstance(value, date):
            sheet.write_datetime(y, x, value, self.day)
        elif isinstance(value, int | float):
            sheet.write_number(y, x, value, style)
        elif value:
            sheet.write_string(y, x, str(value), style)
        elif style:
            sheet.write_blank(y, x, None, style)

    def table(self, name: str, section: layout.Section, rows: Sequence[Cells], known: dict[str, str]) -> None:
        """`known` are the headings of columns that only inform."""
        sheet = self.sheet(section.title, ACT_PAGES_WIDE if name == "acts" else 1)
        sheet.write_string(0, 0, section.advice)
        sheet.set_row(1, 62)
        sheet.set_row(FIRST_ROW - 1, None, None, {"hidden": True})
        sheet.freeze_panes(FIRST_ROW, 2 if name == "acts" else 1)
        sheet.repeat_rows(1)
        sheet.repeat_columns(0)
        for x, (column, field) in enumerate(section.fields.items()):
            sheet.write_string(1, x, str(field.label), self.heading)
            sheet.write_string(FIRST_ROW - 1, x, layout.key_of(name, column))
            style = self.day if isinstance(field, Day) else self.text if isinstance(field, Text | Pick) else None
            sheet.set_column(x, x, _width(field), style)
            if rule := self._rule(field):
                sheet.data_validation(FIRST_ROW, x, FIRST_ROW + len(rows) + ROWS_PREPARED, x, rule)
            for y, cells in enumerate(rows, FIRST_ROW):
                self.write(sheet, y, x, cells.get(column))
        for x, (column, heading) in enumerate(known.items(), len(section.fields)):
            sheet.write_string(1, x, heading, self.heading)
            sheet.set_column(x, x, 18)
            for y, cells in enumerate(rows, FIRST_ROW):
                self.write(sheet, y, x, cells.get(column), self.known)

    def _rule(self, field: TypedField) -> dict[str, Any] | None:
        if isinstance(field, Day):
            return {"validate": "date", "criteria": ">", "value": date(1950, 1, 1)}
        if isinstance(field, Amount) and not isinstance(field, Cost):
            return {"validate": "decimal", "criteria": ">=", "value": 0}
        if not isinstance(field, Pick) or not field.options.options:
            return None
        labels = tuple(option.label for option in field.options.options)
        x, _heading = self.choices.setdefault(labels, (len(self.choices), str(field.label)))
        source = f"={quote_sheetname(self.choices_name)}!{xl_range_abs(1, x, len(labels), x)}"
        return {"validate": "list", "source": source, "show_error": False}  # A bare code or tag will do as well.

    def close(self, about: dict[str, str]) -> None:
        sheet = self.book.add_worksheet(self.choices_name)
        sheet.freeze_panes(1, 0)
        for labels, (x, heading) in self.choices.items():
            sheet.set_column(x, x, min(max(map(len, [heading, *labels])) + 2, 70))
            sheet.write_string(0, x, heading, self.heading)
            for y, label in enumerate(labels, 1):
                sheet.write_string(y, x, label)
        sheet = self.book.add_worksheet(layout.ABOUT)
        sheet.hide()
        sheet.write_string(0, VALUE_COLUMN, layout.VALUE_MARK)
        for y, (name, value) in enumerate(about.items(), 1):
            sheet.write_string(y, 0, layout.key_of(layout.ABOUT, name))
            sheet.write_string(y, VALUE_COLUMN, value)
        self.book.close()


def _width(field: TypedField) -> int:
    if isinstance(field, Pick):
        return max(14, min(max((len(option.label) for option in field.options.options), default=0) + 2, 36))
    return 28 if isinstance(field, Text) else 10 if isinstance(field, Count) else 14


def _cells(row: Row) -> Cells:
    return {name: field.cell_of(row.text(name)) for name, field in row.entries.items()}


def _hours(row: HoursRow, item: TypedField) -> Cells:
    return _cells(row) | {
        "position": item.text_of(row.item),
        "basis": row.item.get_time_basis_display(),
        "last": row.last and row.last.carried_forward,
        "read_on": row.last and shown(row.last.day),
        "before": None if row.before is None else round(row.before, 1),
        "on_record": None if row.on_record is None else round(row.on_record, 1),
    }


def _front(book: Book, entry: ReportEntry) -> None:
    report, sheet = entry.report, book.sheet(_("Report"))
    sheet.set_column(0, 0, None, None, {"hidden": True})
    sheet.set_column(1, 1, 36)
    sheet.set_column(2, 2, 70)
    sheet.write_string(0, 1, book.title, book.large)
    span = {
        "start": shown(report.quarter.start),
        "end": shown(report.quarter.end),
        "due": shown(due_date(report.quarter)),
    }
    advice = [
        _("For %(start)s to %(end)s. Due on %(due)s.") % span,
        _("Fill in the hours, and the other sheets as far as they apply. Leave the hidden rows and columns in place."),
        _("Then upload the file in Fleet Reliability, or send it to the office. Sending it twice does no harm."),
        *([_("The office's remarks: %(remarks)s") % {"remarks": report.remarks}] if report.remarks else []),
    ]
    for y, text in enumerate(advice, 1):
        sheet.merge_range(y, 1, y, 2, "", book.prose)
        sheet.write_string(y, 1, text, book.prose)
        sheet.set_row(y, 16 * (1 + len(text) // 110 + text.count("\n")))
    sheet.write_string(len(advice) + 2, VALUE_COLUMN, layout.VALUE_MARK)
    sheet.set_row(len(advice) + 2, None, None, {"hidden": True})
    for y, (name, value) in enumerate(_cells(entry.head).items(), len(advice) + 3):
        sheet.write_string(y, 0, layout.key_of(layout.HEAD, name))
        sheet.write_string(y, 1, str(entry.head.fields[name].label), book.heading)
        book.write(sheet, y, VALUE_COLUMN, value, book.box)
        sheet.set_row(y, 60 if name == "operation" else 18)


def _sent(book: Book, acts: list[FailureAct]) -> None:
    table, sheet = act_table(acts, ""), book.sheet(_("Acts already sent"))
    sheet.set_column(0, len(table.columns), 28)
    for y, texts in enumerate([table.headings, *table.texts()]):
        for x, text in enumerate(texts):
            sheet.write_string(y, x, text, book.known if y else book.heading)


def write_workbook(report: TechnicalReport) -> bytes:
    lists, out = Lists(report.ship), io.BytesIO()
    sections, entry = layout.sections(lists), ReportEntry(report, None, lists)
    about = {
        "format": layout.FORMAT,
        "ship": report.ship.name,
        "quarter": str(report.quarter),
        "version": str(report.version),
        "key": f"w{new_key()}",
    }
    rows = {name: [_cells(row) for row in lines.rows] for name, lines in entry.lines.items()}
    rows |= {"hours": [_hours(row, sections["hours"].fields["position"]) for row in entry.grid]}
    rows |= {"acts": [], "act_spares": []}
    acts = list(acts_of(report.ship_id, report.quarter).filter(corrections=None).select_related("position", "symptom"))
    fields = {name: field for name, field in sections["acts"].fields.items() if name != "row"}
    for number, act in enumerate((act for act in acts if act.is_editable), 1):
        typed = ActEntry(act, act_texts(act, fields, lists), fields, lists)
        about[f"act{number}"] = f"{act.pk} {act.version} {layout.fingerprint(typed.rows)}"
        rows["acts"].append({"row": number, **_cells(typed.form), "number": act.number, "remarks": act.remarks})
        rows["act_spares"] += [{"row": number, **_cells(row)} for row in typed.spare_lines.rows]
    rows["acts"] += [{"row": len(rows["acts"]) + more} for more in range(1, EMPTY_ACTS + 1)]
    known = {
        "hours": {
            "last": _("Last reading"),
            "read_on": _("Read on"),
            "before": _("Quarter before"),
            "on_record": _("Already on record"),
            "basis": _("Time basis"),
        },
        "acts": {"number": _("Act number"), "remarks": _("The office's remarks")},
    }
    book = Book(out, _("%(ship)s: technical report %(number)s") % {"ship": report.ship, "number": report.number})
    _front(book, entry)
    for name, section in sections.items():
        book.table(name, section, rows[name], known.get(name, {}))
    if sent := [act for act in acts if not act.is_editable]:
        _sent(book, sent)
    book.close(about)
    return out.getvalue()

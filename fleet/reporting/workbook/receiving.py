"""Taking in a completed workbook: all of it or none, and only once."""

import hashlib
from collections import defaultdict
from copy import copy
from dataclasses import dataclass, field
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts.concurrency import StaleEdit
from fleet.accounts.models import User
from fleet.accounts.scoping import visible
from fleet.files import reading
from fleet.files.reading import Problem, Refused
from fleet.files.reading.cells import quoted, refusal
from fleet.register.changes import lock_ships
from fleet.register.models import Ship
from fleet.register.names import name_key
from fleet.reporting.entry.acts import ActEntry, act_texts
from fleet.reporting.entry.lists import Lists
from fleet.reporting.entry.reports import LINES, ReportEntry
from fleet.reporting.entry.rows import Row
from fleet.reporting.workbook import layout
from fleet.reporting.workbook.sheets import Line, Sheets, read_sheets
from fleet.reports import drafting, review
from fleet.reports.act_checks import ActChecks
from fleet.reports.content import HEAD_FIELDS
from fleet.reports.findings import Faulty
from fleet.reports.models import FailureAct, ReceivedWorkbook, Status, TechnicalReport
from fleet.reports.report_checks import report_findings
from fleet.reports.surroundings import surroundings_of
from fleet.web.days import latest_today
from fleet.web.numbers import worded

UNKNOWN_VERSION = -1


class Overtaken(Refused):
    """A draft was changed after the workbook was downloaded."""


@dataclass
class Received:
    report: TechnicalReport
    first_on: date | None = None  # if this very workbook had come before
    warnings: list[str] = field(default_factory=list)


@dataclass
class _Act:
    line: Line
    entry: ActEntry
    version: int
    changed: bool


def receive_workbook(
    name: str,
    content: bytes,
    *,
    user: User,
    send: bool = True,
    overwrite: bool = False,
    received_on: date | None = None,
) -> Received:
    """Raises `Refused`, and then nothing is stored. Without `send` it stays a draft, apart from warranty claims."""
    sheets = read_sheets(name, content)
    about = sheets.values(layout.ABOUT)
    ship = visible(Ship.objects.all(), user).filter(key=name_key(about.get("ship", "")).replace("\0", "")).first()
    if ship is None:
        raise refusal(
            name,
            _("The workbook is for “%(ship)s”, which is not one of your ships.")
            % {"ship": quoted(about.get("ship", ""))},
        )
    digest = hashlib.sha256(f"{sheets.digest()} {send}".encode()).hexdigest()
    with transaction.atomic():
        lock_ships([ship.pk])
        try:
            report = drafting.open_report(ship, reading.quarter(about.get("quarter", "")), user=user)
        except (ValueError, ValidationError):
            raise refusal(name, _("The workbook names no quarter that can be reported.")) from None
        if received_on and not report.quarter.start <= received_on <= latest_today():
            raise refusal(name, worded(_("It cannot have been received on %(day)s."), {"day": received_on}))
        seen, is_new = ReceivedWorkbook.objects.get_or_create(
            digest=digest, defaults={"ship": ship, "received_on": received_on or timezone.localdate()}
        )
        if not is_new and report.version:  # Otherwise its draft was discarded, and may be brought back.
            return Received(report, first_on=seen.received_on)
        intake = _Intake(sheets, report, user)
        intake.store(overwrite=overwrite)
        warnings = intake.send(everything=send, received_on=received_on)
        return Received(drafting.latest_report(ship, report.quarter), warnings=[*map(str, sheets.remarks), *warnings])


def _whole(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 19 else UNKNOWN_VERSION


class _Intake:
    def __init__(self, sheets: Sheets, report: TechnicalReport, user: User) -> None:
        self.sheets, self.user, self.lists = sheets, user, Lists(report.ship)
        self.sections = layout.sections(self.lists)
        sheets.require(self.sections, HEAD_FIELDS)
        self.about = sheets.values(layout.ABOUT)
        self.key = "".join(filter(str.isalnum, self.about.get("key", "")))[:20] or drafting.new_key()
        self.problems: list[Problem] = []
        self.lines: dict[str | None, Line] = {}  # by a row's prefix
        self.entry = ReportEntry(copy(report), self._report_texts(report), self.lists)
        for row in self.entry.rows:
            self._note(row)
        self.acts = self._acts(report)
        self._refuse()

    def _refuse(self) -> None:
        if self.problems:
            raise Refused(self.problems)

    def _problem(self, row: Row | None, name: str, cause: object, line: Line | None = None) -> None:
        if row:
            line = line or (self.lines.get(row.prefix) if row.prefix else self.sheets.single[layout.HEAD].get(name))
        label = row.fields[name].label if row and name in row.fields else ""
        self.problems.append(line.problem(label, cause) if line else Problem(self.sheets.name, None, "", str(cause)))

    def _note(self, row: Row, line: Line | None = None) -> None:
        for name, errors in row.errors.items():
            for text in errors:
                self._problem(row, name, text, line)

    def _first_cell(self, section: str, name: str, line: Line) -> object:
        row = Row({name: self.sections[section].fields[name]}, line.cells)
        self._note(row, line)
        return row.read().get(name)

    def _report_texts(self, report: TechnicalReport) -> dict[str, str]:
        in_place = set(surroundings_of(report).items.values())
        for line in self.sheets.tables["hours"]:
            if line.cells.keys() <= {"position"} or not (item := self._first_cell("hours", "position", line)):
                continue
            if item not in in_place:
                self.problems.append(line.problem("", _("No unit was in this position during the quarter.")))
            elif self.lines.setdefault(f"hours-{item.pk}", line) is not line:
                self.problems.append(line.problem("", _("This item stands twice.")))
        for section in LINES:
            self.lines |= {f"{section}-{index}": line for index, line in enumerate(self.sheets.tables[section])}
        cells = {f"{prefix}-{name}": text for prefix, line in self.lines.items() for name, text in line.cells.items()}
        return cells | self.sheets.values(layout.HEAD)

    def _acts(self, report: TechnicalReport) -> list[_Act]:
        spares: defaultdict[object, list[Line]] = defaultdict(list)
        for line in self.sheets.tables["act_spares"]:
            spares[self._first_cell("act_spares", "row", line)].append(line)
        acts: dict[object, _Act] = {}
        for line in self.sheets.tables["acts"]:
            if line.cells.keys() <= {"row"} or not (number := self._first_cell("acts", "row", line)):
                continue
            if number in acts:
                self.problems.append(line.problem("", _("Another act has this row number.")))
            else:
                acts[number] = self._act(report, number, line, spares.pop(number, []))
        spares.pop(None, None)
        self.problems += [line.problem("", _("No act has this row number.")) for x in spares.values() for line in x]
        return sorted(acts.values(), key=lambda act: (act.entry.act.date or date.max, act.line.number))

    def _act(self, report: TechnicalReport, number: object, line: Line, spares: list[Line]) -> _Act:
        unread = ("row", *self.sheets.lacks("acts"))
        fields = {name: field for name, field in self.sections["acts"].fields.items() if name not in unread}
        pk, version, as_downloaded = [*self.about.get(f"act{number}", "").split(), "", "", ""][:3]
        key = f"{self.key}-{number}"
        known = FailureAct.objects.filter(position__ship=report.ship_id, pk=_whole(pk)).first()
        known = known or drafting.act_by_key(report.ship_id, key)
        typed = line.cells | {
            f"spares-{n}-{name}": x for n, spare in enumerate(spares) for name, x in spare.cells.items()
        }
        entry = ActEntry(copy(known) if known else FailureAct(entry_key=key), typed, fields, self.lists)
        self._note(entry.form, line)
        for row in entry.spare_lines.rows:
            self._note(row, spares[int(str(row.prefix).rpartition("-")[2])])
        quarter, day = report.quarter, entry.act.date
        if day and not quarter.start <= day <= quarter.end:
            self._problem(
                entry.form, "date", worded(_("%(day)s is not in %(quarter)s."), {"day": day, "quarter": quarter}), line
            )
        # A row that nobody touched yields to whatever has happened to its act since, even to its being discarded.
        changed = layout.fingerprint(entry.rows) != as_downloaded or (known is not None and known.editor == self.key)
        if known and changed:
            stored = ActEntry(copy(known), act_texts(known, fields, self.lists), fields, self.lists)
            derived = [] if entry.form.text("ship_part") else ["ship_part"]
            changed = layout.fingerprint(entry.rows, derived) != layout.fingerprint(stored.rows, derived)
        if not changed:
            entry.act = known or entry.act
        return _Act(line, entry, _whole(version), changed)

    def store(self, *, overwrite: bool) -> None:
        report, overtaken = self.entry.report, False
        stored = ReportEntry(drafting.locked(report), None, self.lists)
        try:
            unread = [name for name in self.sheets.lacks("maintenance") if name != "kind"]
            if report.is_editable or layout.fingerprint(stored.rows, unread) != layout.fingerprint(
                self.entry.rows, unread
            ):
                version = None if overwrite else _whole(self.about.get("version", ""))
                self.entry.save(user=self.user, version=version, editor=self.key)
        except ValidationError as error:
            overtaken = self._not_stored(error, None)
        for act in self.acts:
            try:
                if act.changed:
                    version = None if overwrite else act.version
                    drafting.save_act(act.entry.act, act.entry.spares, user=self.user, version=version, editor=self.key)
            except ValidationError as error:
                overtaken = self._not_stored(error, act) or overtaken
        if overtaken:
            raise Overtaken(self.problems)
        self._refuse()

    def _not_stored(self, error: ValidationError, act: _Act | None) -> bool:
        """True if the user may choose to overwrite."""
        line, document = (act.line, act.entry.act) if act else (None, self.entry.report)
        if isinstance(error, Faulty) and act:
            for found in error.faults:
                self._problem(act.entry.form, found.field, found.message, line)
        elif not isinstance(error, StaleEdit):
            self._problem(None, "", " ".join(error.messages), line)
        elif document.is_editable:
            cause = _("“%(document)s” was changed in the product after this workbook was downloaded.")
            self._problem(None, "", cause % {"document": document}, line)
            return True
        else:
            cause = _(
                "“%(document)s” is already %(status)s, and the workbook differs from it. "
                "Have it returned, or open a correction, and upload the workbook again."
            )
            self._problem(None, "", cause % {"document": document, "status": document.get_status_display()}, line)
        return False

    def send(self, *, everything: bool, received_on: date | None) -> list[str]:
        # A returned act goes again only if something in it was put right.
        ready = [x for x in self.acts if x.entry.act.pk and (x.changed or x.entry.act.status == Status.DRAFT)]
        checks, warnings = ActChecks([act.entry.act for act in ready]), []
        for act in ready:
            document = act.entry.act
            faults = [found for found in checks.findings(document) if found.blocking]
            if everything:
                for found in faults:
                    self._problem(act.entry.form, found.field, found.message, act.line)
            elif document.warranty_claim and faults:
                warnings.append(str(act.line.problem("", _("The warranty claim is incomplete, so it was not sent."))))
            if not faults and (everything or document.warranty_claim):
                review.submit(document, user=self.user, received_on=received_on)
            if checks.duplicates(document):
                warnings.append(str(act.line.problem("", _("This failure may already have its act."))))
        report = self.entry.report
        if everything and report.is_editable:
            findings = report_findings(report, self.entry.content, surroundings_of(report))
            for found, row, name in self.entry.placed([found for found in findings if found.blocking]):
                self._problem(row, name, found.message)
            self._refuse()
            try:
                review.submit(report, user=self.user, received_on=received_on)
            except Faulty as error:  # in a draft act that is not in the workbook
                self.problems += [Problem("", None, "", text) for text in error.messages]
        self._refuse()
        return warnings

"""A trial's log from a file: all of it or nothing, and loading it again changes nothing."""

from collections.abc import Iterator
from datetime import UTC, datetime, time
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import AuditEntry, User
from fleet.files import reading
from fleet.files.reading import Problem, Refused, Row
from fleet.files.reading.headings import Matcher
from fleet.gensets.models import LogEntry, Trial, TrialSet
from fleet.gensets.models.trial_logs import READINGS, contradiction, stored_marks
from fleet.gensets.services import refuse_if_locked
from fleet.gensets.trials.log_cells import Moment, Temperature, clock
from fleet.methods.trial_logs import contradictions
from fleet.register.names import name_key

REQUIRED = ["set", "time", "hours"]
COLUMNS = [*REQUIRED, "state", *READINGS, "note"]
FIELDS = {"set": "genset", "time": "at"}
MOST_ROWS = 50_000


class Loaded(NamedTuple):
    added: int
    already_there: int
    ignored_columns: list[str]


def _matcher() -> Matcher:
    """A column goes by its name, or by its label on the page."""
    labels = [(name, getattr(LogEntry, FIELDS.get(name, name)).field.verbose_name) for name in COLUMNS]
    short = [("date", _("Date")), ("time", _("Time")), ("hours", _("Hours")), ("power_factor", "cos φ")]
    return Matcher([*COLUMNS, "date"], [*short, *labels])


def _rows(trial: Trial, name: str, content: bytes, problems: list[Problem]) -> tuple[list[Row], list[str]]:
    sets = {name_key(genset.name): genset for genset in trial.sets.all()}

    def known_set(cell: str) -> TrialSet:
        if name_key(cell) not in sets:
            raise ValueError(_("The trial has no set “%(name)s”.") % {"name": cell})
        return sets[name_key(cell)]

    parsers: dict[str, reading.Parser] = {
        **{column: Temperature() if column.endswith("_c") else reading.number for column in READINGS},
        "set": known_set,
        "time": Moment(),
        "hours": reading.duration,
        "state": reading.one_of(
            {str(word): state.value for state in LogEntry.State for word in (state.value, state.label)}
        ),
        "note": reading.text(200),
    }
    matcher = _matcher()
    tables = reading.read_tables(name, content, known=matcher.knows)
    for table in tables:
        table.headings = [min(matcher.candidates(title), default=(0, title))[1] for title in table.headings]
    rows: list[Row] = []
    ignored: list[str] = []
    for table in [table for table in tables if "hours" in table.headings and not table.hidden] or tables[:1]:
        if missing := [column for column in REQUIRED if column not in table.headings]:
            problems += [Problem(table.file, None, column, _("This column is missing.")) for column in missing]
            continue
        ignored += [heading for heading in table.headings if heading and heading not in (*COLUMNS, "date")]
        if "date" in table.headings:
            rows += map(_with_moment, table.rows(parsers | {"date": reading.day, "time": clock}, problems))
        else:
            rows += table.rows(parsers, problems)
    if not (rows or problems) or len(rows) > MOST_ROWS:
        raise Refused(
            [Problem(name, None, "", _("A log must have between 1 and %(most)d rows.") % {"most": MOST_ROWS})]
        )
    return rows, ignored


def _with_moment(row: Row) -> Row:
    day, since_midnight = row.cells.pop("date", None), row.cells.pop("time", None)
    if day and since_midnight is not None:
        row.cells["time"] = datetime.combine(day, time.min, UTC) + since_midnight
    return row


def _entries(rows: list[Row], problems: list[Problem]) -> Iterator[tuple[Row, LogEntry]]:
    for row in rows:
        if empty := [column for column in REQUIRED if column not in row.cells]:
            problems += [row.problem(column, _("This cell is empty.")) for column in empty]
            continue
        cells = dict(row.cells)
        entry = LogEntry(genset=cells.pop("set"), at=cells.pop("time"), **cells)
        try:
            entry.clean_fields(exclude=["genset"])
        except ValidationError as error:
            for field, causes in error.message_dict.items():
                problems.append(row.problem("time" if field == "at" else field, " ".join(causes)))
        else:
            yield row, entry


@transaction.atomic
def import_log(trial: Trial, name: str, content: bytes, *, user: User | None) -> Loaded:
    """Raises `Refused` with every problem and its place, or `ValidationError` if the trial is closed."""
    refuse_if_locked(trial)
    problems: list[Problem] = []
    rows, ignored = _rows(trial, name, content, problems)
    known = {(entry.genset_id, entry.at): entry for entry in LogEntry.objects.filter(genset__trial=trial)}
    fresh: list[tuple[Row, LogEntry]] = []
    for row, entry in _entries(rows, problems):
        twin = known.setdefault((entry.genset_id, entry.at), entry)
        if twin is entry:
            fresh.append((row, entry))
        elif audit.snapshot(twin) != audit.snapshot(entry):
            problems.append(row.problem("time", _("The set already has a different entry at this time.")))
    for genset in {entry.genset for _row, entry in fresh}:
        row_of = {entry.mark: row for row, entry in fresh if entry.genset_id == genset.pk}
        for earlier, later in contradictions([*stored_marks(genset), *row_of]):
            mark, other = (later, earlier) if later in row_of else (earlier, later)
            if mark in row_of:
                problems.append(row_of[mark].problem("hours", contradiction(mark, other)))
    if problems:
        raise Refused(sorted(problems, key=lambda problem: (problem.file, problem.row or 0)))
    if fresh:
        LogEntry.objects.bulk_create([entry for _row, entry in fresh], batch_size=500)
        _audit(trial, user, after={"log_file": name, "log_entries": len(fresh)})
    return Loaded(len(fresh), len(rows) - len(fresh), ignored)


@transaction.atomic
def clear_log(genset: TrialSet, *, user: User | None) -> None:
    """The way back from a wrong file."""
    refuse_if_locked(genset)
    removed, _kinds = genset.log.all().delete()
    _audit(genset.trial, user, before={"set": genset.name, "log_entries": removed}, after={"log_entries": 0})


def _audit(trial: Trial, user: User | None, **values: dict[str, object]) -> None:
    """One entry for all the rows."""
    AuditEntry.objects.create(
        action=AuditEntry.Action.CHANGED,
        model=trial._meta.label_lower,
        object_id=trial.pk,
        label=str(trial),
        user=user,
        **values,
    )

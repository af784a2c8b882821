"""Finding the columns of an analysis among the headings that people use for them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fleet.files import reading
from fleet.files.reading import Options, Parser, Problem, Refused, Row, SourceTable
from fleet.files.reading.cells import NOTHING, heading_key, quoted, refusal
from fleet.files.reading.headings import Matcher
from fleet.files.reading.numbers import Number
from fleet.files.reading.table import Merging, Reading, noted

MOST_ROWS = 200_000
MOST_PROBLEMS = 20
HOURS = ("hours", "h", "hrs", "часы", "ч", "час")
OTHER_UNITS = ("days", "months", "years", "km", "miles", "cycles", "сутки", "км")
NAMES = {
    "time": ("age", "life", "duration", "время", "наработка", *HOURS, *OTHER_UNITS),
    "failed": ("status", "state", "failure", "отказ", "состояние"),
    "entry": ("entry_age", "entry_time", "начало"),
    "count": ("quantity", "qty", "количество"),
    "unit": ("machine", "system", "машина", "агрегат"),
    "event": ("status", "событие"),
    "text": ("description", "phrase", "job_report", "short_text", "текст", "описание"),
    "label": ("code", "mode", "failure_mode", "category", "метка", "код", "категория"),
}
_BLANK = NOTHING | {""}
_IN_HOURS = Number(unit="|".join(HOURS), clocked=True)
_WITH_UNIT = re.compile(r"(.+?)(?:,?_?[(\[](.*)[)\]]|,_?(.+)|_(h|hours|days|km))")


@dataclass(frozen=True)
class Rows:
    """The sound rows, with cells by the analysis's own column names, and what was wrong with the others."""

    rows: list[Row]
    problems: list[Problem]
    unit: str  # of time, where its heading names one
    headings: dict[str, str]  # as written, by the analysis's names
    notes: list[str]

    def refuse(self, row: Row, column: str, cause: str) -> None:
        self.problems.append(row.problem(self.headings[column], cause))

    def check(self) -> None:
        problems = sorted(self.problems, key=lambda problem: problem.row or 0)
        if len(problems) > MOST_PROBLEMS:
            more = _("Only the first %(shown)d of %(all)d errors are shown.")
            cause = more % {"shown": MOST_PROBLEMS, "all": len(problems)}
            problems = [*problems[:MOST_PROBLEMS], Problem("", None, "", cause)]
        if problems:
            raise Refused(problems)


def read_rows(
    name: str,
    content: bytes,
    options: Options,
    required: Mapping[str, Parser],
    optional: Mapping[str, Parser],
    *,
    gaps: bool = False,
) -> Rows:
    """Of the first table that has the required columns. Each of its rows must fill them, unless it may have `gaps`."""
    parsers = {**required, **optional}

    synonyms = ((column, synonym) for column in parsers for synonym in NAMES[column])
    matcher = Matcher(parsers, synonyms, bare=lambda title: _split(heading_key(title))[0])
    tables = reading.read_tables(name, content, options, known=matcher.knows)
    suitable = [table for table in tables if all(matcher.rivals(table.headings, column) for column in required)]
    table = (suitable or tables)[0]
    places = _chosen_places(matcher, table, required, optional)
    table.body = list(islice((line for line in table.body if not _BLANK.issuperset(line[1])), MOST_ROWS + 1))
    if len(table.body) > MOST_ROWS:
        raise refusal(table.file, _("The table has more than the limit of %(limit)d rows.") % {"limit": MOST_ROWS})
    unit = _unit(table, places["time"]) if "time" in places else ""
    if not unit or unit in HOURS:
        parsers |= {column: _IN_HOURS for column, parser in parsers.items() if parser is reading.number}
    headings = {column: table.headings[place] for column, place in places.items()}
    parsed = Rows([], [], pgettext("hours", "h") if unit in HOURS else quoted(unit), headings, [])
    for row in table.read(
        [Reading(place, column, parsers[column]) for column, place in places.items()],
        parsed.problems,
        Merging(["count"], ["unit", "time", "failed", "event"]),
    ):
        if empty := [column for column in required if column not in row.cells and not gaps]:
            parsed.refuse(row, empty[0], _("The cell is empty."))
        else:
            parsed.rows.append(row)
    if not parsed.rows and not parsed.problems:
        parsed.problems.append(Problem(table.file, None, "", _("The table has no rows under its headings.")))
    if question := table.questions.get("decimal"):
        cause = _("Say whether the decimal mark is a point or a comma: on the page, or with --decimal.")
        parsed.problems.append(question._replace(cause=cause))
    parsed.notes.extend(noted(table))
    if unused := [quoted(title) for place, title in enumerate(table.titles) if title and place not in places.values()]:
        parsed.notes.append(_("These columns are not used: %(columns)s.") % {"columns": ", ".join(unused[:10])})
    if gaps and table.skipped:
        rows = ", ".join(map(str, list(table.skipped)[:10]))
        parsed.notes.append(_("These rows look like totals or headings, and are left out: %(rows)s.") % {"rows": rows})
    if len(suitable) > 1:
        parsed.notes.append(_("Only the sheet “%(sheet)s” is analysed.") % {"sheet": table.sheet})
    return parsed


def _split(heading: str) -> tuple[str, str]:
    """The name and the unit of a heading such as "time_(h)"."""
    match = _WITH_UNIT.fullmatch(heading)
    return (match[1], match[2] or match[3] or match[4] or "") if match else (heading, "")


def _chosen_places(
    matcher: Matcher, table: SourceTable, required: Mapping[str, Parser], optional: Mapping[str, Parser]
) -> dict[str, int]:
    rivals = {column: matcher.rivals(table.headings, column) for column in (*required, *optional)}
    causes = [
        _("The column “%(column)s” is missing. The table needs the headings: %(needed)s.")
        % {"column": column, "needed": ", ".join(required)}
        for column in required
        if not rivals[column]
    ]
    causes += [
        _("Several columns could be “%(column)s”: %(headings)s. Give that heading to one of them only.")
        % {"column": column, "headings": ", ".join(quoted(table.titles[place]) for place in places)}
        for column, places in rivals.items()
        if len(places) > 1
    ]
    if causes:
        raise Refused([Problem(table.file, table.heading_row, "", cause) for cause in causes])
    return {column: places[0] for column, places in rivals.items() if places}


def _unit(table: SourceTable, place: int) -> str:
    name, stated = _split(table.headings[place])
    below = table.units[place].strip("()[]").casefold() if table.units else ""
    return stated.replace("_", " ") or below or (name if name in (*HOURS, *OTHER_UNITS) else "")

import io
from argparse import ArgumentParser, ArgumentTypeError
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from fleet.exchange import marked_copy, wording
from fleet.exchange.choices import PERIODS, Choices, TableChoices
from fleet.exchange.importing import import_records
from fleet.exchange.kinds import FIELDS, KINDS
from fleet.exchange.questions import ADD_UP, SAME_EVENT, SAME_PART, Question
from fleet.exchange.result import Alike, ImportRefused, ImportResult, gather
from fleet.exchange.rows import RENAMABLE
from fleet.exchange.tables import counts_table
from fleet.exchange.wording import how_read
from fleet.files import reading
from fleet.files.reading import Content, Refused
from fleet.files.reading.cells import heading_key
from fleet.files.reading.flags import HINTS as READING_HINTS
from fleet.files.reading.flags import add_reading_arguments, reading_options
from fleet.register.names import name_key
from fleet.web.commands import Command as BaseCommand

HINTS = READING_HINTS | {
    "columns": 'Name the table with --table, a column with --map "HEADING=COLUMN", '
    "and give a missing one with --set COLUMN=VALUE.",
    "fill_down": "If an empty ship or tag means the one above, add --fill-down.",
    "observed": "Give --observed-from DATE and --observed-to DATE. "
    "For failures of one ship whose hours are known, give --set ship=NAME.",
    "similar": "Give --similar correct to correct the stored failures, or --similar add to add these rows.",
    "suggested_classes": 'Give --rename "class_code:VALUE=CODE" for each, or --suggested-classes to go by their words.',
    "kind": 'Name the column with --map "HEADING=kind", or give --set kind=failure if every row is one.',
    SAME_EVENT: 'Give --rename "same_event:QUESTION=yes" or =no for each, or --similar add to keep them all apart.',
    ADD_UP: 'Give --rename "add_up:FILES=yes" to add the rows up, or =no to read only the last.',
    SAME_PART: 'Give --rename "same_part:QUESTION=yes" if they are one part, or =no.',
    "unknown_item": "Load the equipment table too. For a work-order log, give --observed-from and --observed-to.",
}


ACCEPT = "To take every suggested answer, give --accept-suggestions. With --dry-run it only lists them."
MOST_ERRORS_LISTED = 50


def _pair(text: str) -> tuple[str, str]:
    left, equals, right = text.rpartition("=")
    if not equals or not left:
        raise ArgumentTypeError(f"“{text}” has no = between its two parts")
    return left.strip(), right.strip()


class Command(BaseCommand):
    help = "Load equipment, hours, jobs, parts and rates from CSV, XLSX, XLS or ODS, in any order. All or nothing."
    example = "import_records equipment.csv hours.xlsx failures.csv --dry-run"

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("files", nargs="+", type=Path, metavar="FILE")
        add("--dry-run", action="store_true", help="check the files and store nothing")
        add(
            "--errors", type=Path, metavar="FOLDER", help="write copies of the files there, with errors beside the rows"
        )
        add_reading_arguments(parser)
        pairs: dict[str, Any] = {"type": _pair, "action": "append", "default": []}
        add("--table", choices=list(KINDS), default="", help="what the files hold, if their headings do not show it")
        add("--map", metavar="HEADING=COLUMN", help="read a heading as one of our columns, or as none", **pairs)
        add("--set", metavar="COLUMN=VALUE", help="a value for a column that the files lack", **pairs)
        add("--rename", metavar="COLUMN:VALUE=OURS", help="read one value as another, now and in future", **pairs)
        add("--accept-suggestions", action="store_true", help="take every answer that the preview would suggest")
        add("--drop-repeats", action="store_true", help="leave out a job's row that repeats another exactly")
        add("--currency", type=reading.currency, default=None, metavar="CODE", help="the company's, if not chosen yet")
        add("--fill-down", action="store_true", help="an empty ship or tag is the one above")
        add("--suggested-classes", action="store_true", help="give unknown classes the one that their words suggest")
        add("--similar", choices=["correct", "add"], default="", help="what to do with a failure like a stored one")
        add(
            "--observed-from",
            type=date.fromisoformat,
            metavar="DATE",
            help="the first day that a work-order log covers",
        )
        add("--observed-to", type=date.fromisoformat, metavar="DATE", help="and its last day")
        add("--mapping", default="", metavar="NAME", help="use this saved mapping, though the headings differ a little")
        add("--save-mapping", default="", metavar="NAME", help="remember these choices for tables with these headings")

    def choices(self, options: dict[str, Any]) -> Choices:
        return _choices(options)

    def handle(self, *args: Any, **options: Any) -> None:
        choices = self.choices(options)
        try:
            # A pipe can be read only once.
            files = [(str(path), path if path.is_file() else path.read_bytes()) for path in options["files"]]
            try:
                result = import_records(files, dry_run=options["dry_run"], choices=choices, progress=self.progress)
            except ImportRefused as refusal:
                copies = self._copies(files, choices, refusal.result, options["errors"]) if options["errors"] else []
                raise CommandError(
                    "\n".join(["Nothing was loaded.", *_errors(refusal.result), *_hints(refusal.result), *copies])
                ) from None
        except OSError as error:
            raise CommandError(f"{error.filename or 'Nothing was loaded'}: {error.strerror}.") from error
        self._report(result, options)

    def _report(self, result: ImportResult, options: dict[str, Any]) -> None:
        for table in result.tables:
            self.progress(f"{table.file}: {how_read(table)}")
        for suggestion in _taken(result):
            self.progress(f"Accepted: {suggestion}")
        for group in result.grouped_warnings():
            self.progress(f"Warning: {group.first} {wording.times_alike(group)}".strip())
        for hint in [*_merges(result), *_offers(result, options)]:
            self.progress(f"Warning: {hint}")
        if options["json"]:
            self.print_json(
                {
                    "dry_run": options["dry_run"],
                    "import": result.import_id,
                    "tables": result.counts,
                    "warnings": [warning._asdict() for warning in result.warnings],
                    "warnings_left_off": result.warnings_left_off,
                    "warnings_grouped": [
                        {**group.first._asdict(), "times": group.times} for group in result.grouped_warnings()
                    ],
                    "jobs": result.jobs,
                    "accepted": _taken(result),
                    "lookalikes": [like._asdict() for like in result.lookalikes],
                }
            )
            return
        self.print_table(counts_table(result))
        for label, value in wording.what_counts(result):
            self.stdout.write(f"{label}: {value}")
        if options["dry_run"]:
            self.stdout.write("This was a dry run: nothing was stored.")
        elif result.import_id:
            self.stdout.write(f"To take it back: fleet-reliability undo_import {result.import_id}")

    def _copies(
        self, files: list[tuple[str, Content]], choices: Choices, result: ImportResult, folder: Path
    ) -> list[str]:
        folder.mkdir(parents=True, exist_ok=True)
        written: list[Path] = []
        for name, content in files:
            if marked_copy.has_errors(name, result.problems):
                with suppress(Refused):
                    out = io.BytesIO()
                    path = folder / marked_copy.write(name, content, choices.of(name).options, result.problems, out)
                    written.append(path.with_stem(f"{path.stem}-{len(written)}") if path in written else path)
                    written[-1].write_bytes(out.getbuffer())
        return [f"The errors stand beside their rows in {path}." for path in written]


def _choices(options: dict[str, Any]) -> Choices:
    columns = {heading if heading == PERIODS else heading_key(heading): column for heading, column in options["map"]}
    for column in (*filter(None, columns.values()), *(column for column, _value in options["set"])):
        if column not in FIELDS:
            raise CommandError(f"“{column}” is not one of our columns: {', '.join(FIELDS)}.")
    if columns.get(PERIODS, "") not in ("", "hours", "meter", "quantity"):
        raise CommandError("The columns of periods hold hours or meter.")
    renames: dict[str, dict[str, str]] = {}
    for theirs, ours in options["rename"]:
        column, _colon, value = theirs.partition(":")
        if column not in RENAMABLE or not value or not ours:
            raise CommandError(f"--rename takes COLUMN:VALUE=OURS, for one of: {', '.join(RENAMABLE)}.")
        renames.setdefault(column, {})[name_key(value)] = ours
    reading = vars(reading_options(options))
    every_table = TableChoices(options["table"], columns, dict(options["set"]), options["fill_down"], **reading)
    own: tuple[str, ...] = ("observed_from", "observed_to", "similar", "suggested_classes", "mapping", "save_mapping")
    own += ("accept_suggestions", "drop_repeats")
    return Choices(
        every_table, renames=renames, currency=options["currency"] or "", **{name: options[name] for name in own}
    )


def _merges(result: ImportResult) -> list[str]:
    return [
        f'“{name}” looks like “{like}”. To merge them, give --rename "{column}:{name}={like}".'
        for column, name, like in result.lookalikes
    ]


def _errors(result: ImportResult) -> list[str]:
    """Each with its place, until there are so many that like ones are better counted."""
    if len(result.problems) <= MOST_ERRORS_LISTED:
        return list(map(str, result.problems))
    groups: dict[tuple[str, ...], Alike] = {}
    for problem in result.problems:
        gather(groups, problem)
    return [f"{group.first} {wording.times_alike(group)}".strip() for group in groups.values()]


def _taken(result: ImportResult) -> list[str]:
    headings = [
        f'{table.file}: --map "{column.title}={column.read_as}"'
        for table in result.tables
        for column in table.columns
        if column.key in table.guessed
    ]
    flags = [f"--{name.replace('_', '-')} {value}" for name, value in result.suggested.items()]
    return [*headings, *flags, *(_as_flag(question) for question in result.asked if question.by_suggestion)]


def _as_flag(question: Question) -> str:
    flag = f'--rename "{question.topic}:{question.subject}={question.offer or "CODE"}"'
    return f"{flag} {wording.explained(question)}".strip()


def _offers(result: ImportResult, options: dict[str, Any]) -> list[str]:
    """The questions that were left open, and refuse nothing."""
    left = [question for question in result.asked if not question.answer and question.topic not in FIELDS]
    offers = [f"Open: {wording.asked(question)}? To agree, give {_as_flag(question)}" for question in left]
    if any(question.suggested and not question.answer for question in result.asked):
        offers.append(ACCEPT)
    if result.jobs.get("repeats") and not options["drop_repeats"]:
        offers.append("To leave out the rows that repeat another exactly, give --drop-repeats.")
    return offers


def _hints(result: ImportResult) -> list[str]:
    hints = [HINTS[question] for question in result.questions]
    words = [
        question
        for question in result.asked
        if not question.answer and question.topic != "class_code"
        if question.topic in (SAME_EVENT, ADD_UP, SAME_PART)
        or (question.topic, question.subject, question.offer) in result.unknown
    ]
    if words:
        hints += ["To read your word as our code, give it so, or with =- for none:"]
        hints += [f"  {_as_flag(question)}" for question in words[:MOST_ERRORS_LISTED]]
    suggestible = {"columns", "observed"} & set(result.questions)
    if suggestible or any(question.suggested and not question.answer for question in result.asked):
        hints.append(ACCEPT)
    return hints + _merges(result)

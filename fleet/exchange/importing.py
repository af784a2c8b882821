"""Loading the four tables, all or nothing."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from django.db import transaction
from django.utils.translation import gettext as _

from fleet.accounts.models import User
from fleet.exchange.loading import equipment, failures, hours, parts
from fleet.exchange.loading.run import Run
from fleet.exchange.models import Import
from fleet.files.reading import Parser, Problem, Refused, Row, SourceTable, read_tables
from fleet.register.changes import mark_changed

OUTCOMES = ("created", "changed", "unchanged")


@dataclass(frozen=True)
class Kind:
    name: str
    columns: dict[str, Parser]
    known_by: Sequence[set[str]]  # any one of these sets of headings
    load: Callable[[Run, Iterable[Row]], None]


KINDS = (
    Kind("equipment", equipment.COLUMNS, [{"ship", "tag", "class_code"}], equipment.load),
    Kind("parts", parts.COLUMNS, [{"model", "part", "per_item"}], parts.load),
    Kind(
        "hours",
        hours.COLUMNS,
        [{"ship", "tag", *own} for own in (("hours", "quarter"), ("hours", "start", "end"), ("date", "meter"))],
        hours.load,
    ),
    Kind("failures", failures.COLUMNS, [{"ship", "tag", "date"}, {"ship", "tag", "hours_at_failure"}], failures.load),
)


@dataclass(frozen=True)
class ImportResult:
    counts: dict[str, dict[str, int]]  # by table, then by outcome
    warnings: list[Problem]


def import_records(
    files: Sequence[tuple[str, bytes]],
    *,
    user: User | None = None,
    dry_run: bool = False,
    progress: Callable[[str], None] = lambda message: None,
) -> ImportResult:
    """Load named files in any order. Raises `Refused` with every problem found, and then nothing is written."""
    with transaction.atomic():
        run = Run(Import.objects.create(user=user, file_names=[name for name, _content in files]), user)
        tables = list(_recognised(run, files))
        for kind in KINDS:
            if own := [table for name, table in tables if name == kind.name]:
                progress(_("Loading %(files)s…") % {"files": ", ".join(table.file for table in own)})
                kind.load(run, chain.from_iterable(_rows(run, kind, table) for table in own))
        if run.problems:
            raise Refused(sorted(run.problems, key=lambda problem: (problem.file, problem.row or 0)))
        mark_changed(run.changed_ship_ids)
        transaction.set_rollback(dry_run)
    counts = {name: {outcome: count[outcome] for outcome in OUTCOMES} for name, count in run.counts.items()}
    return ImportResult(counts, run.warnings)


def _recognised(run: Run, files: Sequence[tuple[str, bytes]]) -> Iterator[tuple[str, SourceTable]]:
    for name, content in files:
        try:
            tables = read_tables(name, content)
        except Refused as refusal:
            run.problems += refusal.problems
            continue
        for table in tables:
            headings = {"ship" if heading == "site" else heading for heading in table.headings}
            options = [(kind, needed - headings) for kind in KINDS for needed in kind.known_by]
            kind, missing = min(options, key=lambda option: len(option[1]))
            if kind.name == "failures" and not missing and "hours" in headings:
                kind, missing = KINDS[2], {"quarter"}
            if missing:
                cause = _("The headings fit no table. For the %(table)s table, add: %(missing)s.")
                details = {"table": kind.name, "missing": ", ".join(sorted(missing))}
                run.problems.append(Problem(table.file, 1, "", cause % details))
            else:
                yield kind.name, table


def _rows(run: Run, kind: Kind, table: SourceTable) -> Iterator[Row]:
    columns = {**kind.columns, "site": kind.columns["ship"]} if "ship" in kind.columns else kind.columns
    for heading in table.headings:
        if heading and heading not in columns:
            run.warnings.append(Problem(table.file, 1, heading, _("This column is not known and is not read.")))
    for row in table.rows(columns, run.problems):
        if "site" in row.cells and "ship" not in row.cells:
            row.cells["ship"] = row.cells.pop("site")
            row.cells.setdefault("ship_kind", "site")
        yield row

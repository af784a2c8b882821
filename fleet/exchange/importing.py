"""Loading the tables, all or nothing."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import cache, partial
from importlib import import_module
from itertools import chain
from types import ModuleType

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from fleet.accounts.models import User
from fleet.database.sqlite import rehearsal
from fleet.exchange import headings, mapping, rows
from fleet.exchange.choices import Choices
from fleet.exchange.guessing import Known, Sample
from fleet.exchange.kinds import (
    EQUIPMENT,
    FAILURES,
    FIELDS,
    HOURS_TABLE,
    JOBS,
    LOG,
    MEASUREMENTS,
    PARTS,
    RATES,
    SPARES,
    SPARES_COUNTS,
    TABLES,
    Kind,
)
from fleet.exchange.loading import equipment, hours, jobs, log, measurements, money, parts, units
from fleet.exchange.loading.run import Run
from fleet.exchange.lookalikes import lookalikes
from fleet.exchange.mapping import MappedTable
from fleet.exchange.models import Alias, Import, OriginalFile, SavedMapping, original_path
from fleet.exchange.result import OUTCOMES, ImportRefused, ImportResult, Lookalike, TableRead, Unknown
from fleet.exchange.vocabulary import entries
from fleet.files.reading import Content, Problem, Refused, Row, read_tables
from fleet.files.reading.cells import opened
from fleet.register.changes import mark_changed
from fleet.register.models import Code, CodeList, Part, Position, Series, Ship, ShipType
from fleet.register.money import company_currency
from fleet.register.names import name_key

Files = Sequence[tuple[str, Content]]
Progress = Callable[[str], None]
IMPORT_LOCK = 0x464C5449  # any number that nothing else uses
MOST_NAMES_LISTED = 500


def import_records(
    files: Files,
    *,
    user: User | None = None,
    dry_run: bool = False,
    choices: Choices | None = None,
    progress: Progress = lambda message: None,
) -> ImportResult:
    """Load named files in any order. Raises `Refused` with every problem found, and then nothing is written."""
    choices = choices or Choices()
    files = list(zip(distinct_names([name for name, _content in files]), (c for _name, c in files), strict=True))
    with rehearsal() if dry_run else transaction.atomic():
        names, language = [name for name, _content in files], get_language() or "en"
        record = Import.objects.create(user=user, file_names=names, choices=choices.as_json(), language=language)
        result = load(record, files, progress)
        worth_keeping = record.names_created or result.total("created") or result.total("changed") or result.changes
        if dry_run or not (worth_keeping or choices.save_mapping or choices.renames or choices.currency):
            transaction.set_rollback(True)
            result.import_id = None
        else:
            with ExitStack() as stack:
                keep_originals(record, [(name, File(stack.enter_context(opened(own)))) for name, own in files])
    return result


def spares_loader() -> ModuleType:
    """Spares rest on the records, so their package stands above this one and is found by name."""
    return import_module("fleet.spares.loading")


def distinct_names(names: list[str]) -> list[str]:
    """Problems and choices name their file, and the database takes no null character or stray byte."""
    names = [name.encode(errors="replace").decode().replace("\0", "") for name in names]
    return [f"{name} ({names[:x].count(name) + 1})" if name in names[:x] else name for x, name in enumerate(names)]


def keep_originals(record: Import, files: Iterable[tuple[str, "File[bytes]"]]) -> None:
    """On a full disk, raises `OSError` after giving back the space that it took."""
    paths: list[str] = []
    try:
        for name, content in files:
            paths.append(original_path(None, name))
            stored = default_storage.save(paths[-1], content)
            OriginalFile.objects.create(part_of=record, name=name, size_bytes=default_storage.size(stored), file=stored)
    except OSError:
        for path in paths:
            with suppress(OSError):
                default_storage.delete(path)
        raise


def one_at_a_time() -> None:
    """Until the transaction ends. Two imports could each create the same ship; SQLite has one writer anyway."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [IMPORT_LOCK])


@transaction.atomic
def load(record: Import, files: Files, progress: Progress) -> ImportResult:
    """Write the files' records as `record`'s, by its choices. Raises `ImportRefused`."""
    one_at_a_time()
    run = Run(record, Choices.from_json(record.choices), progress)
    if run.choices.mapping and not SavedMapping.objects.filter(name=run.choices.mapping).exists():
        cause = _("No mapping is saved as “%(name)s”.") % {"name": run.choices.mapping}
        raise ImportRefused(ImportResult(problems=[Problem("", None, "", cause)]))
    tables, usable, unread = _tables(run, files)
    run.equipment_unread = "columns" in run.unsettled and any(t.kind is EQUIPMENT and t.missing for t in tables)
    _load_tables(run, usable)
    result = _result(run, [*unread, *(rows.account(run, table) for table in tables)])
    if result.problems:
        raise ImportRefused(result)
    mark_changed(run.changed_ship_ids)
    _remember(run, tables)
    record.state, record.result, record.names_created = Import.State.LOADED, result.as_json(), dict(run.names_created)
    record.save()
    return result


def _tables(run: Run, files: Files) -> tuple[list[MappedTable], list[MappedTable], list[TableRead]]:
    """All the tables, those of them that can be loaded, and the files that could not be read."""
    by_file, unread = [], []
    is_known = headings.is_of_spares if run.choices.store else headings.is_known
    for name, content in files:
        run.progress(_("Opening %(file)s…") % {"file": name})
        try:
            sources = read_tables(name, content, run.choices.of(name).options, known=is_known)
        except Refused as refusal:
            run.problems += refusal.problems
            unread.append(TableRead(name))
            continue
        by_file.append([mapping.mapped(source, run.choices) for source in sources])

    tables, usable = [], []
    known = cache(partial(_known, [table for mapped in by_file for table in mapped]))
    for mapped in by_file:
        for at, table in enumerate(mapped):  # Its ships and tags may show by being those of the equipment table.
            if run.choices.accept_suggestions and (table.missing or table.kind in (None, LOG)):
                mapped[at] = mapping.mapped(table.source, run.choices, known())
        alone = not any(table.kind and not table.missing for table in mapped)
        tables += mapped
        usable += [table for table in mapped if rows.usable(run, table, alone=alone)]
    return tables, usable, unread


def _known(tables: list[MappedTable]) -> Known:
    known = Known(set(Ship.objects.values_list("key", flat=True)), set(Position.objects.values_list("key", flat=True)))
    for table in tables:
        for place, column in table.columns.items():
            if table.kind is EQUIPMENT and column in ("ship", "tag"):
                (known.ships if column == "ship" else known.tags).update(
                    map(name_key, Sample(table.source).values(place))
                )
    return known


def _load_tables(run: Run, tables: list[MappedTable]) -> None:
    def read(*own: MappedTable) -> Iterator[Row]:
        run.progress(_("Loading %(files)s…") % {"files": ", ".join(table.source.file for table in own)})
        return chain.from_iterable(rows.rows(run, table, run.problems) for table in own)

    def of(kind: Kind) -> list[MappedTable]:
        return [table for table in tables if table.kind is kind]

    money.load_rates(run, read(*of(RATES)) if of(RATES) else [])
    if of(EQUIPMENT):
        equipment.load(run, read(*of(EQUIPMENT)))
        for table in of(EQUIPMENT) if run.problems else ():
            named = (row.cells for row in rows.rows(run, table, [], only=("ship", "site", "tag")))
            run.refused_items |= {(name_key(cells.get("ship", "")), name_key(cells.get("tag", ""))) for cells in named}
    if of(PARTS):
        parts.load(run, read(*of(PARTS)))
    if of(HOURS_TABLE):
        hours.load(run, read(*of(HOURS_TABLE)))
    logs = [t for t in of(LOG) if log.prepare(run, t.source.file, rows.rows(run, t, run.problems, log.ASSET_COLUMNS))]
    if of(FAILURES) or of(JOBS) or logs:
        jobs.load(run, read(*of(FAILURES), *of(JOBS), *logs), {table.source.file for table in of(JOBS)})
    if of(MEASUREMENTS):
        measurements.load(run, read(*of(MEASUREMENTS)))
    if of(SPARES):
        spares_loader().load(run, of(SPARES))
    for position_id, fault in units.stranded(list(run.redated)):
        run.refuse(run.redated[position_id], "installed", fault)


def _ask_about_new_names(run: Run) -> None:
    """Manufacturers, models and tags are asked about as they are loaded."""
    registers = {
        "ship": Ship.objects.values_list("name", flat=True),
        "part": Part.objects.values_list("name", flat=True),
        "ship_type": ShipType.objects.values_list("name", flat=True),
        "series": Series.objects.values_list("name", flat=True),
        "consequence": Code.objects.filter(code_list=CodeList.CONSEQUENCE).values_list("name_en", flat=True),
    }
    for column, register in registers.items():
        new = dict.fromkeys(run.new_names.get(column, []) + (run.unlisted_parts if column == "part" else []))
        if new:
            for _column, name, like in lookalikes(column, new, [name for name in register if name not in new]):
                if name_key(name) != name_key(like):
                    run.questions.ask(column, name, like, suggested=False)


def _result(run: Run, tables: list[TableRead]) -> ImportResult:
    def in_order(problems: list[Problem]) -> list[Problem]:
        return sorted(dict.fromkeys(problems), key=lambda problem: (problem.file, problem.row or 0))

    if run.hopeless:
        run.problems.append(Problem("", None, "", _("There are too many errors to check further.")))
    counts = {name: run.counts[name] for name in (*(kind.name for kind in TABLES), *SPARES_COUNTS)}
    read = {table.kind for table in tables}
    _ask_about_new_names(run)
    asked = run.questions.asked
    unanswered = [question for question in asked if not question.answer and question.topic in FIELDS]
    listed = {topic for topic in {question.topic for question in unanswered} if entries(topic)}
    return ImportResult(
        counts={name: {o: own[o] for o in OUTCOMES} for name, own in counts.items() if name in read or own.total()},
        warnings=in_order(run.warnings),
        warnings_left_off=run.warnings_left_off,
        problems=in_order(run.problems),
        questions=sorted(run.unsettled),
        tables=tables,
        unknown=[Unknown(*question[:3]) for question in unanswered if question.topic in listed],
        lookalikes=[Lookalike(*question[:3]) for question in unanswered if question.topic not in listed],
        asked=asked,
        suggested=run.suggested,
        alike=list(run.alike.values())[:MOST_NAMES_LISTED],
        jobs={name: number for name, number in run.jobs.items() if number},
        cost=run.cost,
        currency=company_currency(),
        new_names={column: names[:MOST_NAMES_LISTED] for column, names in run.new_names.items() if names},
        changes=run.changes,
        import_id=run.record.pk,
    )


def _remember(run: Run, tables: list[MappedTable]) -> None:
    for table in tables:
        file, guessed = table.source.file, table.guessed and run.choices.accept_suggestions
        if run.choices.save_mapping or (
            (file in run.choices.tables or guessed) and mapping.needed_help(table, run.choices.store)
        ):
            mapping.remember(table, run.choices.save_mapping or table.saved_mapping or file)
    for column, answers in (*run.questions.taken.items(), *run.choices.renames.items()):
        for key, value in answers.items():
            Alias.objects.update_or_create(column=column, key=key, defaults={"value": value, "saved_in": run.record})

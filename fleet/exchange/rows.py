"""A mapped table's rows under our column names, and the account of how it was read."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from fleet.exchange import headings, merged
from fleet.exchange.choices import EMPTY, PERIODS, SKIP
from fleet.exchange.kinds import FIELDS, HELP_SHEETS, HOURS_TABLE, ISSUED, JOBS, LAST_DAY, LOG, SPARES, named
from fleet.exchange.loading.run import Run
from fleet.exchange.mapping import ERRORS_HEADING, MappedTable, column_keys
from fleet.exchange.periods import Span, crosses_new_year
from fleet.exchange.questions import YES_OR_NO
from fleet.exchange.result import ColumnRead, TableRead
from fleet.files.reading import Parser, Problem, Refused, Row
from fleet.files.reading.cells import quoted
from fleet.files.reading.numbers import Money, Number
from fleet.files.reading.table import ColumnParser, Reading
from fleet.register.names import name_key
from fleet.web.numbers import exact, shown

RENAMED_AS_READ = ("ship", "manufacturer", "model", "part", "consequence", "ship_type", "series")
RENAMABLE = (
    *RENAMED_AS_READ,
    "tag",
    "class_code",
    *(name for name, own in FIELDS.items() if own.parser is None),
    *YES_OR_NO,
)
FILLED_DOWN = ("ship", "site", "tag", "model")
LOG_SITE = "Main site"
PROGRESS_ROWS = 200_000


def usable(run: Run, table: MappedTable, *, alone: bool) -> bool:
    """Whether the table can be read, after saying why not. `alone` means that its file holds no other of ours."""
    source, kind = table.source, table.kind
    if table.choices.kind == SKIP:
        return False
    if kind is None or (table.missing and not alone and len(table.columns) < 3 and not table.choices.kind):
        if alone:
            cause = _("The headings fit no table. An hours table, for one, has ship, tag, quarter and hours.")
            run.ask("columns", Problem(source.file, source.heading_row, "", cause))
        elif source.sheet not in HELP_SHEETS:
            cause = _("This sheet is hidden or fits no table, and is not read.")
            run.note(Problem(source.file, None, "", cause))
        return False
    if table.missing:
        cause = _("The headings fit no table. To be read as “%(table)s”, it needs: %(missing)s.")
        cause %= {"table": kind.label, "missing": ", ".join(map(named, table.missing))}
        if kind is SPARES and "year" not in table.missing:
            cause = _(
                "The headings fit no table. Give “part” with “price”, with “on hand”, with “date” and “issued”, "
                "or with months such as 2024-01."
            )
        if kind is HOURS_TABLE and {"date", "hours"} <= set(table.columns.values()):
            cause = _(
                "A date with hours may be a meter reading, a period's hours or a failure. "
                "Read the hours as meter, or the date as month or quarter, or the table as failures."
            )
        run.ask("columns", Problem(source.file, source.heading_row, "", cause))
        return False
    if crosses_new_year(source, table.periods):
        cause = _("These months or quarters may belong to two years. Write the year in each heading.")
        run.problems.append(Problem(source.file, source.heading_row, "", cause))
        return False
    ours = list(table.columns.values())
    for place, column in table.columns.items():
        twin = source.headings.count(source.headings[place]) > 1 and not table.choices.columns
        twin = twin and column not in ("description", "name")
        if twin or ours.count(column) > 1:
            cause = _("Two columns stand for “%(column)s”. Read only one of them.") % {"column": named(column)}
            run.ask("columns", Problem(source.file, source.heading_row, source.headings[place], cause))
            return False
    if _may_be_mixed(run, table):
        return False

    for place, key in enumerate(column_keys(source)):
        unread = place not in table.columns and place not in table.periods and key not in table.choices.columns
        if unread and source.headings[place] not in ("", ERRORS_HEADING):
            if place in table.misread:
                cause = _("Its values do not look like “%(column)s”, so this column is not read.")
            elif place in table.guessed:
                cause = _("This column is not read. It looks like “%(column)s”.")
            else:
                cause = _("This column is not known and is not read.")
            column = table.misread.get(place) or table.guessed.get(place, "")
            run.note(Problem(source.file, source.heading_row, key, cause % {"column": named(column) if column else ""}))
    for place, column in table.columns.items():
        if (scale := getattr(_parser(run, table, column, place), "scale", 1)) != 1:
            cause = _("The heading names another unit, so the figures are multiplied by %(factor)s.")
            cause %= {"factor": exact(scale)}
            run.note(Problem(source.file, source.heading_row, source.headings[place], cause))
    run.headings[source.file] = {column: source.headings[place] for place, column in table.columns.items()}
    return True


def _may_be_mixed(run: Run, table: MappedTable) -> bool:
    """Whether planned or cancelled work might be loaded as failures, after asking about that."""
    source, read = table.source, {*table.columns.values(), *table.constants}
    for place, column in table.guessed.items():
        if column in ("kind", "status", "unplanned") and column not in read:
            cause = _("This column looks like “%(column)s”, which decides what counts as a failure. Is it?")
            run.ask(
                "columns",
                Problem(source.file, source.heading_row, source.headings[place], cause % {"column": named(column)}),
            )
            return True
    if table.kind in (JOBS, LOG) and "work" in read and read.isdisjoint(("kind", "unplanned")):
        cause = _("No column tells failures from planned work. Choose that column, or say what kind every row is.")
        run.ask("kind", Problem(source.file, source.heading_row, "", cause))
        return True
    return False


def _counting(parser: Parser, words: Counter[str]) -> Parser:
    def parse(cell: str) -> Any:
        words[cell] += 1
        return parser(cell)

    return parse


def _parser(run: Run, table: MappedTable, column: str, place: int | None = None) -> Parser:
    parser = FIELDS[column].parser or run.vocabulary.parser(column)
    if column == "date" and table.kind is HOURS_TABLE:
        return LAST_DAY
    if table.kind is SPARES and isinstance(parser, Number):
        return ISSUED if column == "quantity" else parser
    if isinstance(parser, Number) and not parser.whole and place is not None:
        unit = table.source.units[place] if table.source.units else ""
        return replace(parser, scale=headings.scale(column, table.source.titles[place], unit))
    renames = run.renames.get("ship" if column == "site" else column)
    if renames and column in (*RENAMED_AS_READ, "site"):
        return lambda cell: None if (cell := renames.get(name_key(cell), cell)) == EMPTY else parser(cell)
    return parser


def rows(run: Run, table: MappedTable, problems: list[Problem], only: tuple[str, ...] = ()) -> Iterator[Row]:
    source, readings = table.source, []
    words: dict[str, Counter[str]] = {}
    for place, column in sorted(table.columns.items()):
        if not only or column in only:
            parser = _parser(run, table, column, place)
            if FIELDS[column].parser is None:
                parser = _counting(parser, words.setdefault(column, Counter()))
            readings.append(Reading(place, column, parser))
    readings += [Reading(place, f"@{place}", _parser(run, table, table.periods_hold, place)) for place in table.periods]
    constants: dict[str, Any] = {}
    if table.kind is LOG and not {"ship", "site"} & {*table.columns.values(), *table.constants}:
        constants["site"] = LOG_SITE
    for column, value in table.constants.items():
        try:
            parser = _parser(run, table, column)
            if (parsed := parser(value)) is not None:
                constants[column] = parsed
        except ValueError as error:
            problems.append(Problem(source.file, None, column, str(error)))
            return
    above: dict[str, Any] = {}
    priced_columns = [name for _place, name, parser in readings if getattr(parser, "money", False)]
    for done, row in enumerate(merged.read(table, readings, problems), 1):
        cells = row.cells
        if not done % PROGRESS_ROWS:
            run.progress(_("Reading %(file)s: %(rows)d rows…") % {"file": source.file, "rows": done})
            if run.hopeless:
                return
        if table.choices.fill_down:
            heads_a_group = len(cells) == 1 and not cells.keys().isdisjoint(FILLED_DOWN) and "tag" not in cells
            above = _filled_down(table, cells, above)
            if heads_a_group:
                continue
        if constants:
            cells.update(constants)
        if priced := priced_columns and [name for name in priced_columns if isinstance(cells.get(name), Money)]:
            _take_currency(row, priced, problems)
        if "site" in cells and "ship" not in cells:
            cells["ship"] = cells.pop("site")
            cells.setdefault("ship_kind", "site")
        if table.periods and table.kind is HOURS_TABLE:
            yield from _by_period(table, row)
        else:
            yield row
    for column, counts in words.items():
        for word, times in counts.items():
            run.questions.count(column, word, times)


def _take_currency(row: Row, priced: list[str], problems: list[Problem]) -> None:
    """A currency that stands with an amount is the row's. A bare $ is whichever dollar the row names."""
    codes = {row.cells[name].currency for name in priced if not (row.cells[name].by_format and "currency" in row.cells)}
    row.cells.update({name: float(row.cells[name]) for name in priced})
    stated = row.cells.setdefault("currency", min(codes, default=""))
    if codes - {stated} and not (codes == {"USD"} and stated.endswith("D")):
        cause = _("The row names several currencies: %(currencies)s.")
        problems.append(row.problem("", cause % {"currencies": ", ".join(sorted({*codes, stated}))}))


def _filled_down(table: MappedTable, cells: dict[str, Any], above: dict[str, Any]) -> dict[str, Any]:
    """Merged cells saved as text leave a name only in its group's first row."""
    for column in ("model",) if table.kind and "ship" not in table.kind.columns else FILLED_DOWN[:3]:
        if column in cells:
            break  # A new ship does not inherit the last one's tag.
        if column in above:
            cells[column] = above[column]
    return {column: cells[column] for column in FILLED_DOWN if column in cells}


def _by_period(table: MappedTable, row: Row) -> Iterator[Row]:
    common = {column: row.cells[column] for column in ("ship", "tag", "year") if column in row.cells}
    across = table.source.grid.across.get(row.number, {})
    for place, span in table.periods.items():
        if (value := row.cells.get(f"@{place}")) is not None:
            if place in across:
                span = merged.spanning(*(own for x, own in table.periods.items() if place <= x <= across[place]))
            own = {"period": span, table.periods_hold: value, "heading": table.source.headings[place]}
            yield Row(row.file, row.number, common | own)


def account(run: Run, table: MappedTable) -> TableRead:
    """How the table was read. It also passes on the reader's own remarks."""
    source = table.source
    for remark in source.remarks():
        run.note(remark)
    run.unsettled.update(source.questions)
    found = {option: [value] for option, value in source.grid.found.items()}
    for option, value in dict.fromkeys(source.conventions.values()):
        found.setdefault(option, []).append(value)
    top: list[list[str]] = []
    with suppress(Refused):  # Reading has named the fault.
        top = [cells for _number, cells in islice(source.body, 30)]
    columns = [_column(run, table, x, key, top) for x, key in enumerate(column_keys(source)) if x not in table.periods]
    if table.periods:
        first, last = min(table.periods), max(table.periods)
        title = f"{source.titles[first]} … {source.titles[last]}"
        if isinstance(start := table.periods[first], Span) and isinstance(end := table.periods[last], Span):
            title += f" ({shown(start.start)} … {shown(end.end)})"
        columns.append(ColumnRead(PERIODS, title, table.periods_hold, _column(run, table, first, "", top).samples, ""))
    return TableRead(
        file=source.file,
        kind=table.kind.name if table.kind else SKIP,
        sheet=source.sheet,
        heading_row=source.heading_row,
        columns=[column for column in columns if column.title or column.samples],
        missing=table.missing,
        found=found,
        rows={
            "read": source.rows_read - len(source.joined),
            "joined": len(source.joined),
            "left_out": len(source.skipped),
        },
        saved_mapping=table.saved_mapping,
        fill_down=table.choices.fill_down,
        questions=[*source.questions, *["fill_down"] * (source.file in run.with_gaps)],
        guessed=[
            key for place, key in enumerate(column_keys(source)) if place in table.guessed and place in table.columns
        ],
    )


def _column(run: Run, table: MappedTable, place: int, key: str, top: list[list[str]]) -> ColumnRead:
    samples = list(dict.fromkeys(cells[place] for cells in top if place < len(cells) and cells[place]))[:3]
    ours, understood = table.columns.get(place, ""), ""
    if ours and samples and isinstance(parser := _parser(run, table, ours, place), ColumnParser):
        _option, convention = table.source.conventions.get(table.source.headings[place], ("", ""))
        with suppress(ValueError):
            value = parser.following(convention)(samples[0])
            understood = exact(value) if isinstance(value, float) else shown(value) if value else ""
    return ColumnRead(key, quoted(table.source.titles[place]), ours, list(map(quoted, samples)), understood)

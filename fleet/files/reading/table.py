"""A table as it was found, and its rows as parsed values."""

from abc import ABC, abstractmethod
from bisect import bisect
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from fleet.files.reading.cells import (
    Grid,
    Line,
    Options,
    Parser,
    Problem,
    Refused,
    Row,
    Stored,
    Unclear,
    Valueless,
    quoted,
)

MAX_PROBLEMS = 100_000
CHUNK_CELLS = 60_000
LONGEST_FIGURE = 200
MOST_ROWS_NAMED = 10


class ColumnParser(ABC):
    """A parser whose convention, such as the order of day and month, is settled once for a whole column.

    Called on a lone cell, it refuses what has two readings.
    """

    option: str  # the field of `Options` that states the convention

    @abstractmethod
    def __call__(self, cell: str) -> Any: ...

    @abstractmethod
    def clue(self, cell: str) -> str:
        """What a cell tells about the convention; empty if nothing."""

    @abstractmethod
    def shown_by(self, clues: Counter[str]) -> str:
        """The convention that a column's own cells prove; empty if they prove none."""

    @abstractmethod
    def customary(self, clues: Counter[str], separator: str | None) -> str:
        """The convention to take when nothing else settles it; empty to ask. A workbook has no separator."""

    @abstractmethod
    def following(self, convention: str) -> Parser: ...

    def doubt(self, clues: Counter[str]) -> str:
        """What is suspect about a column that can be read."""
        return ""


class Reading(NamedTuple):
    """Read the column at `place` with `parser`, into `Row.cells[name]`."""

    place: int
    name: str
    parser: Parser


class Merging(NamedTuple):
    """What a merged cell means in a table, by the names of its readings. Elsewhere it holds for each of its rows."""

    amounts: Collection[str] = ()  # count once: the first row has them, and the others lack them
    owners: Collection[str] = ()  # say whose amount it is, so they must be alike in its rows
    spanning: Collection[str] = ()  # may be merged sideways over one another


@dataclass
class SourceTable:
    file: str  # with the sheet's name, if the workbook has several
    headings: list[str]  # in lower case, with underscores for spaces
    body: Iterable[Line] = field(repr=False)
    titles: list[str] = field(default_factory=list)  # the headings as written
    heading_row: int = 1
    options: Options = field(default_factory=Options)
    grid: Grid = field(default_factory=lambda: Grid("", []), repr=False)
    groups: list[str] = field(default_factory=list)  # the line above the headings
    units: list[str] = field(default_factory=list)  # a line of units below them
    is_prose: bool = False
    # The rest fills as the rows are read.
    skipped: dict[int, str] = field(default_factory=dict)  # totals and repeated headings, by row
    heads: list[int] = field(default_factory=list)  # the rows that head groups, in order
    rows_read: int = 0
    joined: set[int] = field(default_factory=set)  # rows that only continue the merged cells above them
    conventions: dict[str, tuple[str, str]] = field(default_factory=dict)  # option and its value, by heading
    questions: dict[str, Problem] = field(default_factory=dict)  # by the option that would answer
    doubts: list[Problem] = field(default_factory=list)

    @property
    def sheet(self) -> str:
        return self.grid.sheet

    @property
    def hidden(self) -> bool:
        return self.grid.hidden

    @cached_property
    def lines(self) -> list[Line]:
        """All the rows as text, in memory. `body` streams them."""
        return list(self.body)

    def remarks(self) -> Iterator[Problem]:
        """Once the rows are read: every row that was left out or joined to another, and what is doubtful."""
        for number, text in sorted(self.skipped.items()):
            cause = _("Not read, being a total, a note, units or repeated headings: “%(row)s”.") % {"row": quoted(text)}
            yield Problem(self.file, number, "", cause)
        for number in sorted(self.joined):
            yield Problem(self.file, number, "", _("This row shares merged cells with the one above: they count once."))
        if hidden := sorted(n for n in self.grid.hidden_rows - self.skipped.keys() if n > self.heading_row):
            filled = {number for number, _cells in self.grid.lines}
            if hidden := [number for number in hidden if number in filled]:
                yield hidden_rows_remark(self.file, hidden)
        yield from dict.fromkeys(self.doubts)

    def group_of(self, number: int) -> int:
        """The same for the rows of one outline group, or under one band."""
        return bisect(self.heads, number)

    def carried(self, number: int, readings: Iterable[Reading]) -> set[str]:
        """The readings whose cell in this row is merged with the one above."""
        places = self.grid.carried.get(number, ())
        return {name for place, name, _parser in readings if place in places}

    def rows(
        self, parsers: Mapping[str, Parser], problems: list[Problem], merging: Merging | None = None
    ) -> Iterator[Row]:
        """The rows that parse, with parsers and cells by heading. The others add to `problems`."""
        readings = [Reading(x, name, parsers[name]) for x, name in enumerate(self.headings) if name in parsers]
        if twice := [name for name, times in Counter(r.name for r in readings).items() if times > 1]:
            problems.append(Problem(self.file, self.heading_row, twice[0], _("This heading stands twice.")))
            return iter(())
        return self.read(readings, problems, merging)

    def read(self, readings: list[Reading], problems: list[Problem], merging: Merging | None = None) -> Iterator[Row]:
        """As `rows`, for columns chosen by their place."""
        self.questions |= self.grid.questions
        problems += self.grid.questions.values()
        try:
            rows = self._parsed(self._settled(readings), problems)
            is_merged = self.grid.carried or self.grid.across
            yield from self._unmerged(rows, readings, merging or Merging(), problems) if is_merged else rows
        except Refused as refusal:
            problems += refusal.problems

    def _unmerged(
        self, rows: Iterator[Row], readings: list[Reading], merging: Merging, problems: list[Problem]
    ) -> Iterator[Row]:
        figures = {place: name for place, name, parser in readings if isinstance(parser, ColumnParser)}
        owner: list[object] = []
        for row in rows:
            for left, right in self.grid.across.get(row.number, {}).items():
                names = {name for place, name in figures.items() if left <= place <= right}
                if len(names) > 1 and figures.get(left) in row.cells and not names <= {*merging.spanning}:
                    cause = _("The cell is merged across columns that each need a figure. Give each its own.")
                    problems.append(row.problem(self.headings[left], cause))
            carried = self.carried(row.number, readings) & row.cells.keys()
            above, owner = owner, [row.cells.get(name) for name in merging.owners]
            shared = carried.intersection(merging.amounts)
            if above and shared and owner != above:
                cause = _("The figure is merged over rows of different records. Give each row its own.")
                problems += [row.problem(self.headings[x], cause) for x, name in figures.items() if name in shared]
            elif carried and carried == row.cells.keys():
                self.joined.add(row.number)
            else:
                if shared:
                    self.joined.add(row.number)
                yield row._replace(cells={name: value for name, value in row.cells.items() if name not in shared})

    def _parsed(self, readings: list[Reading], problems: list[Problem]) -> Iterator[Row]:
        width, file, asked = len(self.headings), self.file, set()
        self.rows_read = 0
        for number, cells in self.body:
            self.rows_read += 1
            values, sound = {}, True
            if len(cells) < width:
                cells = cells + [""] * (width - len(cells))
            elif len(cells) > width and not self.sheet and any(cells[width:]):
                cause = _("The row has more cells than there are headings. Put quotes round a cell with a separator.")
                problems.append(Problem(file, number, "", cause))
                sound = False
            for place, name, parser in readings:
                if cell := cells[place]:
                    try:
                        if type(cell) is Valueless:
                            raise ValueError(cell.cause)
                        if (value := parser(cell)) is not None:
                            values[name] = value
                    except ValueError as error:
                        sound, problem = False, Problem(file, number, self.headings[place], str(error))
                        if isinstance(error, Unclear):
                            self.questions.setdefault(error.option, problem)
                            if place in asked:
                                continue
                            asked.add(place)
                        problems.append(problem)
            if sound:
                yield Row(file, number, values)
            elif len(problems) >= MAX_PROBLEMS:
                problems.append(Problem(file, number, "", _("There are too many errors to read further.")))
                return

    def _settled(self, readings: list[Reading]) -> list[Reading]:
        """A column follows its own cells, else the user, else the table's other columns, else custom."""
        columns = {place: parser for place, _name, parser in readings if isinstance(parser, ColumnParser)}
        clues = self._clues(columns)
        shown = {place: parser.shown_by(clues[place]) for place, parser in columns.items()}
        settled = []
        for place, name, parser in readings:
            if isinstance(parser, ColumnParser):
                others = {shown[x] for x in columns if columns[x].option == parser.option} - {""}
                convention = (
                    shown[place]
                    or getattr(self.options, parser.option)
                    or (others.pop() if len(others) == 1 else "")
                    or parser.customary(clues[place], self.grid.found.get("separator"))
                )
                if convention and any(not clue.startswith("stored") for clue in clues[place]):
                    self.conventions[self.headings[place]] = (parser.option, convention)
                if doubt := parser.doubt(clues[place]):
                    self.doubts.append(Problem(self.file, None, self.headings[place], doubt))
                parser = lru_cache(maxsize=2**14, typed=True)(parser.following(convention))
            settled.append(Reading(place, name, parser))
        return settled

    def _clues(self, columns: dict[int, ColumnParser]) -> dict[int, Counter[str]]:
        clues: dict[int, Counter[str]] = {place: Counter() for place in columns}
        lines = iter(self.body if columns else ())
        rows_at_once = CHUNK_CELLS // (len(columns) + 10)
        # Only what a parser could take is kept, so that long rows cannot fill the memory.
        while chunk := [
            [cells[x] if x < len(cells) and len(cells[x]) < LONGEST_FIGURE else "" for x in columns]
            for _number, cells in islice(lines, rows_at_once)
        ]:
            for (place, parser), column in zip(columns.items(), zip(*chunk, strict=True), strict=True):
                stored = {cell for cell in column if isinstance(cell, Stored)} if self.sheet else set()
                written = {cell for cell in column if not isinstance(cell, Stored)} if stored else set(column)
                clues[place].update(filter(None, map(parser.clue, [*stored, *written])))
        return clues


def hidden_rows_remark(file: str, numbers: list[int]) -> Problem:
    listed = ", ".join(map(str, numbers[:MOST_ROWS_NAMED])) + "…" * (len(numbers) > MOST_ROWS_NAMED)
    cause = _("Hidden rows are read like the others: %(rows)s. Delete any that should not count.")
    return Problem(file, numbers[0], "", cause % {"rows": listed})


def noted(table: SourceTable) -> list[str]:
    """A table's remarks for a result that has room for only a few."""
    remarks = sorted(table.remarks(), key=lambda remark: remark.row in table.skipped or remark.row in table.joined)
    more = _("Further rows left out or joined: %(count)d.") % {"count": len(remarks) - MOST_ROWS_NAMED}
    return [*map(str, remarks[:MOST_ROWS_NAMED]), *[more] * (len(remarks) > MOST_ROWS_NAMED)]

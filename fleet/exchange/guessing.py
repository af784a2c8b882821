"""What a column's values say: that a heading does not mean what it seems to, or what an unknown one means."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import islice
from pathlib import Path

from babel.numbers import is_currency

from fleet.exchange.kinds import EQUIPMENT, FIELDS, ISSUED, Kind
from fleet.exchange.vocabulary import suggested_word
from fleet.files import reading
from fleet.files.reading import Parser, Refused, SourceTable, Unclear
from fleet.files.reading.cells import NOTHING
from fleet.register.names import name_key
from fleet.reports.models import FailureAct

HEADING_WORDS = Path(__file__).parent / "reference" / "heading_words.csv"
ROWS_SAMPLED = 3000
MOST_WORDS = 40  # in a column of types or states
MOSTLY = 0.8
# Common headings with other meanings too. They are read only where their values fit.
DOUBTFUL = {
    **dict.fromkeys(("cost", "labour_cost", "parts_cost", "services_cost", "quantity", "off_hire_hours"), "number"),
    **{"currency": "currency", "result": "result", "reason": "reason", "status": "few", "unplanned": "flag"},
}


@dataclass
class Known:
    """The keys of the ships and tags that the register and the other tables have."""

    ships: set[str] = field(default_factory=set)
    tags: set[str] = field(default_factory=set)


def _parses(parser: Parser | None) -> Callable[[str], bool]:
    def test(cell: str) -> bool:
        try:
            return parser is not None and parser(cell) is not None
        except ValueError as error:
            return isinstance(error, Unclear)

    return test


_is_number, _is_day = _parses(reading.duration), _parses(reading.day)
_is_amount, _is_pieces = _parses(reading.amount), _parses(ISSUED)
TESTS: dict[str, Callable[[str], bool]] = {
    "any": lambda cell: True,
    "number": lambda cell: _is_number(cell.lstrip("-−")) or _is_amount(cell) or _is_pieces(cell),
    "date": lambda cell: _is_day(cell) and not _is_number(cell),
    "text": lambda cell: not (_is_number(cell) or _is_day(cell)),
    "flag": _parses(FIELDS["reset"].parser),
    "currency": lambda cell: _parses(reading.currency)(cell) and is_currency(reading.currency(cell) or ""),
}


class Sample:
    """The first rows of a table."""

    def __init__(self, table: SourceTable) -> None:
        self.table = table
        self._fits: dict[tuple[int, str], bool] = {}

    @cached_property
    def lines(self) -> list[list[str]]:
        with suppress(Refused):  # Reading names the fault.
            return [cells for _number, cells in islice(self.table.body, ROWS_SAMPLED)]
        return []

    def cells(self, place: int) -> list[str]:
        return [cells[place] if place < len(cells) else "" for cells in self.lines]

    def values(self, place: int) -> Counter[str]:
        return Counter(cell for cell in self.cells(place) if cell and cell.casefold() not in NOTHING)

    def share(self, place: int, test: Callable[[str], object]) -> float:
        common = self.values(place).most_common(200)
        return sum(rows for cell, rows in common if test(cell)) / max(sum(rows for _cell, rows in common), 1)

    def fits(self, place: int, shape: str) -> bool:
        """`shape` is one of `TESTS`, "few" for a handful of words, or a column with a vocabulary."""
        if (place, shape) not in self._fits:
            if shape in TESTS:
                fits = self.share(place, TESTS[shape]) >= MOSTLY
            else:
                words = self.values(place)
                fits = 0 < len(words) <= MOST_WORDS and all(len(word.split()) <= 5 for word in words)
                fits = fits and (shape == "few" or self.share(place, lambda cell: suggested_word(shape, cell)) >= 0.6)
            self._fits[place, shape] = fits
        return self._fits[place, shape]


def misread(sample: Sample, columns: dict[int, str]) -> list[int]:
    """The places whose values belie their headings."""
    return [
        place
        for place, column in columns.items()
        if (column in DOUBTFUL and sample.values(place) and not sample.fits(place, DOUBTFUL[column]))
        or (column == "order" and _recurs(sample, place, columns))
    ]


def _recurs(sample: Sample, place: int, columns: dict[int, str]) -> bool:
    """Whether the numbers name recurring jobs, as a "job no." often does, and not single orders."""
    places = {column: at for at, column in columns.items()}
    if "date" not in places:
        return False
    where = [sample.cells(places[column]) for column in ("ship", "site", "tag") if column in places]
    days: defaultdict[object, set[str]] = defaultdict(set)
    for day, number, *item in zip(sample.cells(places["date"]), sample.cells(place), *where, strict=True):
        if number:
            days[number, *item].add(day)
    repeated = sum(len(dates) > 1 for dates in days.values())
    if re.search(r"job.?(no|num|code|id)|номер работы", sample.table.titles[place], re.I):
        return bool(repeated)
    return len(days) >= 5 and sum(map(len, days.values())) > 3 * len(days)


@cache
def _heading_words() -> list[tuple[str, str, re.Pattern[str]]]:
    with HEADING_WORDS.open(encoding="utf-8") as lines:
        return [(row["column"], row["values"], re.compile(row["pattern"])) for row in csv.DictReader(lines)]


def guesses(sample: Sample, kind: Kind, columns: dict[int, str], free: list[int], known: Known) -> dict[int, str]:
    """Our columns for places that no known heading names, by the words of their headings and by their values."""
    found: dict[int, str] = {}

    def offer(column: str, test: Callable[[int], object], *, only_one: bool = False) -> None:
        taken = {*columns.values(), *found.values()}
        if column in kind.columns and column not in taken and not (column == "ship" and "site" in taken):
            places = [place for place in free if place not in found and test(place)]
            if places and not (only_one and len(places) > 1):
                found[places[0]] = column

    def among(keys: set[str]) -> Callable[[int], bool]:
        return lambda place: sample.share(place, lambda cell: name_key(cell) in keys) >= MOSTLY

    def headed(pattern: re.Pattern[str], shape: str) -> Callable[[int], object]:
        return lambda place: pattern.search(_spaced(sample.table.titles[place])) and sample.fits(place, shape)

    if kind is not EQUIPMENT:
        offer("ship", among(known.ships))
        offer("tag", among(known.tags))
    offer("currency", lambda place: sample.fits(place, "currency"))
    offer("kind", lambda place: _is_mixed(sample, place))
    for column, shape, pattern in _heading_words():
        if not (column == "meter" and "hours" in columns.values()):
            offer(column, headed(pattern, shape))
    offer("status", lambda place: _says(sample, place, "status") >= {"done", "cancelled"})
    offer(
        "result",
        lambda place: _says(sample, place, "result") >= {"passed", "failed"} and not sample.fits(place, "flag"),
    )
    offer("date", lambda place: sample.fits(place, "date"), only_one=True)
    if tag := [place for place, column in (columns | found).items() if column == "tag"]:
        offer("parent", among({name_key(cell) for cell in sample.values(tag[0])}))
    return {place: column for place, column in found.items() if place not in misread(sample, columns | found)}


def _spaced(title: str) -> str:
    return " ".join(re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", title[:200].replace("№", " no ")).casefold().split())


def _says(sample: Sample, place: int, column: str) -> set[str]:
    return {suggested_word(column, word) for word in sample.values(place)} if sample.fits(place, column) else set()


def _is_mixed(sample: Sample, place: int) -> bool:
    """Whether its words tell failures from planned work. A short title may too, but titles are not read so."""
    kinds = _says(sample, place, "kind") - {""}
    brief = all(len(word.split()) <= 3 for word in sample.values(place))
    return brief and "failure" in kinds and not kinds <= set(FailureAct.Kind.values)

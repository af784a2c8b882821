"""What every part of the reader shares: cells, rows and problems."""

import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from django.utils.translation import gettext as _

from fleet.files.spreadsheets import unguard

Content = bytes | Path
Parser = Callable[[str], Any]
Line = tuple[int, list[str]]  # the row's number as a spreadsheet shows it, and its cells

NOTHING = frozenset(
    {"-", "--", "–", "—", "n/a", "n.a.", "na", "#n/a", "null", "н/д", "#н/д", "нет данных"}
    | {"nan", "NaN", "nat", "<na>", "(null)", "<null>", "[null]", "\\n"}
)
NEEDS_CLEANING = re.compile(
    "[\0\x1b\r'=\xa0\u0300-\u036f\u2007\u200b\u202f\u3099\u309a\ufeff\u1100-\u11ff\uff10-\uff5a]"
)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(128) if chr(code).isalnum()}
_PLAIN = {0xA0: " ", 0x2007: " ", 0x202F: " ", 0x200B: None, 0xFEFF: None, **_FULL_WIDTH}
_COLOURS = re.compile(r"\x1b\[[\d;]*m")


class Stored(str):
    """A workbook's number or date, written with a decimal point or as an ISO date. It is never ambiguous."""

    __slots__ = ()


class Stored1904(Stored):
    """A number in a workbook that counts its days from 1904."""

    __slots__ = ()


class Priced(Stored):
    """A number whose format shows a currency. Each sign has a subclass, so that cells stay as small as other texts."""

    __slots__ = ()
    sign = ""


class Valueless(str):
    """A workbook's error, such as #REF!, or a formula that was never calculated. No column can take it."""

    __slots__ = ()

    @property
    def cause(self) -> str:
        if self == UNCALCULATED:
            return _("The formula was never calculated. Open the workbook in a spreadsheet, save it and load it again.")
        return _("“%s” is a spreadsheet's error, not a value.") % quoted(self)


UNCALCULATED = Valueless("#FORMULA!")


@dataclass(frozen=True)
class Options:
    """What the user says about a file. The last two settle only what its own cells leave open."""

    encoding: str = ""
    separator: str = ""
    date_order: str = ""  # "dmy", "mdy" or "ymd"
    decimal: str = ""  # "point" or "comma"


class Problem(NamedTuple):
    file: str
    row: int | None
    column: str
    cause: str

    @property
    def place(self) -> str:
        row = _("row %(row)d") % {"row": self.row} if self.row else ""
        column = _("column %(column)s") % {"column": self.column} if self.column else ""
        return ", ".join(filter(None, [self.file, row, column]))

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class Refused(Exception):
    def __init__(self, problems: list[Problem]) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = problems


def refusal(file: str, cause: str, row: int | None = None) -> Refused:
    return Refused([Problem(file, row, "", cause)])


class Unclear(ValueError):
    """A cell with two readings. `option` names the field of `Options` that chooses between them."""

    def __init__(self, cause: str, option: str) -> None:
        super().__init__(cause)
        self.option = option


class Row(NamedTuple):
    """The cells that are not empty, parsed."""

    file: str
    number: int
    cells: dict[str, Any]

    def problem(self, column: str, cause: str) -> Problem:
        return Problem(self.file, self.number, column, cause)


class Replayed:
    """Lines that can be gone through again without being kept."""

    def __init__(self, start: Callable[[], Iterator[Line]]) -> None:
        self.start = start

    def __iter__(self) -> Iterator[Line]:
        return self.start()


@dataclass
class Grid:
    """A text file or a sheet: its lines that are not empty, before any is taken for the headings."""

    file: str
    lines: Iterable[Line]
    sheet: str = ""
    hidden: bool = False
    found: dict[str, str] = field(default_factory=dict)  # by the fields of `Options`
    questions: dict[str, Problem] = field(default_factory=dict)
    # Rows go by their numbers, and columns by their places.
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # as `spreadsheets.Sheet` takes them
    carried: dict[int, set[int]] = field(default_factory=dict)  # cells that repeat the merged cell above them
    across: dict[int, dict[int, int]] = field(default_factory=dict)  # the last column of a cell merged sideways
    levels: dict[int, int] = field(default_factory=dict)  # of rows in an outline
    hidden_rows: set[int] = field(default_factory=set)
    framed: bool = False  # a printed list, whose rows stand between vertical bars


def opened(content: Content) -> BinaryIO:
    return content.open("rb") if isinstance(content, Path) else io.BytesIO(content)


def cleaned(cell: str) -> str:
    """Without what copying, padding and guarding against formulas add to a text."""
    cell = _COLOURS.sub("", unicodedata.normalize("NFC", cell)).translate(_PLAIN).replace("\r\n", "\n")
    cell = cell.rstrip("\0").strip()
    if re.fullmatch(r'="[\d .-]*"', cell):  # How exports keep leading zeros from Excel.
        return cell[2:-1]
    return unguard(cell)


def heading_key(cell: str) -> str:
    return "_".join(cell.casefold().split())


def quoted(cell: str) -> str:
    """A cell short and plain enough to stand in a message."""
    cell = "".join(letter if letter.isprintable() else " " for letter in cell[:61])
    return cell if len(cell) <= 60 else f"{cell[:60]}…"

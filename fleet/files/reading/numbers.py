"""Numbers and durations as people write them."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from fleet.files.reading.cells import NOTHING, Stored, Unclear, quoted
from fleet.files.reading.table import ColumnParser

LARGEST = 1e9
_SPELLINGS = {
    name: re.compile(
        rf"[-+]?(([1-9]\d{{0,2}}(([ '’]\d{{3}})+|({group}\d{{3}})+)|\d+)({mark}\d*)?|{mark}\d+)([eE][-+]?\d{{1,3}})?",
        re.ASCII,
    )
    for name, mark, group in (("point", r"\.", ","), ("comma", ",", r"\."))
}
_FIGURES = r"\d(?:[\d.,'’]| (?=\d{3}))*"
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?")
_SPAN = re.compile(
    rf"(?:(?P<days>{_FIGURES}) ?(?:d|days?|д|дн|дня|дней|день|сут|сутки|суток)[., ]*)?"
    rf"(?:(?P<hours>{_FIGURES}) ?(?:h|hrs?|hours?|man-?h(?:ours?)?|ч|час|часа|часов|м/ч|чел\.?[- ]?ч|小时)[., ]*)?"
    rf"(?:(?P<minutes>{_FIGURES}) ?(?:m|mins?|minutes?|м|мин|минут[аы]?|分钟?)\.?)?",
    re.I,
)


def _value(figures: str, mark: str) -> float | None:
    if len(figures) > 60 or not _SPELLINGS[mark].fullmatch(figures):
        return None
    return float(re.sub("[ '’,]" if mark == "point" else "[ '’.]", "", figures).replace(",", "."))


def _plain(cell: str) -> str:
    """Full-width digits and typographic minus signs become ASCII; "2²" and "1½" do not become other numbers."""
    if cell.isascii():
        return cell
    wide = (unicodedata.normalize("NFKC", c) if c >= "\uff00" or c.isspace() else c for c in cell)
    return "".join(wide).replace("−", "-")


@dataclass(frozen=True)
class Number(ColumnParser):
    """A number of zero or more."""

    whole: bool = False  # and at least one
    timed: bool = False  # in hours, and may be written as 1:30 or 11 ч 57 мин
    large: bool = False  # often thousands and seldom to three decimals, so that 1.234 is never taken on trust
    unit: str = ""  # a pattern that may follow the figures
    scale: float = 1  # for bare figures, where the heading names another unit
    signed: bool = False  # as money is, where a credit is negative
    largest: float = LARGEST
    mark: str = ""
    option = "decimal"

    def __call__(self, cell: str) -> Any:
        if cell.casefold() in NOTHING:
            return None
        value = self._read(cell)
        if self.whole:
            if value is None or not 1 <= value < LARGEST or not value.is_integer():
                raise ValueError(_("“%s” is not a whole number of one or more.") % quoted(cell))
            return int(value)
        if self.signed:
            if value is None or not abs(value) < self.largest:
                raise ValueError(_("“%s” is not a number.") % quoted(cell))
            return value
        if value is None or not 0 <= value < self.largest:
            raise ValueError(_("“%s” is not a number of zero or more.") % quoted(cell))
        return abs(value)

    def _read(self, cell: str) -> float | None:
        text = self._bare(cell)
        if self.timed and (clock := _CLOCK.fullmatch(text)):
            return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
        if self.timed and text and (span := _SPAN.fullmatch(text)):
            days, hours, minutes = (self._figures(figures or "0", cell) for figures in span.groups())
            return None if days is None or hours is None or minutes is None else 24 * days + hours + minutes / 60
        value = self._figures(text, cell)
        return None if value is None else value * self.scale

    def _bare(self, cell: str) -> str:
        return re.sub(rf" ?({self.unit})\.?$", "", _plain(cell), flags=re.I) if self.unit else _plain(cell)

    def _figures(self, figures: str, cell: str) -> float | None:
        point, comma = _value(figures, "point"), _value(figures, "comma")
        if isinstance(cell, Stored) or point == comma:
            return point
        if self.mark:
            value = point if self.mark == "point" else comma
            if value is None:
                raise ValueError(_("“%s” has another decimal mark than the rest of its column.") % quoted(cell))
            return value
        if point is None or comma is None:
            return comma if point is None else point
        if "." in figures and self is number:
            return point  # A lone cell, with no column to say otherwise.
        cause = _("“%(value)s” may be %(small)s or %(large)d: its mark may stand for decimals or for thousands.")
        values = {"value": quoted(cell), "small": f"{min(point, comma):.4f}", "large": max(point, comma)}
        raise Unclear(cause % values, self.option)

    def clue(self, cell: str) -> str:
        if isinstance(cell, Stored) or cell.isdigit():
            return ""
        text = self._bare(cell)
        span = _SPAN.fullmatch(text) if self.timed else None
        for figures in filter(None, span.groups() if span else [text]):
            point, comma = _value(figures, "point"), _value(figures, "comma")
            if point != comma:
                return "point" if comma is None else "comma" if point is None else "," if "," in figures else "."
        return ""

    def shown_by(self, clues: Counter[str]) -> str:
        if not clues["point"] and not clues["comma"]:
            return ""
        return "point" if clues["point"] >= clues["comma"] else "comma"

    def customary(self, clues: Counter[str], separator: str | None) -> str:
        # Where the decimal mark is a comma, cells are parted by something else.
        return "point" if separator in (",", "", " ") and not self.large and not clues[","] else ""

    def following(self, convention: str) -> "Number":
        return replace(self, mark=convention)


number = Number()
count = Number(whole=True, unit="pcs|шт")
duration = Number(timed=True)
amount = Number(signed=True, largest=1e13)

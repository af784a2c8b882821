"""Numbers and durations as people write them."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from fleet.files.reading.cells import NOTHING, Priced, Stored, Unclear, quoted
from fleet.files.reading.table import ColumnParser
from fleet.files.reading.words import CURRENCY_SIGNS, currency

LARGEST = 1e9
_SPELLINGS = {
    name: re.compile(
        rf"[-+]?(([1-9]\d{{0,2}}(([ '’]\d{{3}})+|({group}\d{{3}})+)|\d+)({mark}\d*)?|{mark}\d+)([eE][-+]?\d{{1,3}})?",
        re.ASCII,
    )
    for name, mark, group in (("point", r"\.", ","), ("comma", ",", r"\."))
}
_FIGURES = r"\d(?:[\d.,'’]| (?=\d{3}))*"
PIECES = "pcs?|pce|pieces?|ea|each|st|stk|nos|units?|sets?|шт|штук[аи]?|ед|компл|к-т"
# Past 24 h, programs write days before the clock, and a spreadsheet shows a day of January 1900.
_CLOCK = re.compile(
    r"(?:(\d{1,5})(?: days?,? |d |[. ])|1900-01-(\d\d)[ T]|(\d\d)\.01\.1900 )?(\d{1,9}):([0-5]\d)(?::([0-5]\d))?"
)
_ISO_DURATION = re.compile(r"P(?=.*\d)(?:(\d{1,5})D)?(?:T(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9})S)?)?")
_CURRENCY = "|".join([*map(re.escape, sorted(CURRENCY_SIGNS, key=len, reverse=True)), "(?-i:[A-Z]{3})", "usd|eur|rub"])
_PRICED = re.compile(rf"([-(]?) ?(?:({_CURRENCY})\.? ?(.*\d.*)|(.*\d-?) ?({_CURRENCY})\.?(\)?))", re.I)
_SPAN = re.compile(
    rf"(?:(?P<days>{_FIGURES}) ?(?:d|days?|д|дн|дня|дней|день|сут|сутки|суток)[., ]*)?"
    rf"(?:(?P<hours>{_FIGURES}) ?(?:h|hrs?|hours?|man-?h(?:ours?)?|ч|час|часа|часов|м/ч|чел\.?[- ]?ч|小时)[., ]*)?"
    rf"(?:(?P<minutes>{_FIGURES}) ?(?:m|mins?|minutes?|м|мин|минут[аы]?|分钟?)\.?)?",
    re.I,
)


class Money(float):
    """An amount whose cell names its currency."""

    currency: str
    by_format: bool  # which is often just the column's dress, so that a stated currency overrules it

    @classmethod
    def of(cls, amount: float, code: str, *, by_format: bool = False) -> "Money":
        money = cls(amount)
        money.currency, money.by_format = code, by_format
        return money


def _without_currency(text: str) -> tuple[str, str]:
    if len(text) < 80 and (match := _PRICED.fullmatch(text)):
        return match[1] + (match[3] or match[4] + match[6]), currency(match[2] or match[5]) or ""
    return text, ""


def _clock_hours(text: str) -> float | None:
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = clock[1] or clock[2] or clock[3], *clock.groups()[3:]
        if days and (int(hours) > 23 or len(hours) > 2):
            return None
    elif iso := _ISO_DURATION.fullmatch(text):
        days, hours, minutes, seconds = iso.groups()
    else:
        return None
    return 24 * int(days or 0) + int(hours or 0) + int(minutes or 0) / 60 + int(seconds or 0) / 3600


def _value(figures: str, mark: str) -> float | None:
    if len(figures) > 60 or not _SPELLINGS[mark].fullmatch(figures):
        return None
    return float(re.sub("[ '’,]" if mark == "point" else "[ '’.]", "", figures).replace(",", "."))


def readings_of(cell: str) -> tuple[float, float]:
    """With a decimal point and with a decimal comma, for checking a sum. What is no number is 0."""
    figures = f"-{cell[:-1]}" if cell.endswith("-") else cell
    point, comma = _value(figures, "point"), _value(figures, "comma")
    return point or comma or _clock_hours(cell) or 0.0, comma or point or _clock_hours(cell) or 0.0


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
    clocked: bool = False  # may be written as 1:30, but in no other unit
    large: bool = False  # often thousands and seldom to three decimals, so that 1.234 is never taken on trust
    unit: str = ""  # a pattern that may follow the figures
    scale: float = 1  # for bare figures, where the heading names another unit
    signed: bool = False  # as money is, where a credit is negative
    money: bool = False  # may name its currency, and is then read as `Money`
    largest: float = LARGEST
    mark: str = ""
    option = "decimal"

    def __call__(self, cell: str) -> Any:
        if cell.casefold() in NOTHING:
            return None
        value = self._checked(self._read(cell), cell)
        if self.money and isinstance(cell, Priced):
            return Money.of(value, currency(cell.sign) or "", by_format=True)
        return Money.of(value, code) if self.money and (code := _without_currency(_plain(cell))[1]) else value

    def _checked(self, value: float | None, cell: str) -> float:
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
        if (self.timed or self.clocked) and (hours := _clock_hours(text)) is not None:
            return hours
        if self.timed and text and (span := _SPAN.fullmatch(text)):
            days, hours, minutes = (self._figures(figures or "0", cell) for figures in span.groups())
            return None if days is None or hours is None or minutes is None else 24 * days + hours + minutes / 60
        value = self._figures(text, cell)
        return None if value is None else value * self.scale

    def _bare(self, cell: str) -> str:
        """Without its unit or currency, and with a minus in front."""
        text = _without_currency(_plain(cell))[0] if self.money else _plain(cell)
        if self.unit:
            text = re.sub(rf" ?({self.unit})\.?$", "", text, flags=re.I)
        if self.money and text.endswith((",-", ".-")):  # A price with no cents.
            return text[:-2]
        if self.signed and (text.endswith("-") or (text.startswith("(") and text.endswith(")"))):
            return "-" + text.removeprefix("(")[:-1].strip()
        return text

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
count = Number(whole=True, unit=PIECES)
duration = Number(timed=True)
amount = Number(signed=True, money=True, largest=1e13)

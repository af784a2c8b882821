"""Dates, months and quarters as people and spreadsheets write them."""

import re
import unicodedata
from calendar import monthrange
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

from django.utils.translation import gettext as _

from fleet.files.reading.cells import NOTHING, Stored, Stored1904, Unclear, quoted
from fleet.files.reading.table import ColumnParser
from fleet.methods.quarters import Quarter

ORDERS = ("dmy", "mdy", "ymd")
EXCEL_EPOCH = date(1899, 12, 30)
_MONTHS = [
    re.compile(names)
    for names in (
        "jan(uary)?|янв(ар[ья])?",
        "feb(ruary)?|фев(р|рал[ья])?",
        "mar(ch)?|мар(та?)?",
        "apr(il)?|апр(ел[ья])?",
        "may|ма[йя]",
        "june?|июн[ья]?",
        "july?|июл[ья]?",
        "aug(ust)?|авг(уста?)?",
        "sep(t|tember)?|сен(т|тябр[ья])?",
        "oct(ober)?|окт(ябр[ья])?",
        "nov(ember)?|ноя(б|бр[ья])?",
        "dec(ember)?|дек(абр[ья])?",
    )
]
ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_ZONE = r"(z|lt|smt|local|msk|мск|wib|[a-z]{1,4}t|utc)?( ?[-+]\d\d?(:?\d\d)?)?( ?[(\[].*[)\]]| [a-z]+/[a-z_]+)?"
_TIME = re.compile(rf"((t|,? |:)\d\d?:\d\d(:\d\d([.,:]\d+)?)?|[- ]\d\d\.\d\d\.\d\d[.,]\d+) ?([ap]m)? ?{_ZONE}$")
_DOTTED_CLOCK = re.compile(r"(?<=[-./]\d\d)(\d\d)?[- ]\d\d?\.\d\d\.\d\d( [ap]m)?$")
_UTC_EVENING = re.compile(r"[t ](1[1-9]|2[0-3]):[03]0(:00(\.0+)?)? ?(z|utc|gmt|\+00(:?00)?)$", re.I)
# What databases and spreadsheets write for "no date": zeros, and the first or last day that they can hold.
_PLACEHOLDER = re.compile(
    r"0[-0./: ]*|0?1([-./])0?1\1(0001|1753|1900|1901|1904|1970)|(0001|1753|1900|1901|1904|1970)([-./]?)01\4(01|00)"
    r"|(31[-./]12|12[-./]31)[-./](1899|2099|2999|4712|9999)|(1899|2099|2999|4712|9999)[-./]?12[-./]?31"
    r"|(30[-./]12|12[-./]30)[-./]1899|1899-12-30|(0?0[-./]0?1|0?1[-./]0?0)[-./]1900"
    r"|.+[-./ ]9999|9999[-./]\d\d[-./]\d\d|9{8}"
    r"|0?1[- ]jan[- ](0001|1753|1900|1970)|31[- ]dec[- ](1899|4712)|2958465"
)
_DOTTED_TIME = re.compile(r"(?<=\.\d{4}) \d\d?\.\d\d$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |^(пн|вт|ср|чт|пт|сб|вс)\.?,? ")
_YEAR_WORD = re.compile(r" ?(г|год|года)\.?$")
_NUMERIC = re.compile(r"(\d{1,4}) ?([-./ ]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?")
_QUARTER_WORD = r"(?:q|qtr|quarter|кв|квартал|к|季度)\.?"
_NTH = r"(?P<n>[1-4]|iv|i{1,3})(?:st|nd|rd|th|-?[йы]й?)?"
_QUARTERS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<y>\d{{4}}|\d\d)(?: ?г\.?|年)?[-_/., ]*{_QUARTER_WORD} ?{_NTH}",
        rf"(?P<y>\d{{4}})(?: ?г\.?|年)?[-_/., 第]*{_NTH} ?{_QUARTER_WORD}",
        rf"{_QUARTER_WORD} ?{_NTH}[-_/.,' ]*(?P<y>\d{{4}}|\d\d)",
        rf"{_NTH}[- ]?{_QUARTER_WORD}[-_/.,' ]*(?P<y>\d{{4}}|\d\d)",
        r"(?P<n>iv|i{1,3})[-/. ]+(?P<y>\d{4}|\d\d)",
    )
]
_BARE_QUARTERS = [
    re.compile(pattern) for pattern in (r"(?P<n>[1-4])[.,/-](?P<y>\d{4}|\d\d)", r"(?P<y>\d{4})[./-](?P<n>[1-4])")
]


def _plain(cell: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", cell[:80]).casefold().split())
    text = _DOTTED_CLOCK.sub(r"\1", text)
    return _YEAR_WORD.sub("", _TIME.sub("", _DOTTED_TIME.sub("", _WEEKDAY.sub("", text))))


def _year(figures: str) -> int:
    if len(figures) != 2:
        return int(figures)
    year = 2000 + int(figures)
    return year - 100 if year > date.today().year + 10 else year


def _date(year: str, month: int | str, day: int | str) -> date | None:
    try:
        found = date(_year(year), int(month), int(day))
    except ValueError:
        return None
    return found if 1900 <= found.year <= 2200 else None


def month_number(word: str) -> int | None:
    word = word.casefold().rstrip(".")
    return next((n for n, names in enumerate(_MONTHS, 1) if names.fullmatch(word)), None)


def quarter_number(word: str) -> int | None:
    """Of a quarter named without its year: Q3, III кв., 3."""
    match = re.fullmatch(rf"(?:{_QUARTER_WORD} ?)?{_NTH}(?:[- ]?{_QUARTER_WORD})?", _plain(word))
    return (ROMAN.get(match["n"]) or int(match["n"])) if match else None


@lru_cache(maxsize=2**14)
def _is_placeholder(cell: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(_plain(cell)))


@lru_cache(maxsize=2**14, typed=True)
def _readings(cell: str) -> dict[str, date]:
    """The dates that a cell can mean, by order. A spelling that needs no order is under ""."""
    text = _plain(cell)
    found: dict[str, date | None] = {}
    if match := _NUMERIC.fullmatch(text):
        a, mark, b, c = match.groups()
        if len(a) == 4:
            found = {"": _date(a, b, c)}
        else:
            found = {"dmy": _date(c, b, a), "mdy": _date(c, a, b)}
            if len(a) == len(c) == 2 and (mark == "-" or (mark == "/" and _year(c) > date.today().year + 1)):
                found["ymd"] = _date(a, b, c)
    elif match := re.fullmatch(r"(\d{4})年(\d\d?)月(\d\d?)日", text) or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        found = {"": _date(match[1], match[2], match[3])}
    elif match := re.fullmatch(r"([2-6]\d{4})([.,]\d+)?", text):  # A spreadsheet's count of days: 1954 to 2091.
        found = {"": EXCEL_EPOCH + timedelta(days=int(match[1]) + 1462 * isinstance(cell, Stored1904))}
    else:
        words = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
        figures = [word for word in words if word.isdecimal()]
        months = [n for word in words if (n := month_number(word))]
        if len(words) == 3 and len(figures) == 2 and months:
            of_month, year = reversed(figures) if len(figures[0]) == 4 else figures
            found = {"": _date(year, months[0], of_month)}
    return {order: value for order, value in found.items() if value}


def _month_start(cell: str) -> date | None:
    text = _plain(cell)
    if match := re.fullmatch(r"(\d{4})(?:[-/m年]|\.(?=\d\d))(\d\d?)月?", text):
        return _date(match[1], match[2], 1)
    if match := re.fullmatch(r"(\d\d?)[-/.](\d{4})", text):
        return _date(match[2], match[1], 1)
    if match := re.fullmatch(r"([^\W\d]+)[-/.,' ]*(\d{4}|\d\d)", text):
        return _date(match[2], month_number(match[1]) or 0, 1)
    if match := re.fullmatch(r"(\d{4})[-/. ]*([^\W\d]+)\.?", text):
        return _date(match[1], month_number(match[2]) or 0, 1)
    return None


def _lone_year(cell: str) -> int | None:
    return int(match[1]) if (match := re.fullmatch(r"((?:19|20)\d\d)(?:[.,]0)?", _plain(cell))) else None


def month_end(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])


@dataclass(frozen=True)
class Day(ColumnParser):
    of_month: str = ""  # "first" or "last": the day to take where a cell names only a month or a year
    order: str = ""
    option = "date_order"

    def __call__(self, cell: str) -> Any:
        if cell.casefold() in NOTHING or _is_placeholder(cell):
            return None
        readings = _readings(cell)
        if not readings:
            if self.of_month and (start := _month_start(cell)):
                return start if self.of_month == "first" else month_end(start)
            if self.of_month and (year := _lone_year(cell)):
                return date(year, 1, 1) if self.of_month == "first" else date(year, 12, 31)
            raise ValueError(_("“%s” is not a date such as 2025-03-31.") % quoted(cell))
        if value := readings.get("") or readings.get(self.order):
            return value
        if self.order:
            raise ValueError(_("“%s” has day and month in another order than the rest of its column.") % quoted(cell))
        one, *others = dict.fromkeys(readings.values())
        if not others or (self is day and "." in cell[:3]):
            return one
        cause = _("“%(value)s” may be %(one)s or %(other)s, and no date in the table shows which.")
        raise Unclear(cause % {"value": quoted(cell), "one": one, "other": others[0]}, self.option)

    def clue(self, cell: str) -> str:
        if _is_placeholder(cell):
            return "stored placeholder"
        if _UTC_EVENING.search(cell):
            return f"{self.clue(_plain(cell))} utc"
        readings = _readings(cell)
        if not readings:
            return "month" if self.of_month and (_month_start(cell) or _lone_year(cell)) else ""
        if isinstance(cell, Stored):
            return "stored early" if readings[""].day <= 12 else "stored late"
        return " ".join(readings) + (" dotted" if "" not in readings and "." in cell[:3] else "")

    def shown_by(self, clues: Counter[str]) -> str:
        fits = {order: sum(times for clue, times in clues.items() if order in clue) for order in ORDERS}
        best = [order for order in ORDERS if fits[order] == max(fits.values()) > 0]
        # Where no order fits every cell, one is taken all the same, so that the cells against it are refused.
        at_odds = best and any(best[0] not in clue for clue in clues if clue[:3] in ORDERS)
        return best[0] if len(best) == 1 or at_odds else ""

    def customary(self, clues: Counter[str], separator: str | None) -> str:
        ordered = [clue for clue in clues if clue[:3] in ORDERS]
        return "dmy" if ordered and all("dotted" in clue for clue in ordered) else ""

    def following(self, convention: str) -> "Day":
        return replace(self, order=convention)

    def doubt(self, clues: Counter[str]) -> str:
        doubts = [self._doubt_of_days(clues)]
        if clues["stored placeholder"]:
            doubts.append(_("Dates that stand for “no date”, such as 1900-01-01 or 31.12.9999, are read as empty."))
        if any(clue.endswith("utc") for clue in clues):
            doubts.append(
                _(
                    "Some times are in UTC and may be local midnight, which is the next day. "
                    "The days are read as written: if they are a day early, export them in local time."
                )
            )
        return " ".join(filter(None, doubts))

    def _doubt_of_days(self, clues: Counter[str]) -> str:
        written = [clue.removesuffix(" dotted") for clue in clues if clue[:3] in ORDERS]
        if clues["stored early"] and not clues["stored late"] and written and all(c in ORDERS for c in written):
            return _(
                "Days up to the 12th are stored as dates and later ones as text. "
                "The spreadsheet may have swapped day and month in the former: check them."
            )
        if clues["month"] and self.of_month == "first":
            return _("A month or a year without a day is taken as its first day.")
        return _("A month or a year without a day is taken as its last day.") if clues["month"] else ""


day = Day()


def month(cell: str) -> date:
    """The month's first day. A spreadsheet turns "Jan 2025" into a date, so its first or last day will do."""
    if start := _month_start(cell):
        return start
    readings = {value for value in _readings(cell).values() if value.day == 1 or value == month_end(value)}
    if len(readings) != 1:
        raise ValueError(_("“%s” is not a month such as 2025-03.") % quoted(cell))
    return readings.pop().replace(day=1)


def is_period(cell: str) -> bool:
    """Whether a heading names a month, a quarter or a day."""
    return bool(_month_start(cell) or month_number(cell) or named_quarter(cell) or _readings(cell)) or bool(
        quarter_number(cell) and not cell.isdigit()
    )


def named_quarter(cell: str) -> Quarter | None:
    """A quarter that cannot be taken for a month or a number."""
    return _matched_quarter(_plain(cell), _QUARTERS)


def _matched_quarter(text: str, patterns: list[re.Pattern[str]]) -> Quarter | None:
    for pattern in patterns:
        if (match := pattern.fullmatch(text)) and 1900 <= _year(match["y"]) <= 2200:
            return Quarter.of(_year(match["y"]), ROMAN.get(match["n"]) or int(match["n"]))
    return None


@lru_cache(maxsize=4096, typed=True)
def quarter(cell: str) -> Quarter:
    text = _plain(cell)
    if re.fullmatch(r"[1-4][.,]\d", text):  # As a number, 3.20 loses its zero.
        text += "0"
    elif match := re.fullmatch(r"([1-4])[.,](\d\d)0*e\+?0+", text):
        text = f"{match[1]}.{match[2]}"
    if found := _matched_quarter(text, _QUARTERS + _BARE_QUARTERS):
        return found
    days = _readings(cell).values()
    edges = {q for value in days if value in ((q := Quarter.containing(value)).start, q.end)}
    if len(edges) == 1:
        return edges.pop()
    if days:
        cause = _(
            "“%s” is a date, not the first or last day of a quarter. "
            "A spreadsheet may have made it of a quarter such as 3.25: write 2025Q3."
        )
        raise ValueError(cause % quoted(cell))
    raise ValueError(_("“%s” is not a quarter such as 2025Q3 or 3.25.") % quoted(cell))

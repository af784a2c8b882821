"""The cells that only a trial's log has: moments, and temperatures below zero."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from typing import Any

from django.utils.translation import gettext as _

from fleet.files.reading.cells import NOTHING, quoted
from fleet.files.reading.dates import Day
from fleet.files.reading.numbers import Number

CLOCK = re.compile(
    r"(?:^|t|,? )(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,]\d+)?)? ?(?P<half>[ap]m)? ?"
    r"(?:z|utc|(?P<sign>[-+])(?P<zone_hours>[01]\d)(?::?(?P<zone_minutes>[0-5]\d))?)?$"
)
DAY_COUNT = re.compile(r"[2-6]\d{4}[.,](\d+)")  # A spreadsheet's, with the time as its fraction.


def _since_midnight(cell: str) -> timedelta | None:
    """In UTC unless the cell names another zone. None if it has no time of day."""
    text = " ".join(unicodedata.normalize("NFKC", cell).casefold().split())
    if serial := DAY_COUNT.fullmatch(text):
        return timedelta(seconds=round(float(f"0.{serial[1]}") * 86_400))
    if not (found := CLOCK.search(text)):
        return None
    hour, minute, second, zone_hours, zone_minutes = (
        int(found[name] or 0) for name in ("hour", "minute", "second", "zone_hours", "zone_minutes")
    )
    if (hour, minute, second) > ((12, 59, 59) if found["half"] else (24, 0, 0)):
        raise ValueError(_("“%(value)s” has no such time of day.") % {"value": quoted(cell)})
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "pm")
    zone = timedelta(hours=zone_hours, minutes=zone_minutes) * (-1 if found["sign"] == "-" else 1)
    return timedelta(hours=hour, minutes=minute, seconds=second) - zone


def clock(cell: str) -> timedelta:
    """The time of day, where the date has a column of its own as in Form 3."""
    if (found := _since_midnight(cell)) is None:
        raise ValueError(_("“%(value)s” is not a time such as 14:00.") % {"value": quoted(cell)})
    return found


@dataclass(frozen=True)
class Moment(Day):
    """A date alone is its midnight, which is how spreadsheets store one."""

    def __call__(self, cell: str) -> Any:
        if (day := super().__call__(cell)) is None:
            return None
        since_midnight = _since_midnight(cell)
        if since_midnight is None and ":" in cell:
            raise ValueError(_("“%(value)s” has no such time of day.") % {"value": quoted(cell)})
        return datetime.combine(day, time.min, UTC) + (since_midnight or timedelta())


@dataclass(frozen=True)
class Temperature(Number):
    unit: str = "°?[cс]"

    def __call__(self, cell: str) -> Any:
        if cell.casefold() in NOTHING:
            return None
        if (value := self._read(cell)) is None:
            raise ValueError(_("“%(value)s” is not a temperature.") % {"value": quoted(cell)})
        return value

"""A workbook's number as text, by its number format: a date, a duration, a padded code or a plain number."""

import re
from datetime import datetime, time, timedelta
from functools import lru_cache

from fleet.files.reading.cells import Priced, Stored, Stored1904

DATE, CLOCK, ELAPSED = "yyyy-mm-dd", "h:mm", "[h]:mm"
# The formats that a workbook names only by number (ECMA-376, part 1, 18.8.30).
BUILT_IN = {
    **dict.fromkeys((14, 15, 16, 17, 22, *range(27, 32), 36, *range(50, 59)), DATE),
    **dict.fromkeys((18, 19, 20, 21, 32, 33, 34, 35, 45, 47), CLOCK),
    46: ELAPSED,
}
EPOCH = datetime(1899, 12, 30)
LONGEST_CLOCK_DAYS = 20_000  # A larger number shown as a time of day is a moment with its date hidden.
_CURRENCY = re.compile(r"\[\$([A-Z]{3}|[$€£₽])[-\]]|(?<!\[)([$€£₽])")
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|standard|am/pm|e[-+]')


@lru_cache(maxsize=1024)
def _kind(number_format: str) -> str:
    """One of the three kinds of time, the zeros that a code is padded to, or nothing."""
    codes = _LITERALS.sub("", number_format[:255].lower()).partition(";")[0].strip()
    if "[" in codes:
        return ELAPSED
    if "y" in codes or "d" in codes or ("m" in codes and not re.search("[hs]", codes)):
        return DATE
    if re.search("[hs]", codes):
        return CLOCK
    return codes if re.fullmatch("00+", codes) else ""


@lru_cache(maxsize=1024)
def _priced(number_format: str) -> type[Stored] | None:
    if match := _CURRENCY.search(number_format):
        return type("Priced", (Priced,), {"__slots__": (), "sign": match[1] or match[2]})
    return None


def number_text(value: float, number_format: str, *, from_1904: bool) -> str:
    kind = _kind(number_format)
    if kind in (DATE, CLOCK, ELAPSED) and abs(value) < 2_958_466:
        if kind == ELAPSED or value < (LONGEST_CLOCK_DAYS if kind == CLOCK else 1):
            return duration_text(value * 86400)
        # Spreadsheets count a 29 February 1900, which never was.
        days = value + (1462 if from_1904 else value < 60)
        return moment_text(EPOCH + timedelta(seconds=min(round(days * 86400), 2_958_465 * 86400)))
    stored = _priced(number_format) or (Stored1904 if from_1904 else Stored)
    # A spreadsheet keeps 15 digits, so a longer code is shown as what it has become.
    if abs(value) < 1e15 and value == int(value):
        return stored(str(int(value)).zfill(len(kind) if kind.startswith("0") else 0))
    return stored(f"{value:.15g}")


def duration_text(seconds: float) -> str:
    minutes, rest = divmod(round(abs(seconds)), 60)
    return Stored(f"{'-' if seconds < 0 else ''}{minutes // 60}:{minutes % 60:02}:{rest:02}")


def moment_text(moment: datetime) -> str:
    moment = moment.replace(tzinfo=None)
    return Stored(moment.date() if moment.time() == time() else moment.isoformat(" ", "seconds"))

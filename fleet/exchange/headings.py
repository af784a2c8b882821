"""The headings of the fleet's tables, and the units that they name."""

import csv
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

from fleet.exchange.kinds import KINDS, SPARES
from fleet.files.reading import month
from fleet.files.reading.headings import Matcher, plain

SYNONYMS = Path(__file__).parent / "reference" / "headings.csv"
_REMARK = re.compile(r"\s*(\(.*\)|\[.*\]|,[^,]*)\s*\*?$")
# "Qty" may be stock or consumption, and "Lead time, weeks" is not days, so spares take fewer names and remarks.
_OF_SPARES = re.compile(r"[\s,(]+(pcs|шт|руб|евро|(?-i:[A-Z]{3})|usd|eur|rub|[$€£₽])\W*$", re.I)
_HOURS_AND_MINUTES = re.compile(r"\b(h+|hrs?|hours?|ч+|час\w*)\W+(min|мин)\w*(\W+(s|sec|сек)\b)?")
_HOURS_IN = (
    (re.compile(r"\b(min|mins|minutes|мин|минут[ыах]*)\b"), 1 / 60),
    (re.compile(r"\b(s|sec|seconds|сек)\b"), 1 / 3600),
    (re.compile(r"\b(d|days?|сут|сутки|суток|дн|дни|дней)\b"), 24.0),
    (re.compile(r"\b(тыс|thousands?|1000|kh)\b"), 1000.0),
)
_KILOWATTS_IN = (
    (re.compile(r"\b(mw|мвт)\b"), 1000.0),
    (re.compile(r"\b(b?hp)\b"), 0.7457),
    (re.compile(r"\bл\.? ?с\b"), 0.7355),
)


@cache
def _matcher(kind: str) -> Matcher:
    listed_as = "failures" if kind == "jobs" else kind
    unlisted, remark = ("", _OF_SPARES) if kind == SPARES.name else (listed_as, _REMARK)
    with SYNONYMS.open(encoding="utf-8") as lines:
        synonyms = [
            (row["column"], synonym)
            for row in csv.DictReader(lines)
            if row["column"] in KINDS[kind].columns and listed_as in (row["tables"] or unlisted).split()
            for synonym in row["synonyms"].split("|")
        ]
    return Matcher(KINDS[kind].columns, synonyms, bare=lambda title: remark.sub("", title))


def is_known(title: str) -> bool:
    return any(_matcher(kind).knows(title) for kind in KINDS if kind != SPARES.name)


def is_of_spares(title: str) -> bool:
    with suppress(ValueError):
        return _matcher(SPARES.name).knows(title) or bool(month(title))
    return False


def match(kind: str, titles: list[str], settled: dict[int, str]) -> dict[int, str]:
    matched = _matcher(kind).match(titles, settled)
    if "name" in KINDS[kind].columns:  # SAP heads an item's name "Description" too, and puts it after its number.
        for place in range(1, len(titles)):
            second = plain(titles[place]) == "description" and titles[place] in titles[:place]
            if second and place not in settled and matched.get(place - 1) in ("tag", "name"):
                matched = {at: column for at, column in matched.items() if column != "name"} | {place: "name"}
    if "tag" not in matched.values():  # Many registers know an item by its name alone.
        matched |= {place: "tag" for place, column in matched.items() if column == "name"}
    return matched


def scale(column: str, title: str, unit: str) -> float:
    """What turns the unit named with a heading into hours or kilowatts."""
    words = f"{title} {unit}".casefold().replace("_", " ").replace("'s", "")
    words = _HOURS_AND_MINUTES.sub("", words)
    if column in ("quantity", "rate", "day_rate", "value", "limit"):
        return 1.0
    units = _KILOWATTS_IN if column == "power_kw" else _HOURS_IN[-1:] if column.endswith("cost") else _HOURS_IN
    return next((factor for pattern, factor in units if pattern.search(words)), 1.0)

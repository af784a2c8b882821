"""Matching people's headings to our columns."""

import csv
import re
from functools import cache
from pathlib import Path

from fleet.exchange.kinds import KINDS

SYNONYMS = Path(__file__).parent / "reference" / "headings.csv"
_REMARK = re.compile(r"\s*(\(.*\)|\[.*\]|,[^,]*)\s*\*?$")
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


def plain(title: str) -> str:
    """Without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", title.casefold().replace("ё", "е").replace("№", "no").replace("#", "no"))


@cache
def _names(kind: str) -> dict[str, list[tuple[int, str]]]:
    """The columns that a heading may be, each with its rank among that column's names. Our own name is first."""
    names: dict[str, list[tuple[int, str]]] = {plain(column): [(0, column)] for column in KINDS[kind].columns}
    listed_as = "failures" if kind == "jobs" else kind
    with SYNONYMS.open(encoding="utf-8") as lines:
        ranked = [
            (synonym, row["column"])
            for row in csv.DictReader(lines)
            if row["column"] in KINDS[kind].columns and listed_as in (row["tables"] or listed_as).split()
            for synonym in row["synonyms"].split("|")
        ]
    for rank, (synonym, column) in enumerate(ranked, 1):
        names.setdefault(plain(synonym), []).append((rank, column))
    return names


def _candidates(kind: str, title: str) -> list[tuple[int, str]]:
    names = _names(kind)
    if len(title) > 200:
        return []
    with_remark = names.get(plain(_REMARK.sub("", title)), [])
    return names.get(plain(title)) or [(rank + 1000, column) for rank, column in with_remark]


def is_known(title: str) -> bool:
    return any(_candidates(kind, title) for kind in KINDS)


def match(kind: str, titles: list[str], settled: dict[int, str]) -> dict[int, str]:
    """Our column for each place that has one. Of two headings for one column, the better name wins."""
    matched = {place: column for place, column in settled.items() if column}
    offers = sorted(
        (rank, place, column)
        for place, title in enumerate(titles)
        if place not in settled
        for rank, column in _candidates(kind, title)
    )
    for _rank, place, column in offers:
        if place not in matched and column not in matched.values():
            matched[place] = column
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
    if column in ("quantity", "rate"):
        return 1.0
    units = _KILOWATTS_IN if column == "power_kw" else _HOURS_IN[-1:] if column.endswith("cost") else _HOURS_IN
    return next((factor for pattern, factor in units if pattern.search(words)), 1.0)

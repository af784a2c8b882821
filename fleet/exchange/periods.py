"""The periods of an hours table, named in its cells or in its headings."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from django.utils.translation import gettext as _

from fleet.files import reading
from fleet.files.reading import SourceTable
from fleet.files.reading.cells import quoted
from fleet.files.reading.dates import month_end, month_number, named_quarter, quarter_number
from fleet.methods.quarters import Quarter

YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


class Span(NamedTuple):
    start: date
    end: date


class OfYear(NamedTuple):
    """Months whose year stands elsewhere."""

    first: int
    last: int

    def within(self, year: int) -> Span:
        return Span(date(year, self.first, 1), month_end(date(year, self.last, 1)))


WHOLE_YEAR = OfYear(1, 12)


def _of_quarter(found: Quarter) -> Span:
    return Span(found.start, found.end)


def year(cell: str) -> int:
    if match := re.fullmatch(r"((?:19|20)\d\d)(?:[.,]0+| ?г(?:од)?\.?)?", cell):
        return int(match[1])
    raise ValueError(_("“%s” is not a year such as 2025.") % quoted(cell))


@lru_cache(maxsize=4096, typed=True)
def quarter(cell: str) -> Span | OfYear:
    if number := quarter_number(cell):
        return OfYear(3 * number - 2, 3 * number)
    return _of_quarter(reading.quarter(cell))


@lru_cache(maxsize=4096, typed=True)
def month(cell: str) -> Span | OfYear:
    if number := int(cell) if re.fullmatch(r"0?[1-9]|1[0-2]", cell) else month_number(cell):
        return OfYear(number, number)
    start = reading.month(cell)
    return Span(start, month_end(start))


@lru_cache(maxsize=4096, typed=True)
def period(cell: str) -> Span | OfYear:
    """Only spellings that show whether a quarter, a month or a year is meant."""
    with suppress(ValueError):
        return WHOLE_YEAR.within(year(cell))
    if named_quarter(cell) or re.fullmatch(r"[1-4][.,]\d\d?", cell) or (quarter_number(cell) and not cell.isdigit()):
        return quarter(cell)
    if not _is_day(cell) and not cell.isdigit():
        with suppress(ValueError):
            return month(cell)
    cause = _(
        "“%s” does not show which period is meant. Write 2025Q3 or 2025-07, or read the column as months or quarters."
    )
    raise ValueError(cause % quoted(cell))


def _is_day(cell: str) -> bool:
    try:
        return reading.day(cell) is not None
    except ValueError as error:
        return isinstance(error, reading.Unclear)


def in_headings(table: SourceTable, *, of_meters: bool) -> dict[int, Span | OfYear]:
    """The columns that are headed by a period, by place. A subtotal of other columns is left out."""
    years = [int(found[0]) if len(found := YEAR.findall(cell)) == 1 else 0 for cell in table.groups]
    for place in range(1, len(years)):  # A year stands over its first column.
        years[place] = years[place] or years[place - 1]
    if not any(years) and len(named := YEAR.findall(table.sheet)) == 1:
        years = [int(named[0])] * len(table.titles)
    spans: dict[int, Span | OfYear] = {}
    dated: dict[int, Span] = {}
    monthly = any(re.fullmatch(r"(0\d|[5-9]|1[0-2])\.\d\d", title) for title in table.titles)
    for place, title in enumerate(table.titles):
        if monthly:  # Beside 5.25, a heading 1.25 is January.
            title = re.sub(r"^(\d\d?)\.(\d\d?)$", lambda match: f"{match[1]}.20{match[2]:0<2}", title)
        title = re.sub(r"^(hours|наработка)[ ,:]+|[ ,]+\(?(h|hrs|hours|ч)\)?$", "", title, flags=re.I)
        with suppress(ValueError):
            if not _is_day(title):
                span = period(title)
                spans[place] = (
                    span.within(years[place]) if isinstance(span, OfYear) and years and years[place] else span
                )
            elif of_meters:
                spans[place] = Span(day := reading.day(title), day)
            else:
                dated[place] = Span(start := reading.month(title), month_end(start))
    # A spreadsheet stores a month's heading as a date. Dates three months apart at quarters' edges are quarters.
    if len(dated) > 1 and {span.start.month % 3 for span in dated.values()} in ({0}, {1}):
        dated = {place: _of_quarter(Quarter.containing(span.start)) for place, span in dated.items()}
    spans |= dated
    return {place: span for place, span in sorted(spans.items()) if not any(_holds(span, x) for x in spans.values())}


def crosses_new_year(table: SourceTable, spans: dict[int, Span | OfYear]) -> bool:
    """Whether headings without their own year run as a financial year does: Nov, Dec, Jan."""
    titles = {place: table.titles[place] for place in spans}
    firsts = [str(spans[x][0]).zfill(2) for x, title in titles.items() if month_number(title) or quarter_number(title)]
    return firsts not in (sorted(firsts), sorted(firsts, reverse=True))


def _holds(outer: tuple[object, ...], inner: tuple[object, ...]) -> bool:
    return type(outer) is type(inner) and outer != inner and outer[:1] <= inner[:1] and inner[1:] <= outer[1:]

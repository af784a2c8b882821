"""Finding the table in a grid: its headings under any titles, and its rows without units and totals."""

import re
from collections.abc import Callable, Iterator
from itertools import islice

from django.utils.translation import gettext as _

from fleet.files.reading import limits
from fleet.files.reading.cells import NOTHING, Grid, Line, Options, Replayed, heading_key, refusal
from fleet.files.reading.table import SourceTable

TOP_LINES = 60
_FIGURE = re.compile(r"[-+]?\d[\d\s.,:/-]*")
_AMOUNT = re.compile(r"[-+]?\d[\d\s]*([.,:]\d{3})*([.,:]\d+)?(:\d\d)?([eE][-+]?\d+)?")
_UNIT = re.compile(
    r"[(\[].*[)\]]|h|hrs?|hours|man-?h(ours)?|min(utes)?|days|kw|pcs|%|units?|text|(yyyy|dd|mm|гггг|дд)[-./].*"
    r"|(тыс\.? ?)?ч\.?|час(ы|ов|\.)?|чел\.?[- ]?ч\.?|мин\.?|сут\.?|квт|шт\.?|ед\.?",
    re.I,
)
_RULE = re.compile(r"[-–—=_+: ]+")
_TOTAL = re.compile(
    r"((grand |sub-?)?totals?( for .*)?|sum|(итого|всего)( (по|за) .*)?|общий итог|сумма|合计|总计)\s*:?", re.I
)
_SUBTOTAL = re.compile(r".+ (total|итог)", re.I)
_FOOTER = re.compile(r"\(?\d+ rows?( affected| selected)?\.?\)?|(page|стр\.?|страница) \d+( (of|из) \d+)?", re.I)
_MAY_BE_TOTAL = re.compile("otal|OTAL|[Ss]um|SUM|тог|ТОГ|сего|СЕГО|умма|计| row|age |[Сс]тр")


def find_table(grid: Grid, options: Options, known: Callable[[str], bool] | None) -> SourceTable | None:
    top = list(islice(grid.lines, TOP_LINES))
    if not top:
        return None
    index = _known_header(top, known) if known else None
    if index is None:
        index = _likely_header(top)
    number, titles = top[index]
    width = max(x for x, title in enumerate(titles) if title) + 1
    if width > limits.COLUMNS:
        cause = _("The table has more than the limit of %(limit)d columns.") % {"limit": limits.COLUMNS}
        raise refusal(grid.file, cause, number)
    titles = titles[:width]
    table = SourceTable(grid.file, [heading_key(title) for title in titles], [], titles, number, options, grid)
    if index and top[index - 1][0] == number - 1:
        table.groups = (top[index - 1][1] + [""] * width)[:width]
    last = number
    for below, cells in top[index + 1 : index + 3]:
        filled = [cell for cell in cells if cell]
        if len(filled) > 3 and filled == [str(n) for n in range(1, len(filled) + 1)] and len(filled) == width:
            last = below  # Printed forms number their columns.
        elif width > 1 and all(_RULE.fullmatch(cell) for cell in filled):
            last = below
        elif all(_UNIT.fullmatch(cell) or cell in NOTHING for cell in filled) and not NOTHING.issuperset(filled):
            last, table.units = below, (cells + [""] * width)[:width]
        else:
            break
        table.skipped[below] = " ".join(filled)
    table.body = Replayed(lambda: _body(grid, table, last, top[index][1]))
    table.is_prose = width - titles.count("") < 2 and not any(_has_figure(cells) for _n, cells in top[index + 1 :])
    return table


def _has_figure(cells: list[str]) -> bool:
    return any(map(_FIGURE.fullmatch, cells))


def _known_header(top: list[Line], known: Callable[[str], bool]) -> int | None:
    counts = [sum(map(known, set(cells) - {""})) for _number, cells in top]
    index = counts.index(max(counts))
    # Export details such as "Ship, Aurora, Date, …" hold known words too, but are narrower than the table.
    wide_enough = 2 * len(set(top[index][1]) - {""}) >= max(len(set(cells) - {""}) for _number, cells in top)
    return index if counts[index] > 1 and wide_enough else None


def _likely_header(top: list[Line]) -> int:
    """The first line about as wide as the table that is not a remark, and has no fuller line of words under it."""
    widths = [sum(map(bool, cells)) for _number, cells in top]
    for index, (number, cells) in enumerate(top[:-1]):
        first = next(filter(None, cells))
        if widths[index] < 0.6 * max(widths[index:]) and (widths[index] < 2 or not _has_figure(top[index + 1][1])):
            continue
        if widths[index] < 3 and (first.endswith(":") or first.startswith("# ")):
            continue
        next_number, below = top[index + 1]
        words_below = not _has_figure(below)
        set_apart = next_number > number + 1 and widths[index] <= min(widths[index + 1], 2)
        if words_below and (set_apart or widths[index + 1] > widths[index]):
            continue
        return index
    return widths.index(max(widths))


def _body(grid: Grid, table: SourceTable, last_heading_line: int, header: list[str]) -> Iterator[Line]:
    may_be_total = _MAY_BE_TOTAL.search
    for line in grid.lines:
        number, cells = line
        if number <= last_heading_line:
            continue
        if cells == header or ((not cells[0] or may_be_total("".join(cells[:2]))) and _is_total(cells)):
            table.skipped[number] = " ".join(filter(None, cells))
        else:
            yield line


def _is_total(cells: list[str]) -> bool:
    """A label such as "Total" in one of the first two filled cells, and after it only amounts."""
    filled = [cell for cell in cells if cell]
    if len(filled) == 1 and _FOOTER.fullmatch(filled[0]):
        return True
    for place, cell in enumerate(filled[:2]):
        after = cells[cells.index(cell) + 1 :]
        if _TOTAL.fullmatch(cell) or (not place and _SUBTOTAL.fullmatch(cell) and after and not after[0]):
            amounts = filled[place + 1 :]
            return bool(amounts or not place) and all(_AMOUNT.fullmatch(x) or x in NOTHING for x in amounts)
    return False

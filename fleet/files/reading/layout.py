"""Finding the table in a grid: its headings under any titles, and its rows without units and totals."""

import re
from collections.abc import Callable, Iterator
from itertools import islice, pairwise, zip_longest

from django.utils.translation import gettext as _

from fleet.files.reading import limits
from fleet.files.reading.cells import NOTHING, Grid, Line, Options, Replayed, heading_key, refusal
from fleet.files.reading.table import SourceTable

TOP_LINES = 60
MOST_NOTES = 20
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
    if index and _are_subheadings(top[index - 1][1], top[index][1]):
        index -= 1
    number, titles = top[index]
    header_lines = [titles]
    groups = top[index - 1][1] if index and top[index - 1][0] == number - 1 else []
    above = {n: " ".join(filter(None, cells)) for n, cells in top[:index] if _is_data(cells)}
    if index + 1 < len(top) and _are_subheadings(titles, top[index + 1][1]):
        index += 1
        groups, (number, lower) = titles, top[index]
        header_lines.append(lower)
        titles = [own or upper for upper, own in zip_longest(groups, lower, fillvalue="")]
    width = max(x for x, title in enumerate(titles) if title) + 1
    if width > limits.COLUMNS:
        cause = _("The table has more than the limit of %(limit)d columns.") % {"limit": limits.COLUMNS}
        raise refusal(grid.file, cause, number)
    titles = titles[:width]
    table = SourceTable(grid.file, [heading_key(title) for title in titles], [], titles, number, options, grid)
    table.groups, table.skipped = (groups + [""] * width)[:width] if groups else [], above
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
    table.body = Replayed(lambda: _body(grid, table, last, header_lines))
    table.is_prose = width - titles.count("") < 2 and not any(_has_figure(cells) for _n, cells in top[index + 1 :])
    return table


def _has_figure(cells: list[str]) -> bool:
    return any(map(_FIGURE.fullmatch, cells))


def _is_data(cells: list[str]) -> bool:
    return sum(map(bool, cells)) > 2 and any(map(_AMOUNT.fullmatch, cells))


def _are_subheadings(upper: list[str], lower: list[str]) -> bool:
    """A heading that spans columns has theirs under it, while the first heading spans both lines."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    first = next(pair for pair in pairs if any(pair))
    spanned = any(all(left) and right[1] and not right[0] for left, right in pairwise(pairs))
    return spanned and first[1] in ("", first[0]) and not any(map(_AMOUNT.fullmatch, lower))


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


def _body(grid: Grid, table: SourceTable, last_heading_line: int, header: list[list[str]]) -> Iterator[Line]:
    may_be_total, last = _MAY_BE_TOTAL.search, last_heading_line
    notes: list[Line] = []  # Lone texts after a gap, such as signatures. They are rows if the table goes on.
    for line in grid.lines:
        number, cells = line
        if number <= last_heading_line:
            continue
        if cells in header or ((not cells[0] or may_be_total("".join(cells[:2]))) and _is_total(cells)):
            table.skipped[number] = " ".join(filter(None, cells))
        elif (notes or number > last + 1) and len(notes) < MOST_NOTES and _is_note(table, cells):
            notes.append(line)
        else:
            if notes:
                yield from notes
                notes.clear()
            last = number
            yield line
    table.skipped |= {number: " ".join(filter(None, cells)) for number, cells in notes}


def _is_note(table: SourceTable, cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(table.headings) > 2 and len(filled) == 1 and " " in filled[0] and not _has_figure(filled)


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

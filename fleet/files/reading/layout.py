"""Finding the table in a grid: its headings, on one line or two, under any titles."""

import re
from collections.abc import Callable
from itertools import islice, pairwise, zip_longest

from fleet.files.reading import limits
from fleet.files.reading.body import AMOUNT, Body, has_figure, is_rule
from fleet.files.reading.cells import NOTHING, Grid, Line, Options, Valueless, heading_key, refusal
from fleet.files.reading.dates import is_period, month_number, quarter_number
from fleet.files.reading.headings import ACTUAL, PLANNED
from fleet.files.reading.table import SourceTable

TOP_LINES = 60
_UNIT = re.compile(
    r"[(\[].*[)\]]|h|hrs?|hours|man-?h(ours)?|min(utes)?|days|kw|pcs|%|units?|text|(yyyy|dd|mm|гггг|дд)[-./].*"
    r"|(тыс\.? ?)?ч\.?|час(ы|ов|\.)?|чел\.?[- ]?ч\.?|мин\.?|сут\.?|квт|шт\.?|ед\.?|[$€£₽]|usd|eur|rub|руб\.?",
    re.I,
)
_MEASURE = r"h|hrs?|hours|mins?|minutes|s|sec|seconds|days?|[mk]w|b?hp|thousands?"
_MEASURE += r"|ч|час\w*|мин|минут\w*|сек|сут\w*|дн|дн[ия]х?|дней|тыс.*|[км]вт"
_UNIT_OF_HEADING = re.compile(rf"(?:^|[,(\[] ?|\b(?:in|в) )({_MEASURE}|(?-i:[A-Z]{{3}})|[$€£₽]|руб)\.?[)\]]?$", re.I)
_DATE_WORD = re.compile(r"\b(date|day|when|дата|день)\b", re.I)
_OTHER_EVENT = re.compile(r"repair|restor|clos|due|next|order|deliver|ремонт|восстан|устран|закры|след|заказ", re.I)
_OF_A_PERIOD = re.compile(r"(running |run )?(hours|hrs|h)|issued|used|qty|наработка|часы|ч|расход|кол-во", re.I)


def find_table(grid: Grid, options: Options, known: Callable[[str], bool] | None) -> SourceTable | None:
    top = list(islice(grid.lines, TOP_LINES))
    top = [line for line in top if not is_rule(line[1])] or top
    if not top:
        return None
    index = _known_header(top, known) if known else None
    if index is None:
        index = _likely_header(top)
    if index and _are_subheadings(grid, top[index - 1], top[index]):
        index -= 1
    repeated = [cells for _number, cells in top[: index + 1]]  # what a printed list has atop each page
    above = {n: " ".join(filter(None, cells))[:100] for n, cells in top[:index] if _is_data(cells)}
    upper: Line = top[index - 1] if index and top[index - 1][0] == top[index][0] - 1 else (0, [])
    if two_lines := index + 1 < len(top) and _are_subheadings(grid, top[index], top[index + 1]):
        upper, index = top[index], index + 1
        repeated.append(top[index][1])
    (number, titles), groups = top[index], upper[1]
    if two_lines:
        titles = [own or group for group, own in zip_longest(groups, titles, fillvalue="")]
    width = max(x for x, title in enumerate(titles) if title) + 1
    if width > limits.COLUMNS:
        raise limits.too_many_columns(grid.file, number)
    if known and (lost := next((title for title in titles if isinstance(title, Valueless)), None)):
        raise refusal(grid.file, lost.cause, number)
    titles, groups = titles[:width], (groups + [""] * width)[:width] if groups else []
    spread = _spread(groups, grid.across.get(upper[0]), titles, two_lines=two_lines)
    units = [_unit(group) if not _unit(title) else "" for group, title in zip(spread, titles, strict=True)]
    titles = [_title(group, x, titles, known or (lambda title: False)) for x, group in enumerate(spread)]
    table = SourceTable(grid.file, [heading_key(title) for title in titles], [], titles, number, options, grid)
    table.groups, table.skipped, table.units = groups, above, units if any(units) else []
    last = number
    for below, cells in top[index + 1 : index + 3]:
        filled = [cell for x, cell in enumerate(cells) if cell and x not in grid.carried.get(below, ())]
        if len(filled) > 3 and filled == [str(n) for n in range(1, len(filled) + 1)] and len(filled) == width:
            last = below  # Printed forms number their columns.
        elif all(_UNIT.fullmatch(cell) or cell in NOTHING for cell in filled) and not NOTHING.issuperset(filled):
            stated = (cell if cell in filled else "" for cell in cells + [""] * width)
            last, table.units = below, [own or unit for own, unit in zip(stated, units, strict=False)]
        else:
            break
        table.skipped[below] = " ".join(filled)
    table.body = Body(table, last, repeated)
    table.is_prose = width - titles.count("") < 2 and not any(has_figure(cells) for _n, cells in top[index + 1 :])
    return table


def _spread(groups: list[str], merged: dict[int, int] | None, titles: list[str], *, two_lines: bool) -> list[str]:
    """The heading above each column's own. It reaches as far as it is merged, or else to the next one."""
    first = next(x for x, title in enumerate(titles) if title)
    if not groups or (not two_lines and any(groups[: first + 1]) and sum(map(bool, groups)) < 2):
        return [""] * len(titles)  # It is the table's title.
    spread, start = [], 0
    for x, group in enumerate(groups):
        start = x if group else start
        reaches = merged is None or x <= merged.get(start, start)
        spread.append(groups[start] if reaches and groups[start] != titles[start] else "")
    return spread


def _unit(heading: str) -> str:
    match = _UNIT_OF_HEADING.search(heading[-100:])
    return match[1] if match else ""


def _title(group: str, place: int, titles: list[str], known: Callable[[str], bool]) -> str:
    """One heading that says what both lines say."""
    own = titles[place]
    if not group or not own or len(group) + len(own) > 200:
        return own
    both = f"{group} {own}"
    if PLANNED.fullmatch(own) or (PLANNED.fullmatch(group) and not known(both)):
        return both
    if ACTUAL.fullmatch(own) or (is_period(group) and _OF_A_PERIOD.fullmatch(own)):
        return group
    if ACTUAL.fullmatch(group) or is_period(own) or month_number(own) or quarter_number(own):
        return own  # Its year is found in `groups`.
    if _UNIT.fullmatch(own) and known(group) and not known(both):
        return f"{group}, {own}"
    name = _UNIT_OF_HEADING.sub("", group).strip()
    if joined := next(filter(known, (f"{name} {own}", f"{own} {name}") if name else ()), ""):
        return joined
    rival_dates = sum(bool(_DATE_WORD.search(title)) for title in titles) > 1
    if titles.count(own) > 1 or (_DATE_WORD.fullmatch(own) and (rival_dates or _OTHER_EVENT.search(group))):
        return both
    return own


def _is_data(cells: list[str]) -> bool:
    return sum(map(bool, cells)) > 2 and any(map(AMOUNT.fullmatch, cells))


def _are_subheadings(grid: Grid, upper: Line, lower: Line) -> bool:
    """A heading that spans columns has theirs under it, while the first heading spans both lines."""
    pairs = list(zip_longest(upper[1], lower[1], fillvalue=""))
    first = next(pair for pair in pairs if any(pair))
    spanned = any(
        all(left) and right[1] and (not right[0] or (right[0] == left[0] and right[1] != left[1]))
        for left, right in pairwise(pairs)
    )
    merged = pairs.index(first) in grid.carried.get(lower[0], ()) and not has_figure(upper[1][: pairs.index(first) + 3])
    units_only = all(_UNIT.fullmatch(own) for group, own in pairs if own and own != group)
    fits = spanned or (merged and not units_only and not has_figure(lower[1]))
    return fits and first[1] in ("", first[0]) and not any(map(AMOUNT.fullmatch, lower[1]))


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
        if widths[index] < 0.6 * max(widths[index:]) and (widths[index] < 2 or not has_figure(top[index + 1][1])):
            continue
        if widths[index] < 3 and (first.endswith(":") or first.startswith("# ")):
            continue
        next_number, below = top[index + 1]
        words_below = not has_figure(below)
        set_apart = next_number > number + 1 and widths[index] <= min(widths[index + 1], 2)
        if words_below and (set_apart or widths[index + 1] > widths[index]):
            continue
        return index
    return widths.index(max(widths))

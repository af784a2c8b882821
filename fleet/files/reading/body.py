"""Which lines under the headings are records. Totals, groups' heads, rules and notes are not, and are listed."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import groupby, pairwise

from django.utils.translation import gettext as _

from fleet.files.reading.cells import NOTHING, Line, Problem, Valueless, quoted, refusal
from fleet.files.reading.numbers import PIECES, readings_of
from fleet.files.reading.table import SourceTable

MOST_NOTES = 20
MOST_LEFT_OUT = 500_000
SUMMED_ROWS = 2000  # how far back the rows of a subtotal are looked for
AMOUNT = re.compile(r"[-+]?\d[\d\s]*([.,:]\d{3})*([.,:]\d+)?(:\d\d)?([eE][-+]?\d+)?-?")
_FIGURE = re.compile(r"[-+]?\d[\d\s.,:/-]*")
_RULE = re.compile(r"[-–—=_+:| ]*")
_TOTAL = re.compile(
    r"((grand |sub-?|overall )?totals?( for .*)?|(grand total|sub-? ?total)\b.*|.+ sub-?total"
    r"|sum|average|(overall )?result"
    r"|(итого?|всего|подытог)\b.*|.+ итого?|общий итог|сумма|среднее|summe|gesamt|合计|总计|小计|\*+)\s*:?",
    re.I,
)
# Total is also a maker of oils, so such a label is believed only if the figures add up, or the row is otherwise empty.
_LIKE_A_TOTAL = re.compile(r"(totals?|sum)\b.+|.+\b(totals?|sum|всего)\)?:?|\*.+", re.I)
_FOOTER = re.compile(
    r"\(?\d+ (rows?|records?)( affected| selected)?\.?\)?|(page|стр\.?|страница) \d+( (of|из) \d+)?", re.I
)
_MAY_BE_NO_RECORD = re.compile(
    r"otal|OTAL|[Ss]um|SUM|тог|ТОГ|сего|СЕГО|умма|реднее|verage|esult|esamt|计| row| rec|age |[Сс]тр|^[-–—=_+*]"
)
_UNIT = re.compile(rf"[$€£₽]|(?<![^\W\d])({PIECES}|h|hrs|ч|usd|eur|gbp|rub|руб)\.?(?!\w)", re.I)
_DIGITS = re.compile(r"[\d\s]+")


def has_figure(cells: list[str]) -> bool:
    return any(map(_FIGURE.fullmatch, cells))


def names_a_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label) or _LIKE_A_TOTAL.fullmatch(label) or re.match("all|summary|свод", label, re.I))


def is_rule(cells: list[str]) -> bool:
    return all(map(_RULE.fullmatch, cells)) and any(len(cell) > 2 for cell in cells)


class Body:
    """A table's records, which can be gone through again. The other lines go to the table's `skipped`."""

    def __init__(self, table: SourceTable, last_heading_line: int, repeated: list[list[str]]) -> None:
        self.table, self.start = table, last_heading_line
        self.headings = [cells for cells in repeated if not has_figure(cells) or cells in repeated[-2:]]
        self.page_titles = {_without_digits(cells) for cells in repeated[:-1] if _labels(cells)}
        table.heads = sorted(self._heads())

    def __iter__(self) -> Iterator[Line]:
        table, last, may_be_no_record = self.table, self.start, _MAY_BE_NO_RECORD.search
        width, heads, framed = len(table.headings), set(table.heads), table.grid.framed
        notes: list[Line] = []  # Lone texts after a gap, such as signatures. They are rows if the table goes on.
        recent: deque[list[str]] = deque(maxlen=min(SUMMED_ROWS, 100 * SUMMED_ROWS // width))
        for line in table.grid.lines:
            number, cells = line
            if number <= self.start:
                continue
            odd = not cells[0] or len(cells) < width or number > last + 1 or may_be_no_record("".join(cells[:3]))
            if (
                cells in self.headings
                or number in heads
                or (framed and cells[0])
                or (odd and self._is_no_record(number, cells, recent))
            ):
                self._leave_out(number, cells)
            elif (notes or number > last + 1) and len(notes) < MOST_NOTES and _is_note(table, cells):
                notes.append(line)
            else:
                if notes:
                    yield from notes
                    notes.clear()
                last = number
                recent.append(cells if len("".join(cells)) < 2000 else [cell[:40] for cell in cells])
                yield line
        for number, cells in notes:
            self._leave_out(number, cells)

    def _leave_out(self, number: int, cells: list[str]) -> None:
        self.table.skipped[number] = " ".join(cell[:61] for cell in cells if cell)[:61]
        if len(self.table.skipped) > MOST_LEFT_OUT:
            cause = _("More than %(limit)d rows are totals or notes. Export the list without them.")
            raise refusal(self.table.file, cause % {"limit": MOST_LEFT_OUT}, number)

    def _is_no_record(self, number: int, cells: list[str], recent: deque[list[str]]) -> bool:
        filled = [cell for cell in cells if cell]
        if is_rule(filled) or (len(filled) < 4 and _FOOTER.fullmatch(" ".join(filled))):
            return True
        if self.page_titles and _without_digits(cells) in self.page_titles:
            return True
        if self.table.sheet and not any(cells[: len(self.table.headings)]):
            return True  # It stands beside the table.
        if _only_amounts(filled):
            return not cells[0] and _adds_up(cells, recent, least_rows=2) and _lacks_labels(cells, recent[-1])
        if not filled[0].strip("*"):  # SAP marks its sums so, and repeats in them what it has grouped by.
            return (
                _only_amounts(filled[1:])
                or _adds_up(cells, recent)
                or bool(recent and _lacks_labels(cells, recent[-1]))
            )
        return any(self._is_total(number, cells, place, recent) for place in range(min(len(filled), 3)))

    def _is_total(self, number: int, cells: list[str], place: int, recent: deque[list[str]]) -> bool:
        """Whether the label in this one of the filled cells makes the row a total."""
        label, *rest = [cell for cell in cells if cell][place:]
        is_plain = len(label) < 200 and _TOTAL.fullmatch(label)
        if len(label) >= 200 or not (is_plain or _LIKE_A_TOTAL.fullmatch(label)) or (place and not rest):
            return False
        is_emptier = bool(recent) and _lacks_labels(cells, recent[-1])
        if place == 2 or not _only_amounts(rest):
            return _adds_up(cells, recent) if is_emptier else not place and _adds_up(cells, recent, least_rows=2)
        after = cells[cells.index(label) + 1 :]
        is_bare = not place and label.casefold().endswith(" total") and after and not after[0]
        if is_plain or is_bare or _adds_up(cells, recent):
            return True
        if rest and len(self.table.doubts) < 1000:
            cause = _("“%(label)s” looks like a total, but the rows above do not add up to it, so it is read.")
            self.table.doubts.append(Problem(self.table.file, number, "", cause % {"label": quoted(label)}))
        return False

    def _heads(self) -> set[int]:
        """The rows of a sheet that head a group of others: a band across the table, or the summary of an outline."""
        grid = self.table.grid
        if not grid.levels and not grid.across:
            return set()
        lines = [line for line in grid.lines if line[0] > self.start]
        bands = {
            number
            for (number, cells), (_next, below) in pairwise(lines)
            for left in grid.across.get(number, {})
            if sum(map(bool, cells)) == 1 and cells[left] and below[left] and not AMOUNT.fullmatch(cells[left])
        }
        return bands | self._outline_heads(lines)

    def _outline_heads(self, lines: list[Line]) -> set[int]:
        """Programs do not say reliably whether a summary stands above its rows or below, so the sums decide."""
        levels = self.table.grid.levels
        sides: tuple[list[tuple[int, bool]], ...] = ([], [])  # above and below: each row, and whether it adds up
        for depth in sorted(set(levels.values()))[:8]:
            at = 0
            for inside, run in groupby(lines, key=lambda line: levels.get(line[0], 0) >= depth):
                block = list(run)
                members = [cells for number, cells in block if levels.get(number) == depth]
                for side, place in zip(sides, (at - 1, at + len(block)), strict=True):
                    if inside and members and 0 <= place < len(lines) and _is_label(lines[place][1], members[0]):
                        side.append((lines[place][0], _sums_some_column(lines[place][1], members)))
                at += len(block)
        heads = max(sides, key=lambda side: sum(adds_up for _number, adds_up in side))
        if any(adds_up for _number, adds_up in heads):
            return {number for number, _adds_up in heads}
        if levels:
            cause = _("The rows are grouped, but no row holds its group's sum, so every row is read.")
            self.table.doubts.append(Problem(self.table.file, None, "", cause))
        return set()


def _without_digits(cells: list[str]) -> str:
    return "|".join(_DIGITS.sub("", cell[:200]) for cell in cells[:50] if cell)


def _only_amounts(cells: list[str]) -> bool:
    return all(_is_amount(cell) or not _figures(cell) or cell in NOTHING or type(cell) is Valueless for cell in cells)


def _figures(cell: str) -> str:
    """Without a unit or a currency, which a total has as its rows do."""
    return _UNIT.sub("", cell[:60]).strip()


def _is_amount(cell: str) -> bool:
    return bool(AMOUNT.fullmatch(_figures(cell)))


def _labels(cells: list[str]) -> int:
    return sum(not _only_amounts([cell]) for cell in cells if cell.strip("*"))


def _lacks_labels(cells: list[str], record: list[str]) -> bool:
    return _labels(cells) < _labels(record)


def _is_label(cells: list[str], member: list[str]) -> bool:
    """An item that heads its components is as full as they are, and is a record."""
    return _labels(cells) <= 1 or _lacks_labels(cells, member)


def _is_note(table: SourceTable, cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(table.headings) > 2 and len(filled) == 1 and " " in filled[0] and not has_figure(filled)


def _amount(cells: list[str], place: int) -> tuple[float, float]:
    return readings_of(_figures(cells[place])) if place < len(cells) and cells[place] else (0.0, 0.0)


def _is_sum(total: float, parts: float, rows: int) -> bool:
    """Each printed figure may be rounded."""
    return abs(total - parts) <= (0 if float(parts).is_integer() else 0.005 * (rows + 1)) + 1e-9 * abs(total)


def _sums_some_column(head: list[str], members: list[list[str]]) -> bool:
    places = [x for x, cell in enumerate(head) if _is_amount(cell)]
    return not places or any(
        _is_sum(_amount(head, x)[mark], sum(_amount(cells, x)[mark] for cells in members), len(members))
        for x in places
        for mark in (0, 1)
    )


def _adds_up(total: list[str], recent: deque[list[str]], *, least_rows: int = 1) -> bool:
    """Whether the row's amounts are the sums of some run of the records just above it, by either decimal mark."""
    places = [x for x, cell in enumerate(total) if _is_amount(cell)]
    for mark in (0, 1) if places else ():
        wanted, sums = [_amount(total, x)[mark] for x in places], [0.0] * len(places)
        for rows, cells in enumerate(reversed(recent), 1):
            sums = [so_far + _amount(cells, x)[mark] for so_far, x in zip(sums, places, strict=True)]
            if rows >= least_rows and all(_is_sum(a, b, rows) for a, b in zip(wanted, sums, strict=True)):
                return True
            if least_rows > 1 and (not _labels(cells) or any(b > a + 1 for a, b in zip(wanted, sums, strict=True))):
                break  # Where records go without labels too, a row without one is nothing special.
    return False

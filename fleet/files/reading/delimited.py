"""Text tables, streamed: CSV, TSV and what people paste."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, pairwise

from django.utils.translation import gettext as _

from fleet.files.reading import decoding, limits
from fleet.files.reading.cells import (
    NEEDS_CLEANING,
    Content,
    Grid,
    Line,
    Options,
    Problem,
    Replayed,
    cleaned,
    opened,
    refusal,
)

SEPARATORS = "\t;|,"  # Of two that fit equally well, the earlier is the less likely to be part of a value.
ONE_COLUMN = "\x1f"
SAMPLE_LINES = 200
SAMPLE_CHARACTERS = 40_000
_RULE = re.compile(r"[-=_+|\s]+")
_SHAPE = re.compile(r"\d+")
_NUMBER = re.compile(r"[-+]?\d[\d .]*(,\d+)*")


def read(name: str, content: Content, options: Options) -> Grid:
    questions: dict[str, Problem] = {}
    encoding = decoding.settled(name, content, options.encoding, questions)
    top = islice(_text_lines(name, content, encoding), SAMPLE_LINES)
    sample = [line[:SAMPLE_CHARACTERS] for line in top if line.strip()]
    if sample and re.match(r"\s*(<(\?xml|!doctype|html|table)|[\[{]\s*[\[{\"]?\s*$|\[?\{\")", sample[0], re.I):
        raise refusal(name, _("This is a web page, XML or JSON. Open it in a spreadsheet and save it as XLSX or CSV."))
    declared = re.fullmatch(r'"?sep=(.)"?\s*', sample[0], re.I) if sample else None
    framed = sum(map(_is_framed, sample)) >= max(2, sum(not _RULE.fullmatch(line) for line in sample) / 2)
    separator = options.separator or (declared[1] if declared else "|" if framed else _separator(sample))
    if len(separator) != 1 or separator in '"\r\n':
        raise refusal(name, _("The separator must be one character."))
    grid = Grid(name, Replayed(lambda: _lines(name, content, encoding, separator)), questions=questions)
    if not options.separator and (starts := _underlined_columns(sample)):
        grid.lines, separator = Replayed(lambda: _cut_lines(name, content, encoding, starts)), " "
    grid.found = {"encoding": encoding, "separator": "" if separator == ONE_COLUMN else separator}
    grid.framed = framed and separator == "|"
    return grid


def _is_framed(line: str) -> bool:
    return line.startswith("|") and line.rstrip().endswith("|")


def _underlined_columns(sample: list[str]) -> list[int]:
    """Where the columns start in a printed list that has a run of dashes under each heading."""
    for above, line in pairwise(sample[:20]):
        if re.fullmatch(r" *[-=]{2,}( +[-=]+)+\s*", line) and not re.search(r"[\t;|]", above):
            return [0, *(run.start() for run in re.finditer(r"[-=]+", line.rstrip()))][2 : limits.COLUMNS]
    return []


def _cut_lines(name: str, content: Content, encoding: str, starts: list[int]) -> Iterator[Line]:
    for number, line in enumerate(_text_lines(name, content, encoding), 1):
        # A title or a footer runs across the gaps between the columns.
        whole = any(line[start - 1 : start].strip() and line[start : start + 1].strip() for start in starts)
        edges = [0, len(line)] if whole else [0, *starts, len(line)]
        if line.strip():
            yield number, [cleaned(line[left:right]) for left, right in pairwise(edges)]


def _text_lines(name: str, content: Content, encoding: str) -> Iterator[str]:
    with io.TextIOWrapper(opened(content), encoding, newline="") as stream:
        try:
            line = stream.readline(limits.LINE_CHARACTERS).removeprefix("\ufeff")
            while line:
                if len(line) >= limits.LINE_CHARACTERS - 1:
                    cause = _("A line is longer than the limit of %(limit)d characters.")
                    raise refusal(name, cause % {"limit": limits.LINE_CHARACTERS})
                yield line
                line = stream.readline(limits.LINE_CHARACTERS)
        except UnicodeError:
            raise decoding.undecodable(name, content, encoding) from None


def _requoted(lines: Iterator[str], separator: str) -> Iterator[str]:
    """Mend the two slips that have one meaning: spaces after a closing quote, and a cell like `"Neva" pump`."""
    mark = re.escape(separator)
    padded = re.compile(rf'(?<!")" +(?={mark}|[\r\n]|$)')
    opening = re.compile(rf'(?:^|(?<={mark}))"[^"{mark}\r\n]+"[^"{mark}\r\n][^{mark}\r\n]*')
    for line in lines:
        if '"' in line and separator != " ":
            line = opening.sub(lambda cell: '"' + cell[0].replace('"', '""') + '"', padded.sub('"', line))
        yield line


def _lines(name: str, content: Content, encoding: str, separator: str) -> Iterator[Line]:
    taken: list[str] = []  # the file's lines that make up the present row

    def noted(lines: Iterator[str]) -> Iterator[str]:
        characters = 0
        for line in lines:
            characters = len(line) + (characters if taken else 0)
            if characters > limits.LINE_CHARACTERS:
                raise csv.Error(characters)
            taken.append(line)
            yield line

    lines = noted(_requoted(_text_lines(name, content, encoding), separator))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number, width, needs_cleaning = 0, 0, NEEDS_CLEANING.search
    try:
        for number, cells in enumerate(islice(reader, limits.ROWS + 1), 1):
            # Within one line, two ditto marks leave the row a cell short; a quoted separator does not.
            if (len(taken) > 1 or (len(cells) < width and '"' in taken[0])) and _swallows(taken, cells, separator):
                cause = _(
                    "A quotation mark here takes the next rows or cells into one cell. "
                    "If it means “the same as above”, write the value instead."
                )
                raise refusal(name, cause, number)
            taken.clear()
            width = max(width, len(cells))
            if len(cells) > limits.COLUMNS:
                if any(cells[limits.COLUMNS :]):
                    raise limits.too_many_columns(name, number)
                del cells[limits.COLUMNS :]
            joined = "".join(cells)
            if joined.startswith(("```", "sep=", "\x1a")) and re.fullmatch(r"```\w*|sep=.?|\x1a", joined):
                continue
            cells = list(map(cleaned if needs_cleaning(joined) else str.strip, cells))
            if any(cells):
                yield number, cells
    except csv.Error as error:
        cause = _("A quotation mark is not closed where its cell ends, or the cell is too long (%(error)s).")
        raise refusal(name, cause % {"error": error}, number + 1) from None
    if number > limits.ROWS:
        raise refusal(name, _("The file has more than the limit of %(limit)d rows.") % {"limit": limits.ROWS})


def _swallows(lines: list[str], cells: list[str], separator: str) -> bool:
    """Whether a stray quotation mark has joined what were rows or cells, rather than the lines of one text."""
    first = [cell.strip() for cell in lines[0].split(separator)]
    if len(lines) == 1:
        return separator != " " and any(pair == ('"', '"') for pair in pairwise(first)) and separator in cells
    if len(cells) < 2:
        return False
    for line in lines[1:]:
        other = [cell.strip() for cell in line.split(separator)]
        if len(first) >= len(cells) <= len(other):
            pairs = [pair for pair in zip(first[: len(cells)], other, strict=False) if all(pair)]
            if any(_SHAPE.sub("0", one) == _SHAPE.sub("0", two) for one, two in pairs):
                return True
    return False


def _separator(sample: list[str]) -> str:
    best = max(SEPARATORS, key=lambda separator: _fit(sample, separator))
    lines = [line.strip() for line in sample]
    if best == "," and _fit(sample, best)[1]:
        with_comma = [line for line in lines if "," in line]
        # One column of numbers with decimal commas, under a heading that has none.
        if "," in lines[0] or not all(_NUMBER.fullmatch(line.strip('"')) for line in with_comma):
            return best
    elif _fit(sample, best)[1]:
        return best
    words = [line.split() for line in lines]
    aligned = len(words) > 1 and len({len(row) for row in words}) == 1 and len(words[0]) > 1
    grouped = all(re.fullmatch(r"\d{1,3}( \d{3})+([.,]\d+)?", line) for line in lines[1:])
    return " " if aligned and not grouped and all(any(map(_NUMBER.fullmatch, row)) for row in words[1:]) else ONE_COLUMN


def _fit(sample: list[str], separator: str) -> tuple[bool, float]:
    """Whether the separator gives a row that could be the headings, and how evenly it splits the rest."""
    try:
        rows = [row for row in csv.reader(sample, delimiter=separator, skipinitialspace=True) if len(row) > 1]
    except csv.Error:
        rows = []
    if not rows:
        return False, 0
    widths = Counter(map(len, rows))
    width = max(widths, key=lambda width: (widths[width], width))
    first = next(row for row in rows if len(row) >= width)
    headed = len(rows) >= len(sample) / 3 and not any(set(cell) & set("\t;|") for cell in first)
    return headed, (widths[width] + len(rows)) * width**0.5

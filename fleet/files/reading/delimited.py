"""Text tables, streamed: CSV, TSV and what people paste."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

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
_NUMBER = re.compile(r"[-+]?\d[\d .]*(,\d+)*")


def read(name: str, content: Content, options: Options) -> Grid:
    encoding, rival = (options.encoding, "") if options.encoding else decoding.detect(name, content)
    try:
        b"a".decode(encoding, "ignore")
    except (LookupError, ValueError):
        raise refusal(name, _("“%(encoding)s” is not an encoding.") % {"encoding": encoding}) from None
    sample = [line for line in islice(_text_lines(name, content, encoding), SAMPLE_LINES) if line.strip()]
    if sample and re.match(r"\s*(<(\?xml|!doctype|html|table)|[\[{]\s*[\[{\"]?\s*$|\[?\{\")", sample[0], re.I):
        raise refusal(name, _("This is a web page, XML or JSON. Open it in a spreadsheet and save it as XLSX or CSV."))
    declared = re.fullmatch(r'"?sep=(.)"?\s*', sample[0], re.I) if sample else None
    separator = options.separator or (declared[1] if declared else _separator(sample))
    if len(separator) != 1 or separator in '"\r\n':
        raise refusal(name, _("The separator must be one character."))
    grid = Grid(name, Replayed(lambda: _lines(name, content, encoding, separator)))
    grid.found = {"encoding": encoding, "separator": "" if separator == ONE_COLUMN else separator}
    if rival:
        cause = _("The text may be in %(one)s or in %(other)s. Save the file in UTF-8.")
        grid.questions["encoding"] = Problem(name, None, "", cause % {"one": encoding, "other": rival})
    return grid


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
            cause = _("The file is in %(encoding)s, but this line is not. Retype its accented or non-Latin letters.")
            raise refusal(name, cause % {"encoding": encoding}, decoding.first_bad_line(content, encoding)) from None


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
    reader = csv.reader(
        _requoted(_text_lines(name, content, encoding), separator),
        delimiter=separator,
        skipinitialspace=True,
        strict=True,
    )
    number, needs_cleaning = 0, NEEDS_CLEANING.search
    try:
        for number, cells in enumerate(islice(reader, limits.ROWS + 1), 1):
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

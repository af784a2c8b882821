"""Whatever is written, in whichever dialect, is read back the same or refused as unclear."""

import csv
import io
from contextlib import suppress
from datetime import date

from hypothesis import given, settings
from hypothesis import strategies as st

from fleet.files import reading
from fleet.files.reading import Options, Refused, read_tables
from fleet.files.spreadsheets import Sheet, to_csv, to_xlsx
from tests.files.books import ods, xls

PARSERS = {"tag": reading.text(99), "date": reading.day, "hours": reading.number}
TEXTS = st.text("abXY=+-@',;\"| Жяä泵\n1", min_size=1, max_size=12).filter(lambda text: text == text.strip())
DAYS = st.dates(date(1960, 1, 1), date(2030, 1, 1))
ROWS = st.lists(st.tuples(TEXTS, DAYS, st.integers(0, 10**9).map(lambda n: n / 1000)), min_size=1, max_size=6)


def read(content, **options):
    problems, table = [], read_tables("f", content, Options(**options))[0]
    return [tuple(row.cells.values()) for row in table.rows(PARSERS, problems)], problems, table


@given(ROWS, st.sampled_from([to_csv, lambda sheet: to_xlsx([sheet])]))
@settings(max_examples=60)
def test_the_products_own_files(rows, write):
    assert read(write(Sheet("t", list(PARSERS), rows)))[:2] == (rows, [])


@given(st.lists(st.tuples(st.text("abЖ", min_size=1), DAYS, st.integers(0, 10**6)), min_size=1, max_size=4))
@settings(max_examples=10)
def test_xls_and_ods(rows):
    for write in (xls, ods):
        assert read(write({"t": [list(PARSERS), *rows]}))[:2] == (rows, [])


@given(
    ROWS,
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([("%d/%m/%Y", "dmy"), ("%m/%d/%Y", "mdy"), ("%d.%m.%Y", "dmy"), ("%d %b %Y", "")]),
    st.sampled_from([("", "."), (",", "."), (" ", ","), (".", ","), ("", ",")]),
)
@settings(max_examples=200)
def test_every_dialect(rows, separator, encoding, dates, marks):
    rows = [(f"x{tag}", day, round(hours, 2)) for tag, day, hours in rows]
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator)
    writer.writerow(PARSERS)
    for tag, day, hours in rows:
        figures = f"{hours:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]})
        writer.writerow([tag, day.strftime(dates[0]), figures])
    content = out.getvalue().encode(encoding)
    values, problems, table = read(content)
    assert (values == rows and not problems) or list(table.questions) == ["date_order"]
    assert read(content, date_order=dates[1])[:2] == (rows, [])


@given(st.binary(max_size=200) | st.text('a1,;"\n\t.\0 ', max_size=60).map(str.encode))
@settings(max_examples=300)
def test_noise_is_read_or_refused(content):
    with suppress(Refused):
        assert read(b"tag,date,hours\n" + content)[2].headings
        assert read(content)[2].headings

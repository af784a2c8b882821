"""No small file makes the reader take much memory."""

import io
import tracemalloc
import zipfile

import pytest

from fleet.files.reading import Refused, limits, read_tables
from tests.untidy.shapes import Layout, ods, xls, xlsx, xml2003

TABLE = Layout([["tag", "hours"], ["A", 1]])


def repacked(book, old, new):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as given, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as changed:
        assert any(old in given.read(name) for name in given.namelist())
        for name in given.namelist():
            changed.writestr(name, given.read(name).replace(old, new))
    return out.getvalue()


ENTITIES = b'<!DOCTYPE a [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;">]><worksheet'
HARMFUL = {
    "a far cell in XLSX": (lambda: repacked(xlsx(TABLE), b'r="B2"', b'r="XFD1048576"'), "stray cell"),
    "a far cell in SpreadsheetML": (lambda: xml2003(TABLE).replace(b'Index="2"', b'Index="99999999"'), "stray cell"),
    "repeated columns in ODS": (
        lambda: repacked(ods(TABLE), b'office:value="1"', b'office:value="1" table:number-columns-repeated="99999999"'),
        "stray cell",
    ),
    "repeated rows in ODS": (
        lambda: repacked(ods(TABLE), b'table:visibility="visible"', b'table:number-rows-repeated="99999999"'),
        "MB of memory",
    ),
    "a long text": (lambda: repacked(xlsx(TABLE), b"<t>A</t>", b"<t>" + b"A" * 2_000_000 + b"</t>"), "damaged"),
    "entities": (lambda: repacked(xlsx(TABLE), b"<worksheet", ENTITIES), "damaged"),
    "deep nesting": (lambda: repacked(xlsx(TABLE), b"<sheetData>", b"<a>" * 100_000), "damaged"),
    "wide cells in a page": (lambda: b"<table><tr>" + b"<td colspan=1000 rowspan=65000>x" * 500, "columns"),
    "wide rows of text": (lambda: b"a,b\n" + b"1," * 100_000, "columns"),
}


@pytest.mark.parametrize("name", HARMFUL)
def test_it_is_refused_before_it_is_laid_out(monkeypatch, name):
    make, cause = HARMFUL[name]
    content = make()
    monkeypatch.setattr(limits, "MEMORY_BYTES", 2 * limits.MEGABYTE)
    tracemalloc.start()
    try:
        with pytest.raises(Refused, match=cause):
            read_tables(name, content)
        assert tracemalloc.get_traced_memory()[1] < 10 * limits.MEGABYTE
    finally:
        tracemalloc.stop()


def test_a_cut_xls_is_called_damaged():
    with pytest.raises(Refused, match="damaged"):
        read_tables("cut.xls", xls(TABLE)[:1500])

"""Telling a workbook's format by its content, whatever its name says."""

import io
import re
from collections.abc import Callable
from pathlib import Path
from zipfile import ZipFile

from django.utils.translation import gettext as _

from fleet.files.reading import limits
from fleet.files.reading.cells import Content, Grid, Options, Refused, refusal
from fleet.files.reading.formats import ods, webpages, xls, xlsx, xml2003
from fleet.files.reading.formats.book import Book

Reader = Callable[[Book, bytes], None]
_MARKUP = re.compile(rb"\s*<(\?xml|!doctype|!--|html|head|meta|body|table|style|div|h\d|(\w+:)?workbook)\b", re.I)
_MIME = re.compile(rb"(?=[\w-]+:).*?^content-type:\s*(multipart/related|text/html)", re.I | re.M | re.S)


def reader_for(start: bytes) -> Reader | None:
    """None for a text table."""
    if start.startswith(b"PK\x03\x04"):
        return _archive
    if start.startswith((b"\xd0\xcf\x11\xe0", *xls.BARE_STREAMS)):
        return xls.read
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    if _MIME.match(text) and b"mime-version:" in text.lower():
        return webpages.read_archive
    if not _MARKUP.match(text):
        return None
    if re.search(rb"<(html|table)\b", text, re.I) and not re.search(rb"<(\w+:)?Workbook\b", text):
        return webpages.read
    if b"urn:schemas-microsoft-com:office:spreadsheet" in text:
        return xml2003.read
    return None if text.lstrip().startswith(b"<?xml") else webpages.read


def read(name: str, content: Content, options: Options, reader: Reader) -> list[Grid]:
    book = Book(name, options)
    try:
        reader(book, content.read_bytes() if isinstance(content, Path) else content)
        grids = book.grids()
    except Refused:
        raise
    except Exception as error:  # A damaged file fails in as many ways as its format has parts.
        raise refusal(name, _("The file is damaged, or is not an XLSX, XLS or ODS workbook.")) from error
    if len(grids) > 1:
        for grid in grids:
            grid.file = f"{name} [{grid.sheet}]"
    return grids


def _archive(book: Book, data: bytes) -> None:
    book.spend(600 * data.count(b"PK\x01\x02"))  # The list of members is read whole.
    with ZipFile(io.BytesIO(data)) as archive:
        limits.check_unpacked(book.name, sum(member.file_size for member in archive.infolist()))
        if any(member.compress_type not in (0, 8) for member in archive.infolist()):
            raise ValueError("Only stored and deflated members can be unpacked a piece at a time.")
        (ods if "content.xml" in archive.namelist() else xlsx).read(book, archive)

"""XLS, read in a process of its own: a damaged file can send its library round in circles, taking memory."""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from django.utils.translation import gettext as _

from fleet.files.reading import decoding, limits
from fleet.files.reading.cells import UNCALCULATED, refusal
from fleet.files.reading.formats.book import Book
from fleet.files.reading.formats.values import BUILT_IN

BARE_STREAMS = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08\x08\x00", b"\x09\x08\x10\x00")
PROGRAM = Path(__file__).with_name("xls_process.py")
LONGEST_SECONDS = 300


def read(book: Book, data: bytes) -> None:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise refusal(book.name, _("The workbook is protected by a password. Save a copy without one."))
    with TemporaryFile() as out:
        command = [sys.executable, "-P", str(PROGRAM), str(limits.MEMORY_BYTES), str(limits.WORKBOOK_CELLS)]
        subprocess.run(command, input=data, stdout=out, stderr=subprocess.DEVNULL, timeout=LONGEST_SECONDS, check=True)
        out.seek(0)
        _fill(book, out)


def _fill(book: Book, lines: IO[bytes]) -> None:
    texts: list[str] = []
    formats: list[str] = []
    for what, *told in map(json.loads, lines):
        if what == "cells":
            for y, x, kind, value in told[0]:
                if kind == "text":
                    cell = texts[value]
                elif isinstance(kind, int):
                    cell = book.number(value, formats[kind] if kind < len(formats) else "")
                else:
                    cell = book.error(value) if kind == "error" else UNCALCULATED if kind == "formula" else value
                book.sheets[-1].put(y, x, cell)
        elif what == "book":
            book.from_1904, lacks_code_page, codes, texts = told
            formats = [BUILT_IN.get(number, code) for number, code in codes]
            texts = list(map(book.text, _decoded(book, texts) if lacks_code_page else texts))
        elif what == "sheet":
            name, hidden, merged, rows = told
            sheet = book.add_sheet(texts[name], hidden=hidden)
            for top, below, left, beyond in merged:
                sheet.merge(top, left, below - top, beyond - left)
            for y, is_hidden, level in rows:
                sheet.describe_row(y, hidden=is_hidden, level=level)
        elif what == "span":
            limits.check_cells(book.name, told[0])
        elif what == "memory":
            raise limits.too_much_memory(book.name)
        elif what == "password":
            raise refusal(book.name, _("The workbook is protected by a password. Save a copy without one."))


def _decoded(book: Book, texts: list[str]) -> list[str]:
    """Excel 95 and earlier wrote bytes, and other writers of that format name no code page, or always the Western."""
    sample = "\n".join(texts).encode("latin-1")
    encoding = book.found["encoding"] = decoding.settled(book.name, sample, book.options.encoding, book.questions)
    try:
        return [text.encode("latin-1").decode(encoding) for text in texts]
    except UnicodeError:
        raise decoding.undecodable(book.name, b"", encoding) from None

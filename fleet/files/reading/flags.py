"""The flags with which any command that reads a table lets its user settle what the file leaves open."""

from argparse import ArgumentParser
from collections.abc import Mapping
from typing import Any

from fleet.files.reading.cells import Options
from fleet.files.reading.dates import ORDERS

HINTS = {
    "encoding": "Give --encoding cp1251, cp1252 or gb18030.",
    "date_order": "Give --date-order dmy, mdy or ymd.",
    "decimal": "Give --decimal point or --decimal comma.",
}
SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def add_reading_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--encoding", default="", help="of text files, such as cp1251; found by itself otherwise")
    parser.add_argument("--separator", default="", help="of text files: one character, or tab")
    parser.add_argument("--date-order", choices=ORDERS, default="", help="where the dates themselves do not show it")
    parser.add_argument("--decimal", choices=["point", "comma"], default="", help="where the numbers do not show it")


def reading_options(flags: Mapping[str, Any]) -> Options:
    separator = SEPARATORS.get(flags["separator"], flags["separator"])
    return Options(flags["encoding"], separator, flags["date_order"], flags["decimal"])

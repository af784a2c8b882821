"""The words that engineers use for the standard's codes. They are model-written, and only help to find a code."""

import csv
from functools import cache

from fleet.register.reference_data import FOLDER


@cache
def _words() -> dict[tuple[str, str], str]:
    with (FOLDER / "code_words.csv").open(encoding="utf-8", newline="") as file:
        return {(row["list"], row["code"]): row["words"] for row in csv.DictReader(file)}


def words_for(code_list: str, code: str) -> str:
    return _words().get((code_list, code), "")

"""Values that come from a list: by code, by a code that lost its zeros, by name, or by the company's own word."""

import csv
import re
from collections import defaultdict
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from fleet.exchange.choices import EMPTY
from fleet.exchange.result import Unknown
from fleet.files.reading import Parser
from fleet.files.reading.cells import NOTHING, quoted
from fleet.register.models import Code, CodeList, EngineType, EquipmentClass, Ship, TimeBasis
from fleet.register.names import name_key
from fleet.reports.models import FailureAct

CLASS_WORDS = Path(__file__).parent / "reference" / "class_words.csv"
GENERAL_CLASS = "2"  # Machinery
PLANNED = "planned"  # work that is no failure
CODE_LISTS = {
    f"{code_list}_code": code_list
    for code_list in (
        *(CodeList.SYMPTOM, CodeList.CAUSE, CodeList.DETECTION),
        *(CodeList.MODE, CodeList.NATURE, CodeList.REMEDY),
    )
}
WORDS = {
    "running": "running hours|operating|наработка|рабочее|часы работы|моточасы",
    "calendar": "calendar hours|calendar time|календарное|календарная|календарное время|календарные часы",
    "petrol": "gasoline|бензиновый|бензин",
    "diesel": "дизель|дизельный",
    "gas": "газовый|газ|газопоршневой",
    "gas_turbine": "газотурбинный|газовая турбина",
    "ship": "vessel|судно",
    "site": "shore site|береговой объект|объект",
    "failure": "breakdown|corrective|unplanned|unscheduled|cm|отказ|внеплановый|внеплановое|аварийный",
    "dependent": "dependent failure|secondary|зависимый|зависимый отказ",
    "deficiency": "недостаток",
    PLANNED: "preventive|preventative|scheduled|pm|routine|inspection|плановое|плановый|плановые|то|ппр|осмотр",
}


class Entry(NamedTuple):
    code: str
    label: str
    value: Any
    names: list[str]


def entries(column: str) -> list[Entry]:
    """What may stand in a column. Empty if anything may."""
    if column == "class_code":
        return [Entry(c.code, str(c), c.pk, [c.name_en, c.name_ru]) for c in EquipmentClass.objects.all()]
    if column in CODE_LISTS:
        codes = Code.objects.filter(code_list=CODE_LISTS[column], heading=False)
        return [Entry(c.code, str(c), c.pk, [c.name_en, c.name_ru]) for c in codes]
    choices: dict[str, list[Any]] = {
        "time_basis": TimeBasis.choices,
        "engine_type": EngineType.choices,
        "ship_kind": Ship.Kind.choices,
        "kind": [*FailureAct.Kind.choices, (PLANNED, _("planned work: leave the row out"))],
    }
    return [Entry(code, str(label), code, WORDS[code].split("|")) for code, label in choices.get(column, [])]


def _key(text: str) -> str:
    key = name_key(text).replace("ё", "е").replace("_", " ").rstrip(".")
    return (match[1].lstrip("0") or "0") if (match := re.fullmatch(r"(\d+)([.,]0+)?", key)) else key


class Vocabulary:
    def __init__(self, renames: dict[str, dict[str, str]]) -> None:
        self.renames = renames
        self.unknown: dict[tuple[str, str], Unknown] = {}
        self._parsers: dict[str, Parser] = {}

    def note_unknown(self, column: str, value: str, suggestion: str = "") -> bool:
        """True the first time."""
        unknown = Unknown(column, value[:500].replace("\0", " "), suggestion)
        return self.unknown.setdefault((column, name_key(value)), unknown) is unknown

    def parser(self, column: str) -> Parser:
        if column not in self._parsers:
            self._parsers[column] = lru_cache(maxsize=4096)(self._parser(column))
        return self._parsers[column]

    def _parser(self, column: str) -> Parser:
        listed = entries(column)
        by_name: defaultdict[str, dict[str, Entry]] = defaultdict(dict)
        for entry in listed:
            for name in filter(None, entry.names):
                for spelling in (name, f"{entry.code} {name}", f"{entry.code} - {name}", f"{entry.code} {name} (?)"):
                    by_name[_key(spelling)][entry.code] = entry
        by_name.update({_key(entry.code): {entry.code: entry} for entry in listed})
        by_code = {entry.code: entry for entry in listed}

        def parse(cell: str) -> Any:
            meant = self.renames.get(column, {}).get(name_key(cell), cell)
            if meant == EMPTY or meant.casefold() in NOTHING:
                return None
            found = [by_code[meant]] if meant in by_code else list(by_name.get(_key(meant), {}).values())
            if len(found) == 1:
                return found[0].value
            self.note_unknown(
                column, cell, suggested_class(cell) if column == "class_code" else _only_mention(cell, listed)
            )
            values = {"value": quoted(meant), "choices": ", ".join(entry.code for entry in found or listed)}
            if found:
                raise ValueError(_("“%(value)s” is the name of several codes: %(choices)s.") % values)
            if column == "class_code":
                raise ValueError(_("“%(value)s” is not an equipment class.") % values)
            if column in CODE_LISTS:
                raise ValueError(_("“%(value)s” is not in the code list.") % values)
            raise ValueError(_("“%(value)s” is not one of: %(choices)s.") % values)

        return parse


def _only_mention(cell: str, listed: list[Entry]) -> str:
    """The code whose name alone holds these words, as "Normal wear" holds "wear". It is only a suggestion."""
    words = f" {_key(cell)} "
    codes = [entry.code for entry in listed if any(words in f" {_key(name)} " for name in entry.names)]
    return codes[0] if len(codes) == 1 else ""


@cache
def _class_words() -> list[tuple[re.Pattern[str], str]]:
    with CLASS_WORDS.open(encoding="utf-8") as lines:
        return [(re.compile(row["pattern"]), row["code"]) for row in csv.DictReader(lines)]


def suggested_class(name: str) -> str:
    """The class that a name's words point to. It is only ever a suggestion, or applied with a warning."""
    key = name_key(name).replace("ё", "е")
    return next((code for pattern, code in _class_words() if pattern.search(key)), "")


def without_number(name: str) -> str:
    """What "Ballast pump No. 2" has in common with No. 1."""
    return re.sub(r"[\s_#№.-]*(\bno\.?\s*)?\d+\s*$|^(no\.?|№|#)\s*\d+\s+", "", name, flags=re.I) or name

"""Values that come from a list: by code, by a code that lost its zeros, by name, or by the company's own word."""

import csv
import re
from collections import defaultdict
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from fleet.exchange.choices import EMPTY
from fleet.exchange.questions import Questions
from fleet.files.reading import Parser
from fleet.files.reading.cells import NOTHING, quoted
from fleet.register.models import Code, CodeList, EngineType, EquipmentClass, RemovalReason, Ship, TimeBasis
from fleet.register.names import name_key
from fleet.reports.models import FailureAct, MaintenanceRecord

REFERENCE = Path(__file__).parent / "reference"
GENERAL_CLASS = "2"  # Machinery
SUBCLASS = "+"  # after a class's code: a new subclass of it, named as the items are
DONE, OPEN, CANCELLED = "done", "open", "cancelled"
COUNTED_WORDS = ("kind", "status", "result", "reason", "counter")  # shown word by word, even where they are known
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
    "failure": "breakdown|corrective|unplanned|unscheduled|cm|em|m2|отказ|внеплановый|внеплановое|аварийный",
    "dependent": "dependent failure|secondary|зависимый|зависимый отказ",
    "deficiency": "недостаток",
    "planned": "preventive|preventative|scheduled|pm|pms|routine|плановое|плановый|плановая|плановые|то|ппр",
    "overhaul": "капитальный ремонт|переборка",
    "inspection": "осмотр",
    "test": "испытание|опробование",
    "demand": "real demand|actual demand|real start|фактический пуск|фактическое требование",
    DONE: "completed|complete|comp|closed|close|finished|выполнено|выполнен|выполнена|закрыт|закрыта|завершено",
    OPEN: "in progress|inprg|wappr|pending|в работе|открыт|открыта",
    CANCELLED: "canceled|can|void|отменено|отменен|отменена|аннулирован",
    "passed": "pass|ok|satisfactory|исправен|норма",
    "failed": "fail|failure|not ok|unsatisfactory|неисправен|отказ",
    "schedule": "by schedule|scheduled|по графику",
    "condition": "by condition|on condition|по состоянию",
    "worn_out": "worn|wear|wear out|end of life|износ|изношен|выработан ресурс",
    "modernised": "modernized|modernisation|modernization|upgrade|upgraded|retrofit|модернизация",
    "moved": "transferred|relocated|перемещен|перестановка",
    "sold": "sale|продан|продажа",
    "hours": "running hours|run hours|operating hours|hrs|h|наработка|часы|моточасы",
    "other": "starts|пуски",
}


class Term(NamedTuple):
    code: str
    label: str
    value: Any
    names: list[str]


def entries(column: str) -> list[Term]:
    """What may stand in a column. Empty if anything may."""
    if column == "class_code":
        return [Term(c.code, str(c), c.pk, [c.name_en, c.name_ru]) for c in EquipmentClass.objects.all()]
    if column in CODE_LISTS:
        codes = Code.objects.filter(code_list=CODE_LISTS[column], heading=False)
        return [Term(c.code, str(c), c.pk, [c.name_en, c.name_ru]) for c in codes]
    choices: dict[str, list[Any]] = {
        "time_basis": TimeBasis.choices,
        "engine_type": EngineType.choices,
        "removal_reason": RemovalReason.choices,
        "ship_kind": Ship.Kind.choices,
        "kind": [*FailureAct.Kind.choices, *MaintenanceRecord.Kind.choices],
        "status": [(DONE, _("done")), (OPEN, _("not done yet")), (CANCELLED, _("cancelled: counts for nothing"))],
        "result": MaintenanceRecord.Result.choices,
        "reason": MaintenanceRecord.Reason.choices,
        "counter": [("hours", _("running hours")), ("other", _("something else: leave it out"))],
    }
    return [Term(code, str(label), code, WORDS[code].split("|")) for code, label in choices.get(column, [])]


def _key(text: str) -> str:
    key = name_key(text).replace("ё", "е").replace("_", " ").rstrip(".")
    return (match[1].lstrip("0") or "0") if (match := re.fullmatch(r"(\d+)([.,]0+)?", key)) else key


class Vocabulary:
    def __init__(self, questions: Questions) -> None:
        self.questions = questions
        self._parsers: dict[str, Parser] = {}

    def parser(self, column: str) -> Parser:
        if column not in self._parsers:
            self._parsers[column] = lru_cache(maxsize=4096)(self._parser(column))
        return self._parsers[column]

    def forget(self, column: str) -> None:
        """After its list has grown."""
        self._parsers.pop(column, None)

    def _parser(self, column: str) -> Parser:
        listed = entries(column)
        by_name: defaultdict[str, dict[str, Term]] = defaultdict(dict)
        for entry in listed:
            for name in filter(None, entry.names):
                for spelling in (name, f"{entry.code} {name}", f"{entry.code} - {name}", f"{entry.code} {name} (?)"):
                    by_name[_key(spelling)][entry.code] = entry
        by_name.update({_key(entry.code): {entry.code: entry} for entry in listed})
        by_code = {entry.code: entry for entry in listed}

        def meanings(word: str) -> list[Term]:
            return [by_code[word]] if word in by_code else list(by_name.get(_key(word), {}).values())

        def parse(cell: str) -> Any:
            meant = self.questions.answer(column, cell) or cell
            if meant is cell and cell.casefold() in NOTHING:
                return None
            found = meanings(meant)
            known = found[0].code if len(found) == 1 else EMPTY if meant == EMPTY else ""
            if column in COUNTED_WORDS or not (known or column == "class_code"):  # A class is asked for by its item.
                meant = self.questions.ask(column, cell, known or _offer(column, cell, listed), known=known) or meant
                found = meanings(meant)
            if meant == EMPTY or meant.casefold() in NOTHING:
                return None
            if len(found) == 1:
                return found[0].value
            values = {"value": quoted(meant), "choices": ", ".join(entry.code for entry in found or listed)}
            if found:
                raise ValueError(_("“%(value)s” is the name of several codes: %(choices)s.") % values)
            if column == "class_code":
                raise ValueError(_("“%(value)s” is not an equipment class.") % values)
            if column in CODE_LISTS:
                raise ValueError(_("“%(value)s” is not in the code list.") % values)
            raise ValueError(_("“%(value)s” is not one of: %(choices)s.") % values)

        return parse


def _only_mention(cell: str, listed: list[Term]) -> str:
    """The code whose name alone holds these words, as "Normal wear" holds "wear". It is only a suggestion."""
    words = f" {_key(cell)} "
    codes = [entry.code for entry in listed if any(words in f" {_key(name)} " for name in entry.names)]
    return codes[0] if len(codes) == 1 else ""


def _offer(column: str, cell: str, listed: list[Term]) -> str:
    if column in CODE_LISTS:
        return _only_mention(cell, listed) or EMPTY  # No comparison needs a code, so none is better than a wrong one.
    return suggested_word(column, cell) or _only_mention(cell, listed)


@cache
def _patterns(name: str) -> list[tuple[str, re.Pattern[str], str]]:
    with (REFERENCE / name).open(encoding="utf-8") as lines:
        return [(row.get("column", ""), re.compile(row["pattern"]), row["code"]) for row in csv.DictReader(lines)]


def _first_match(name: str, column: str, text: str) -> str:
    key = name_key(text[:500]).replace("ё", "е")
    return next((code for own, pattern, code in _patterns(name) if own == column and pattern.search(key)), "")


def suggested_word(column: str, word: str) -> str:
    """What a company's word for a job's kind, status or result probably means. Never read from a job's text."""
    listed = (entry.code for entry in entries(column) if _key(word) in (entry.code, *entry.names))
    return next(listed, "") or _first_match("job_words.csv", column, word)


def suggested_class(name: str) -> str:
    """The class that a name's words point to. It is only ever a suggestion, or applied with a warning."""
    return _first_match("class_words.csv", "", name)


def without_number(name: str) -> str:
    """What "Ballast pump No. 2" has in common with No. 1."""
    return re.sub(r"[\s_#№.-]*(\bno\.?\s*)?\d+\s*$|^(no\.?|№|#)\s*\d+\s+", "", name, flags=re.I) or name


def kind_of_name(name: str) -> str:
    """As `without_number`, and also what "AE1 Fuel pump" has in common with "AE2 Fuel pump"."""
    numbers = r"(?<=[^\W\d])(?<!\bCO)\d{1,2}(?= )|\s*(\bno\.?|№|#)\s*\d+\b|\s*\((p|s|port|stbd|fwd|aft)\)$"
    return re.sub(numbers, "", without_number(name), flags=re.I).strip() or name

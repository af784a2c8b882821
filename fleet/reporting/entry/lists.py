"""What can be chosen from: a ship's items, the code lists, and a field's fixed choices."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _

from fleet.files.reading.cells import quoted
from fleet.register.code_words import words_for
from fleet.register.models import Code, Position, Ship
from fleet.register.money import company_currency
from fleet.register.names import name_key

MOST_SUGGESTED = 4


class Option(NamedTuple):
    meaning: Any
    value: str
    label: str
    also: Sequence[str] = ()
    words: str = ""  # lead to it as a near miss, but never choose it


class Options:
    def __init__(self, options: Iterable[Option]) -> None:
        self.options = list(options)

    @cached_property
    def _by_spelling(self) -> dict[str, list[Option]]:
        found: defaultdict[str, list[Option]] = defaultdict(list)
        for option in self.options:
            for key in {name_key(spelling) for spelling in (option.label, *option.also)}:
                found[key].append(option)
        return found | {name_key(option.value): [option] for option in self.options}

    def find(self, text: str) -> Option:
        """Never a guess: a near miss raises `ValueError` with suggestions."""
        key = name_key(text)
        if len(matches := self._by_spelling.get(key, [])) == 1:
            return matches[0]
        near = [
            option.label
            for option in self.options
            if all(word in name_key(" ".join([option.label, *option.also, option.words])) for word in key.split())
        ]
        values = {"value": quoted(text), "near": "; ".join(near[:MOST_SUGGESTED])}
        if near:
            raise ValueError(_("“%(value)s” is not in the list. The nearest are: %(near)s.") % values)
        raise ValueError(_("“%(value)s” is not in the list.") % values)

    def of(self, meaning: object) -> Option | None:
        return next((option for option in self.options if option.meaning == meaning), None)


def fixed(choices: Iterable[tuple[Any, Any]]) -> Options:
    """Known by their labels in every language: a workbook may be uploaded in another one than it was made in."""

    def in_language(label: object, language: str) -> str:
        with translation.override(language):
            return str(label)

    return Options(
        Option(value, str(value), str(label), [in_language(label, language) for language, _name in settings.LANGUAGES])
        for value, label in choices
    )


def _coded(code: Code) -> Option:
    names = [name for name in (code.name_en, code.name_ru) if name]
    labels = [f"{code.code} {name}" for name in names]
    without_zeros = code.code.lstrip("0") or "0"  # A spreadsheet turns 017 into 17.
    spellings = [*names, *labels, *(f"{x} (?)" for x in labels), without_zeros]
    return Option(code, code.code, str(code), spellings, words_for(code.code_list, code.code))


def code_options() -> dict[str, Options]:
    by_list: defaultdict[str, Options] = defaultdict(lambda: Options([]))
    for code in Code.objects.filter(heading=False).defer("note"):
        by_list[code.code_list].options.append(_coded(code))
    return by_list


def _items(positions: Iterable[Position]) -> Options:
    return Options(Option(item, item.tag, f"{item.tag} {item.name}".strip()) for item in positions)


class Lists:
    """Read once for all the rows of a form or a workbook."""

    def __init__(self, ship: Ship) -> None:
        self.ship = ship

    @cached_property
    def positions(self) -> list[Position]:
        return list(self.ship.positions.select_related("equipment_class").order_by("equipment_class__code", "key"))

    @cached_property
    def items(self) -> Options:
        return _items(position for position in self.positions if position.parent_id is None)

    @cached_property
    def items_and_components(self) -> Options:
        return _items(self.positions)

    @cached_property
    def currency(self) -> str:
        return company_currency()

    @cached_property
    def components(self) -> Options:
        return _items(position for position in self.positions if position.parent_id is not None)

    @cached_property
    def codes(self) -> dict[str, Options]:
        return code_options()

"""Which class an item is put in: the one that its row gives, or an answer about its kind of name."""

import re
from itertools import count
from typing import Any

from django.utils.translation import gettext as _

from fleet.exchange.loading.run import Run
from fleet.exchange.questions import FINER_CLASS, YES
from fleet.exchange.vocabulary import GENERAL_CLASS, SUBCLASS, kind_of_name, suggested_class, without_number
from fleet.files.reading import Row
from fleet.register.models import EquipmentClass
from fleet.register.names import name_key

ENGINES = ("211", "219", "231", "232")
FIRST_OWN_NUMBER = 21  # Lower ones are left for the subclasses that ship with the product.


class Classes:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.by_code = {entry.code: entry for entry in EquipmentClass.objects.all()}
        self.by_id = {entry.pk: entry for entry in self.by_code.values()}
        self.guessed: set[str] = set()

    def of(self, row: Row, cells: dict[str, Any], stored_id: int | None) -> int:
        """After a refusal the suggestion stands in, so that the item's hours and failures are still checked."""
        run, name = self.run, cells.get("name", cells["tag"])
        column = next(column for column in ("class_code", "name", "tag") if column in cells)
        word = cells.get("class_code") or kind_of_name(name)
        if "class_code" not in cells and not run.questions.answer("class_code", word):
            word = without_number(name) if run.questions.answer("class_code", without_number(name)) else word
        cause = _("No class is given for “%(name)s”.") % {"name": word}
        if "class_code" in cells and not run.questions.answer("class_code", word):
            try:
                if class_id := run.vocabulary.parser("class_code")(word):
                    return self._finer(self.by_id[class_id], name, stored_id).pk
            except ValueError as error:
                cause = str(error)

        run.questions.count("class_code", word)
        try:
            if answer := run.questions.ask("class_code", word, self._offer(word, cells)):
                return self._answered(word, answer).pk
        except ValueError as error:
            cause = str(error)
        guess = self.by_code[suggested_class(word) or GENERAL_CLASS]
        if not (run.choices.suggested_classes or cells.get("from_log")):
            run.refuse(row, column, cause, "suggested_classes")
        elif name_key(word) not in self.guessed:
            self.guessed.add(name_key(word))
            run.warn(row, column, _("“%(name)s” is put in the class %(class)s.") % {"name": word, "class": guess})
        return guess.pk

    def _offer(self, word: str, cells: dict[str, Any]) -> str:
        """A kind that no class fits gets one of its own, so that it is not compared with every other such kind."""
        code = suggested_class(word)
        if code and not ("parent" in cells and code in ENGINES):  # "Main engine turning gear" is no engine.
            return code
        return GENERAL_CLASS + SUBCLASS * bool(re.search(r"[^\W\d_]{4}", word))

    def _answered(self, word: str, answer: str) -> EquipmentClass:
        class_id = self.run.vocabulary.parser("class_code")(answer.removesuffix(SUBCLASS))
        chosen = self.by_id.get(class_id) or self.by_code[GENERAL_CLASS]
        return self._subclass(chosen, word) if answer.endswith(SUBCLASS) else chosen

    def _subclass(self, parent: EquipmentClass, name: str) -> EquipmentClass:
        for entry in self.by_id.values():
            if entry.parent_id == parent.pk and name_key(entry.name_en) == name_key(name):
                return entry
        # A spreadsheet would read 242.30 as 242.3.
        codes = (f"{parent.code}.{number}" for number in count(FIRST_OWN_NUMBER) if number % 10)
        code = next(code for code in codes if code not in self.by_code)
        entry = EquipmentClass.objects.create(code=code, parent=parent, name_en=name)
        self.by_code[code] = self.by_id[entry.pk] = entry
        self.run.created(entry, "class_code")
        self.run.vocabulary.forget("class_code")
        return entry

    def _finer(self, given: EquipmentClass, name: str, stored_id: int | None) -> EquipmentClass:
        """A file's class does not undo a subclass of it, and a name may point to one."""
        stored = self.by_id.get(stored_id or 0)
        if stored and stored.parent_id == given.pk and stored.origin != stored.Origin.STANDARD:
            return stored
        finer = self.by_code.get(suggested_class(name))
        if finer is None or finer.parent_id != given.pk or finer.origin == finer.Origin.STANDARD:
            return given
        subject = f"{given.code} {kind_of_name(name)}"
        self.run.questions.count(FINER_CLASS, subject)
        return finer if self.run.questions.ask(FINER_CLASS, subject, YES, detail=str(finer)) == YES else given

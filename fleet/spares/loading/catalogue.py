"""Which part a row means, and what it says of the part's terms and of the models that use it."""

import re
from collections import defaultdict
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.exchange.kinds import PART_TERMS
from fleet.exchange.loading.run import Run
from fleet.exchange.mapping import MappedTable
from fleet.exchange.questions import SAME_PART, YES
from fleet.files.reading import Row
from fleet.register.models import EquipmentModel, FittedPart, Part
from fleet.register.money import Rates
from fleet.register.names import name_key
from fleet.spares.models import PartTerms

MONEY = ("price", "shortage_cost", "holding_cost", "planned_replacement_cost", "failure_cost")
FITTING = {"model", "per_item"}


def _number_key(number: str) -> str:
    """One system pads a number with zeros, and a spreadsheet takes them off."""
    return name_key(number).lstrip("0") or number[:1]


def _words(name: str) -> set[str]:
    return set(re.findall(r"\w+", name_key(name)))


class Catalogue:
    def __init__(self, run: Run) -> None:
        self.run, self.rates = run, Rates()
        self.by_name: defaultdict[str, list[Part]] = defaultdict(list)
        self.by_number: defaultdict[str, list[Part]] = defaultdict(list)
        for part in Part.objects.order_by("pk"):
            self.by_name[part.key].append(part)
            self.by_number[_number_key(part.part_number)].append(part)
        self.terms = {terms.part_id: terms for terms in PartTerms.objects.select_related("part")}
        self.given: dict[tuple[int, str], Any] = {}
        self.signs: dict[
            str, Row
        ] = {}  # the currencies that stand with this table's prices, while the company has none
        self._found: dict[tuple[str, str], Part] = {}

    def part(self, row: Row) -> Part | None:
        """It is added to the catalogue if it is new. None after saying why the row names none."""
        name, number = row.cells.get("part", ""), row.cells.get("part_number", "")
        if part := self._found.get((name, number)) or self._find(row, name, number):
            self._found[name, number] = part
        return part

    def _find(self, row: Row, name: str, number: str) -> Part | None:
        namesakes = self.by_name[name_key(name)]
        numbered = self.by_number[_number_key(number)] if number else []
        if same := [part for part in namesakes if name_key(part.part_number) == name_key(number)]:
            return same[0]
        if same := [part for part in numbered if part.key == name_key(name)]:
            cause = _("“%(number)s” is read as the number of “%(part)s”, which differs only in leading zeros.")
            self.run.warn(row, "part_number", cause, {"number": number, "part": same[0]})
            return same[0]
        if not name:
            if len(numbered) != 1:
                self.run.refuse(row, "part", _("The part is not named."))
            return numbered[0] if len(numbered) == 1 else None
        if not number and namesakes:
            if len(namesakes) > 1:
                self.run.refuse(row, "part", _("Several parts have this name. Give the part number."))
            return namesakes[0] if len(namesakes) == 1 else None
        if numbered:
            like = max(numbered, key=lambda part: len(_words(part.name) & _words(name)))
            if self._is_same(row, name, like):
                return like
        return self._add(name, number, next((part for part in namesakes if not part.part_number), None))

    def _is_same(self, row: Row, name: str, part: Part) -> bool:
        """Two makers may use one number, so only a name of the same words is taken unasked."""
        ours, theirs = _words(part.name), _words(name)
        alike = ours <= theirs or theirs <= ours
        subject = f"{name} = {part}"
        answer = self.run.questions.ask(SAME_PART, subject, YES, known=YES if alike else "")
        values = {"name": name, "part": part}
        if answer == YES:
            self.run.warn(row, "part", _("“%(name)s” is read as “%(part)s”, whose number it has."), values)
        elif not answer:
            self.run.refuse(
                row, "part", _("“%(name)s” has the number of “%(part)s”. Is it that part?") % values, SAME_PART
            )
        return answer in (YES, "")

    def _add(self, name: str, number: str, unnumbered: Part | None) -> Part:
        # The parts table may have named it without a number. That is the same part, and keeps its models.
        if part := unnumbered:
            self.run.replace(part, part_number=number)
        else:
            part = Part.objects.create(name=name, part_number=number)
            self._note_created(part)
            self.run.created(part, "part")
            self.by_name[part.key].append(part)
            self._found.pop((name, ""), None)
        self.by_number[_number_key(number)].append(part)
        self.run.counts["parts"]["changed" if unnumbered else "created"] += 1
        return part

    def _note_created(self, record: Any) -> None:
        audit.record_saved(record, None, user=self.run.record.user, import_id=self.run.record.pk)

    def describe(self, table: MappedTable, part: Part, row: Row) -> None:
        """An empty cell leaves the stored value as it is. A part takes a row for each model that uses it."""
        columns = {*table.columns.values(), *table.constants}
        if not columns.isdisjoint({*PART_TERMS, *FITTING}) or (
            columns <= {"part", "part_number"} and not table.periods
        ):
            self._terms(table, part, row)
        if FITTING & row.cells.keys():
            self._fit(part, row)

    def _terms(self, table: MappedTable, part: Part, row: Row) -> None:
        run, cells = self.run, row.cells
        values = {
            name: Decimal(f"{cells[name]:.2f}") if name in MONEY else cells[name]
            for name in PART_TERMS
            if name in cells
        }
        if "currency" in values:
            values["currency"] = self._currency(table, row)
        for name, value in values.items():
            if self.given.setdefault((part.pk, name), value) != value:
                run.refuse(row, name, _("An earlier row gives this part another value."))
        checked = PartTerms(part=part, **values)
        try:
            checked.clean_fields(exclude=["part"])
        except ValidationError as error:
            for name, causes in error.message_dict.items():
                run.refuse(row, name, " ".join(causes))
            return
        if terms := self.terms.get(part.pk):
            changed = run.update(terms, **{name: getattr(checked, name) for name in values})
            run.counts["catalogue"]["changed" if changed else "unchanged"] += 1
        else:
            checked.save()
            self._note_created(checked)
            self.terms[part.pk] = checked
            run.counts["catalogue"]["created"] += 1

    def _currency(self, table: MappedTable, row: Row) -> str:
        """As it is stored: empty for the company's."""
        code: str = row.cells["currency"]
        if not self.rates.currency and "currency" not in table.columns.values():
            self.signs.setdefault(code, row)
            return ""
        if code != self.rates.currency and self.rates.convert(1, code, None) is None:
            cause = _("There is no rate for %(currency)s, so prices in it are unknown until one is given.")
            self.run.warn_once(row, "price", cause % {"currency": code})
        return "" if code == self.rates.currency else code

    def check_currencies(self, table: MappedTable) -> None:
        if len(self.signs) > 1:
            cause = _(
                "The prices are in several currencies: %(currencies)s. "
                "Choose the company's currency and give rates for the others, or write the prices in one."
            )
            self.run.refuse(list(self.signs.values())[1], "price", cause % {"currencies": ", ".join(self.signs)})
            self.signs.clear()

    def _fit(self, part: Part, row: Row) -> None:
        run = self.run
        if missing := FITTING - row.cells.keys():
            run.refuse(row, missing.pop(), _("Give the model and the number per item together."))
            return
        models = EquipmentModel.objects.filter(key=name_key(row.cells["model"]))
        if not models:
            run.refuse(row, "model", _("No model is known as “%(model)s”.") % row.cells)
        for model in models:
            given = FittedPart(model=model, part=part, per_item=row.cells["per_item"], imported_in=run.record)
            try:
                given.clean_fields(exclude=["model", "part", "imported_in"])
            except ValidationError as error:
                run.refuse(row, "per_item", " ".join(error.messages))
                return
            if stored := FittedPart.objects.filter(model=model, part=part).first():
                run.counts["models"]["changed" if run.update(stored, per_item=given.per_item) else "unchanged"] += 1
            else:
                given.save()
                self._note_created(given)
                run.counts["models"]["created"] += 1

"""The preview's form: everything that a user can settle about an import, filled with how it was read."""

from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from fleet.exchange import wording
from fleet.exchange.choices import EMPTY, PERIODS, SKIP, Choices, TableChoices
from fleet.exchange.kinds import FIELDS, KINDS, LOG
from fleet.exchange.lookalikes import differ_by_alphabet
from fleet.exchange.result import ColumnRead, ImportResult, TableRead
from fleet.exchange.vocabulary import GENERAL_CLASS, entries
from fleet.register.names import NAME_LENGTH, name_key
from fleet.web.forms import DateInput

MOST_VALUES_ASKED = 150


@dataclass
class TableFields:
    table: TableRead
    summary: str
    needs_attention: bool
    general: list[forms.BoundField] = field(default_factory=list)
    columns: list[tuple[ColumnRead, forms.BoundField]] = field(default_factory=list)

    @property
    def missing(self) -> str:
        return ", ".join(str(FIELDS[column].label) for column in self.table.missing)


class PreviewForm(forms.Form):
    def __init__(self, result: ImportResult, choices: Choices, data: Any = None) -> None:
        super().__init__(data)
        self.result, self.settled = result, choices
        self.questions: list[forms.BoundField] = []
        self.merges: list[forms.BoundField] = []
        self.classes: list[forms.BoundField] = []
        self.codes: list[forms.BoundField] = []
        self._renames: dict[str, tuple[str, str, str]] = {}  # by field: column, key, and the value that a tick means
        self.tables = [self._table_fields(f"t{n}", table) for n, table in enumerate(result.tables)]
        self._general_questions()
        self._rename_fields()

    @property
    def asks(self) -> bool:
        return bool(self.questions or self.classes or self.codes)

    @property
    def lacks_columns(self) -> bool:
        """Whether some table waits for its columns to be chosen, which comes before any other question."""
        return any(set(fields.table.missing) - {"ship", "year"} for fields in self.tables) and (
            "columns" in self.result.questions
        )

    def _add(self, name: str, own: forms.Field, initial: object) -> forms.BoundField:
        own.required, own.initial = False, initial
        self.fields[name] = own
        return self[name]

    def _table_fields(self, prefix: str, table: TableRead) -> TableFields:
        own = self.settled.of(table.file)
        unplaced = bool(table.missing) or (table.kind not in KINDS and "columns" in self.result.questions)
        fields = TableFields(table, wording.how_read(table), unplaced or not table.kind)
        if table.kind:
            kinds = [*((kind.name, kind.label) for kind in KINDS.values()), (SKIP, _("Do not read"))]
            asked = unplaced and table.kind == SKIP and not own.kind
            title = _("What does %(file)s hold?") % {"file": table.file} if asked else _("This table is")
            bound = self._add(f"{prefix}-kind", forms.ChoiceField(label=title, choices=kinds), table.kind)
            (self.questions if asked else fields.general).append(bound)
        for option, label in wording.OPTIONS.items():
            if not (table.sheet and option in ("encoding", "separator")) and (table.kind or option == "encoding"):
                asked, shown = option in table.questions, wording.found(table, option)
                first = (
                    _("Choose…") if asked else _("As found: %(value)s") % {"value": shown} if shown else _("As found")
                )
                values: Any = wording.VALUES[option]
                title = f"{label}: {table.file}" if asked else str(label)
                choice = forms.ChoiceField(label=title, choices=[("", first), *values.items()])
                bound = self._add(f"{prefix}-{option}", choice, getattr(own, option))
                (self.questions if asked else fields.general).append(bound)
        if table.kind not in KINDS:
            return fields
        read = {column.read_as for column in table.columns}
        for column, words in (
            ("ship", _("Ship or site of every row")),
            ("year", _("Year of these months or quarters")),
        ):
            lacks_ship = column == "ship" and "ship" in KINDS[table.kind].columns and not read & {"ship", "site"}
            if lacks_ship or column in table.missing or column in own.constants:
                asked = column in table.missing
                text = forms.CharField(label=f"{words}: {table.file}" if asked else words, max_length=NAME_LENGTH)
                offered = table.sheet if asked and column == "ship" and table.file.endswith("]") else ""
                bound = self._add(f"{prefix}-set-{column}", text, own.constants.get(column, offered))
                (self.questions if asked else fields.general).append(bound)
        asked, title = "fill_down" in table.questions, _("An empty ship or tag is the one above")
        fill = forms.BooleanField(label=f"{title}: {table.file}" if asked else title)
        (self.questions if asked else fields.general).append(self._add(f"{prefix}-fill_down", fill, table.fill_down))
        for n, column_read in enumerate(table.columns):
            names = ("hours", "meter") if column_read.key == PERIODS else KINDS[table.kind].columns
            options = [*([] if column_read.key == PERIODS else [("", _("(not read)"))])]
            options += [(name, str(capfirst(FIELDS[name].label))) for name in names]
            title = _("Read “%(heading)s” as") % {"heading": column_read.title}
            select = forms.ChoiceField(choices=options, widget=forms.Select({"aria-label": title}))
            fields.columns.append((column_read, self._add(f"{prefix}-c{n}", select, column_read.read_as)))
        return fields

    def _general_questions(self) -> None:
        if any(table.kind == LOG.name for table in self.result.tables):
            for name, label in (("observed_from", _("The log is complete from")), ("observed_to", _("until"))):
                day = forms.DateField(label=capfirst(label), widget=DateInput())
                self.questions.append(self._add(name, day, getattr(self.settled, name)))
        if "similar" in self.result.questions or self.settled.similar:
            answers = [("", _("Choose…")), ("correct", _("correct them")), ("add", _("are further failures"))]
            similar = forms.ChoiceField(label=_("Rows that resemble stored failures"), choices=answers)
            self.questions.append(self._add("similar", similar, self.settled.similar))

    def _rename_fields(self) -> None:
        """Those answered before stay on the page, so that they can be taken back."""
        rows = {(c, key): (key, value, True) for c, own in self.settled.renames.items() for key, value in own.items()}
        for column, name, like in self.result.lookalikes:
            rows.setdefault((column, name_key(name)), (name, like, False))
        for column, value, suggestion in self.result.unknown[:MOST_VALUES_ASKED]:
            default = suggestion or (GENERAL_CLASS if column == "class_code" else "")
            rows.setdefault((column, name_key(value)), (value, default, False))
        options = {column: [(e.code, e.label) for e in entries(column)] for column in {column for column, _key in rows}}
        for n, ((column, key), (name, value, answered)) in enumerate(rows.items()):
            words = {"column": capfirst(FIELDS[column].label), "name": name, "like": value}
            self._renames[f"r{n}"] = (column, key, "" if options[column] else value)
            if options[column]:
                none = [] if column == "class_code" else [("", _("Choose…")), (EMPTY, _("(leave empty)"))]
                label = _("Class of “%(name)s”") if column == "class_code" else _("%(column)s: “%(name)s”")
                select = forms.ChoiceField(label=label % words, choices=none + options[column])
                (self.classes if column == "class_code" else self.codes).append(self._add(f"r{n}", select, value))
            else:
                tick = forms.BooleanField(label=_("%(column)s: read “%(name)s” as “%(like)s”") % words)
                if differ_by_alphabet(name, value):
                    tick.help_text = _("They look the same, but differ in Latin and Cyrillic letters.")
                self.merges.append(self._add(f"r{n}", tick, answered))

    def choices(self) -> Choices:
        data = self.cleaned_data
        choices = Choices(**{name: data[name] for name in ("observed_from", "observed_to", "similar") if name in data})
        for name, (column, key, ticked) in self._renames.items():
            if data[name]:
                choices.renames.setdefault(column, {})[key] = ticked or data[name]
        for n, fields in enumerate(self.tables):
            answers = {name.partition("-")[2]: value for name, value in data.items() if name.startswith(f"t{n}-")}
            choices.tables[fields.table.file] = self._table_choices(fields.table, answers)
        return choices

    def _table_choices(self, table: TableRead, answers: dict[str, Any]) -> TableChoices:
        before = self.settled.of(table.file)
        own = TableChoices(**{name: answers[name] for name in (*wording.OPTIONS, "fill_down") if name in answers})
        own.constants = {name[4:]: value for name, value in answers.items() if name.startswith("set-") and value}
        if (own.encoding, own.separator) != (before.encoding, before.separator):
            return own  # The headings will be others.
        if answers.get("kind", table.kind) != table.kind:
            own.kind = answers["kind"]
            return own
        own.kind, own.columns = before.kind, dict(before.columns)
        for n, column in enumerate(table.columns):
            if answers.get(f"c{n}", column.read_as) != column.read_as:
                own.kind, own.columns[column.key] = table.kind, answers[f"c{n}"]
        return own

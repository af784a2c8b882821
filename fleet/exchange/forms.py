"""The preview's form: everything that a user can settle about an import, filled with how it was read."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from fleet.exchange import wording
from fleet.exchange.choices import EMPTY, PERIODS, SKIP, Choices, TableChoices
from fleet.exchange.kinds import FIELDS, JOBS, KINDS, LOG, SPARES
from fleet.exchange.questions import NO, YES, YES_OR_NO, Question
from fleet.exchange.result import ColumnRead, ImportResult, TableRead
from fleet.exchange.vocabulary import COUNTED_WORDS, SUBCLASS, entries
from fleet.register.models.money import CURRENCY_CODE
from fleet.register.names import NAME_LENGTH, name_key
from fleet.web.forms import DateInput
from fleet.web.numbers import whole

MOST_VALUES_ASKED = 300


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
        self.sections: defaultdict[str, list[list[forms.BoundField]]] = defaultdict(list)  # a question's fields
        self._asked: dict[str, Question] = {}  # by field
        self.tables = [self._table_fields(f"t{n}", table) for n, table in enumerate(result.tables)]
        self._general_questions()
        self._question_fields()

    @property
    def asks(self) -> bool:
        return bool(self.questions or any(not question.answer for question in self._asked.values()))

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
            of_text_only = option in ("encoding", "separator") and option not in table.found
            if not (table.sheet and of_text_only) and (table.kind or option == "encoding"):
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
        if table.kind in (JOBS.name, LOG.name) and read.isdisjoint(("kind", "unplanned")):
            asked, title = "kind" in self.result.questions, _("Kind of every row")
            kinds = [("", _("Choose…") if asked else _("As found")), *((e.code, e.label) for e in entries("kind"))]
            every = forms.ChoiceField(label=f"{title}: {table.file}" if asked else title, choices=kinds)
            bound = self._add(f"{prefix}-set-kind", every, own.constants.get("kind", ""))
            (self.questions if asked else fields.general).append(bound)
            fields.needs_attention |= asked
        asked, title = "fill_down" in table.questions, _("An empty ship or tag is the one above")
        fill = forms.BooleanField(label=f"{title}: {table.file}" if asked else title)
        (self.questions if asked else fields.general).append(self._add(f"{prefix}-fill_down", fill, table.fill_down))
        for n, column_read in enumerate(table.columns):
            of_periods = ("quantity",) if table.kind == SPARES.name else ("hours", "meter")
            names = of_periods if column_read.key == PERIODS else KINDS[table.kind].columns
            options = [*([] if column_read.key == PERIODS else [("", _("(not read)"))])]
            options += [(name, str(capfirst(FIELDS[name].label))) for name in names]
            title = _("Read “%(heading)s” as") % {"heading": column_read.title}
            select = forms.ChoiceField(label=title, choices=options, widget=forms.Select({"aria-label": title}))
            bound = self._add(f"{prefix}-c{n}", select, column_read.read_as)
            if column_read.key in table.guessed:
                select.help_text = f"{table.file}: {' · '.join(column_read.samples)}"
                self.sections["headings"].append([bound])
            else:
                fields.columns.append((column_read, bound))
        return fields

    def _general_questions(self) -> None:
        if any(table.kind == LOG.name for table in self.result.tables):
            for name, label in (("observed_from", _("The log is complete from")), ("observed_to", _("until"))):
                day = forms.DateField(label=capfirst(label), widget=DateInput())
                self.questions.append(self._add(name, day, getattr(self.settled, name) or self._suggested_day(name)))
        if currency := self.settled.currency or self.result.suggested.get("currency"):
            advice = _("Every figure is shown in it. It is chosen once.")
            code = forms.CharField(label=_("The company's currency"), validators=[CURRENCY_CODE], help_text=advice)
            self.questions.append(self._add("currency", code, currency))
        if repeats := self.result.jobs.get("repeats"):
            title = _("Leave out the rows that repeat another exactly: %(count)s") % {"count": whole(repeats)}
            self.questions.append(self._add("drop_repeats", forms.BooleanField(label=title), self.settled.drop_repeats))
        if "similar" in self.result.questions or self.settled.similar:
            answers = [("", _("Choose…")), ("correct", _("correct them")), ("add", _("are further failures"))]
            similar = forms.ChoiceField(label=_("Rows that resemble stored failures"), choices=answers)
            self.questions.append(self._add("similar", similar, self.settled.similar))

    def _suggested_day(self, name: str) -> date | None:
        return date.fromisoformat(self.result.suggested[name]) if name in self.result.suggested else None

    def _question_fields(self) -> None:
        """Those answered before stay on the page, so that they can be taken back."""
        asked = {(question.topic, name_key(question.subject)): question for question in self.result.asked}
        for topic, answers in self.settled.renames.items():
            for key, answer in answers.items():
                asked.setdefault((topic, key), Question(topic, key, answer, False, answer))
        options = {topic: [(e.code, e.label) for e in entries(topic)] for topic in {topic for topic, _key in asked}}
        open_first = sorted(asked.values(), key=lambda question: bool(question.answer))[:MOST_VALUES_ASKED]
        for n, question in enumerate(sorted(open_first, key=lambda question: (question.topic, -question.rows))):
            name, topic = f"r{n}", question.topic
            self._asked[name] = question
            words: dict[str, Any] = {"label": wording.asked(question), "help_text": wording.explained(question)}
            if not options[topic]:
                agreed = question.answer == (YES if topic in YES_OR_NO else question.offer)
                section = topic if topic in YES_OR_NO else "merges"
                self.sections[section].append([self._add(name, forms.BooleanField(**words), agreed)])
                continue
            answer = question.answer or question.offer
            none = [("", _("Choose…")), *([] if topic in ("class_code", "kind") else [(EMPTY, _("(leave empty)"))])]
            fields = [
                self._add(name, forms.ChoiceField(choices=none + options[topic], **words), answer.rstrip(SUBCLASS))
            ]
            if topic == "class_code":
                tick = forms.BooleanField(label=_("as a subclass of its own"))
                tick.widget.attrs["aria-label"] = f"{question.subject}: {tick.label}"
                fields.append(self._add(f"{name}-subclass", tick, answer.endswith(SUBCLASS)))
            self.sections["jobs" if topic in COUNTED_WORDS else "classes" if topic == "class_code" else "codes"].append(
                fields
            )

    @property
    def groups(self) -> list[tuple[StrOrPromise, StrOrPromise, list[list[forms.BoundField]]]]:
        """Each with its heading and advice, those that decide the most first."""
        return [(*words, self.sections[name]) for name, words in wording.SECTIONS.items() if self.sections[name]]

    def _answer(self, name: str, question: Question) -> str:
        given = self.cleaned_data[name]
        if isinstance(given, str):
            return given and given + SUBCLASS * bool(self.cleaned_data.get(f"{name}-subclass"))
        if question.topic in YES_OR_NO:
            return YES if given else NO
        # A name that is read as itself is kept apart, now and in future.
        return question.offer if given else question.subject if question.suggested else ""

    def choices(self) -> Choices:
        data = self.cleaned_data
        general = ("observed_from", "observed_to", "similar", "currency", "drop_repeats")
        choices = Choices(
            accept_suggestions=True, store=self.settled.store, **{name: data[name] for name in general if name in data}
        )
        choices.renames = {topic: dict(answers) for topic, answers in self.settled.renames.items()}
        for name, question in self._asked.items():
            answers, answer = choices.renames.setdefault(question.topic, {}), self._answer(name, question)
            if not answer:
                answers.pop(name_key(question.subject), None)
            elif answer != question.answer:
                answers[name_key(question.subject)] = answer
        choices.renames = {topic: answers for topic, answers in choices.renames.items() if answers}
        for n, fields in enumerate(self.tables):
            given = {name.partition("-")[2]: value for name, value in data.items() if name.startswith(f"t{n}-")}
            choices.tables[fields.table.file] = self._table_choices(fields.table, given)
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

"""Gathering a page's blocks from genset records and their fields, with edit links for those who may edit."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from django.db.models import Model
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from fleet.accounts.history import value_text
from fleet.blocks.kinds import Action, Block, Drawing, Facts, PageBreak, Signatures, Text, answer, method, notice
from fleet.blocks.printing import to_pdf
from fleet.gensets.models import GensetRecord
from fleet.web.numbers import NOTHING, exact
from fleet.web.tables import Column, Table


def label_of(model: type[Model], name: str) -> str:
    field: Any = model._meta.get_field(name)
    return str(capfirst(field.verbose_name))


def text_of(record: Model, name: str) -> str:
    field: Any = record._meta.get_field(name)
    value = getattr(record, name)
    if field.is_relation:
        return str(value or NOTHING)
    if value and field.get_internal_type() == "DateTimeField":
        return date_format(value).replace(" ", "\xa0") + f", {value:%H:%M}"
    return exact(value) if isinstance(value, float) and not field.choices else value_text(field, value)


def stated(record: Model, names: Iterable[str]) -> list[tuple[str, str]]:
    """The label and value of each of these fields that is filled in."""
    pairs = ((label_of(type(record), name), text_of(record, name)) for name in names)
    return [(label, text) for label, text in pairs if text != NOTHING]


def column(model: type[Model], name: str, heading: StrOrPromise = "", **options: Any) -> Column[Any]:
    field: Any = model._meta.get_field(name)
    numeric = field.get_internal_type().endswith(("FloatField", "IntegerField"))

    def exported(record: Model) -> object:
        return text_of(record, name) if field.choices or field.is_relation else getattr(record, name)

    return Column(
        heading or label_of(model, name), exported, text=lambda r: text_of(r, name), numeric=numeric, **options
    )


def joined(heading: StrOrPromise, *names: str, between: str = "; ", **options: Any) -> Column[Any]:
    """Several fields in one cell."""
    return Column(heading, lambda record: between.join(text for _label, text in stated(record, names)), **options)


class Content:
    """`editable` says whether the reader may change what is shown, and so gets the links for it."""

    def __init__(self, *, editable: bool = False) -> None:
        self.editable = editable
        self.blocks: list[Block] = []

    def add_link(self, label: StrOrPromise, slug: str, *owners: Model) -> list[Action]:
        url = reverse(f"gensets:new-{slug}", args=[owner.pk for owner in owners])
        return [Action(label, url)] if self.editable else []

    def edit_link(self, slug: str) -> Callable[[GensetRecord], str | None]:
        return lambda record: reverse(f"gensets:edit-{slug}", args=[record.pk]) if self.editable else None

    def change_link(self, label: StrOrPromise, slug: str, record: GensetRecord) -> list[Action]:
        return [Action(label, url)] if (url := self.edit_link(slug)(record)) else []

    def heading(self, text: StrOrPromise, actions: Sequence[Action] = ()) -> None:
        self.blocks.append(Text(text, "heading", actions))

    def answer(self, text: StrOrPromise) -> None:
        self.blocks.append(answer(text))

    def paragraph(self, text: StrOrPromise) -> None:
        self.blocks.append(Text(text, "muted"))

    def notice(self, text: StrOrPromise, tone: str = "warn") -> None:
        self.blocks.append(notice(text, tone))

    def facts(self, pairs: Iterable[tuple[StrOrPromise, object]]) -> None:
        self.blocks.append(Facts(list(pairs)))

    def table(self, table: Table[Any], *, export: bool = True) -> None:
        self.blocks.append(replace(table, plain=not export))

    def chart(self, svg: str, description: StrOrPromise) -> None:
        self.blocks.append(Drawing(svg, description, narrow=True))

    def method(self, *paragraphs: StrOrPromise) -> None:
        self.blocks.append(method(*paragraphs))

    def signatures(self, *pairs: tuple[StrOrPromise, str]) -> None:
        self.blocks.append(Signatures(pairs))

    def page_break(self) -> None:
        self.blocks.append(PageBreak())

    def pdf(self, title: StrOrPromise, *, header: str, landscape: bool = False) -> bytes:
        """On a page, an empty table says how to fill it. Paper cannot be filled so."""
        printed = [replace(b, empty=_("None recorded.")) if isinstance(b, Table) else b for b in self.blocks]
        return to_pdf(title, printed, header=header, landscape=landscape)

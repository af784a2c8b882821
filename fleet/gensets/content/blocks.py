"""A run of headings, texts, tables and charts, written once and shown as a page or as a PDF."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from django.db.models import Model
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from fleet.accounts.history import value_text
from fleet.files.pdf import Document
from fleet.gensets.models import Entry
from fleet.web.numbers import NOTHING, exact
from fleet.web.tables import Column, Table


class Action(NamedTuple):
    label: StrOrPromise
    url: str
    css: str = ""
    posts: bool = False


class Block(NamedTuple):
    kind: str
    body: Any
    detail: Any = ""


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

    def edit_link(self, slug: str) -> Callable[[Entry], str | None]:
        return lambda record: reverse(f"gensets:edit-{slug}", args=[record.pk]) if self.editable else None

    def change_link(self, label: StrOrPromise, slug: str, record: Entry) -> list[Action]:
        return [Action(label, url)] if (url := self.edit_link(slug)(record)) else []

    def heading(self, text: StrOrPromise, actions: Sequence[Action] = ()) -> None:
        self.blocks.append(Block("heading", text, actions))

    def answer(self, text: StrOrPromise) -> None:
        self.blocks.append(Block("answer", text))

    def paragraph(self, text: StrOrPromise) -> None:
        self.blocks.append(Block("paragraph", text))

    def notice(self, text: StrOrPromise, tone: str = "warn") -> None:
        self.blocks.append(Block("notice", text, tone))

    def facts(self, pairs: Iterable[tuple[StrOrPromise, object]]) -> None:
        if rows := list(pairs):
            self.blocks.append(Block("facts", rows))

    def table(self, table: Table[Any], *, export: bool = True) -> None:
        self.blocks.append(Block("table", table, export))

    def chart(self, svg: str, description: StrOrPromise) -> None:
        self.blocks.append(Block("chart", svg, description))

    def method(self, *paragraphs: StrOrPromise) -> None:
        self.blocks.append(Block("method", paragraphs))

    def signatures(self, *pairs: tuple[StrOrPromise, str]) -> None:
        """On paper only, as is a page break."""
        self.blocks.append(Block("signatures", pairs))

    def page_break(self) -> None:
        self.blocks.append(Block("break", None))

    def pdf(self, title: StrOrPromise, *, header: str, landscape: bool = False) -> bytes:
        document = Document(title, header=header, landscape=landscape)
        for kind, body, _detail in self.blocks:
            if kind == "table" and body.rows:
                numeric = [n for n, each in enumerate(body.columns) if each.numeric]
                document.table(body.headings, body.texts(), numeric=numeric)
            elif kind == "table":
                document.paragraph(_("None recorded."))
            elif kind == "method":
                document.heading(_("How this is worked out"))
                for paragraph in body:
                    document.paragraph(paragraph)
            elif kind == "break":
                document.page_break()
            elif kind in ("answer", "paragraph", "notice"):
                document.paragraph(f"! {body}" if kind == "notice" else body, strong=kind == "answer")
            else:
                getattr(document, kind)(body)
        return document.render()

"""What an analysis is made of. One list of blocks is drawn on the dashboard, in a PDF and in a workbook."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from django_stubs_ext import StrOrPromise

from fleet.web.tables import Table


@dataclass(frozen=True)
class Text:
    text: StrOrPromise
    style: Literal["answer", "heading", "plain", "warning", "empty", "method"] = "plain"


@dataclass(frozen=True)
class Links:
    """Ways onward, each a label and an address. On screen only."""

    links: Sequence[tuple[StrOrPromise, str]]


class Option(NamedTuple):
    """A parameter of the address. Without `choices` it is a number."""

    name: str
    label: StrOrPromise
    value: str
    choices: Mapping[str, StrOrPromise] | None = None


@dataclass(frozen=True)
class Options:
    options: Sequence[Option]


class Estimate(NamedTuple):
    label: str
    value: float
    lower: float
    upper: float
    hover: str
    url: str
    tone: str = ""


@dataclass(frozen=True)
class Intervals:
    """A row for each estimate, against an optional labelled line."""

    name: str
    estimates: Sequence[Estimate]
    axis: StrOrPromise
    reference: tuple[float, StrOrPromise] | None = None


class Bar(NamedTuple):
    label: str
    value: float
    note: str
    url: str


@dataclass(frozen=True)
class Bars:
    name: str
    bars: Sequence[Bar]
    axis: StrOrPromise


class Line(NamedTuple):
    label: StrOrPromise
    x: Sequence[float]
    y: Sequence[float]
    tone: str = ""  # "", "good", "bad", "warn" or "muted"
    dashed: bool = False
    steps: bool = False
    band: tuple[Sequence[float], Sequence[float]] | None = None


class Point(NamedTuple):
    label: str
    x: float
    y: float
    url: str
    tone: str = ""  # A point with a tone is named on the chart.


@dataclass(frozen=True)
class Curves:
    name: str
    lines: Sequence[Line]
    x_axis: StrOrPromise
    y_axis: StrOrPromise
    points: Sequence[Point] = ()


Chart = Intervals | Bars | Curves
Block = Text | Links | Options | Chart | Table[Any]


def answer(*sentences: StrOrPromise) -> Text:
    return Text(joined(sentences), "answer")


def heading(text: StrOrPromise) -> Text:
    return Text(text, "heading")


def joined(sentences: Iterable[StrOrPromise]) -> str:
    return " ".join(text for text in map(str, sentences) if text)


def shortened(label: str, most: int = 34) -> str:
    return label if len(label) <= most else f"{label[: most - 1]}…"

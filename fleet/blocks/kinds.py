"""What a result is made of."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import ceil, floor, log2, log10
from typing import Any, Literal, NamedTuple

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.web.numbers import exact
from fleet.web.tables import Table

MOST_POINTS_NAMED = 3
MOST_RATIOS_NAMED = 5  # more do not fit a phone


Style = Literal["answer", "heading", "plain", "muted", "note", "good", "warning", "bad", "empty", "method"]
TEXT_CLASSES = {
    "answer": "answer",
    "plain": "reading",
    "muted": "intro",
    "note": "notice",
    "good": "notice good",
    "warning": "notice warn",
    "bad": "notice bad",
    "empty": "empty",
}


class Action(NamedTuple):
    """A button. On screen only."""

    label: StrOrPromise
    url: str
    css: str = ""
    posts: bool = False


@dataclass(frozen=True)
class Text:
    """Texts of the style "method" are gathered under one heading at the end, wherever they stand."""

    text: StrOrPromise
    style: Style = "plain"
    actions: Sequence[Action] = ()  # beside a heading

    @property
    def css(self) -> str:
        return TEXT_CLASSES[self.style]


@dataclass(frozen=True)
class Facts:
    pairs: Sequence[tuple[StrOrPromise, object]]
    prominent: bool = False  # on screen, a row of tiles


@dataclass(frozen=True)
class Drawing:
    """A picture that is none of the charts below. The SVG must have its text escaped."""

    svg: str
    description: StrOrPromise = ""
    narrow: bool = False  # drawn for a phone, and so not stretched across a wide screen or a sheet


@dataclass(frozen=True)
class Signatures:
    """On paper only: a line for each pair of role and printed name."""

    pairs: Sequence[tuple[StrOrPromise, str]]


class PageBreak:
    pass


@dataclass(frozen=True)
class Folded:
    """Detail: closed on screen, printed on paper, and in the terminal on request."""

    title: StrOrPromise
    blocks: Sequence["Block"]
    is_method: bool = False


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


def ratio_ticks(ratios: Iterable[float]) -> dict[float, str]:
    """The marks of a logarithmic axis, whose first and last end it. A ratio under 1/8 is drawn at its start."""
    ends = [0.5, 2, *ratios]
    first, last = floor(log2(max(min(ends), 1 / 8))), ceil(log2(max(ends)))
    step = 1 if last - first < MOST_RATIOS_NAMED else max(2, -first)
    return {2.0**power: "" if power % step else exact(2.0**power) for power in range(first, last + 1)}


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
    title: StrOrPromise
    estimates: Sequence[Estimate]
    axis: StrOrPromise
    reference: tuple[float, StrOrPromise] | None = None
    note: StrOrPromise = ""
    ratios: bool = False  # on a logarithmic axis, where half as often is as far from 1 as twice as often

    def ratio_ticks(self) -> dict[float, str]:
        return ratio_ticks(end for e in self.estimates for end in (e.lower, min(e.upper, 3 * e.value)))

    def drawn(self) -> Sequence[Estimate]:
        if not self.ratios:
            return self.estimates
        start = min(self.ratio_ticks())
        return [
            e._replace(value=max(e.value, start), lower=max(e.lower, start), upper=max(e.upper, start))
            for e in self.estimates
        ]

    def axis_end(self) -> float:
        """One thin group's vast interval must not squeeze the others into a corner."""
        most = max(estimate.value for estimate in self.estimates)
        widest = min(max(estimate.upper for estimate in self.estimates), 3 * most or float("inf"))
        return max(1.05 * widest, 1.1 * self.reference[0] if self.reference else 0)


class Bar(NamedTuple):
    label: str
    value: float
    note: str
    url: str = ""
    tone: str = ""  # "muted" for what the others are set against


@dataclass(frozen=True)
class Bars:
    name: str
    title: StrOrPromise
    bars: Sequence[Bar]
    note: StrOrPromise  # what the bars measure
    full: float | None = None  # the value of a bar that fills the width; else the longest

    def widths(self) -> list[tuple[Bar, str]]:
        longest = self.full or max((bar.value for bar in self.bars), default=0) or 1
        return [(bar, f"{100 * bar.value / longest:.1f}%") for bar in self.bars]


class Line(NamedTuple):
    label: StrOrPromise
    x: Sequence[float]
    y: Sequence[float]  # empty for a band alone
    tone: str = ""  # "", "good", "bad", "warn" or "muted"
    dash: Literal["solid", "dash", "dot"] = "solid"
    steps: bool = False
    band: tuple[Sequence[float], Sequence[float]] | None = None
    shade: float = 0.15  # the band's opacity


class Point(NamedTuple):
    label: str
    x: float
    y: float
    url: str
    tone: str = ""


@dataclass(frozen=True)
class Curves:
    name: str
    title: StrOrPromise
    lines: Sequence[Line]
    x_axis: StrOrPromise
    y_axis: StrOrPromise
    points: Sequence[Point] = ()
    note: StrOrPromise = ""
    paper: Mapping[float, str] | None = None  # for a probability plot: the y axis's labels; x is then logarithmic
    y_range: tuple[float, float] | None = None
    ratios: Mapping[float, str] | None = None  # the `ratio_ticks` of a logarithmic y axis

    def y_limits(self) -> tuple[float, float]:
        """By the points and lines: a band may be far wider than anything worth seeing."""
        if self.y_range:
            return self.y_range
        if self.ratios:
            return min(self.ratios) / 1.05, max(self.ratios) * 1.05
        heights = [point.y for point in self.points] or [y for line in self.lines for y in line.y]
        if self.paper:
            return min(heights) - 0.5, max(heights) + 0.5
        widest = max([*heights, *(y for line in self.lines if line.band for y in line.band[1])])
        return 0, (max(*heights, 1) * 1.3 if self.points else min(widest * 1.03, max(heights) * 1.5)) or 1

    def log_ticks(self) -> dict[float, str]:
        first, last = self.lines[0].x[0], self.lines[0].x[-1]
        steps = (1,) if last > 200 * first else (1, 2, 5) if last > 5 * first else (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
        ages = (step * 10.0**power for power in range(floor(log10(first)), ceil(log10(last))) for step in steps)
        return {age: exact(age) for age in ages if first <= age <= last}

    def named_points(self) -> dict[Point, Literal["left", "right"]]:
        """Each with the side on which its name has room."""
        middle = max((point.x for point in self.points), default=0) / 2
        named: list[Point] = []
        for point in [point for point in self.points if point.tone == "bad"][:MOST_POINTS_NAMED]:
            if all(abs(point.y - other.y) > 0.2 * other.y for other in named):  # or the names would overlap
                named.append(point)
        return {point: "right" if point.x < middle else "left" for point in named}


Chart = Intervals | Bars | Curves


@dataclass(frozen=True)
class Beside:
    """Charts that share a row where the screen is wide enough."""

    charts: Sequence[Chart]


class Tile(NamedTuple):
    label: StrOrPromise
    value: StrOrPromise
    note: StrOrPromise
    url: str


@dataclass(frozen=True)
class Verdict:
    """The answer that a page opens with, and the figures that it rests on."""

    question: StrOrPromise
    headline: StrOrPromise
    text: StrOrPromise
    tone: str = ""
    tiles: Sequence[Tile] = ()

    def facts(self) -> list[tuple[StrOrPromise, StrOrPromise]]:
        return [(tile.label, f"{tile.value} ({tile.note})" if tile.note else tile.value) for tile in self.tiles]


Block = (
    Text | Verdict | Facts | Links | Options | Chart | Drawing | Beside | Table[Any] | Folded | Signatures | PageBreak
)


def method(*paragraphs: StrOrPromise) -> Folded:
    return Folded(_("How this is worked out"), [Text(text) for text in paragraphs], is_method=True)


def arranged(blocks: Sequence[Block]) -> list[Block]:
    """In the order in which they are drawn: the texts on method come last, together."""
    methods = [block for block in blocks if isinstance(block, Text) and block.style == "method"]
    others = [block for block in blocks if not (isinstance(block, Text) and block.style == "method")]
    return [*others, method(*(block.text for block in methods))] if methods else others


def unfolded(blocks: Sequence[Block]) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, Folded):
            yield heading(block.title)
            yield from unfolded(block.blocks)
        else:
            yield block


def titled(title: StrOrPromise, block: Block | None) -> list[Block]:
    return [heading(title), block] if block else []


def answer(*sentences: StrOrPromise) -> Text:
    return Text(joined(sentences), "answer")


def notice(text: StrOrPromise, tone: str = "warn") -> Text:
    styles: dict[str, Style] = {"good": "good", "warn": "warning", "bad": "bad"}
    return Text(text, styles.get(tone, "note"))


def heading(text: StrOrPromise) -> Text:
    return Text(text, "heading")


def joined(sentences: Iterable[StrOrPromise]) -> str:
    return " ".join(text for text in map(str, sentences) if text)


def shortened(label: str, most: int = 30) -> str:
    """Cut in the middle: the items of one ship differ only in the end of their labels."""
    end = most // 4
    return label if len(label) <= most else f"{label[: most - end - 1]}…{label[-end:]}"

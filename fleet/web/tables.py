"""One description of a table serves Django pages, Dash pages, exports, PDFs and the terminal."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Generic, NamedTuple, TypeVar

from django.core.paginator import Page, Paginator
from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.files.spreadsheets import Sheet
from fleet.web.numbers import shown

Row = TypeVar("Row")
LONG_TEXT = 22  # characters; such a cell keeps its width on a phone, where the table scrolls
MOST_ROWS_JOINED = 10_000


class Cell(NamedTuple):
    text: str
    url: str | None
    css: str


class Heading(NamedTuple):
    text: str
    url: str | None
    css: str
    sorted: str  # the value of aria-sort


@dataclass(frozen=True)
class Column(Generic[Row]):
    heading: StrOrPromise
    value: Callable[[Row], object]  # as exported and sorted
    text: Callable[[Row], StrOrPromise] | None = None  # as shown, where `numbers.shown` will not do
    link: Callable[[Row], str | None] | None = None
    tone: Callable[[Row], str] | None = None  # "good", "bad", "warn" or ""
    numeric: bool = False
    order_by: str = ""  # makes the column sortable when the rows are a queryset
    exported_with: Sequence[tuple[StrOrPromise, Callable[[Row], object]]] = ()  # such as an estimate's bounds

    def cell(self, row: Row) -> Cell:
        css = ["number" if self.numeric else "", self.tone(row) if self.tone else ""]
        value = str(self.text(row)) if self.text else self.value(row)
        text = str(value) if self.text else shown(value)
        css.append("date" if isinstance(value, date) else "long" if len(text) > LONG_TEXT else "")
        return Cell(text, self.link(row) if self.link else None, " ".join(filter(None, css)))


@dataclass(frozen=True)
class TablePage:
    headings: list[Heading]
    rows: list[list[Cell]]
    position: str
    paging: list[tuple[StrOrPromise, str]]
    exports: list[tuple[str, str]]


@dataclass(frozen=True)
class Table(Generic[Row]):
    name: str  # unique on its page; names the exported file
    columns: Sequence[Column[Row]]
    rows: Sequence[Row] | QuerySet[Any, Row]
    empty: StrOrPromise = _("Nothing here yet.")
    page_size: int = 50
    plain: bool = False  # too small to sort or to download
    # For millions of rows: the conditions that divide the queryset, in its own order, each with its number of rows.
    # Nothing is then counted, and a page sorts only the runs that it lies in.
    runs: Sequence[tuple[Q, int]] = ()

    @property
    def headings(self) -> list[str]:
        return [str(column.heading) for column in self.columns]

    def texts(self) -> list[list[str]]:
        return [[column.cell(row).text for column in self.columns] for row in self.rows]

    def sheet(self) -> Sheet:
        parts = [part for c in self.columns for part in [(c.heading, c.value), *c.exported_with]]
        rows = self.rows.iterator(chunk_size=2000) if isinstance(self.rows, QuerySet) else self.rows
        values = ([value(row) for _heading, value in parts] for row in rows)
        return Sheet(self.name, [str(heading) for heading, _value in parts], values)

    def page(self, query: QueryDict) -> TablePage:
        """The part that a URL's query asks for, with links that keep the rest of that query."""

        def url(**changes: object) -> str:
            changed = query.copy()
            for name, value in changes.items():
                changed[f"{self.name}-{name}"] = str(value)
            return f"?{changed.urlencode()}"

        sort = query.get(f"{self.name}-sort", "")
        page = self.chosen_page(query)
        headings = [
            Heading(
                str(column.heading),
                url(sort=f"-{n}" if sort == str(n) else n, page=1) if self._sortable(column) else None,
                "number" if column.numeric else "",
                {str(n): "ascending", f"-{n}": "descending"}.get(sort, "none"),
            )
            for n, column in enumerate(self.columns, 1)
        ]
        paging: list[tuple[StrOrPromise, str]] = []
        if page.has_previous():
            paging.append((_("Previous"), url(page=page.number - 1)))
        if page.has_next():
            paging.append((_("Next"), url(page=page.number + 1)))
        span = {"first": page.start_index(), "last": page.end_index(), "all": page.paginator.count}
        return TablePage(
            headings,
            [[column.cell(row) for column in self.columns] for row in _rows_of(page)],
            _("Rows %(first)d to %(last)d of %(all)d") % span if paging else "",
            paging,
            [("CSV", url(export="csv")), ("Excel", url(export="xlsx"))],
        )

    def chosen_page(self, query: QueryDict) -> "Page[Row]":
        rows = self._sorted(query.get(f"{self.name}-sort", ""))
        paginator = Paginator(rows, self.page_size)
        if self.runs:
            paginator.count = sum(size for _run, size in self.runs)
        page = paginator.get_page(query.get(f"{self.name}-page"))
        if self.runs and rows is self.rows and isinstance(rows, QuerySet):
            page.object_list = _between(rows, self.runs, page.start_index() - 1, page.end_index())
        return page

    def _sortable(self, column: Column[Row]) -> bool:
        return bool(column.order_by) or not isinstance(self.rows, QuerySet)

    def _sorted(self, sort: str) -> Sequence[Row] | QuerySet[Any, Row]:
        column = {str(n): column for n, column in enumerate(self.columns, 1)}.get(sort.removeprefix("-"))
        if column is None or not self._sortable(column):
            return self.rows
        descending = sort.startswith("-")
        if isinstance(self.rows, QuerySet):
            return self.rows.order_by(("-" if descending else "") + column.order_by, "pk")
        known = [row for row in self.rows if column.value(row) is not None]
        known.sort(key=lambda row: _sort_key(column.value(row)), reverse=descending)
        return known + [row for row in self.rows if column.value(row) is None]


def _between(rows: QuerySet[Any, Row], runs: Sequence[tuple[Q, int]], first: int, after: int) -> QuerySet[Any, Row]:
    """As `rows[first:after]`."""
    wanted, skipped, start = Q(), 0, 0
    for run, size in runs:
        if start + size <= first:
            skipped += size
        elif start < after:
            wanted |= run
        start += size
    return rows.filter(wanted)[first - skipped : after - skipped]


def _rows_of(page: "Page[Row]") -> Iterable[Row]:
    """A database joins every row before it sorts them. So of a long list, the page's keys are found first."""
    rows = page.object_list
    if not (isinstance(rows, QuerySet) and rows.query.select_related and page.paginator.count > MOST_ROWS_JOINED):
        return page
    whole: QuerySet[Any, Row] = page.paginator.object_list  # type: ignore[assignment]
    return whole.filter(pk__in=list(rows.values_list("pk", flat=True)))


def _sort_key(value: object) -> tuple[float, str]:
    if isinstance(value, int | float):
        return value, ""
    return 0, value.isoformat() if isinstance(value, date) else str(value).casefold()

"""The stock for each part of a file of monthly demand. Nothing is stored."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.exchange import headings, periods
from fleet.exchange.kinds import SPARES
from fleet.files.reading import Problem, Refused, SourceTable, identifier, read_tables
from fleet.files.reading.body import names_a_total
from fleet.files.reading.headings import PLANNED
from fleet.files.reading.numbers import PIECES, Number
from fleet.files.reading.table import Merging, Reading, noted
from fleet.methods.demand import Floats
from fleet.methods.forecast import forecast
from fleet.methods.stock import standard_stock, yearly_demand
from fleet.register.names import NAME_LENGTH
from fleet.spares.months import month_index
from fleet.web.numbers import percent, whole
from fleet.web.tables import Column, Table

LONGEST_PERIOD_MONTHS = 120
LONGEST_FILE_MONTHS = 1200


@dataclass(frozen=True)
class PartStock:
    """The figures are None for a part with no month recorded."""

    part: str
    stock: int | None
    standard_stock: int | None
    expected_demand: float | None
    demand_lower: int | None  # the 5 % and 95 % points
    demand_upper: int | None
    stock_covers: float | None
    standard_stock_covers: float | None
    months_recorded: int


@dataclass(frozen=True)
class DemandAnalysis:
    months: int
    guarantee: float
    parts: list[PartStock]
    notes: Sequence[str] = ()  # about the file's rows that were left out

    def as_json(self) -> list[dict[str, Any]]:
        return [asdict(part) for part in self.parts]

    @property
    def sentence(self) -> str:
        covers = [part.standard_stock_covers for part in self.parts if part.standard_stock_covers is not None]
        return ngettext(
            "To meet each part's demand for %(months)d month with a chance of %(guarantee)s, stock %(stock)s in all. "
            "The standard's formula gives %(standard)s, with an average chance of %(covers)s.",
            "To meet each part's demand for %(months)d months with a chance of %(guarantee)s, stock %(stock)s in all. "
            "The standard's formula gives %(standard)s, with an average chance of %(covers)s.",
            self.months,
        ) % {
            "months": self.months,
            "guarantee": percent(self.guarantee),
            "stock": whole(sum(part.stock or 0 for part in self.parts)),
            "standard": whole(sum(part.standard_stock or 0 for part in self.parts)),
            "covers": percent(sum(covers) / len(covers)),
        }

    def table(self) -> Table[PartStock]:
        columns: list[Column[PartStock]] = [
            Column(_("Part"), lambda row: row.part),
            Column(_("Months recorded"), lambda row: row.months_recorded, numeric=True),
            Column(_("Expected demand"), lambda row: row.expected_demand, numeric=True),
            Column(_("5 % point"), lambda row: row.demand_lower, numeric=True),
            Column(_("95 % point"), lambda row: row.demand_upper, numeric=True),
            Column(_("Recommended stock"), lambda row: row.stock, numeric=True),
            Column(_("Stock by formula 12"), lambda row: row.standard_stock, numeric=True),
        ]
        return Table("demand", columns, self.parts)


def analyse_demand(name: str, content: bytes, *, months: int = 12, guarantee: float = 0.9) -> DemandAnalysis:
    """Raises `Refused` for a bad file and `ValidationError` for a bad option."""
    parts, history, notes = _read(name, content)
    return replace(analyse_history(parts, history, months=months, guarantee=guarantee), notes=notes)


def analyse_history(parts: list[str], history: Floats, *, months: int, guarantee: float) -> DemandAnalysis:
    if not 1 <= months <= LONGEST_PERIOD_MONTHS:
        raise ValidationError(
            _("The planning period must be from 1 to %(most)d months.") % {"most": LONGEST_PERIOD_MONTHS}
        )
    if not 0 < guarantee < 1:
        raise ValidationError(_("The guarantee must lie between 0 and 1, such as 0.9."))
    demand = forecast(history, months=months).over(months)
    stock, standard = demand.stock(guarantee), standard_stock(yearly_demand(history), months / 12, guarantee).stock
    figures = (
        stock, standard, demand.mean, demand.stock(0.05), demand.stock(0.95),
        demand.covered_by(stock), demand.covered_by(standard),
    )  # fmt: skip
    recorded = (~np.isnan(history)).sum(axis=1).tolist()
    rows: Any = zip(*(column.tolist() for column in figures), strict=True)
    found = [
        PartStock(part, *(row if known else [None] * len(row)), months_recorded=known)  # type: ignore[misc]
        for part, row, known in zip(parts, rows, recorded, strict=True)
    ]
    return DemandAnalysis(months, guarantee, found)


def _months(table: SourceTable, problems: list[Problem]) -> dict[int, int]:
    """The month of each place. A heading with no digit, such as a remark's, cannot be a mistyped month."""
    spans = periods.in_headings(table, of_meters=False)
    months: dict[int, int] = {}
    for place, title in enumerate(table.titles):
        span, cause = spans.get(place), ""
        if isinstance(span, periods.Span) and month_index(span.start) == month_index(span.end):
            cause = _("This month stands twice.") if month_index(span.start) in months.values() else ""
            months[place] = month_index(span.start)
        elif span or (any(map(str.isdigit, title)) and not PLANNED.search(title) and not names_a_total(title)):
            cause = _("This heading is not a month such as 2024-01.")
        if cause:
            problems.append(Problem(table.file, table.heading_row, table.headings[place], cause))
    return months


def _naming(table: SourceTable) -> dict[str, int]:
    matched = headings.match(SPARES.name, table.titles, {})
    return {column: place for place, column in matched.items() if column in ("part", "part_number")}


def read_demand(name: str, content: bytes) -> tuple[list[str], Floats]:
    """The parts and their history. Months may stand in any order; an empty cell or a missing month is NaN."""
    return _read(name, content)[:2]


def _read(name: str, content: bytes) -> tuple[list[str], Floats, list[str]]:
    tables = read_tables(name, content, known=headings.is_of_spares)
    table = next((table for table in tables if "part" in _naming(table) and _months(table, [])), None)
    problems: list[Problem] = []
    months = _months(table, problems) if table else {}
    if table is None or not months or max(months.values()) - min(months.values()) > LONGEST_FILE_MONTHS:
        cause = _("The table needs a column “part”, then one for each month, such as 2024-01.")
        raise Refused([*problems, Problem(name, 1, "", cause)])
    first = min(months.values())
    places = {f"@{place}": month - first for place, month in months.items()}
    width = max(places.values()) + 1
    found: dict[str, list[float]] = {}
    naming = _naming(table)
    readings = [Reading(place, column, identifier(NAME_LENGTH)) for column, place in naming.items()]
    readings += [Reading(place, f"@{place}", Number(unit=PIECES)) for place in months]
    for row in table.read(readings, problems, Merging(places, naming)):
        part = row.cells.get("part")
        if part and "part_number" in row.cells:
            part = f"{part} ({row.cells['part_number']})"
        if not part:
            problems.append(row.problem(table.headings[naming["part"]], _("The part is not named.")))
        elif part in found:
            problems.append(
                row.problem(
                    table.headings[naming["part"]], _("“%(part)s” stands in an earlier row too.") % {"part": part}
                )
            )
        else:
            found[part] = [np.nan] * width
            for heading in places.keys() & row.cells.keys():
                found[part][places[heading]] = row.cells[heading]
    history = np.array(list(found.values()))
    if not problems and np.isnan(history).all():
        problems.append(Problem(table.file, None, "", _("The table holds no quantities.")))
    if problems:
        raise Refused(problems)
    return list(found), history, noted(table)

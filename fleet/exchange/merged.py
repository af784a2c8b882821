"""Rows that merged cells tie into one record: an act over its parts, or hours over several periods."""

from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Any

from django.utils.translation import gettext as _

from fleet.exchange.kinds import FAILURES, HOURS_TABLE, JOBS, LOG
from fleet.exchange.mapping import MappedTable
from fleet.exchange.periods import OfYear, Span
from fleet.files.reading import Problem, Row
from fleet.files.reading.table import Merging, Reading

COUNTED_ABOVE = "counted_above"  # among a row's cells: the amounts that an earlier row has
ITEM = ("ship", "site", "tag")
AMOUNTS = (
    *("hours", "count", "restoration_hours", "labour_hours", "off_hire_hours", "quantity", "on_hand"),
    *("cost", "labour_cost", "parts_cost", "services_cost"),
)
OF_ONE_EVENT = frozenset({"act", "order", "count", "restoration_hours", "off_hire_hours"})
OF_ITS_LINES = frozenset(
    {"part", "part_number", "parts_used", "parts_failed", "part_hours", "position", "replaced", "quantity"}
    | {"cost", "parts_cost", "currency", "assembly"}
)


def read(table: MappedTable, readings: list[Reading], problems: list[Problem]) -> Iterator[Row]:
    source, periods = table.source, [f"@{place}" for place in table.periods]
    of_jobs = table.kind in (FAILURES, JOBS, LOG)
    owners = (*ITEM, "date") if of_jobs else (*ITEM, "part", "part_number", *["year"] * bool(periods))
    spanning = periods if table.periods_hold == "hours" and table.kind is HOURS_TABLE else ()
    rows = source.read(readings, problems, Merging((*AMOUNTS, *periods), owners, spanning))
    if not source.grid.carried:
        return rows
    if of_jobs:
        return _events(table, rows, lambda row: source.carried(row.number, readings))
    return _over_periods(rows, lambda row: source.carried(row.number, readings), problems)


def _events(table: MappedTable, rows: Iterator[Row], carried: Callable[[Row], set[str]]) -> Iterator[Row]:
    """The rows of one event all take the number of its first, by which they are joined into a job."""
    first: Row | None = None
    for row in rows:
        shared = carried(row)
        same_moment = not shared.isdisjoint(("date", "hours_at_failure"))
        tells_no_more = "description" in shared or row.cells.keys() - shared <= OF_ITS_LINES | {*ITEM}
        if first and _alike(first, row) and (shared & OF_ONE_EVENT or (same_moment and tells_no_more)):
            table.source.joined.add(row.number)
            row = row._replace(number=first.number)
        else:
            if first and same_moment and _alike(first, row):
                cause = _("This row shares a merged date with the one above, but tells of another job. Both count.")
                table.source.doubts.append(row.problem("", cause))
            first = row._replace(cells=dict(row.cells))
        yield row


def _alike(first: Row, row: Row) -> bool:
    return all(first.cells.get(name) == row.cells.get(name) for name in (*ITEM, "act", "order"))


def _over_periods(rows: Iterator[Row], carried: Callable[[Row], set[str]], problems: list[Problem]) -> Iterator[Row]:
    """Merged hours take in the period of each of their rows."""
    held: Row | None = None
    for row in rows:
        shared = carried(row)
        if held and "hours" in shared and "hours" in held.cells:
            if not _extended(held.cells, row.cells):
                cause = _("The hours are merged over periods that do not follow one another. Give each its own.")
                problems.append(row.problem("", cause))
            continue
        if counted := shared & {"quantity", "on_hand"}:
            row.cells[COUNTED_ABOVE] = counted
        if held:
            yield held
        held = row
    if held:
        yield held


def _extended(cells: dict[str, Any], more: dict[str, Any]) -> bool:
    if cells.get("year") != more.get("year"):
        return False
    for name in ("quarter", "month", "period"):
        span, following = cells.get(name, ()), more.get(name, ())
        if span and type(span) is type(following):
            step = timedelta(days=1) if isinstance(span, Span) else 1
            cells[name] = spanning(span, following)
            return bool(following == span or following[0] == span[1] + step)
    if "end" in cells and {"start", "end"} <= more.keys() and more["start"] <= cells["end"] + timedelta(days=1):
        cells["end"] = max(cells["end"], more["end"])
        return bool(more["start"] >= cells.get("start", more["start"]))
    return False


def spanning(*spans: Any) -> Span | OfYear:
    covered: Span | OfYear = type(spans[0])(min(span[0] for span in spans), max(span[1] for span in spans))
    return covered

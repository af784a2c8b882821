"""Joining the rows of one work order, or of one merged record, into one job."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from django.utils.translation import gettext as _

from fleet.exchange.loading.run import Run
from fleet.exchange.vocabulary import CANCELLED, DONE
from fleet.files.reading import Row
from fleet.register.money import Rates
from fleet.register.names import name_key
from fleet.reports.models import FailureAct, MaintenanceRecord
from fleet.reports.models.jobs import MOST_PARTS_USED

# Numbers may start afresh each year, so rows further apart than this are of different orders.
LONGEST_ORDER = timedelta(days=300)
GRAVEST_FIRST = [*FailureAct.Kind.values, "overhaul", "planned", "inspection", *map(str, MaintenanceRecord.DEMANDS)]
ADDED_UP = ("labour_hours",)
OF_THE_WHOLE_JOB = ("off_hire_hours", "restoration_hours")  # often repeated on each of its rows


def jobs_of(run: Run, rows: list[Row], rates: Rates) -> list[Row]:
    """In the order of their first rows. An order that names several main items is a job for each."""
    orders: defaultdict[object, list[Row]] = defaultdict(list)
    for row in rows:
        order = row.cells.get("order")
        orders[(name_key(order), row.cells["position_id"]) if order else row.number].append(row)
    return [
        lines[0] if len(lines) == 1 else _joined(run, lines, rates)
        for numbered in orders.values()
        for lines in ([numbered] if len(numbered) == 1 else _in_bursts(numbered))
    ]


def _in_bursts(rows: list[Row]) -> Iterator[list[Row]]:
    earliest = min((row.cells["date"] for row in rows if "date" in row.cells), default=date.min)
    burst: list[Row] = []
    began = earliest
    for row in sorted(rows, key=lambda row: row.cells.get("date", earliest)):
        if row.cells.get("date", earliest) - began > LONGEST_ORDER:
            yield burst
            burst, began = [], row.cells["date"]
        burst.append(row)
    yield burst


def _joined(run: Run, rows: list[Row], rates: Rates) -> Row:
    run.jobs["joined"] += len(rows) - 1
    rows = [row for row in rows if row.cells.get("status") != CANCELLED] or rows
    lines = [row.cells for row in rows]

    def stated(name: str) -> list[Any]:
        return [line[name] for line in lines if name in line]

    job = {name: value for line in reversed(lines) for name, value in line.items()}
    if kinds := stated("kind"):
        job["kind"] = min(kinds, key=GRAVEST_FIRST.index)
    if DONE in stated("status"):
        job["status"] = DONE
    for name in (*ADDED_UP, *OF_THE_WHOLE_JOB):
        if values := stated(name):
            job[name] = values[0] if name in OF_THE_WHOLE_JOB and len(set(values)) == 1 else sum(values)
    # An act names one part, so the others that it lists stay in its text.
    parts = list(dict.fromkeys(stated("part"))) if "parts_used" not in job else []
    if texts := stated("description") + ["; ".join(parts)] * (len(parts) > 1):
        job["description"] = "\n".join(dict.fromkeys(texts))
    if used := stated("parts_used"):
        job["parts_used"] = [part for parts in used for part in parts][:MOST_PARTS_USED]
    places = [
        line["part_position"] for line in lines if "part_position" in line and line.get("part") == job.get("part")
    ]
    if 0 < len(listed := ", ".join(dict.fromkeys(places))) <= 100:
        job["part_position"] = listed
    if "cost" in job:
        _add_costs(run, rows, job, rates)
    return Row(rows[0].file, rows[0].number, job)


def _add_costs(run: Run, rows: list[Row], job: dict[str, Any], rates: Rates) -> None:
    amounts = [
        (row.cells["cost"], row.cells.get("currency", job.get("currency", ""))) for row in rows if row.cells.get("cost")
    ]
    currencies = {currency for _amount, currency in amounts}
    if len(currencies) <= 1:
        job["cost"] = round(sum(amount for amount, _currency in amounts), 6) + 0.0
        job |= {"currency": currencies.pop()} if any(currencies) else {}
        return
    converted = [rates.convert(amount, currency, job.get("date")) for amount, currency in amounts]
    if None in converted:
        del job["cost"]
        cause = _("This order's rows are in several currencies, and one has no rate, so its cost is unknown.")
    else:
        job["cost"], job["currency"] = round(sum(filter(None, converted)), 6), rates.currency
        cause = _("This order's rows are in several currencies, so its cost is stored in the company's.")
    run.warn(rows[0], "currency", cause)

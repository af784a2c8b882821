"""A random clean table, written in an untidy shape, gives its own figures or a refusal that names the cause.

`SEEDS=50 pytest tests/untidy/test_same_figures.py` tries more tables.
"""

import os
from collections import Counter
from datetime import date, timedelta
from random import Random

import pytest
from django.db import transaction

from fleet.exchange.result import ImportRefused
from fleet.register.models import Part
from fleet.reports.models import HoursRecord
from fleet.spares import ledger
from fleet.spares.importing import import_spares
from fleet.spares.models import Consumption
from fleet.spares.stores import store_named
from tests.exchange.stored import EQUIPMENT, acts, given
from tests.untidy import shapes
from tests.untidy.shapes import ANY, WITH_FORMULAS, WITH_MERGES, WITH_OUTLINES, Formula, Layout

pytestmark = pytest.mark.django_db
SEEDS = range(int(os.environ.get("SEEDS", 1)))
HEADINGS = ["ship", "tag", "date", "downtime", "description"]
MONTHS = ["Jan 2025", "Feb 2025", "Mar 2025", "Apr 2025"]
PARTS = ["Форсунка", "Piston ring", "Shaft seal", "Total Rubia oil", "Gasket", "Summer valve"]


def check(shape, clean_table, load, figures):
    """A shape gives a layout, the formats that can hold it, and the cause of the refusal if one is due."""
    for seed in SEEDS:
        random = Random(f"{shape.__name__} {seed}")
        clean, expected = clean_table(random)
        layout, formats, *cause = shape(random, clean)
        write = random.choice(formats)
        with transaction.atomic():
            if cause:
                with pytest.raises(ImportRefused, match=cause[0]):
                    load(write(layout))
            else:
                load(write(layout))
                assert figures() == expected, (seed, write.__name__, layout)
            transaction.set_rollback(True)


def failures(random):
    days = sorted(date(2025, 1, 1) + timedelta(days=n) for n in random.sample(range(300), random.randint(3, 8)))
    rows = [["A", random.choice(["DG1", "DG2"]), day, random.randint(1, 200) / 4, "Течь"] for day in days]
    return rows, [(row[1], row[2], row[3]) for row in rows]


def acts_merged_over_their_parts(random, clean):
    layout = Layout([[*HEADINGS, "part"]])
    for row in clean:
        top, parts = len(layout.rows), random.sample(PARTS, random.randint(1, 3))
        layout.rows += [[*row, part] for part in parts]
        layout.merged += [(top, top + len(parts) - 1, x, x) for x in range(5) if len(parts) > 1]
    return layout, WITH_MERGES


def only_the_ship_merged(random, clean):
    return Layout([HEADINGS, *clean], [(1, len(clean), 0, 0)], hidden={2}), WITH_MERGES


def one_downtime_over_two_failures(random, clean):
    return Layout([HEADINGS, *clean], [(1, 2, 3, 3)]), WITH_MERGES, "merged over rows of different records"


def minutes_and_two_dates_under_upper_headings(random, clean):
    upper = ["ship", "tag", "Repair", None, "Failure", None, "Time, min", None]
    lower = [None, None, "Date", "By", "Date", "Description", "Labour", "Downtime"]
    rows = [
        [ship, tag, day + timedelta(days=9), "Crew", day, text, 30, hours * 60] for ship, tag, day, hours, text in clean
    ]
    return Layout([upper, lower, *rows], [(0, 1, 0, 0), (0, 1, 1, 1), *((0, 0, x, x + 1) for x in (2, 4, 6))]), ANY


def clock_times_and_days_from_1904(random, clean):
    rows = [[*row[:3], timedelta(hours=row[3]), row[4]] for row in clean]
    rows[0][2] = (rows[0][2] - date(1904, 1, 1)).days
    return Layout([HEADINGS, *rows], from_1904=True), [shapes.xlsx, shapes.xls]


def stamps_with_zones(random, clean):
    spellings = [
        "%Y-%m-%dT08:00:00+02:00",
        "%d.%m.%Y 10:00 CEST",
        "%Y-%m-%d-10.15.00.000000",
        "%d-%b-%y 10.15.00.00 AM",
    ]
    rows = [[*row[:2], row[2].strftime(random.choice(spellings)), *row[3:]] for row in clean]
    return Layout([HEADINGS, *rows]), ANY


def printed_with_a_sum(random, clean):
    total = ["*", None, None, sum(row[3] for row in clean), None]
    return Layout([HEADINGS, *clean, total]), [shapes.printed_list]


def a_formula_without_a_value(random, clean):
    random.choice(clean)[random.choice([3, 4])] = Formula("2+4")
    return Layout([HEADINGS, *clean]), WITH_FORMULAS, "never calculated"


def ditto_marks(random, clean):
    lines = [",".join(map(str, row)) for row in [HEADINGS, *clean]]
    for at in random.sample(range(1, len(lines)), 2):
        lines[at] = lines[at].replace("Течь", '"')
    return lines, [lambda lines: "\n".join(lines).encode()], r"row \d: A quotation mark"


@pytest.mark.parametrize(
    "shape",
    [
        *(acts_merged_over_their_parts, only_the_ship_merged, one_downtime_over_two_failures, stamps_with_zones),
        *(minutes_and_two_dates_under_upper_headings, clock_times_and_days_from_1904, printed_with_a_sum),
        *(a_formula_without_a_value, ditto_marks),
    ],
)
def test_failures(shape):
    given(EQUIPMENT)
    check(
        shape, failures, given, lambda: sorted(acts("position__tag", "date", "restoration_hours"), key=lambda a: a[1])
    )


def hours(random):
    rows = [["A", tag, *(random.randint(1, 300) for _month in MONTHS)] for tag in ("DG1", "DG2")]
    return rows, {row[1]: (sum(row[2:]), 120) for row in rows}


def stored_hours():
    """By item: its hours, and the days that they cover."""
    totals = {}
    for tag, start, end, run in HoursRecord.objects.values_list("position__tag", "start", "end", "hours"):
        so_far, days = totals.get(tag, (0, 0))
        totals[tag] = (round(so_far + run, 6), days + (end - start).days + 1)
    return totals


def hours_merged_across_months(random, clean):
    x = random.randint(2, 4)
    clean[0][x] += clean[0][x + 1]
    return Layout([["ship", "tag", *MONTHS], *clean], [(1, 1, x, x + 1)]), WITH_MERGES


def hours_merged_down_months(random, clean):
    rows = [[*row[:2], month, run] for row in clean for month, run in zip(MONTHS, row[2:], strict=True)]
    y = random.choice([0, 1, 2, 4, 5, 6])
    rows[y][3] += rows[y + 1][3]
    return Layout([["ship", "tag", "month", "hours"], *rows], [(y + 1, y + 2, 3, 3)]), WITH_MERGES


def plan_beside_actual(random, clean):
    words, order = random.choice([("Plan", "Actual"), ("План", "Факт")]), random.choice([1, -1])
    upper = ["ship", "tag", *(cell for month in MONTHS for cell in (month, None))]
    rows = [[*row[:2], *(cell for run in row[2:] for cell in (500, run)[::order])] for row in clean]
    merged = [(0, 1, 0, 0), (0, 1, 1, 1), *((0, 0, x, x + 1) for x in range(2, 10, 2))]
    return Layout([upper, [None, None, *words[::order] * 4], *rows], merged), ANY


def plan_above_the_months(random, clean):
    upper = ["ship", "tag", "Plan", None, None, None, "Actual", None, None, None]
    rows = [[*row[:2], 500, 500, 500, 500, *row[2:]] for row in clean]
    return Layout([upper, [None, None, *MONTHS * 2], *rows], [(0, 0, 2, 5), (0, 0, 6, 9)]), ANY


@pytest.mark.parametrize(
    "shape", [hours_merged_across_months, hours_merged_down_months, plan_beside_actual, plan_above_the_months]
)
def test_hours(shape):
    given(EQUIPMENT)
    check(shape, hours, given, stored_hours)


def quantities(random):
    rows = [[part, random.randint(2, 40)] for part in random.sample(PARTS, random.randint(4, 6))]
    for row in rows:  # A product that is named like a total, and equals one, cannot be told from it.
        row[1] += 1000 * row[0].startswith("Total")
    return rows, dict(rows)


def load_spares(content):
    import_spares([("spares", content)], store_named(None))


def _groups(random, clean):
    cut = random.randint(1, len(clean) - 1)
    return [("Engine parts", clean[:cut]), ("Склад судовой", clean[cut:])]


def subtotals(random, clean):
    label, rows = random.choice(["Total {}", "{} Total", "Итого {}", "Subtotal: {}", "{} subtotal"]), []
    for name, members in _groups(random, clean):
        rows += [*members, [label.format(name), sum(row[1] for row in members)]]
    return Layout(
        [["part", "on hand"], *rows, [random.choice(["Grand Total", None]), sum(row[1] for row in clean)]]
    ), ANY


def outline(random, clean):
    layout, above = Layout([["part", "on hand"]]), random.choice([True, False])
    for name, members in _groups(random, clean):
        head = [[name, sum(row[1] for row in members)]]
        layout.grouped |= {len(layout.rows) + above + n for n in range(len(members))}
        layout.rows += head + members if above else members + head
    return layout, WITH_OUTLINES


def bands(random, clean):
    layout = Layout([["part", "on hand", "remark"]])
    for name, members in _groups(random, clean):
        layout.merged.append((len(layout.rows), len(layout.rows), 0, 2))
        layout.rows += [[name, None, None], *([*row, None] for row in members)]
    return layout, WITH_MERGES


def two_stores_with_padded_numbers(random, clean):
    rows = [[part, f"{n:06}", "Main", f"{count - 1} pcs"] for n, (part, count) in enumerate(clean, 417)]
    rows += [[part.upper(), n, "Engine room", 1] for n, (part, _count) in enumerate(clean, 417)]
    return Layout([["part", "part no", "store", "on hand"], *rows]), ANY


def rounded_numbers(random, clean):
    rows = [[part, 4006381333931000 + n, count] for n, (part, count) in enumerate(clean)]
    return Layout([["part", "part no", "on hand"], *rows]), WITH_FORMULAS, "its digits are lost"


@pytest.mark.parametrize("shape", [subtotals, outline, bands, two_stores_with_padded_numbers, rounded_numbers])
def test_stock(shape):
    def stock():
        counts = ledger.on_hand(store_named(None))
        return {part.name: counts.get(part.pk) for part in Part.objects.all()}

    check(shape, quantities, load_spares, stock)


def issues_with_returns(random, clean):
    written = random.choice([str, lambda n: f"{n}-" if n > 0 else str(-n), lambda n: -n])
    rows = [[part, date(2025, 3, 3), written(count + 2)] for part, count in clean]
    rows += [[part, date(2025, random.randint(3, 4), 20), written(-2)] for part, _count in clean]
    return Layout([["part", "date", "issued"], *rows]), [*ANY, shapes.printed_list]


def issues_merged_over_remarks(random, clean):
    rows = [[part, date(2025, 3, day), count, "for DG1"] for part, count in clean for day in (3, 4)]
    merged = [(y, y + 1, x, x) for y in range(1, len(rows), 2) for x in random.choice([(2,), (0, 2), (0, 1, 2)])]
    return Layout([["part", "date", "issued", "remark"], *rows], merged), WITH_MERGES


@pytest.mark.parametrize("shape", [issues_with_returns, issues_merged_over_remarks])
def test_consumption(shape):
    def used():
        totals = Counter()
        for part, quantity in Consumption.objects.values_list("part__name", "quantity"):
            totals[part] += quantity
        return totals

    check(shape, quantities, load_spares, used)

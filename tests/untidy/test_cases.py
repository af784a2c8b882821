"""Small files in the shapes that real systems export. Each expected figure is read off its file by hand."""

import io
import json
from datetime import date
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from fleet.register.models import Installation, Part, Position
from fleet.reports.models import FailureAct, HoursRecord
from fleet.rollups.refresh import refresh_stale
from fleet.spares import ledger
from fleet.spares.models import Consumption, PartTerms
from fleet.spares.stores import store_named
from tests.support import run_json

pytestmark = pytest.mark.django_db
CASES = Path(__file__).parent / "cases"
YEAR = "--observed-from 2025-01-01 --observed-to 2025-12-31"


def command(name, case, words):
    """Its JSON, and what it says beside that. A file that a case lacks is the common one."""
    paths = [next((p for p in (CASES / case / w, CASES / w) if p.is_file()), w) for w in words.split()]
    out, said = io.StringIO(), io.StringIO()
    call_command(name, *map(str, paths), "--json", stdout=out, stderr=said)
    return json.loads(out.getvalue()), said.getvalue()


def records(case, words):
    return command("import_records", case, words)[1]


def jobs(case, words):
    return records(case, f"equipment.csv hours.csv {words}")


def spares(case, words):
    return command("import_spares", case, words)[1]


def acts(*fields):
    return list(FailureAct.objects.order_by("date", "pk").values_list(*fields, flat=len(fields) == 1))


def hours():
    return list(HoursRecord.objects.order_by("position__tag", "start").values_list("hours", flat=True))


def stock():
    return {Part.objects.get(pk=part).name: count for part, count in ledger.on_hand(store_named(None)).items()}


def used():
    return list(Consumption.objects.order_by("part", "month").values_list("quantity", flat=True))


@pytest.mark.parametrize(
    ("case", "file", "field", "expected", "warning"),
    [
        ("cancelled-orders", "orders.csv", "date", [date(2025, 2, 14)], ""),
        ("durations-refused", "failures.xlsx", "restoration_hours", [32.25, 2.5], ""),
        ("hidden-rows", "failures.xlsx", "restoration_hours", [2, 2, 2], "row 3: Hidden rows are read"),
        ("merged-failure", "failures.xlsx", "restoration_hours", [12], "row 3: This row shares merged cells"),
        ("merged-failure", "failures.xlsx", "description", ["Cylinder 4 seized\nPiston; Liner; Piston ring"], ""),
        ("sap-list", "list.txt", "restoration_hours", [4.5, 12], "rows 4, 7"),
        ("sap-list", "e.xls", "restoration_hours", [4.5, 12], "row 8: Not read"),
        ("time-zones", "g.csv", "date", [date(2025, 5, 4)] * 6, "may be local midnight"),
        ("two-row-headings", "failures.xlsx", "date", [date(2025, 3, 14)], "repair_date: This column is not"),
        ("unit-in-upper-heading", "failures.xlsx", "restoration_hours", [1.5], "another unit"),
        ("unit-in-upper-heading", "failures.xlsx", "labour_hours", [3], "another unit"),
        ("work-order-lines", "orders.csv", "labour_hours", [8], ""),
    ],
)
def test_failures(case, file, field, expected, warning):
    assert warning in jobs(case, file)
    assert acts(field) == expected


@pytest.mark.parametrize(
    ("case", "file", "expected"),
    [
        ("two-row-headings", "plan.xlsx", [412, 388]),
        *(("xls-is-html-or-xml", file, [1412.5, 980]) for file in ("html.xls", "xml2003.xls", "export.mhtml")),
    ],
)
def test_hours(case, file, expected):
    records(case, f"equipment.csv {file}")
    assert hours() == expected


@pytest.mark.parametrize(
    ("name", "case", "files", "cause"),
    [
        ("records", "formula-without-value", "equipment.csv hours.xlsx", "row 3, column feb_2025: .* never calculated"),
        ("records", "formula-without-value", "equipment.csv failures.xlsx", "column count: .* never calculated"),
        ("spares", "formula-without-value", "stock.xlsx", "column on_hand: .* never calculated"),
        ("records", "part-number-exponent", "equipment.csv", "serial: A spreadsheet has rounded"),
        ("spares", "part-number-exponent", "issues.csv", "part_no: A spreadsheet has rounded"),
        ("spares", "price-with-currency", "catalogue.csv", "several currencies: USD, EUR"),
        ("records", "quote-swallows-rows", "equipment.csv hours.csv failures.csv", "row 3: A quotation mark"),
        ("records", "stray-far-cell", "hours.xls", "stray cell"),
        ("records", "xls-error-cells", "equipment.csv hours.csv failures.xls", "(?s)(?=.*#REF!)(?=.*#DIV/0!)"),
    ],
)
def test_a_refusal_names_the_cause(name, case, files, cause):
    with pytest.raises(CommandError, match=cause):
        command(f"import_{name}", case, files)


@pytest.mark.parametrize(
    ("case", "files", "expected"),
    [
        ("leading-zeros", "catalogue.csv stock.xlsx", {"Shaft seal": 12}),
        ("same-number-two-names", "catalogue.csv stock.csv use.csv", {"Fuel injector": 12}),
        ("sap-list", "stock.txt", {"Fuel injector": 12, "Shaft seal": 4}),
        ("stock-by-location", "equal.csv", {"Fuel injector": 8}),
        ("stock-by-location", "stock.xlsx", {"Fuel injector": 7}),
        ("stock-by-location", "unequal.csv", {"Shaft seal": 7}),
        ("subtotal-rows", "stock.xlsx", {"Форсунка": 12, "Кольцо поршневое": 4, "Уплотнение вала": 7}),
        ("xls95-no-codepage", "stock.xls", {"Форсунка": 12, "Кольцо поршневое": 4}),
    ],
)
def test_stock(case, files, expected):
    spares(case, files)
    assert stock() == expected
    assert Part.objects.count() == len(stock())


@pytest.mark.parametrize(
    ("case", "loads", "expected"),
    [
        ("issues-split-month", ["a.csv", "b.csv", "a.csv", "b.csv"], [3, 5, 2]),
        ("issues-split-month", ["b.csv a.csv"], [3, 5, 2]),
        ("merged-quantity", ["issues.xlsx"], [6]),
        ("negative-issues", ["issues.csv"], [2, 3]),
        ("negative-issues", ["returns.csv"], [3, 3]),
        ("stock-by-location", ["use.csv"], [4, 1]),
        ("subtotal-rows", ["use.csv"], [2, 3, 1, 4, 0, 2, 1, 1, 0]),
    ],
)
def test_consumption(case, loads, expected):
    for files in loads:
        spares(case, files)
    assert used() == expected


def test_each_total_that_is_left_out_is_named():
    loaded = command("import_spares", "subtotal-rows", "use.csv stock.xlsx")[0]
    assert [warning["row"] for warning in loaded["warnings"] if "Not read" in warning["cause"]] == [2, 5, 7, 4, 6, 7]
    parts, said = command("analyse", "subtotal-rows", "demand use.csv")
    assert [row["part"] for row in parts] == ["Fuel injector", "Piston ring", "Shaft seal"]
    assert said.count("Not read") == 3


def test_prices_in_several_currencies_keep_theirs_once_the_company_has_one():
    spares("price-with-currency", "catalogue.csv --currency USD")
    prices = PartTerms.objects.order_by("pk").values_list("price", "currency")
    assert [(float(price), code) for price, code in prices] == [(1250, ""), (96.25, "EUR"), (41.4, "EUR")]
    assert stock()["Ring"] == 12


def test_lives_as_clock_times():
    life = command("analyse", "durations-refused", "life clock.xlsx")[0]
    assert life["weibull"]["shape"] == pytest.approx(1.923, abs=0.001)


def test_days_counted_from_1904():
    records("date-1904-unformatted", "equipment.xlsx")
    assert list(Installation.objects.values_list("installed", flat=True)) == [date(2021, 3, 14)] * 2


@pytest.mark.parametrize("file", ["max.csv", "nav.csv", "y1900.csv", "zeros.csv"])
def test_placeholder_dates_are_empty(file):
    assert "stand for “no date”" in records("no-date-placeholders", file)
    assert set(Installation.objects.values_list("installed", "removed")) <= {(None, None), (date(2020, 2, 14), None)}


def test_a_padded_tag_is_the_same_item():
    assert "leading zeros" in records("leading-zeros", f"equipment.csv log.csv {YEAR}")
    assert (Position.objects.count(), sum(hours()), acts("date")) == (1, 8760, [date(2025, 3, 14)])


@pytest.mark.parametrize("flag", ["", "--encoding cp1251"])
def test_an_old_workbook_with_no_code_page(flag):
    records("xls95-no-codepage", f"equipment.xls {flag}")
    assert Position.objects.values_list("ship__name", "tag").first() == ("Аврора", "ДГ1")


def test_notifications():
    records("sap-notifications", f"iw29.csv {YEAR} --accept-suggestions")
    assert acts("date", "restoration_hours") == [(date(2025, 3, 28), 4.5), (date(2025, 5, 13), 12)]


def test_later_service_dates_trim_a_logs_hours():
    said = records("log-asset-service-dates", "log.csv --observed-from 2015-01-01 --observed-to 2024-12-31")
    assert "Crane 2 has rows only from" in said
    records("log-asset-service-dates", "equipment.csv")
    refresh_stale()
    assert [row["mtbf"] for row in run_json("indicators", "--by", "equipment")] == pytest.approx(
        [730.6, 730.5], abs=0.1
    )

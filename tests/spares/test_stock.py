import io
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.management.base import CommandError
from django.utils import timezone
from openpyxl import load_workbook
from pypdf import PdfReader

from fleet.accounts.concurrency import StaleEdit
from fleet.files.reading import Refused
from fleet.register.models import FittedPart, Part
from fleet.reports.models import SpareRequest, Status, TechnicalReport
from fleet.spares import ledger, order_files, orders, requests
from fleet.spares.models import Consumption, Movement
from tests.spares.builders import ago, consumption, enter, line, load_spares, part
from tests.support import run, run_json


def draft(store):
    return orders.draft(store, months=12, guarantee=0.9, budget=None, user=None)


def issue(request, quantity):
    return requests.issue(request, Movement(part=part("Ring"), quantity=quantity, date=timezone.localdate()), user=None)


def test_a_count_sets_the_stock_and_later_entries_move_it(two_ships, store):
    enter("receipt", "Bearing", 10, ago(5))
    enter("issue", "Bearing", 2, ago(1), "Aurora")
    enter("count", "Bearing", 7, ago(3))
    assert ledger.on_hand(store) == {part("Bearing").pk: 5}


def test_stock_never_falls_below_zero_on_any_day(two_ships, store):
    receipt = enter("receipt", "Bearing", 5, ago(2))
    enter("issue", "Bearing", 4, ago(1), "Aurora")
    for attempt in (
        lambda: enter("issue", "Bearing", 1, ago(3), "Aurora"),
        lambda: ledger.cancel(receipt, "x", user=None),
    ):
        with pytest.raises(ValidationError, match="short on"):
            attempt()
    assert ledger.standing(store).count() == 2


@pytest.mark.parametrize(
    ("kind", "quantity", "days", "field"),
    [("issue", 1, 0, "ship"), ("receipt", 0, 0, "quantity"), ("count", 1, 2, "date")],
)
def test_a_bad_entry_is_refused_at_its_field(example, kind, quantity, days, field):
    with pytest.raises(ValidationError) as refusal:
        enter(kind, "Ring", quantity, timezone.localdate() + timedelta(days))
    assert list(refusal.value.message_dict) == [field]


def test_a_form_sent_twice_makes_one_entry(example):
    assert enter("receipt", "Ring", 2, entry_key="k") == enter("receipt", "Ring", 2, entry_key="k")
    assert line("Ring").on_hand == 20


def test_requests_from_acts_and_reports_are_issued_from_one_list(requested, store):
    refill, planned = requests.requests_of(store.ships())
    assert (issue(refill, 2).use, issue(planned, 5).use) == ("scrapped", "planned")
    with pytest.raises(ValidationError, match="more than is left"):
        issue(refill, 2)
    found = line("Ring")
    assert (found.on_hand, found.owed, found.planned) == (11, 1, 0)
    requests.decline(refill, "Bought abroad", user=None)
    assert line("Ring").owed == 0


def test_a_corrected_report_does_not_ask_again_for_what_was_issued(requested, store):
    issue(requests.requests_of(store.ships())[1], 4)
    TechnicalReport.objects.update(status=Status.SUPERSEDED)
    again = TechnicalReport.objects.create(
        ship=requested.ship, quarter_index=requested.quarter_index, revision=2, replaces=requested, status="accepted"
    )
    SpareRequest.objects.create(ship=again.ship, report=again, part_name="Ring", quantity=6)
    assert line("Ring").planned == 2


def test_an_approved_order_is_on_order_until_received_or_closed(example):
    order = draft(example)
    orders.adjust(order, {part("Ring").pk: (20, "Box of 20")}, revision=1, user=None)
    assert line("Ring").on_order == 0
    orders.approve(order, revision=2, user=None)
    assert (line("Ring").on_order, line("Ring").standard_order) == (20, 4)
    assert enter("receipt", "Ring", 15).order == order
    assert (line("Ring").on_order, line("Ring").standard_order) == (5, 4)
    orders.close(order, user=None)
    assert line("Ring").standard_order == 9


def test_an_approved_order_is_frozen_with_its_inputs(example):
    Part.objects.update(name="=Ring #1 *Ø*")
    order = draft(example)
    orders.adjust(order, {Part.objects.get().pk: (24, "As formula 13")}, revision=1, user=None)
    orders.approve(order, revision=2, user=None)
    Part.objects.update(name="Ring")
    load_spares(terms="part,price,on_hand\nRing,99,500", used=consumption(Ring=[9] * 36))
    for change in (lambda: orders.adjust(order, {}, revision=2, user=None), lambda: orders.discard(order, user=None)):
        with pytest.raises(ValidationError, match="cannot be changed"):
            change()
    book = load_workbook(io.BytesIO(order_files.workbook(order)))
    ordered, inputs = (dict(zip(*book[name].values, strict=True)) for name in ("Order", "Inputs"))
    assert (ordered["Quantity"], ordered["Cost"], book["Order"]["A2"].data_type) == (24, 240, "s")
    assert (inputs["Stock by formula 12"], inputs["On hand"], inputs["Parts used"]) == (42, 18, 90)
    text = " ".join(page.extract_text() for page in PdfReader(io.BytesIO(order_files.pdf(order))).pages)
    assert "=Ring #1 *Ø*" in text and "240.00" in text


def test_two_people_cannot_overwrite_a_draft_or_order_the_same_parts_twice(example):
    first, second = draft(example), draft(example)
    orders.adjust(first, {}, revision=1, user=None)
    with pytest.raises(StaleEdit):
        orders.approve(first, revision=1, user=None)
    orders.approve(first, revision=2, user=None)
    with pytest.raises(ValidationError, match="orders the same parts"):
        orders.approve(second, revision=1, user=None)


def test_loading_the_same_files_again_changes_nothing(two_ships, tmp_path):
    files = {
        "stock.csv": "part;on_hand\nBearing;4",
        "catalogue.csv": "part;part_number;model;per_item;price\nBearing;6205;A1;3;12,5\nBearing;6205;N6;1;",
        "used.csv": "part,date,quantity\nBearing,2024-01-05,2\nBearing,2024-01-20,1\nBearing,2024-03-01,4",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    run("import_spares", *tmp_path.iterdir(), "--dry-run")
    assert not Movement.objects.exists()
    run("import_spares", *tmp_path.iterdir())
    assert (str(Part.objects.get()), line("Bearing").price, line("Bearing").on_hand) == ("Bearing (6205)", 12.5, 4)
    assert sorted(FittedPart.objects.values_list("per_item", flat=True)) == [1, 3]
    assert list(Consumption.objects.order_by("month").values_list("quantity", flat=True)) == [3, 0, 4]
    again = run_json("import_spares", *tmp_path.iterdir())["tables"]
    assert {(table["created"], table["changed"]) for table in again.values()} == {(0, 0)}
    with pytest.raises(CommandError, match="No such file"):
        run("import_spares", tmp_path / "absent.csv")


def test_one_table_may_hold_terms_stock_and_months(store):
    loaded = load_spares(all="part,remark,price,on_hand,2024-01,2024-02\nRing,old,7,3,1,2")
    found = line("Ring")
    assert (found.price, found.on_hand, found.outlook.yearly) == (7, 3, 18)
    assert ["remark" in str(warning) for warning in loaded.warnings] == [True]


def test_peoples_headings_are_read_unless_they_have_two_meanings(store):
    loaded = load_spares(
        stock="Склад СЗЧ\nНаименование;Цена, руб.;Срок поставки, дн.;Остаток, шт.\nКольцо;7,5;60;3",
        used="Date issued,Description,Part name,Qty issued\n2024-01-15,old,Кольцо,1\n2024-02-15,old,Кольцо,2",
        unclear="Part,Vendor,Lead time,Qty,Price (thousand USD)\nКольцо,Nord,8,9,1",
    )
    found = line("Кольцо")
    assert (found.price, found.outlook.lead_time_days, found.on_hand, found.outlook.yearly) == (7.5, 60, 3, 18)
    unread = {warning.column for warning in loaded.warnings}
    assert unread == {"description", "lead_time", "qty", "price_(thousand_usd)"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Деталь;Цена\nA;-1", "column цена"),
        ("part,price\nA,-1", "row 2"),
        ("part,price\nA,1\nA,2", "another value"),
        ("part,guarantee\nA,1.5", "0.5 to 0.999"),
        ("part,lead_time_days\nA,1e12", "lead_time_days"),
        ("part,on_hand\nA,1.5", "whole number"),
        ("part,on_hand\nA,1e12", "on_hand"),
        ("part,model,per_item\nA,Unknown,1", "No model"),
        ("ship,tag\nA,B", "fit no table"),
    ],
)
def test_a_bad_file_loads_nothing(db, text, cause):
    with pytest.raises(Refused, match=cause):
        load_spares(good="part,price\nGood,1", bad=text)
    assert not Part.objects.exists()

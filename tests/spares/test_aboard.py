from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.management.base import CommandError
from django.urls import reverse
from scipy import stats

from fleet.files.reading import Refused
from fleet.methods.quarters import Quarter
from fleet.register.models import ExchangeRate, Installation, Ship
from fleet.register.money import choose_currency
from fleet.spares import ledger, orders, outlook, records
from fleet.spares.idle import idle_stock
from fleet.spares.models import Consumption, Movement, ShipSupply
from fleet.spares.plan import lacking_aboard, plan
from fleet.spares.ship_wording import shortages
from tests.spares.builders import ago, consumption, enter, line, load_spares, part
from tests.support import load, run, run_json


def bearings(store, ships):
    found = ledger.stocks(store)
    return [found.get(place, {}).get(part("Bearing").pk) for place in (None, *(ship.pk for ship in ships))]


def test_stock_and_consumption_are_loaded_by_ship_once(two_ships, store):
    files = {
        "stock": "Vessel,part,on_hand\nAURORA,Bearing,2\n,Bearing,9",
        "used": "ship,part,date,quantity\nAurora,Bearing,2024-01-05,2\nBoreas,Bearing,2024-02-01,4",
    }
    load_spares(**files)
    assert bearings(store, two_ships) == [9, 2, None]
    assert {(row["created"], row["changed"]) for row in load_spares(**files).tables.values()} == {(0, 0)}
    load_spares(used="ship,part,2024-02\nBoreas,Bearing,5")
    rows = Consumption.objects.order_by("ship__name", "month")
    assert list(rows.values_list("quantity", flat=True)) == [2, 0, 0, 5]
    with pytest.raises(Refused, match="No ship is known as “Nord”"):
        load_spares(stock="ship,part,on_hand\nNord,Bearing,1")


def test_each_place_has_its_own_balance(two_ships, store):
    aurora, boreas = two_ships
    enter("count", "Bearing", 10, ago(5))
    enter("issue", "Bearing", 1, ago(4), "Aurora")
    assert bearings(store, two_ships) == [9, None, None]
    enter("count", "Bearing", 3, ago(3), aboard=aurora)
    enter("issue", "Bearing", 2, ago(2), "Aurora")
    enter("transfer", "Bearing", 4, ago(1), "Boreas", aboard=aurora)
    enter("use", "Bearing", 1, aboard=boreas)
    enter("transfer", "Bearing", 1, aboard=boreas)
    assert bearings(store, two_ships) == [8, 1, 2]
    with pytest.raises(ValidationError, match=r"Aurora: .* 1 short"):
        enter("use", "Bearing", 2, aboard=aurora)


@pytest.fixture
def sisters(store):
    """A has one pump of model P, B two, of which one is critical, and C a pump of model Q. P uses 2 seals a month."""
    load(
        equipment="ship,tag,class_code,model,critical\nA,1,242,P,\nB,1,242,P,yes\nB,2,242,P,\nC,1,242,Q,\nC,2,242,R,",
        parts="model,part,per_item\nP,Seal,1\nQ,Vane,1\nR,Rotor,1",
    )
    Installation.objects.filter(model__name="R").update(removed=ago(1))
    months = ",".join(f"{ago(n):%Y-%m}" for n in range(24, 0, -1))
    load_spares(
        terms="part,price,supplier\nSeal,10,Sealco\nRotor,700,",
        used=f"ship,part,{months}\nA,Seal{',1,3' * 12}\nB,Seal{',5,3' * 12}",
    )
    return {ship.name: ship for ship in Ship.objects.all()}


def seals(planned, ship):
    return next(row for row in planned.of_ship(ship and ship.pk).lines if row.name == "Seal")


def test_a_ship_carries_what_its_own_equipment_needs_until_it_is_supplied(sisters, store):
    assert line("Seal").outlook.used == 144
    for name, mean in (("A", 6), ("B", 12)):
        [row] = run_json("spares_plan", "--ship", name.lower(), "--months", 3)
        assert (row["part"], row["on_hand"], row["order"]) == ("Seal", None, row["stock"])
        assert row["mean"] == pytest.approx(mean, rel=0.05)
        assert 0 <= row["stock"] - stats.poisson.ppf(0.9, mean) <= 2
    records.save(ShipSupply(store=store, ship=sisters["A"], interval_days=365), user=None)
    assert run_json("spares_plan", "--ship", "A")[0]["mean"] == pytest.approx(24, rel=0.05)
    assert [row["part"] for row in run_json("spares_plan", "--ship", "C")] == ["Vane"]
    assert "Seal" in run("spares_plan", "--ship", "A")
    with pytest.raises(CommandError, match="No ship is known"):
        run("spares_plan", "--ship", "Z")


def test_a_ships_page_lists_the_critical_spares_that_the_week_says_she_lacks(sisters, store, manager, client_of):
    client, b = client_of(manager), sisters["B"]
    for stock, lacks in (("A,Seal,0", False), ("B,Seal,0", True), ("B,Seal,5", False)):
        load_spares(stock=f"ship,part,on_hand\n{stock}")
        assert ("1 ship is short of a critical spare" in client.get("/week/").text) is lacks
        assert ("Critical spares lacking on board: 1. Seal" in client.get(b.get_absolute_url()).text) is lacks
        assert lacking_aboard(store, sisters["A"]) == []


def test_a_sold_ship_is_marked_in_the_lists_of_spares_and_reports(sisters, manager, client_of):
    Ship.objects.filter(name="C").update(withdrawn=ago(1))
    for route in ("spares:ships", "reporting:receipts"):
        text = client_of(manager).get(reverse(route)).text
        assert "C (left the fleet)" in text and "A (left the fleet)" not in text


def test_surplus_moves_before_anything_is_bought_and_the_moves_settle_the_plan(sisters, store):
    load_spares(stock="ship,part,on_hand\nA,Seal,0\nB,Seal,0\nC,Seal,30\n,Seal,4\n,Rotor,2")
    planned, (a, b, c) = plan(store), (sisters[name] for name in "ABC")
    assert {(move.source, move.destination, move.critical) for move in planned.transfers} == {
        (c.pk, b.pk, True), (c.pk, a.pk, False), (c.pk, None, False),
    }  # fmt: skip
    assert [seals(planned, ship).order for ship in (a, b, c)] == [0, 0, 0]
    assert (seals(planned, c).moved, seals(planned, None).order) == (-30, seals(planned, None).stock - 34)
    assert [(idle.line.name, idle.value) for idle in idle_stock(planned)] == [("Rotor", 1400)]
    outlook.refresh(store)
    assert plan(store) == planned
    for move in planned.transfers:
        enter(
            "transfer",
            "Seal",
            move.quantity,
            aboard_id=move.source,
            ship=move.destination and Ship.objects.get(pk=move.destination).name,
        )
    assert (plan(store).transfers, plan(store).total_cost) == ([], planned.total_cost)


def test_the_store_supplies_a_ship_and_a_ship_keeps_what_it_will_soon_use(sisters, store):
    load_spares(stock="ship,part,on_hand\nA,Seal,30\nB,Seal,0\n,Seal,20")
    planned = plan(store)
    assert [move[1:4] for move in planned.transfers] == [(None, sisters["B"].pk, seals(planned, sisters["B"]).stock)]
    assert planned.total_cost == 10 * (seals(planned, None).stock - 50)


def test_no_budget_cuts_the_minimum_of_critical_equipment(sisters, store):
    load_spares(stock="ship,part,on_hand,minimum_aboard\nA,Seal,0,3\nB,Seal,1,3")
    planned = plan(store, budget=0)
    assert [seals(planned, sisters.get(name)).order for name in ("A", "B", None)] == [0, 2, 0]
    assert [(place.ship.name, row.short) for place, row in shortages(planned)] == [("B", 2)]
    assert plan(store, budget=100).total_cost == 100


def test_a_ships_order_is_priced_in_the_companys_currency_and_arrives_on_board(sisters, store):
    choose_currency("USD", user=None)
    load_spares(stock="ship,part,on_hand,currency\nA,Seal,0,eur")
    assert seals(plan(store), sisters["A"]).price is None
    ExchangeRate.objects.create(currency="EUR", rate=1.5)
    stock = seals(plan(store), sisters["A"]).stock
    aboard, ashore = orders.draft_all(store, months=12, guarantee=0.9, budget=None, user=None)
    assert (aboard.ship, aboard.cost, ashore.ship) == (sisters["A"], 15 * stock, None)
    for order in (aboard, ashore):
        orders.approve(order, revision=1, user=None)
    assert plan(store).total_cost == 0
    orders.receive_rest(aboard, user=None)
    assert (seals(plan(store), sisters["A"]).on_hand, line("Seal").on_hand, plan(store).total_cost) == (stock, None, 0)


def test_a_part_is_demand_once_whether_a_job_the_ledger_or_both_tell_of_it(store):
    last = Quarter.containing(ago(9))
    day = last.start + timedelta(10)
    load(
        equipment="ship,tag,class_code,model\nA,P,242,A1",
        parts="model,part,per_item\nA1,Seal,2\nA1,Gasket,1",
        hours=f"ship,tag,quarter,hours\nA,P,{last},1000",
        jobs=f"""
            ship,tag,date,kind,part,replaced,parts_used
            A,P,{day},failure,Seal,yes,2 × Seal; Gasket
            A,P,{day + timedelta(1)},planned,,,3 × Seal
        """,
    )
    assert (line("Seal").outlook.used, line("Gasket").outlook.used) == (5, 1)
    ship = Ship.objects.get()
    enter("count", "Seal", 9, last.start, aboard=ship)
    enter("use", "Seal", 2, day, aboard=ship)
    own = seals(plan(store), ship)
    assert (line("Seal").outlook.used, own.on_hand, own.on_shelf) == (5, 7, 4)
    enter("use", "Seal", 4, day, aboard=ship)
    enter("count", "Seal", 6, last.start)
    enter("issue", "Seal", 6, day + timedelta(40), "A")
    assert (line("Seal").outlook.used, seals(plan(store), ship).on_shelf) == (6, 9)


def test_a_fleets_total_and_the_same_use_by_ship_are_not_added(sisters):
    load_spares(total=f"part,{ago(1):%Y-%m}\nSeal,6")
    assert line("Seal").outlook.used == 144
    load_spares(ashore=f"ship,part,{ago(1):%Y-%m}\nA,Seal,3\n,Seal,2")
    assert line("Seal").outlook.used == 146


def test_a_coming_overhaul_brings_its_kit_and_past_ones_are_not_forecast_again(store):
    last = Quarter.containing(ago(0)) - 1
    load(
        equipment="ship,tag,class_code,model\nA,P,242,A1",
        parts="model,part,per_item\nA1,Seal,2",
        hours="ship,tag,quarter,hours\n" + "\n".join(f"A,P,{q},1000" for q in (last - 23).through(last)),
        jobs="ship,tag,date,kind,parts_used\n"
        + "\n".join(f"A,P,{(last - n).start},overhaul,20 × Seal" for n in (21, 13, 5)),
    )
    found = line("Seal")
    assert (found.outlook.used, found.planned, found.kits) == (60, 20, 20)
    assert found.outlook.mean < 5
    assert line("Seal", months=36).planned == 40  # every two years, the next within one


def test_a_crew_keeps_its_own_ships_stock_and_no_other(two_ships, store, crew, technical, client_of):
    (aurora, boreas), client = two_ships, client_of(crew)
    page, api = f"/spares/ships/{aurora.pk}/", f"/api/v1/spares/ships/{aurora.pk}/"
    entry = {"part": part("Bearing").pk, "date": ago(0), "quantity": 5}
    assert client.get("/spares/ships/").url == client.post(f"{page}new/count/", entry).url == page
    assert "1 short" in client.post(f"{page}new/use/", entry | {"quantity": 6}).text
    assert client.post(f"{api}movements/", entry | {"kind": "use", "quantity": 2}).status_code == 201
    assert (
        client.post(f"{api}movements/", entry | {"kind": "transfer", "quantity": 1, "ship": boreas.pk}).status_code
        == 400
    )
    assert client.post(f"{api}movements/", entry | {"kind": "issue", "ship": aurora.pk}).status_code == 400
    assert [row["on_hand"] for row in client.get(f"{api}stock/").json()] == [3]
    client.post(f"{page}cancel/?entry={Movement.objects.get(kind='use').pk}", {"reason": "Twice"})
    office = client_of(technical)
    office.post("/spares/ledger/new/transfer/", entry | {"quantity": 1, "aboard": aurora.pk, "ship": boreas.pk})
    assert bearings(store, two_ships) == [None, 4, 1]
    assert "Boreas" not in client.get(page).text and "Boreas" in office.get(page).text
    for url in (f"/spares/ships/{boreas.pk}/", f"/api/v1/spares/ships/{boreas.pk}/movements/"):
        assert client.get(url).status_code == 404
    assert client.post(f"/api/v1/spares/ships/{boreas.pk}/movements/").status_code == 404
    assert len(office.get("/api/v1/spares/plan/").json()["ships"]) == 2
    assert "Aurora" in office.get("/spares/ships/").text


def test_the_plan_says_when_its_own_backtest_favours_formula_12(store):
    # Demand dips just before the one planning date, and the forecast follows it down.
    load_spares(used=consumption(Ring=[10] * 18 + [2] * 6 + [9] * 12))
    assert "the standard's stock did better" in run("spares_plan")

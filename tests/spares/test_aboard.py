import pytest
from django.core.exceptions import ValidationError

from fleet.files.reading import Refused
from fleet.spares import ledger
from fleet.spares.models import Consumption
from tests.spares.builders import ago, enter, load_spares, part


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

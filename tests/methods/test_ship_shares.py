import numpy as np
import pytest

from benchmarks.spares_fleet import compared, forecasts, simulated
from fleet.methods.demand import Demand
from fleet.methods.demand_shares import Fittings, share_of, ship_shares
from fleet.methods.transfers import transfers


def test_a_new_ship_expects_the_use_of_its_sister_and_not_that_of_another_model():
    # Ships 0 and 2 have one model and ship 1 another. Ship 2 has no record yet, and twice as many fitted.
    rows = Fittings(np.zeros(3, int), np.arange(3), np.array([0, 1, 0]), np.array([24.0, 24, 0]), np.array([1.0, 1, 2]))
    [share], [doubt] = ship_shares(rows, np.array([[100.0, 700, 0]]), np.ones(1))
    assert share == pytest.approx([0.1, 0.7, 0.2], abs=0.005)
    assert doubt[2] > 10 * doubt[0]


def test_a_share_keeps_the_fleets_lumps_and_its_relative_doubt():
    # Of a variance of 700, lumps explain 3 × 100, and the rest is 4 % of the mean squared.
    found = share_of(Demand(np.array([100.0]), np.array([700.0])), np.array([3.0]), np.array([0.1]), np.array([0.25]))
    assert (found.mean[0], found.variance[0]) == pytest.approx((10, 30 + (1.04 * 1.25 - 1) * 100))


def test_the_store_gives_first_and_then_whoever_has_most():
    moves = transfers([("a", 5), ("b", 9)], {"c": 1, "d": 4, "store": 3}, "store")
    assert list(moves) == [("store", "a", 3), ("d", "a", 2), ("d", "b", 2), ("c", "b", 1)]


def test_each_simulated_ship_keeps_its_promise_for_five_years_with_less_stock_than_formula_12_needs():
    fleet = simulated(3, parts=100, ships=8)
    ours, standard, _quantile = compared(fleet, 0.95, forecasts(fleet))
    assert ours.met == pytest.approx([0.95] * 8, abs=0.03)
    assert ours.met == pytest.approx(ours.stated, abs=0.03)
    assert ours.money < standard.money

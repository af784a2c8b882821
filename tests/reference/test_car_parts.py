import numpy as np
import pytest

from fleet.methods.backtest import backtest
from fleet.spares.demand_file import read_demand
from tests.support import public_data


@pytest.fixture(scope="module")
def history():
    return read_demand("car_parts.csv", public_data("car_parts.csv").read_bytes())[1]


def test_formula_12_covers_what_an_independent_calculation_found(history):
    tests = backtest(history[~np.isnan(history).any(axis=1)], [39])
    assert [(test.plans, round(test.standard.covered, 3)) for test in tests] == [(2509, 0.826), (2509, 0.845)]


def test_the_recommended_stock_keeps_its_promise_at_every_date_on_average(history):
    for test in backtest(history, range(24, 40)):
        assert test.dates == 16
        assert test.recommended.covered == pytest.approx(test.guarantee, abs=0.03)
        assert test.recommended.pinball_loss <= 0.7 * test.standard.pinball_loss

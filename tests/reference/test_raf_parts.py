import numpy as np
import pytest

from fleet.methods.backtest import backtest
from tests.support import public_data


def test_lumpy_aircraft_parts_are_covered_at_less_loss_than_by_formula_12_or_a_plain_negative_binomial():
    history = np.loadtxt(public_data("raf_spares.csv"), delimiter=",", skiprows=1, usecols=range(1, 85))
    at_90, at_95 = backtest(history, [48, 60, 72])
    # Both rivals' losses at these dates come from an independent calculation.
    assert at_90.standard.pinball_loss == pytest.approx(np.mean([6.39, 6.74, 6.11]), abs=0.01)
    assert at_90.recommended.pinball_loss < np.mean([5.80, 6.09, 5.54])
    for test in (at_90, at_95):
        assert test.recommended.covered == pytest.approx(test.guarantee, abs=0.03)
        assert test.recommended.pinball_loss < 0.9 * test.standard.pinball_loss

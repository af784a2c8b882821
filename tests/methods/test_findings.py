import numpy as np
import pytest
from scipy.stats import binomtest, poisson

from fleet.methods import findings


def test_an_item_must_be_shown_to_fail_half_as_often_again_as_its_peers():
    failures, hours = np.array([30.0, 5, 5, 0, 9]), np.array([1000.0, 1000, 1000, 1000, 500])
    tested = findings.bad_items(failures, hours, peers=np.array([0, 0, 0, 0, 1]), ship=np.arange(5))
    assert tested.p[0] == pytest.approx(binomtest(30, 40, 1500 / 4500, alternative="greater").pvalue)
    assert tested.found.tolist() == [True, False, False, False, False]
    assert np.isnan(tested.p[4])


def test_the_items_of_a_ship_on_which_everything_fails_are_not_singled_out():
    ship, peers = np.repeat(np.arange(20), 10), np.tile(np.arange(10), 20)
    assert not findings.bad_items(np.where(ship == 0, 40.0, 10.0), np.full(200, 1000.0), peers, ship).found.any()


def test_a_norm_is_tested_by_the_poisson_law():
    tested = findings.under_norm(np.array([12.0, 5, 0]), np.array([4.0, 4, 4]))
    assert tested.p == pytest.approx(poisson.sf([11, 4, -1], 4))
    assert tested.found.tolist() == [True, False, False]

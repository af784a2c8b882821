"""A seeded slice of benchmarks/calibration, so that a change which spoils the coverage fails at once."""

import numpy as np

from benchmarks.calibration import lives
from benchmarks.calibration.fleets import Fleet
from fleet.methods import comparing, life


def test_bounds_from_three_failures_cover():
    random = np.random.default_rng(1)
    samples = [lives.sample(random, "stopped at a failure", 3, lambda share: -np.log1p(-share)) for _ in range(4000)]
    fits = life.fit_weibulls(samples)
    for figure, truth in ((fits.shape, 1), (fits.mean, 1), (fits.b10, -np.log(0.9))):
        assert 0.88 <= np.mean((figure[:, 1] <= truth) & (truth <= figure[:, 2])) <= 0.96


def test_ships_that_differ_seldom_make_a_manufacturer_finding():
    random, fleet = np.random.default_rng(1), Fleet(25, 10, 10, 0.5, 0.2, loyal=True)
    assert sum(bool(comparing.bad_actors(comparing.rank(fleet.cells(random)))) for _ in range(100)) <= 10

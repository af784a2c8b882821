"""Expected values are by hand, or from the textbook formula written out in full."""

import numpy as np
import pytest
from scipy import optimize, stats

from fleet.methods import recurrence
from fleet.methods.recurrence import History


def machines(seed=2):
    """With ties, late entries and gaps."""
    random = np.random.default_rng(seed)
    found = []
    for start in random.integers(0, 10, 12) * (random.random(12) < 0.5):
        windows = [(start, 15), (20, random.integers(25, 40))]
        ages = [age for low, high in windows for age in random.integers(low + 1, high + 1, random.poisson(3))]
        found.append(History.with_gaps(ages, windows))
    return found


@pytest.mark.parametrize("order", [1, -1])
def test_a_failure_at_the_end_of_observation(order):
    histories = [History.of([100, 100, 300][::order], 300), History.of([], 300), History.of([400], 500)]
    assert recurrence.mcf(histories[::order]).value == pytest.approx([2 / 3, 1, 2])


def test_the_robust_variance_is_lawless_and_nadeaus():
    histories = machines()
    curve = recurrence.mcf(histories)
    watched = np.array([[any(a < age <= b for a, b in one.windows) for age in curve.time] for one in histories])
    failures = np.array([[one.failures.count(age) for age in curve.time] for one in histories])
    mean = failures.sum(axis=0) / watched.sum(axis=0)
    deviations = np.cumsum(watched * (failures - mean) / watched.sum(axis=0), axis=1)
    assert curve.value == pytest.approx(np.cumsum(mean))
    assert curve.se == pytest.approx(np.sqrt((deviations**2).sum(axis=0)))


def test_one_machine_gets_the_exact_poisson_bounds():
    curve = recurrence.mcf([History.of([10, 20, 30], 40)])
    assert (curve.lower[-1], curve.upper[-1]) == pytest.approx(stats.chi2.ppf([0.05, 0.95], [6, 8]) / 2)


def test_laplace_with_a_late_entry_by_hand():
    test = recurrence.laplace([History.of([170, 180, 190], 200, start=100)])
    assert test.statistic == pytest.approx((180 - 150) / (100 / (12 * 3) ** 0.5))
    assert test.p == pytest.approx(0.07186, abs=1e-5)


def test_machines_that_differ_in_rate_and_age_make_no_trend():
    young_and_sound, old_and_poor = History.of([25, 75], 100), History.of(np.arange(905, 1000, 10), 1000, start=900)
    assert recurrence.trend([young_and_sound, old_and_poor]).statistic == pytest.approx(0, abs=1e-9)


def test_one_burst_is_no_trend_though_it_fools_laplace():
    burst = [History.of([100, 400, 600, *[950] * 12], 1000)]
    assert (recurrence.laplace(burst).verdict(), recurrence.trend(burst).verdict()) == ("worsening", "steady")


def test_trends_in_bulk_are_those_of_each_machine():
    histories = [*machines(), History.of([1, 2], 9), History.of([], 9)]
    alone = [test.statistic if (test := recurrence.trend([one])) else np.nan for one in histories]
    assert recurrence.trends(histories).statistic == pytest.approx(alone, nan_ok=True)


def test_a_power_law_with_gaps_against_a_brute_force_likelihood():
    histories = machines()
    ages = np.concatenate([one.failures for one in histories])
    starts, ends = np.concatenate([one.windows for one in histories]).T

    def misfit(logs):
        shape, scale = np.exp(logs)
        expected = ((ends / scale) ** shape - (starts / scale) ** shape).sum()
        return expected - np.log(shape / scale * (ages / scale) ** (shape - 1)).sum()

    shape, scale = np.exp(optimize.minimize(misfit, [0, 1], method="Nelder-Mead", tol=1e-10).x)
    fit = recurrence.power_law(histories)
    assert (fit.shape.estimate, fit.scale.estimate) == pytest.approx((shape, scale), rel=1e-5)
    ahead = fit.expected([30, 40], 5)
    assert ahead.estimate == pytest.approx((35**shape - 30**shape + 45**shape - 40**shape) / scale**shape, rel=1e-5)
    assert ahead.lower < ahead.estimate < ahead.upper


def test_too_little_to_say_is_said():
    nothing, at_the_end = (recurrence.analyse_recurrence([History.of(ages, 100)]) for ages in ([], [100]))
    assert (nothing.notes, nothing.laplace, nothing.verdict) == (("no_failures",), None, None)
    assert (at_the_end.notes, at_the_end.power_law) == (("no_power_law",), None)


def test_a_failure_outside_the_time_watched_is_refused():
    with pytest.raises(ValueError):
        History.with_gaps([17], [(0, 15), (20, 30)])

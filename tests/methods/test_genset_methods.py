from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from fleet.methods import observation, trial_logs
from fleet.methods.acceptance import Plan, decide
from fleet.methods.assessment import SetRun, assess
from fleet.methods.maintainability import Maintenance, allocate, restoration_bounds, scheduled_technical_use
from fleet.methods.trial_logs import Mark


def mark(clock_hours, hours):
    return Mark(datetime(2025, 1, 1, tzinfo=UTC) + timedelta(hours=clock_hours), hours)


@pytest.mark.parametrize(
    ("failures_at", "pooled", "decision"),
    [
        ([], 999.9, ("pending", 999.9, 0)),
        ([10], 1000, ("accepted", 1000, 1)),
        ([1000, 10], 1000, ("rejected", 1000, 2)),
        ([10, 1000.1], 1200, ("accepted", 1000, 1)),
        ([10, 20, 30], 40, ("rejected", 20, 2)),
    ],
)
def test_whichever_comes_first_decides(failures_at, pooled, decision):
    assert decide(Plan(1), 1000, failures_at, pooled) == decision


def test_a_fractional_length_has_no_plan():
    with pytest.raises(ValueError, match="whole"):
        Plan(2.5)


@given(st.integers(1, 200), st.lists(st.floats(1e-9, 1e3), min_size=1, max_size=12))
def test_an_allocation_adds_up_and_stays_within_one_of_each_share(experiments, rates):
    counts = allocate(experiments, rates)
    assert sum(counts) == experiments
    assert counts == approx([experiments * rate / sum(rates) for rate in rates], abs=1)


def test_jobs_with_one_interval_add_up():
    schedule = [Maintenance(100, 1), Maintenance(100, 2)]
    assert scheduled_technical_use(1000, 2, schedule) == approx(1000 / (1000 + 2 + 10 * 3))


def test_restoration_bounds_are_the_chi_square_ones():
    assert restoration_bounds(5, 10) == approx((20 / 18.307, 20 / 3.9403), rel=1e-4)


def test_more_failures_than_sets_divide_by_the_failures():
    result = assess([SetRun(750, [300, 100], 4), SetRun(750, [500], 2)])
    assert (result.mttff_hours, result.mtbf_hours, result.repair_hours) == (300, 500, 2)
    assert not result.divided_by_sets


@pytest.mark.parametrize(
    ("confidence", "lower_only", "needed"),
    [
        (0.8, False, [317, 88, 43, 27]),
        (0.9, False, [715, 194, 93, 57]),
        (0.8, True, [252, 56, 22, 11]),
        (0.9, True, [601, 137, 55, 28]),
    ],
)
def test_the_size_of_an_observation(confidence, lower_only, needed):
    errors = 0.05, 0.1, 0.15, 0.2
    assert [observation.failures_needed(confidence, error, lower_only=lower_only) for error in errors] == needed


@pytest.mark.parametrize(("at_failure", "freedom"), [(True, 10), (False, 12)])
def test_one_sided_bounds(at_failure, freedom):
    bounds = observation.one_sided_bounds(5, 6000, 0.8, stopped_at_failure=at_failure)
    assert (bounds.lower, bounds.upper) == approx(12_000 / stats.chi2.ppf([0.8, 0.2], [freedom, 10]))


def test_hours_to_settle():
    assert observation.hours_to_settle(0, 1000, 1000) == approx(1995.73, abs=0.01)
    # At 2000 h a failure: 16000 / χ²(0.95, 10) = 874, 20000 / χ²(0.95, 12) = 951, 24000 / χ²(0.95, 14) = 1013.
    assert observation.hours_to_settle(1, 2000, 1000) == 10_000
    # At 500 h a failure: 7000 / χ²(0.05, 14) = 1065, 8000 / χ²(0.05, 16) = 1005, 9000 / χ²(0.05, 18) = 958.
    assert observation.hours_to_settle(2, 1000, 1000) == 3500
    assert observation.hours_to_settle(20, 2000, 1000) == 0
    assert observation.hours_to_settle(2, 2000, 1000) is None


def test_an_unfinished_run_is_carried_into_the_next_set():
    assert observation.times_between_failures([(100, [70, 30]), (50, []), (100, [10])]) == [30, 40, 90]


def test_goodness_of_fit_agrees_with_scipy():
    times = np.random.default_rng(1).weibull(1.2, 40)
    oracle = stats.goodness_of_fit(stats.expon, times, known_params={"loc": 0}, statistic="cvm", rng=2)
    fit = observation.omega_square_fit(list(times))
    assert fit.statistic == approx(oracle.statistic)
    assert fit.p == approx(oracle.pvalue, abs=0.025)
    observed, _ = np.histogram(times, stats.expon.ppf([0, 0.25, 0.5, 0.75, 1], scale=times.mean()))
    assert tuple(observation.chi_square_fit(list(times), 4)) == approx(tuple(stats.chisquare(observed, ddof=1)))
    assert observation.chi_square_fit(list(times), 9) is None
    assert observation.omega_square_fit([0, 0, 0]) is None


def test_the_alternating_cycle():
    cycle = trial_logs.ALTERNATING_LOAD
    assert (trial_logs.cycle_hours(cycle), trial_logs.mean_load_percent(cycle)) == (100, 60)
    loads = [trial_logs.scheduled_loads(cycle, hours) for hours in (1, 24, 26, 100, 750)]
    assert loads == [{50}, {50, 0}, {0}, {100, 50}, {75}]


def test_a_log_is_read_between_its_entries():
    marks = [mark(10, 4), mark(20, 9)]
    assert [trial_logs.hours_at(marks, mark(clock, 0).at) for clock in (0, 8, 10, 14, 30)] == [0, 2, 4, 6, 9]
    assert trial_logs.gaps([2, 3, 4, 7], 1) == [(0, 2), (4, 7)]
    assert len(list(trial_logs.contradictions([*marks, mark(21, 11), mark(22, 10)]))) == 2


def test_field_duty_with_idle_days_and_without():
    log = [(mark(18, 10), 80), (mark(66, 18), 35)]
    (with_idle,) = trial_logs.field_duty(log, period_days=None, count_idle_days=True)
    assert (with_idle.hours_a_day, with_idle.load_percent) == (6, 60)
    assert [d.hours_a_day for d in trial_logs.field_duty(log, period_days=1, count_idle_days=False)] == [10, 8]

import numpy as np
import pytest
from scipy.stats import binomtest, chi2

from benchmarks.standby import exact_coverage, makes_named, pooled_coverage
from fleet.methods.changes import change
from fleet.methods.standby import Demands, Running, all_fail, clean_demands_needed, on_demand, shown_by_clean_record


@pytest.mark.parametrize("record", [Demands(0, 52), Demands(43, 644), Demands(3, 3)])
def test_bounds_are_clopper_and_pearsons(record):
    exact = binomtest(*record).proportion_ci(0.9)
    assert (on_demand(record).lower, on_demand(record).upper) == pytest.approx(exact)
    alone = all_fail([(record, None)])
    assert (alone.lower, alone.upper) == pytest.approx(exact, rel=0.05)


def test_a_clean_record_shows_what_the_success_run_theorem_says():
    assert shown_by_clean_record(52) == pytest.approx(1 - 0.1 ** (1 / 52))
    assert clean_demands_needed(0.01) == 230


def test_a_sure_starter_has_the_chi_square_bounds_of_its_rate():
    found = all_fail([(Demands(0, 10**7), Running(5, 1000))], 24)
    rates = np.array([chi2.ppf(0.05, 10), chi2.ppf(0.95, 12)]) / 2000
    assert [found.lower, found.upper] == pytest.approx(1 - np.exp(-24 * rates), rel=0.05)


def test_bounds_cover_and_one_bad_unit_does_not_condemn_its_make():
    random = np.random.default_rng(0)
    assert exact_coverage(12) >= 0.9
    covered, error = pooled_coverage(random, 8, 0.5, 60)
    assert covered > 0.86 and error < 0.6
    assert makes_named(random, 1, 0, 15, 100) < 0.05 < 0.9 < makes_named(random, 6, 0, 1, 100)


@pytest.mark.parametrize(("later", "events"), [(12, 15), (2, 15), (330, 600)])
def test_a_change_in_a_count_is_the_binomial_test(later, events):
    found = change(np.ones(events), np.full(events, 0.5), np.arange(events) < later)
    assert (found.rose, found.p) == (2 * later > events, pytest.approx(binomtest(later, events).pvalue, rel=0.25))

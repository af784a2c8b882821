import pytest
from scipy.stats import chi2

from fleet.methods.rates import mtbf, rate


@pytest.mark.parametrize(
    ("failures", "hours", "expected"),
    [(22, 3000, (136.36, 95.50, 201.43)), (1, 13_500, (13_500, 2846, 263_192)), (2, 1700, (850, 270, 4784))],
)
def test_mtbf_has_the_exact_bounds(failures, hours, expected):
    result = mtbf(failures, hours)
    assert (result.estimate, result.lower, result.upper) == pytest.approx(expected, rel=2e-4)


def test_no_failures_gives_a_lower_bound_and_no_mtbf():
    result = mtbf(0, 12_000)
    assert (result.estimate, result.upper) == (None, None)
    assert result.lower == pytest.approx(4005.7, abs=0.05)


def test_bounds_follow_the_confidence():
    result = rate(7, 100, confidence=0.8)
    assert (result.lower, result.upper) == pytest.approx((chi2.ppf(0.1, 14) / 200, chi2.ppf(0.9, 16) / 200))


def test_a_rate_needs_hours():
    with pytest.raises(ValueError, match="positive exposure"):
        rate(1, 0)

"""Expected values are from RD 31.22.02-83, Appendix 4, by hand, or from scipy."""

import numpy as np
import pytest
from scipy import stats

from fleet.methods import comparing
from fleet.methods.comparing import Cell
from fleet.methods.comparing.two_rates import compare_rates, standard_z


def by_group(ranking):
    return {standing.group: standing for standing in ranking.standings}


def test_the_lensovet_is_worse_by_the_z_rule_but_not_shown_to_be():
    z, exact = comparing.standard_z(22, 3000, 35, 7000), comparing.compare_rates(22, 3000, 35, 7000)
    assert (z.r, z.z, z.significant) == (pytest.approx(0.8389, abs=5e-5), pytest.approx(2.429, abs=1e-3), True)
    assert (exact.p_higher, exact.verdict) == (pytest.approx(0.103, abs=5e-4), "undecided")


def test_two_rates_against_the_binomial_test():
    found, theirs = comparing.compare_rates(12, 1000, 9, 3000), stats.binomtest(12, 21, 0.25, "greater")
    shares = np.array(stats.binomtest(12, 21).proportion_ci(0.9))
    assert (found.ratio.estimate, found.p_higher, found.verdict) == (4, pytest.approx(theirs.pvalue), "higher")
    assert (found.ratio.lower, found.ratio.upper) == pytest.approx(3 * shares / (1 - shares))


def test_no_failures_on_one_side_gives_one_bound_and_no_z():
    ratio = comparing.compare_rates(5, 1000, 0, 1000).ratio
    assert (ratio.estimate, ratio.lower, ratio.upper) == (None, pytest.approx(1 / (0.05**-0.2 - 1)), None)
    assert comparing.standard_z(5, 1000, 0, 1000) is None


def test_two_ships_rank_as_the_exact_test_says():
    ranking = comparing.rank([Cell("A", "A", 0, 12, 1000), Cell("B", "B", 0, 9, 3000)], groups_are="ships")
    first = ranking.standings[0]
    assert (first.group, first.expected, first.against_others.estimate) == ("A", 21 / 4, pytest.approx(4))
    assert first.p_worse == pytest.approx(stats.binomtest(12, 21, 0.25, "greater").pvalue, rel=1e-4)


def test_like_is_compared_with_like():
    """X has the higher crude rate only because it makes mostly engines."""
    shares = [("X", "engine", 90, 9000), ("Y", "engine", 20, 1000), ("X", "pump", 1, 1000), ("Y", "pump", 18, 9000)]
    cells = [Cell(maker, 0, kind, failures, hours) for maker, kind, failures, hours in shares]
    found = by_group(comparing.rank([*cells, Cell("Z", 0, "fan", 4, 100)]))
    assert found["X"].expected == pytest.approx(0.9 * 110 + 0.1 * 19)
    assert found["X"].against_others.estimate == pytest.approx(0.5)
    assert (found["Z"].verdict, found["Z"].ratio) == ("no_peers", None)


def test_a_small_fleet_does_not_top_the_table_by_luck():
    records = {"lucky": (1, 100), "poor": (60, 20_000), "b": (40, 20_000), "c": (35, 20_000), "d": (38, 20_000)}
    ranking = comparing.rank([Cell(name, name, 0, *record) for name, record in records.items()], groups_are="ships")
    assert max(ranking.standings, key=lambda standing: standing.ratio.estimate).group == "lucky"
    assert ranking.standings[0].group == "poor"


def test_a_maker_is_not_blamed_for_its_ships():
    failures = {"X": [60, 15], "Y": [10, 45, 12, 20, 8, 30, 14, 21]}
    cells = [Cell(maker, (maker, ship), 0, n, 1000) for maker, own in failures.items() for ship, n in enumerate(own)]
    assert [standing.group for standing in comparing.bad_actors(comparing.rank(cells, groups_are="ships"))] == ["X"]
    assert comparing.bad_actors(comparing.rank(cells)) == []


def test_a_maker_that_is_worse_on_every_ship_is_found():
    cells = [Cell(maker, ship, 0, n * (1 + ship % 3), 1000) for ship in range(12) for maker, n in (("X", 9), ("Y", 3))]
    (found,) = comparing.bad_actors(comparing.rank(cells))
    assert (found.group, found.against_others.estimate) == ("X", pytest.approx(3))


def test_the_funnel_holds_nine_tenths_of_poisson_counts():
    expected = np.array([20, 200])
    limits = comparing.rank([Cell(0, 0, 0, 1, 1)], groups_are="ships").funnel(expected)
    assert limits * expected == pytest.approx(stats.poisson.ppf([[0.05], [0.95]], expected), abs=0.51)


def test_false_discovery_control_leaves_out_tests_not_made():
    adjusted = comparing.benjamini_hochberg([0.01, np.nan, 0.04, 0.9])
    assert adjusted == pytest.approx([0.03, np.nan, 0.06, 0.9], nan_ok=True)
    assert comparing.discoveries([0.01, np.nan, 0.04, 0.9]).tolist() == [True, False, False, False]


def test_regression_says_what_it_cannot_tell():
    factors = {"maker": ["X", "X", "Y", "Y", "Z"], "country": ["a", "a", "b", "b", "a"]}
    fit = comparing.poisson_regression([9, 8, 3, 4, 0], [10] * 5, factors)
    assert [effect.note for effect in fit.of("maker")] == ["reference", "confounded", "no_failures"]
    alone = comparing.poisson_regression([9, 8, 3, 4], [10] * 4, {"maker": "XXYY"}, ships=[1, 2, 3, 3]).of("maker")[1]
    assert (alone.ratio.estimate, alone.ratio.lower, alone.note) == (pytest.approx(7 / 17), None, "too_few_ships")


@pytest.mark.parametrize(
    ("failures", "verdict", "reversed_verdict"), [(4, "undecided", "undecided"), (5, "higher", "lower")]
)
def test_two_rates_differ_only_beyond_one_tail(failures, verdict, reversed_verdict):
    """With equal hours, all of n failures fall on one side with chance 2^-n: 0.0625, then 0.031, against 0.05."""
    assert compare_rates(failures, 1000, 0, 1000).verdict == verdict
    assert compare_rates(0, 1000, failures, 1000).verdict == reversed_verdict


def test_the_standards_z_says_which_rate_is_higher():
    assert standard_z(30, 1000, 10, 1000).first_is_higher
    assert not standard_z(10, 1000, 30, 1000).first_is_higher


@pytest.mark.parametrize("given", [(1, 0, 1, 10), (1, 10, 1, 0), (1, -10, 1, 10), (1, 10, 1, -10), (-1, 10, 1, 10)])
def test_two_rates_need_counts_and_hours(given):
    assert standard_z(*given) is None
    with pytest.raises(ValueError, match="positive exposure"):
        compare_rates(*given)

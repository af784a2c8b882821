from itertools import product

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from benchmarks.simulated_demand import KINDS
from fleet.methods.backtest import backtest
from fleet.methods.demand import Demand
from fleet.methods.forecast import forecast, from_estimate
from fleet.methods.life import Lives
from fleet.methods.renewal import Laws, mean_interval, renewals_by, replacement_age
from fleet.methods.stock import cost_guarantee, fleet_factor, months_of_cover, order_quantity, spend, standard_stock


def demand(*moments):
    return Demand(*np.array(moments, float).T)


def test_the_standards_example_gives_stock_42_and_order_24():
    found = standard_stock(30, 1.15, 0.9)
    assert (round(float(found.exact), 2), found.stock, order_quantity(found.stock, 18)) == (42.03, 42, 24)
    poisson = demand((34.5, 34.5))
    assert (poisson.stock(0.9)[0], round(poisson.covered_by(42)[0], 3)) == (42, 0.910)


def test_the_guarantee_from_costs_and_the_changing_fleet():
    assert cost_guarantee(1000, 100, 200) == 0.75
    assert cost_guarantee(100, 100, 20) == 0
    assert standard_stock(30, 1, 0).stock == 0
    assert fleet_factor([10, 0], 3, 1).tolist() == [0.8, 1]


@pytest.mark.parametrize(("mean", "variance"), [(0.05, 0.2), (3, 4), (12, 400), (5000, 90_000)])
def test_demand_agrees_with_scipys_negative_binomial(mean, variance):
    ours, theirs = demand((mean, variance)), stats.nbinom(mean**2 / (variance - mean), mean / variance)
    for chance in (0.05, 0.5, 0.9, 0.999):
        stock = theirs.ppf(chance)
        assert ours.stock(chance)[0] == stock
        assert ours.covered_by(stock)[0] == pytest.approx(theirs.cdf(stock))
        assert ours.shortage(stock)[0] == pytest.approx(theirs.sf(np.arange(stock, 20_000)).sum(), abs=1e-6)


@pytest.mark.parametrize("kind", ["steady", "lumpy", "fast", "drifting", "falling", "gappy", "mixed"])
def test_the_stock_keeps_its_promise_on_simulated_demand(kind):
    for test in backtest(KINDS[kind](np.random.default_rng(7), 1000, 48), [24, 36]):
        assert test.recommended.covered == pytest.approx(test.guarantee, abs=0.035)


def test_slow_parts_are_covered_as_often_as_if_their_rates_were_known():
    # Stock comes in whole units, so even a true Poisson quantile covers more than it promises.
    random = np.random.default_rng(7)
    rates = random.lognormal(np.log(0.08), 1, 1000)
    known = stats.poisson.cdf(stats.poisson.ppf(0.9, 12 * rates), 12 * rates).mean()
    [test] = backtest(random.poisson(rates[:, None], (1000, 48)).astype(float), [24, 36], guarantees=[0.9])
    assert 0.9 < test.recommended.covered < known + 0.01


@pytest.mark.parametrize("parts", [3, 30])
def test_short_lumpy_histories_are_mostly_covered(parts):
    catalogues = np.split(KINDS["lumpy"](np.random.default_rng(8), 240, 24), 240 // parts)
    covered = [forecast(c[:, :n]).over(12).stock(0.9) >= c[:, n : n + 12].sum(1) for c in catalogues for n in (6, 12)]
    assert np.mean(covered) >= 0.85


def poisson_gamma_stock(history):
    """The 0.9 point of a year's demand at a steady rate, with Jeffreys' prior."""
    months = history.shape[1]
    return stats.nbinom(history.sum(axis=1) + 0.5, months / (months + 12)).ppf(0.9)


@pytest.mark.parametrize("months", [6, 12, 24, 60])
def test_one_steady_part_gets_about_the_poisson_gamma_stock(months):
    history = np.resize([2.0, 3.0], (1, months))
    assert forecast(history).over(12).stock(0.9) == pytest.approx(poisson_gamma_stock(history), abs=2)


def test_chance_runs_among_three_steady_parts_are_not_taken_for_trends():
    catalogues = np.random.default_rng(3).poisson(1, (60, 3, 24))
    errors = np.array([forecast(history).over(12).stock(0.9) - poisson_gamma_stock(history) for history in catalogues])
    assert np.sqrt(np.mean(errors**2)) < 2.7  # of a stock of about 18


def test_one_part_that_clearly_rises_is_still_followed():
    history = np.linspace(2, 10, 36).round()[None]
    assert forecast(history).over(12).stock(0.9)[0] > 11 * 12  # The line goes on to an average of 11.5 a month.


def test_a_forecast_does_not_depend_on_the_order_of_parts():
    history = KINDS["mixed"](np.random.default_rng(1), 200, 30)
    assert forecast(history[::-1]).over(12).mean[::-1] == pytest.approx(forecast(history).over(12).mean, rel=1e-3)


def test_a_short_history_needs_more_stock_and_an_empty_month_is_not_zero():
    long, short, blank = [3.0] * 48, [np.nan] * 45 + [3.0] * 3, [np.nan] * 48
    fit = forecast([long, short, blank])
    found = fit.over(12)
    assert found.mean[:2] == pytest.approx([36, 36], rel=0.2)
    assert found.stock(0.9)[1] > found.stock(0.9)[0] + 5
    assert fit.known.tolist() == [True, True, False]


def test_demand_follows_the_size_of_the_fleet():
    ships = np.array([[2.0] * 18 + [8.0] * 18])
    assert forecast(5 * ships, ships).over(12, 4).mean[0] == pytest.approx(5 * 4 * 12, rel=0.08)


def test_an_estimate_weighs_as_two_demands():
    # Gamma(2, 4 months) and 4 used in 2 months give Gamma(6, 6): 12 a year, with a variance of 12 + 12² / 6.
    found = from_estimate(np.array([6.0]), np.array([4.0]), 2, np.array([12.0]))
    assert (found.mean[0], found.variance[0]) == pytest.approx((12, 36))


def test_a_backtest_scores_by_hand():
    # Formula 12 gives 12 + 1.2816 × √12 = 16 for both; one part then takes 12 and the other 24.
    [test] = backtest(np.array([[1.0] * 36, [1.0] * 24 + [2.0] * 12]), [24], guarantees=[0.9])
    assert (test.plans, test.standard.covered, test.standard.mean_stock) == (2, 0.5, 16)
    assert test.standard.pinball_loss == pytest.approx((0.1 * 4 + 0.9 * 8) / 2)


@pytest.mark.parametrize("budget", [0, 30, 70, 120])
def test_a_budget_is_spent_as_well_as_by_trying_every_order(budget):
    wanted, none = np.array([6, 8, 4]), np.zeros(3, int)
    parts, price, harm = demand((3, 5), (4, 12), (1, 2)), np.array([10.0, 10, 10]), np.array([50.0, 20, 400])
    orders = [np.array(order) for order in product(*map(range, wanted + 1)) if order @ price <= budget]
    bought = spend(budget, parts, none, wanted, price, harm)
    assert bought @ price <= budget
    assert parts.shortage(bought) @ harm == pytest.approx(min(parts.shortage(order) @ harm for order in orders))


def test_a_stock_lasts_until_the_demand_after_its_last_unit():
    months = months_of_cover(demand((24, 24)), np.array([12.0]), np.array([5]), 0.5, 60)
    assert months[0] == pytest.approx(stats.gamma(6, scale=0.5).median(), abs=0.02)


def test_the_replacement_age_agrees_with_direct_integration():
    life = stats.weibull_min(2.5, scale=1000)

    def rate(age):
        return (life.sf(age) + 5 * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0]

    best, policy = optimize.minimize_scalar(rate, bounds=(100, 2000)), replacement_age(2.5, 1000, 1, 5)
    assert (policy.age, policy.cost_rate) == pytest.approx((best.x, best.fun), rel=2e-3)
    assert policy.cost_rate_to_failure == pytest.approx(5 / life.mean())


@pytest.mark.parametrize(("shape", "planned"), [(1, 1), (0.7, 1), (3, 5)])
def test_without_wear_or_a_dearer_failure_a_part_runs_to_failure(shape, planned):
    assert replacement_age(shape, 1000, planned, 5).age is None


def test_renewals_without_wear_are_poisson_and_with_wear_follow_age():
    random = np.random.default_rng(0)
    counts = renewals_by(Laws.with_mean(100, 1, 4000), np.array([0.0, 500]), np.full((2, 1), 250.0), random)
    assert (counts.mean(), counts.var()) == pytest.approx((5, 5), rel=0.06)
    life, laws = stats.weibull_min(5, scale=1000), Laws(np.full(8000, 5.0), np.full(8000, 1000.0))
    old = renewals_by(laws, np.array([900.0]), np.array([[200.0]]), random)
    assert old.mean() == pytest.approx(1 - life.sf(1100) / life.sf(900), abs=0.02)


def test_the_drawn_laws_surround_the_true_one():
    random = np.random.default_rng(2)
    life = 1000 * random.weibull(3, 2000)
    laws = Laws.given(Lives.of(np.minimum(life, 1100), life <= 1100), 500, random)
    assert (laws.shape.mean(), laws.scale.mean()) == pytest.approx((3, 1000), rel=0.05)


def test_the_mean_interval_has_students_bounds():
    found = mean_interval([900, 1000, 1400])
    assert found.estimate == 1100
    assert (found.lower, found.upper) == pytest.approx(stats.t.interval(0.9, 2, 1100, stats.sem([900, 1000, 1400])))


@pytest.mark.parametrize("months", [3, 6, 12, 24])
def test_a_part_never_used_is_stocked_below_one_used_once(months):
    never, once = (forecast([[0] * (months - 1) + [last]]).over(12).stock(0.9)[0] for last in (0, 1))
    assert never < once

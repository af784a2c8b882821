"""Published results on public field data. Those of SMRD accompany Meeker and Escobar's textbook."""

import csv
from collections import defaultdict

import numpy as np
import pytest
from scipy.stats import norm

from fleet.methods import comparing, life, recurrence
from fleet.methods.typical import typical_rate
from tests.support import public_data


def rows_of(name):
    with public_data(name).open() as file:
        return list(csv.DictReader(file))


def lives_of(name, column):
    rows = rows_of(name)
    return life.Lives.of([float(row[column]) for row in rows], [row["failed"] == "1" for row in rows])


def histories_of(rows, column):
    failures, ends = defaultdict(list), {}
    for row in rows:
        if row["event"] == "end":
            ends[row["unit"]] = float(row[column])
        else:
            failures[row["unit"]].append(float(row[column]))
    return [recurrence.History.of(failures[unit], end) for unit, end in ends.items()]


def test_halfbeak_diesel_is_wearing_out():
    (history,) = histories_of(rows_of("halfbeak.csv"), "hours")
    found = recurrence.analyse_recurrence([history])
    assert found.power_law.shape.estimate == pytest.approx(2.760, abs=5e-4)
    assert found.power_law.scale.estimate == pytest.approx(5447, abs=0.5)
    assert found.laplace.statistic == pytest.approx(7.596, abs=5e-4)
    assert found.lewis_robinson.statistic == pytest.approx(4.7035, abs=5e-5)
    assert found.mil_hdbk_189.statistic == pytest.approx(51.444, abs=5e-4)
    assert found.verdict == "worsening"
    assert recurrence.laplace([recurrence.History.of(history.failures)]).statistic == pytest.approx(7.443, abs=5e-4)


@pytest.mark.parametrize(("day", "value", "se"), [(653, 1.542688, 0.311656), (400, 0.658537, 0.131842)])
def test_valve_seats(day, value, se):
    curve = recurrence.mcf(histories_of(rows_of("valve_seats.csv"), "days"))
    at = np.searchsorted(curve.time, day, side="right") - 1
    assert (curve.value[at], curve.se[at]) == pytest.approx((value, se), abs=1e-6)


@pytest.mark.parametrize(("batch", "shape"), [("1", 1.46), ("2", 0.903)])
def test_braking_grids(batch, shape):
    histories = histories_of([row for row in rows_of("braking_grids.csv") if row["batch"] == batch], "days")
    published = [row for row in rows_of("braking_grids_mcf.csv") if row["batch"] == batch]
    curve = recurrence.mcf(histories, confidence=0.95)
    ours = np.column_stack([curve.time, curve.value, curve.se, curve.large_sample_lower, curve.large_sample_upper])
    theirs = [[float(row[name]) for name in ("days", "mcf", "se", "lower", "upper")] for row in published]
    assert ours == pytest.approx(np.array(theirs), abs=1e-4)
    assert recurrence.power_law(histories).shape.estimate == pytest.approx(shape, rel=3e-3)


def test_generator_fans_fail_at_random():
    found = life.analyse_lives(lives_of("generator_fans.csv", "hours"))
    assert (found.weibull.shape.estimate, found.weibull.scale.estimate) == pytest.approx((1.05845, 26296.8), rel=1e-5)
    assert (found.kaplan_meier.time[0], 1 - found.kaplan_meier.survival[0]) == pytest.approx((450, 0.0143), abs=5e-5)
    assert found.wear_out.verdict == "random"


def test_shock_absorbers_wear_out():
    fit = life.fit_weibull(lives_of("shock_absorbers.csv", "km"), confidence=0.95)
    estimates = [figure.estimate for figure in (fit.shape, fit.scale, fit.mean, fit.b10)]
    assert estimates == pytest.approx([3.1605, 27719, 24812, 13600], rel=1e-4)
    assert fit.wear_out.verdict == "wears_out"
    assert fit.shape.lower < 2.0087 and fit.b10.lower < 10220  # The published Wald bounds are too hopeful.


def test_shock_absorbers_likelihood_curves_as_the_published_wald_bounds_say():
    """Near its peak a likelihood is the normal one of Wald's bounds, so a narrow interval gives the standard error."""
    lives = lives_of("shock_absorbers.csv", "km")
    copies = 10_000
    fit = life.fit_weibull(life.Lives.of(lives.time, lives.failed, count=copies))
    for figure, published in ((fit.shape, (2.0087, 4.9726)), (fit.b10, (10220, 18090))):
        error = np.log(figure.upper / figure.lower) / 2 / norm.ppf(0.95) * copies**0.5
        wald = figure.estimate * np.exp(norm.ppf([0.025, 0.975]) * error)
        assert wald == pytest.approx(published, rel=3e-3)


def test_pumps_shrink_as_in_the_full_bayesian_fit():
    rows = rows_of("pumps.csv")
    shrunk = comparing.shrink([int(row["failures"]) for row in rows], [float(row["hours"]) / 1000 for row in rows])
    assert shrunk.rates[[0, 3, 5, 9]] == pytest.approx([0.060, 0.116, 0.608, 1.98], rel=0.03)


def test_plants_are_pooled_as_in_nureg_cr_6823_example_8_1():
    rows = rows_of("plant_events.csv")
    events, hours = ([float(row[name]) for row in rows] for name in ("events", "hours_thousands"))
    shrunk, callaway = comparing.shrink(events, hours), [row["plant"] for row in rows].index("Callaway")
    assert (shrunk.prior_shape, shrunk.prior_mean) == pytest.approx((1.390, 1.390 / 1.211), rel=0.04)
    assert shrunk.rates[callaway] == pytest.approx(4.93, rel=0.02)
    # The published prior gives the pooled rate this relative variance: Poisson's, and 1 / 1.390 between plants.
    error = (1 / sum(events) + sum(own**2 for own in hours) / sum(hours) ** 2 / 1.390) ** 0.5
    typical = typical_rate(events, hours)
    assert (typical.upper - typical.lower) / typical.estimate == pytest.approx(2 * 1.645 * error, rel=0.25)


def test_ship_damage_adjusted_for_build_year_and_period():
    rows = rows_of("ship_damage.csv")
    fit = comparing.poisson_regression(
        [int(row["incidents"]) for row in rows],
        [float(row["service"]) for row in rows],
        {name: [row[name] for row in rows] for name in ("type", "year", "period")},
        references={"type": "A"},
    )
    types = fit.of("type")
    assert np.log([effect.ratio.estimate for effect in types]) == pytest.approx(
        [0, -0.54334, -0.68740, -0.07596, 0.32558], abs=1e-5
    )
    assert (fit.deviance, fit.degrees_of_freedom) == pytest.approx((38.695, 25), abs=5e-4)
    assert min(types, key=lambda effect: effect.crude).level == "B"
    assert min(types, key=lambda effect: effect.ratio.estimate).level == "C"

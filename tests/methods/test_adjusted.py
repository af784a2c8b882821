"""The adjusted model on a few seeded fleets whose truth is known. `benchmarks.calibration` measures its error rates."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.calibration.advice import EVERYTHING, watched
from benchmarks.calibration.real_fleets import RealFleet
from fleet.methods.comparing.adjusted import Adjusted
from fleet.methods.comparing.changes import Changes, recovered, repeat_repairs, under_reporting, worse_today
from fleet.methods.comparing.panel import Hours
from fleet.methods.estimates import Estimate
from fleet.methods.savings import excess_share, mean_amount, product
from fleet.methods.typical import typical_rate

BUSY = {"classes": 8, "yearly_failures": (1.0, 3.0)}


def fitted(fleet):
    panel = fleet.panel(np.random.default_rng(1))
    model = Adjusted(panel)
    return model, model.compare(panel.model)


@pytest.mark.parametrize(
    ("cause", "step", "before"),
    [
        ({"doubling_years": 5, "older_by": 6}, "age", "period"),
        ({"duty": 4}, "duty", "use"),
        ({"standby": 0.03}, "use", "age"),
    ],
)
def test_an_equal_make_that_looks_bad_is_cleared_by_the_right_allowance(cause, step, before):
    fleet = RealFleet(**BUSY, **cause)
    _model, makes = fitted(fleet)
    steps = [makes.groups[target].steps for target in fleet.targets]
    assert not worse_today(makes)
    assert np.mean([own[before] for own in steps]) > 1.8
    assert np.mean([own[step] for own in steps]) == pytest.approx(1, abs=0.25)


def test_neither_the_makes_nor_the_ships_of_an_honest_office_are_blamed():
    model, makes = fitted(RealFleet(least_reported=0.15, spread=0.05))
    assert max(own.steps["recorded"] for own in makes.groups.values()) > 1.5 and not worse_today(makes)
    ships = model.compare(model.panel.ship, "ships")
    assert not worse_today(ships, 1.25) and "reporting" in {own.inseparable_from for own in ships.groups.values()}
    assert {signal.group for signal in under_reporting(model)} == set(range(0, 24, 3))


def test_a_bad_make_is_found_through_every_trouble_at_once():
    assert set(worse_today(fitted(replace(EVERYTHING, **BUSY, worse=3))[1])) == RealFleet(**BUSY).targets
    assert not worse_today(fitted(replace(EVERYTHING, **BUSY))[1])


def test_a_make_whose_units_are_all_older_than_any_other_cannot_be_told_from_its_age():
    fleet = RealFleet(classes=2, yearly_failures=(2.0, 3.0), worse=3)
    panel = fleet.panel(np.random.default_rng(1))
    makes = Adjusted(replace(panel, age=np.where(panel.model == 3, 25.0, 6.0))).compare(panel.model)
    assert makes.groups[3].inseparable_from == "age" and not worse_today(makes)


def test_a_make_that_was_put_right_has_recovered_and_one_that_has_tripled_has_changed():
    fleet = RealFleet(**BUSY, worse=3, then=1 / 3, last_quarters=8)
    _model, makes = fitted(fleet)
    assert not worse_today(makes) and set(recovered(makes)) == fleet.targets
    model, _makes = fitted(RealFleet(**BUSY, then=3, last_quarters=2))
    signals = Changes(model).of_makes(model.panel.model)
    assert {own.group for own in signals} == fleet.targets and np.median([own.since for own in signals]) == 18


def test_fuller_reporting_is_no_trend_and_no_change():
    model, _makes = fitted(RealFleet(first_reported=0.2))
    assert np.mean([model.p_of_rise(model.panel.model == make) < 0.05 for make in range(48)]) < 0.11
    assert not Changes(model).of_makes(model.panel.model)


@pytest.mark.parametrize(("chance", "ships"), [(0.0, 0), (0.4, 24)])
def test_repeats_are_told_from_a_busy_units_chance(chance, ships):
    model, _makes = fitted(RealFleet(**BUSY, repeats=chance))
    assert model.failures.sum() / len(model.panel.failures.unit) == pytest.approx(1 - chance, abs=0.03)
    assert len(repeat_repairs(model, model.panel.ship, np.ones(model.panel.units, dtype=bool))) == ships


def test_an_action_is_a_success_only_if_it_has_an_effect():
    fleet = RealFleet(classes=8, yearly_failures=(3.0, 4.0), worse=2.5, last_quarters=4)
    random = np.random.default_rng(1)
    assert ["worked" in own for own in watched(fleet, random)] == [False] * 4
    assert ["worked" in own for own in watched(replace(fleet, then=0.5), random)] == [True] * 4


def test_bounds_for_a_make_in_general_cover_its_rate_where_ships_differ():
    random, hours = np.random.default_rng(1), np.ones(8)
    bounds = [typical_rate(random.poisson(30 * random.gamma(4, 1 / 4, 8)), hours) for _ in range(1000)]
    assert 0.87 < np.mean([own.lower <= 30 <= own.upper for own in bounds]) < 0.95
    assert typical_rate([5], [100]) == Estimate(0.05)


def test_a_saving_is_the_excess_share_of_the_cost():
    assert excess_share(Estimate(4, 2, 7)) == Estimate(0.75, 0.25, 1.5)
    mean, known = mean_amount(np.array([300, np.nan, 100]), np.array([3.0, 5, 1]))
    assert (mean.estimate, known) == (100, 4) and mean.lower < 100 < mean.upper
    # Bounds of a factor of e³ and e⁴ make one of e⁵.
    saving = product(10, Estimate(1, np.exp(-3), np.exp(3)), Estimate(2, 2 * np.exp(-4), 2 * np.exp(4)))
    assert (saving.estimate, saving.upper) == pytest.approx((20, 20 * np.exp(5)))


def test_hours_given_as_shared_patterns_give_what_the_same_hours_do_in_full():
    random = np.random.default_rng(2)
    panel = RealFleet(**BUSY, then=3, last_quarters=2).panel(random)
    hours = Hours(random.uniform(0.8, 1.2, panel.units), panel.ship, random.uniform(500, 900, (99, panel.quarters)))

    def figures(given):
        model = Adjusted(replace(panel, hours=given))
        judged, signals = model.compare(panel.model).groups.values(), Changes(model).of_makes(panel.model)
        ratios = [own.standing.against_others.upper for own in judged] + [own.ratio.lower for own in signals]
        return [*ratios, model.p_of_rise(panel.model == 0)]

    assert figures(hours) == pytest.approx(figures(hours.scale[:, None] * hours.patterns[panel.ship]))

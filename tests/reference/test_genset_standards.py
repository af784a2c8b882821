"""The tables and worked examples of GOST R 53176-2008 and JB/T 13918-2020.

genset_test_plans.csv holds Table Б.1 as printed, and its levels and risks recomputed apart from this code.
"""

import csv
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from fleet.methods.acceptance import Plan, at_most, decide, sets_needed
from fleet.methods.maintainability import (
    Maintenance,
    allocate,
    scheduled_technical_use,
    technical_use,
    weighted_restoration,
)

with Path(__file__).with_name("genset_test_plans.csv").open(encoding="utf-8") as file:
    PLANS = list(csv.DictReader(file))


@pytest.mark.parametrize("row", PLANS, ids=lambda row: row["t_max_over_t0"])
def test_every_plan_of_table_b1_is_computed(row):
    plan = Plan(int(row["t_max_over_t0"]))
    assert plan.failure_limit == int(row["r_limit"])
    levels = {
        "ratio": plan.discrimination,
        "r5": plan.upper_level,
        "r4": plan.lower_level,
        "delta_lower": plan.lower_error,
        "delta_upper": plan.upper_error,
    }
    assert levels == approx({name: float(row[f"{name}_exact"]) for name in levels}, abs=1e-6)
    misprinted = [name for name, value in levels.items() if round(value, 2) != float(row[f"{name}_printed"])]
    assert ";".join(misprinted) == row["printed_cells_differing"]
    printed = float(row["r4_printed"]), float(row["r5_printed"])
    for test, risks, chance in (
        ("mtbf", plan.mtbf_risks, plan.mtbf_pass_chance),
        ("restoration", plan.restoration_risks, plan.restoration_pass_chance),
    ):
        for at, found in (("exact", risks()), ("printed", risks(printed))):
            expected = [float(row[f"{test}_{risk}_at_{at}"]) for risk in ("alpha", "beta")]
            assert list(found) == approx(expected, abs=5.1e-5)
        assert chance(1) == approx(float(row[f"{test}_p_accept_at_norm"]), abs=5.1e-5)


def test_example_1_plans_a_test_of_a_petrol_set():
    plan = Plan(10)
    assert (plan.failure_limit, sets_needed(10 * 300, 600)) == (11, 5)
    assert (300 * plan.upper_level, 300 * plan.lower_level) == approx((367.8, 219.8), abs=0.05)
    assert (plan.discrimination, 300 * plan.lower_error) == approx((1.6735, 80.2), rel=5e-4)
    assert decide(plan, 300, range(100, 1100, 100), 3000).verdict == "accepted"
    assert decide(plan, 300, range(100, 1200, 100), 3000) == ("rejected", 1100, 11)


def test_example_2_allocates_simulated_failures():
    plan, rates = Plan(4), [104, 35, 7, 0.7]
    assert (2 * plan.lower_level, 2 * plan.upper_level) == approx((1.190, 2.589), abs=5e-4)
    assert allocate(5, rates) == [4, 1, 0, 0]
    assert allocate(10, rates) == [7, 2, 1, 0]
    mean = weighted_restoration([104, 35, 7, 1], [[2.0, 2.4, 2.1, 2.3], [1.8], [], []])
    assert (mean.sampled, mean.literal) == approx((2.099, 1.985), abs=5e-4)


def test_example_3_gives_technical_use_from_scheduled_maintenance():
    factor = scheduled_technical_use(1000, 2, [Maintenance(100, 1), Maintenance(500, 4)])
    assert factor == approx(0.9823, abs=5e-5)
    assert factor == approx(technical_use(5000, 90))


@pytest.mark.parametrize("multiple", [1, 4, 14])
def test_simulated_trials_confirm_the_stated_risks(multiple):
    plan, norm, trials = Plan(multiple), 1000, 10_000
    random = np.random.default_rng(multiple)
    three_errors = 3 * (0.25 / trials) ** 0.5

    def times(level):
        return random.exponential(level * norm, (trials, plan.failure_limit))

    def mtbf_passes(level):
        histories = times(level).cumsum(axis=1).tolist()
        return np.mean([decide(plan, norm, at, multiple * norm).verdict == "accepted" for at in histories])

    def restoration_passes(level):
        return np.mean([at_most(mean, norm) for mean in times(level).mean(axis=1).tolist()])

    assert (1 - mtbf_passes(plan.upper_level), mtbf_passes(plan.lower_level)) == approx((0.2, 0.2), abs=three_errors)
    assert mtbf_passes(1) == approx(plan.mtbf_pass_chance(1), abs=three_errors)
    risks = 1 - restoration_passes(plan.lower_level), restoration_passes(plan.upper_level)
    assert risks == approx(tuple(plan.restoration_risks()), abs=three_errors)

"""Block diagrams against closed forms, enumeration of every state, and a seeded simulation."""

import heapq
import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.stats import chi2

from fleet.methods.block_diagrams import Element, Figure, Group, Record, evaluate, technical_use, verdict


def leaves(block):
    return [block] if isinstance(block, Element) else [leaf for member in block.members for leaf in leaves(member)]


def works(block, states):
    """`states` is an iterator over the leaves' states, in the order of `leaves`."""
    if isinstance(block, Element):
        return next(states)
    return sum([works(member, states) for member in block.members]) >= block.needed


def groups(members):
    return st.lists(members, min_size=1, max_size=4).flatmap(
        lambda found: st.integers(1, len(found)).map(lambda needed: Group(needed, found))
    )


@settings(max_examples=60)
@given(st.recursive(st.floats(-9, -2).map(lambda power: Element(10**power)), groups, max_leaves=8))
def test_the_failure_probability_agrees_with_enumeration(block):
    hazards = [leaf.rate_per_h * 720 for leaf in leaves(block)]
    expected = sum(
        math.prod(math.exp(-h) if up else -math.expm1(-h) for up, h in zip(states, hazards, strict=True))
        for states in itertools.product([True, False], repeat=len(hazards))
        if not works(block, iter(states))
    )
    assert evaluate(block, 720).failure_probability.estimate == pytest.approx(expected, rel=1e-10, abs=0)


def test_two_of_three_gensets_by_hand():
    figures = evaluate(Group(2, [Element(1 / 2000, 10)] * 3), 720)
    assert figures.failure_probability.estimate == pytest.approx(1 - 3 * math.exp(-0.72) + 2 * math.exp(-1.08))
    assert figures.mean_time_to_failure.estimate == pytest.approx(2000 * 5 / 6, rel=1e-8)
    # The birth-and-death chain, with ρ = λτ = 0.005: up for (1 + 3ρ) / (6λρ), down for τ(3 + ρ) / 6.
    assert figures.mtbf.estimate == pytest.approx(67_666.667)
    assert figures.restoration_hours.estimate == pytest.approx(5.008333)
    assert figures.unavailability.estimate == pytest.approx((3 * 0.005**2 + 0.005**3) / 1.005**3)


@pytest.mark.parametrize(("needed", "size"), [(1, 1), (1, 40), (20, 40), (40, 40)])
def test_the_mean_life_of_k_out_of_n_is_the_harmonic_sum(needed, size):
    life = evaluate(Group(needed, [Element(1e-4)] * size), 1).mean_time_to_failure.estimate
    assert life == pytest.approx(sum(1e4 / n for n in range(needed, size + 1)), rel=1e-7)


def test_a_series_adds_rates_and_weighs_restoration_times_and_equality_passes():
    figures = evaluate(Group(3, [Element(1 / 2000, 3), Element(1 / 3000, 1), Element(1 / 6000, 1)]), 100)
    assert (figures.mtbf.estimate, figures.restoration_hours.estimate) == pytest.approx((1000, 2))
    assert (
        verdict(figures.mtbf, 1000, at_least=True) == verdict(figures.restoration_hours, 2, at_least=False) == "meets"
    )
    assert verdict(figures.mtbf, 1000.01, at_least=True) == "fails"
    assert verdict(figures.restoration_hours, 1.99, at_least=False) == "fails"
    assert technical_use(figures.unavailability, 0.048).estimate == pytest.approx(1000 / 1050)


def test_only_redundancy_needs_restoration_times_for_its_mtbf():
    series, parallel = (evaluate(Group(needed, [Element(1e-3)] * 2), 1) for needed in (2, 1))
    assert (series.mtbf, series.restoration_hours) == (Figure(500), None)
    assert parallel.mtbf is parallel.failure_probability_with_repair is None


PLANT = Group(2, [Group(2, [Element(1 / 300, 12), Element(1 / 500, 6)])] * 2 + [Group(1, [Element(1 / 90, 15)] * 2)])


def test_lives_without_repair_agree_with_a_simulation():
    generator = np.random.default_rng(1)

    def life(block):
        if isinstance(block, Element):
            return generator.exponential(1 / block.rate_per_h, 200_000)
        return np.sort([life(member) for member in block.members], axis=0)[-block.needed]

    lives, figures = life(PLANT), evaluate(PLANT, 100)
    assert figures.failure_probability.estimate == pytest.approx((lives < 100).mean(), rel=0.01)
    assert figures.mean_time_to_failure.estimate == pytest.approx(lives.mean(), rel=0.01)


def test_figures_with_repair_agree_with_a_simulation():
    """Event by event. In the two series, a part does not fail while its neighbour is down."""
    generator, parts, neighbour = random.Random(1), leaves(PLANT), {0: 1, 1: 0, 2: 3, 3: 2}
    up = [True] * len(parts)
    events = sorted((generator.expovariate(part.rate_per_h), n) for n, part in enumerate(parts))
    spells, since, working = {True: [], False: []}, 0, True
    while len(spells[False]) < 6000:
        now, n = heapq.heappop(events)
        up[n] = not up[n] or not up[neighbour.get(n, n)]
        rate = parts[n].rate_per_h if up[n] else 1 / parts[n].restoration_hours
        heapq.heappush(events, (now + generator.expovariate(rate), n))
        if works(PLANT, iter(up)) != working:
            spells[working].append(now - since)
            since, working = now, not working

    figures = evaluate(PLANT, 720)
    assert figures.mtbf.estimate == pytest.approx(np.mean(spells[True]), rel=0.04)
    assert figures.restoration_hours.estimate == pytest.approx(np.mean(spells[False]), rel=0.04)
    assert figures.unavailability.estimate == pytest.approx(sum(spells[False]) / now, rel=0.05)


def test_the_chance_with_repair_is_just_above_the_markov_chains():
    rate, repair = 1 / 2700, 1 / 1.4
    exact = 1 - expm(720 * np.array([[-3 * rate, 3 * rate], [repair, -repair - 2 * rate]]))[0].sum()
    assert (
        exact
        < evaluate(Group(2, [Element(rate, 1.4)] * 3), 720).failure_probability_with_repair.estimate
        < 1.01 * exact
    )


def test_copies_of_one_field_rate_err_together_and_get_its_exact_bounds():
    record = Record("model", failures=6, hours=12_000, restorations=4)
    figures = evaluate(Group(2, [Element.observed(record, 3), Element.observed(record, 3)]), 100)
    assert figures.mtbf.estimate == pytest.approx(1000)
    assert (figures.mtbf.lower, figures.mtbf.upper) == pytest.approx(
        12_000 / chi2.ppf([0.95, 0.05], [14, 12]), rel=1e-4
    )
    restoration = figures.restoration_hours
    assert (restoration.lower, restoration.upper) == pytest.approx(24 / chi2.ppf([0.95, 0.05], 8), rel=1e-4)


def test_no_failures_give_a_bound_and_no_estimate():
    figures = evaluate(Group(1, [Element.observed(Record("model", 0, 12_000), None)]), 100)
    assert figures.mtbf == Figure(None, pytest.approx(4005.7, rel=1e-4), None)
    assert [verdict(figures.mtbf, norm, at_least=True) for norm in (4000, 5000)] == ["meets", "unknown"]

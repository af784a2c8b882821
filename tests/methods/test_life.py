"""Expected values are by hand, from scipy and SurPyval, or from a likelihood maximised by brute force."""

import numpy as np
import pytest
from scipy import optimize, stats

from fleet.methods import life
from fleet.methods.life import Lives, analyse_lives
from fleet.methods.life.calibration import drop_for_life, drops_for_shape

F, S = True, False


def late_entries(seed=1, size=40):
    random = np.random.default_rng(seed)
    entry = random.uniform(0, 600, size) * (random.random(size) < 0.5)
    age = 1000 * ((entry / 1000) ** 1.8 + random.exponential(size=size)) ** (1 / 1.8)
    end = entry + random.uniform(100, 1200, size)
    return Lives.of(np.minimum(age, end), age <= end, entry)


def log_likelihood(law, lives):
    ends = np.where(lives.failed, law.logpdf(lives.time), law.logsf(lives.time))
    return (ends - law.logsf(lives.entry)).sum()


def test_a_single_failure_at_the_longest_life_gives_an_mtbf_and_no_fit():
    found = analyse_lives(Lives.of([3000, 4500, 6000], [S, S, F]))
    assert (found.weibull, found.notes) == (None, ("failures_only_at_longest",))
    assert (found.mtbf.estimate, found.mtbf.lower, found.mtbf.upper) == pytest.approx((13500, 2846, 263192), rel=1e-4)
    assert found.exponential.mean.estimate == pytest.approx(13500)


def test_one_failure_gives_a_fit_with_a_warning_and_no_bounds():
    found = analyse_lives(Lives.of([3000, 4500, 6000], [S, F, S]))
    assert (found.weibull.shape.estimate, found.weibull.scale.estimate) == pytest.approx((4.7435, 6333.8), rel=2e-5)
    assert "too_few_for_bounds" in found.notes
    assert (found.weibull.mean.lower, found.wear_out, found.weibull.failed_by_bounds(100)) == (None, None, None)


@pytest.mark.parametrize(("confidence", "at_least"), [(0.9, 4005.7), (0.8, 5211.5)])
def test_no_failures_gives_only_a_lower_bound(confidence, at_least):
    found = analyse_lives(Lives.of([3000, 4000, 5000], S), confidence=confidence)
    assert (found.fits, found.mtbf.estimate, found.notes) == ([], None, ("no_failures",))
    assert found.mtbf.lower == pytest.approx(at_least, abs=0.05)


def test_many_ties_and_a_sample_that_cannot_be_fitted_among_others():
    ties = Lives.of([500, 1000, 1000], [F, F, S], count=[3, 2, 5])
    fits = life.fit_weibulls([Lives.of([7], S), ties, Lives.of([], []), Lives.of([5, 5], F), ties])
    assert fits.reasons == ["no_failures", None, "no_failures", "failures_only_at_longest", None]
    for fit in (fits[1], fits[-1]):
        assert (fit.shape.estimate, fit.scale.estimate) == pytest.approx((2.68415, 1161.14), rel=1e-5)


@pytest.mark.parametrize(("at_zero", "failures"), [(S, 2), (F, 3)])
def test_a_life_of_zero_is_left_out_of_the_fit_but_its_failure_counts(at_zero, failures):
    found = analyse_lives(Lives.of([0, 400, 900, 1500], [at_zero, F, F, S]))
    assert (found.weibull.shape.estimate, found.weibull.scale.estimate) == pytest.approx((1.52036, 1292.04), rel=1e-5)
    assert found.mtbf.estimate == 2800 / failures
    assert ("instant_failures" in found.notes) == at_zero


@pytest.mark.parametrize("columns", [([-50], F), ([np.nan], F), ([5], F, 6), ([5], F, 0, 0)])
def test_impossible_lives_are_refused(columns):
    with pytest.raises(ValueError):
        Lives.of(*columns)


def test_probabilities_far_beyond_the_data_stay_between_0_and_1():
    ages = np.geomspace(1e-30, 1e30, 200)
    for fit in analyse_lives(Lives.of([400, 900, 950, 1500], [F, F, F, S])).fits:
        lower, upper = fit.failed_by_bounds(ages)
        assert (np.diff([0 * ages, lower, fit.failed_by(ages), upper, 1 + 0 * ages], axis=0) >= 0).all()


def test_a_known_shape():
    assert life.fit_known_shape(Lives.of([1000, 2000, 2000], [F, F, S]), 2).scale.estimate == pytest.approx(2121.32)


@pytest.mark.parametrize(("shape", "verdict"), [(0.5, "fails_early"), (1, "random"), (2.5, "wears_out")])
def test_the_verdict_follows_the_shape(shape, verdict):
    ages = stats.weibull_min.ppf((np.arange(30) + 0.5) / 30, shape)
    assert life.fit_weibull(Lives.of(ages, F)).wear_out.verdict == verdict


def test_the_test_of_wear_out_agrees_with_the_bounds():
    lives = late_entries()
    at_its_p = life.fit_weibull(lives, confidence=1 - life.fit_weibull(lives).wear_out.p)
    assert at_its_p.shape.lower == pytest.approx(1, abs=1e-4)


def test_the_unit_of_time_does_not_matter():
    lives = late_entries()
    for fit_law in (life.fit_weibull, life.fit_lognormal):
        plain, huge = fit_law(lives), fit_law(Lives.of(lives.time * 1e150, lives.failed, lives.entry * 1e150))
        assert (huge.shape.estimate, huge.b10.lower / 1e150) == pytest.approx((plain.shape.estimate, plain.b10.lower))


@pytest.mark.parametrize(
    ("fit_law", "family"), [(life.fit_weibull, stats.weibull_min), (life.fit_lognormal, stats.lognorm)]
)
def test_late_entries_and_bounds_against_a_brute_force_likelihood(fit_law, family):
    lives = late_entries()
    fit, failures = fit_law(lives), np.array([float(lives.failures)])
    best = optimize.minimize(
        lambda logs: -log_likelihood(family(np.exp(logs[0]), scale=np.exp(logs[1])), lives),
        [0, 7],
        method="Powell",
        tol=1e-9,
    )
    assert (fit.shape.estimate, fit.scale.estimate) == pytest.approx(np.exp(best.x), rel=1e-5)
    assert fit.log_likelihood == pytest.approx(-best.fun)

    def fall(law_of, bounds):
        found = optimize.minimize_scalar(lambda free: -log_likelihood(law_of(free), lives), bounds=bounds)
        return found.fun - best.fun

    for figure, of_law in ((fit.mean, lambda law: law.mean()), (fit.b10, lambda law: law.ppf(0.1))):
        for bound in (figure.lower, figure.upper):
            fallen = fall(lambda shape, at=bound, of=of_law: family(shape, scale=at / of(family(shape))), (0.3, 4))
            assert fallen == pytest.approx(drop_for_life(failures, 0.05)[0], rel=2e-3)
    falls = [
        fall(lambda scale, at=at: family(at, scale=scale), (300, 3000)) for at in (fit.shape.lower, fit.shape.upper)
    ]
    assert sorted(falls) == pytest.approx(sorted(np.ravel(drops_for_shape(failures, 0.05))), rel=2e-3)


def test_with_many_failures_the_limits_are_the_chi_square_one():
    many = np.array([1e7])
    limits = np.ravel([drop_for_life(many, 0.05), *drops_for_shape(many, 0.05)])
    assert limits == pytest.approx(stats.chi2.ppf(0.9, 1) / 2, rel=1e-3)


def test_kaplan_meier_against_scipy():
    lives = late_entries()
    theirs = stats.ecdf(stats.CensoredData.right_censored(lives.time, ~lives.failed)).sf
    curve = life.kaplan_meier(Lives.of(lives.time, lives.failed))
    assert curve.survival == pytest.approx(theirs.evaluate(curve.time))


def test_kaplan_meier_with_late_entry_by_hand():
    curve = life.kaplan_meier(Lives.of([100, 300, 300, 400], [F, F, S, S], [0, 0, 100, 200]))
    assert (curve.at_risk.tolist(), curve.survival) == ([2, 3], pytest.approx([1 / 2, 1 / 3]))


def test_kaplan_meier_bounds_without_censoring_are_clopper_and_pearsons():
    curve = life.kaplan_meier(Lives.of(np.arange(1, 11), F))
    exact = [stats.binomtest(left, 10).proportion_ci(0.9) for left in range(9, -1, -1)]
    assert np.column_stack([curve.lower, curve.upper]) == pytest.approx(np.array(exact))

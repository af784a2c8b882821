"""python -m benchmarks.weibull_fits: 2000 censored Weibull groups with their bounds, against SurPyval in one run.

Our time includes likelihood-ratio bounds on shape, scale, mean and B10, and the test of wear-out. SurPyval's
likelihood-ratio bounds are too slow to take for every group, so its time includes only its Wald bounds on the same
four; its likelihood-ratio bounds are compared with ours on a sample, and are left out of the ratio.
"""

import argparse
import sys
import warnings
from time import process_time
from typing import Any

import numpy as np
from scipy.stats import chi2
from surpyval import Weibull  # type: ignore[attr-defined]

from fleet.methods.estimates import Floats
from fleet.methods.life import BOUNDS_FROM_FAILURES, Lives, fit_weibulls
from fleet.methods.life.calibration import drop_for_life, drops_for_shape

LEAST_RATIO, TOLERANCE = 500, 1e-4
FIGURES = ("shape", "scale", "mean", "b10")


def groups(number: int) -> list[Lives]:
    """10 to 50 lives each, about half of them still running."""
    random = np.random.default_rng(1)
    samples: list[Lives] = []
    while len(samples) < number:
        size, scale = random.integers(10, 51), random.uniform(2_000, 40_000)
        life, end = scale * random.weibull(random.uniform(0.7, 4), size), scale * random.uniform(0.2, 1.6, size)
        if (life <= end).sum() >= BOUNDS_FROM_FAILURES:
            samples.append(Lives.of(np.minimum(life, end), life <= end))
    return samples


def their_fit(lives: Lives) -> Any:
    return Weibull.fit(lives.time, (~lives.failed).astype(int))


def their_bounds(model: Any, method: str, for_shape: tuple[float, float], for_life: float) -> Floats:
    """In the order of `FIGURES`. Each of our calibrated bounds is a plain likelihood-ratio bound at some level."""
    shapes = {alpha: model.param_cb("beta", alpha_ci=alpha, method=method) for alpha in set(for_shape)}
    options = {"alpha_ci": for_life, "method": method}
    lives = model.param_cb("alpha", **options), model.mean_cb(**options), model.quantile_cb(0.1, **options)
    return np.array([[shapes[for_shape[0]][0], shapes[for_shape[1]][1]], *map(np.ravel, lives)])


def their_likelihood_ratio_bounds(lives: Lives) -> Floats:
    failures = np.array([float(lives.failures)])
    drops = (*drops_for_shape(failures, 0.05), drop_for_life(failures, 0.05))
    lower, upper, life = (float(chi2.sf(2 * drop[0], 1)) for drop in drops)
    return their_bounds(their_fit(lives), "lr", (lower, upper), life)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--groups", type=int, default=2000)
    parser.add_argument("--bounds-of", type=int, default=40, help="groups whose likelihood-ratio bounds are compared")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    samples = groups(options.groups)

    timings = []
    for _ in range(5):
        began = process_time()
        fits = fit_weibulls(samples)
        timings.append(process_time() - began)
    our_seconds, ours = float(np.median(timings)), np.stack([getattr(fits, name) for name in FIGURES], axis=1)

    their_bounds(their_fit(samples[0]), "wald", (0.1, 0.1), 0.1)  # The first call pays for lazy imports.
    began = process_time()
    models = [their_fit(lives) for lives in samples]
    fit_seconds = process_time() - began
    for model in models:
        their_bounds(model, "wald", (0.1, 0.1), 0.1)
    their_seconds = process_time() - began
    estimates = np.array([[model.beta, model.alpha, model.mean(), np.ravel(model.qf(0.1))[0]] for model in models])
    began = process_time()
    bounds = np.array([their_likelihood_ratio_bounds(lives) for lives in samples[: options.bounds_of]])
    each_seconds = (process_time() - began) / len(bounds)

    differences = np.abs(ours[:, :, 0] / estimates - 1).max(), np.abs(ours[: len(bounds), :, 1:] / bounds - 1).max()
    print(f"{len(samples)} groups, {sum(lives.size for lives in samples)} lives; processor time")
    print(f"ours, with likelihood-ratio bounds   {1000 * our_seconds:.1f} ms (median of 5)")
    print(f"SurPyval, estimates alone            {fit_seconds:.1f} s: {fit_seconds / our_seconds:.0f} times ours")
    print(f"SurPyval, with Wald bounds           {their_seconds:.1f} s: {their_seconds / our_seconds:.0f} times ours")
    print(f"SurPyval, likelihood-ratio bounds    {each_seconds:.2f} s a group")
    print(f"largest relative difference          estimates {differences[0]:.1e}")
    print(f"                                     bounds of {len(bounds)} groups {differences[1]:.1e}")
    return int(not (their_seconds / our_seconds >= LEAST_RATIO and np.max(differences) <= TOLERANCE))


if __name__ == "__main__":
    sys.exit(main())

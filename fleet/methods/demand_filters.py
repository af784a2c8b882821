"""Following the rate of demand of many parts at once.

A part's rate is followed by gamma-Poisson filters that forget at a set pace (Harvey and Fernandes, 1989),
one for each `Course` that demand may be taking and each degree of lumpiness. Each is weighted by how well it
foretold the part's own history, and by how common it is among the other parts (empirical Bayes).
"""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from fleet.methods.demand import Floats


class Course(NamedTuple):
    half_life_months: float  # of what the past says about the present rate
    yearly_growth: float
    starts_late: bool  # the part came into use with its first demand
    prior: float


# Even odds that demand is steady. A course with a direction magnifies a chance run, so those four share a tenth
# and must be earned by a clear history or by many parts.
COURSES = (
    Course(inf, 1, False, 0.50),
    Course(18, 1, False, 0.20),
    Course(8, 1, False, 0.15),
    Course(3, 1, False, 0.05),
    Course(18, 1.4, False, 0.025),
    Course(18, 1 / 1.4, False, 0.025),
    Course(8, 1 / 2.5, False, 0.025),
    Course(12, 1, True, 0.025),
)
LUMPINESS_STEPS = (0.0, 1.0, 2.5)  # multiples of a part's estimated excess over Poisson
NEUTRAL_SHAPE = 1 / 3  # Kerman's (2011) prior for a rate: it leaves the median at the observed rate
PRIOR_PARTS = 10  # against what is learnt across parts, a prior weighs as much as this many of them
PRIOR_DEMANDS = 2  # the other parts' lumpiness weighs as much as this many of a part's own months with demand
TREND_HALF_LIFE_MONTHS = 12  # a trend fades, and is not projected for ever
LASTING_PRIOR = 0.3  # the share of the prior that is never forgotten, so that no rate sinks to nothing


@dataclass(frozen=True)
class Rates:
    """The first three are by course and part. A rate is for a month at an exposure of 1."""

    weight: Floats
    rate: Floats
    rate_variance: Floats
    lumpiness: Floats  # by part: the variance of demand over its mean, at a known rate

    def ahead(self, months: Floats) -> tuple[Floats, Floats]:
        """By part: the expected demand in its `months`, and the variance that comes of not knowing the rate."""
        horizons, index = np.unique(months, return_inverse=True)
        length, drift = np.array([_ahead(course, horizons) for course in COURSES]).swapaxes(0, 1)[..., index]
        means = self.rate * length
        mean = (self.weight * means).sum(axis=0)
        return mean, (self.weight * (self.rate_variance * (length**2 + drift) + (means - mean) ** 2)).sum(axis=0)


def _ahead(course: Course, horizons: Floats) -> tuple[Floats, Floats]:
    """For each horizon: its worth in present months, and the variance that drift adds, in present rate variances."""
    month = np.arange(int(np.ceil(horizons.max(initial=1))))
    fading = 0.5 ** (month / TREND_HALF_LIFE_MONTHS)
    level = course.yearly_growth ** ((np.cumsum(fading) - 0.5) / 12)
    worth = np.clip(horizons[:, None] - month, 0, 1) * level
    remaining = np.cumsum(worth[:, ::-1], axis=1)  # a step of the rate stays for the rest of the horizon
    return worth.sum(axis=1), (1 - 0.5 ** (1 / course.half_life_months)) * (remaining**2).sum(axis=1)


def follow_rates(used: Floats, size: Floats, step_months: int) -> Rates:
    """`used` and `size` have a row for each part and a column for each month; a size of 0 is no record."""
    lumpiness = 1 + np.multiply.outer(LUMPINESS_STEPS, _lumpiness(used, size) - 1)
    likelihood, rate, exposure = _filter(
        _in_steps(used, step_months), _in_steps(size, step_months), lumpiness, step_months
    )
    joint = _weights(likelihood, used.sum(axis=1) > 0) + 1e-300
    weight = joint.sum(axis=1)
    variance = rate * (joint * lumpiness).sum(axis=1) / weight / exposure
    return Rates(weight, rate, variance, (joint * lumpiness).sum(axis=(0, 1)))


def _in_steps(monthly: Floats, step_months: int) -> Floats:
    """Sums by step and part, the last step ending now."""
    padded = np.pad(monthly.T, ((-monthly.shape[1] % step_months, 0), (0, 0)))
    return np.ascontiguousarray(sum(padded[month::step_months] for month in range(step_months)))


def _lumpiness(used: Floats, size: Floats) -> Floats:
    """Variance over mean, from the differences between successive recorded months, which drift hardly touches."""
    if not size.all():
        order = np.argsort(size == 0, axis=1, kind="stable")
        used, size = np.take_along_axis(used, order, 1), np.take_along_axis(size, order, 1)
    pairs = size[:, 1:] * size[:, :-1]
    squares = (used[:, 1:] * size[:, :-1] - used[:, :-1] * size[:, 1:]) ** 2 / np.where(pairs > 0, pairs, inf)
    totals = (used[:, 1:] + used[:, :-1]) * (pairs > 0)
    own = np.maximum(squares.sum(axis=1) / np.maximum(totals.sum(axis=1), 1e-9), 1)
    evidence = np.minimum((used > 0).sum(axis=1), (totals > 0).sum(axis=1))
    usual = float(np.median(own[evidence > 0])) if evidence.any() else 1.0
    # A part that goes in ones does not borrow the lumps of parts that go in hundreds.
    usual_here = np.minimum(usual, 1 + used.max(axis=1, initial=0))
    result: Floats = (evidence * own + PRIOR_DEMANDS * usual_here) / (evidence + PRIOR_DEMANDS)
    return result


def _filter(used: Floats, size: Floats, lumpiness: Floats, step_months: int) -> tuple[Floats, Floats, Floats]:
    """The log likelihood by course, lumpiness and part; by course and part, the rate and the exposure behind it."""
    keep = np.array([[0.5 ** (step_months / course.half_life_months)] for course in COURSES])
    growth = np.array([[course.yearly_growth ** (step_months / 12)] for course in COURSES])
    late = np.array([[course.starts_late] for course in COURSES])
    recorded = size > 0
    begun, opened = np.logical_or.accumulate(used > 0), np.logical_or.accumulate(recorded)
    still_recorded = np.logical_or.accumulate(recorded[::-1])[::-1]
    prior = NEUTRAL_SHAPE * lumpiness[1]
    lasting = LASTING_PRIOR * prior
    total = np.tile(prior - lasting, (len(COURSES), 1))
    exposure = np.tile(prior * np.maximum(size.sum(axis=0), 1e-9) / (used.sum(axis=0) + prior), (len(COURSES), 1))
    likelihood = np.zeros((used.shape[1], len(COURSES), len(lumpiness)))
    # Single precision halves the time, and a step without demand needs no more.
    quiet, coarse = np.zeros((len(COURSES), *lumpiness.shape), np.float32), lumpiness.astype(np.float32)
    for step, demand in enumerate(used):
        running = np.where(late, begun[step], opened[step])
        # After the last record a trend is no longer seen, but the rate still drifts.
        kept, grown = np.where(running, keep, 1), np.where(running & still_recorded[step], growth, 1)
        # With no record the rate only grows less sure. The prior that lasts must not push it up as exposure fades.
        faded = np.where(recorded[step], kept, (total * kept + lasting) / (total + lasting))
        total, exposure = total * kept, np.maximum(exposure * faded / grown, 1e-12)
        fleet = size[step] * running
        ratio = fleet / exposure
        mean = (total + lasting) * ratio
        excess = np.maximum(coarse - 1 + coarse * ratio.astype(np.float32)[:, None], 1e-9)
        quiet -= (mean * (demand == 0)).astype(np.float32)[:, None] * np.log1p(excess) / excess
        some = np.flatnonzero(demand)
        likelihood[some] += log_chance(
            demand[some, None, None], mean.T[some, :, None], excess.transpose(2, 0, 1)[some].astype(float)
        )
        total, exposure = total + demand, exposure + fleet
    # A late start could have come at any step. With no demand at all it explains nothing.
    lateness = late * np.where(used.any(axis=0), np.log(np.maximum(recorded.sum(axis=0), 1)), 700)
    exposure = exposure / np.sqrt(growth)  # from the middle of the last step to its end
    return likelihood.transpose(1, 2, 0) + quiet - lateness[:, None], (total + lasting) / exposure, exposure


def log_chance(demand: Floats, mean: Floats, excess: Floats) -> Floats:
    """Of a negative binomial with the variance mean × (1 + excess), but for a term in the demand alone."""
    shape = mean / excess
    result: Floats = (
        gammaln(shape + demand) - gammaln(shape) + demand * np.log(excess) - (shape + demand) * np.log1p(excess)
    )
    return result


def _weights(log_likelihood: Floats, informative: NDArray[np.bool_]) -> Floats:
    """Each part's posterior over courses and lumpiness, with the prior learnt from all parts by EM."""
    start = np.repeat([c.prior / len(LUMPINESS_STEPS) for c in COURSES], len(LUMPINESS_STEPS))
    flat = log_likelihood.reshape(len(start), -1)
    likelihood = np.exp(flat - flat.max(axis=0))
    seen, prior = likelihood[:, informative], start
    for _ in range(30):
        parts = prior * np.einsum("kp,p->k", seen, 1 / np.einsum("k,kp->p", prior, seen))
        prior = (parts + PRIOR_PARTS * start) / (seen.shape[1] + PRIOR_PARTS)
    posterior = prior[:, None] * likelihood
    result: Floats = (posterior / posterior.sum(axis=0)).reshape(log_likelihood.shape)
    return result

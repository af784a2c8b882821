"""The power-law process: (age / scale)^shape failures are expected of a machine by each age."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fleet.methods.estimates import Estimate, Floats, sums
from fleet.methods.life.fits import Fit
from fleet.methods.life.region import greatest
from fleet.methods.life.sample import Samples
from fleet.methods.life.solution import fits_of
from fleet.methods.life.weibull import Profile
from fleet.methods.recurrence.histories import Events, History


@dataclass(frozen=True)
class PowerLaw:
    """A shape above 1 means that failures come faster with age. Bounds are for the machines watched, together."""

    failures: int
    shape: Estimate
    scale: Estimate
    first_failure: Fit = field(repr=False)  # the Weibull law of the time to a new machine's first failure

    def cumulative(self, ages: ArrayLike) -> Floats:
        return self.first_failure.cumulative_hazard(ages)

    def expected(self, ages: ArrayLike, period: ArrayLike) -> Estimate:
        """Failures expected in all, if machines now of these ages each run `period` more.

        The bounds are of the expectation; the count that comes scatters around it.
        """
        now, more = np.broadcast_arrays(np.atleast_1d(np.asarray(ages, dtype=float)), np.asarray(period, dtype=float))
        fit = self.first_failure
        estimate = float((self.cumulative(now + more) - self.cumulative(now)).sum())
        if fit.edge is None or not estimate > 0:
            return Estimate.of([estimate])
        with np.errstate(all="ignore"):
            before, after = (np.exp((np.log(age) - fit.edge.location) / fit.edge.spread) for age in (now, now + more))
            logs = np.log((after - before).sum(axis=1, keepdims=True))
            return Estimate.of([estimate, np.exp(-greatest(-logs))[0], np.exp(greatest(logs))[0]])


def power_law(histories: Sequence[History], *, confidence: float = 0.9) -> PowerLaw | None:
    """By maximum likelihood, with the bounds of a Weibull fit. Failures at age 0 are left out; None if none exists."""
    events = Events.of(histories)
    ages, watched = events.age[events.age > 0], events.end > events.start
    if not len(ages) or not watched.any() or ages.min() >= (longest := events.end[watched].max()):
        return None
    ends, starts = events.end[watched], events.start[watched & (events.start > 0)]
    group, failures = np.zeros(len(ends) + len(starts), dtype=np.intp), np.array([float(len(ages))])
    log_age = np.log(np.concatenate([ends, starts]) / longest)
    weight = np.concatenate([np.ones(len(ends)), -np.ones(len(starts))])
    profile = Profile(group, log_age, weight, failures, np.log(ages / longest).sum(keepdims=True))
    sample = Samples([None], np.array([0]), np.log([longest]), failures)
    solution = profile.solve(confidence)
    if solution.found[0] and (inflation := _inflation(events, longest, float(solution.shape[0, 0]))) > 1:
        solution = profile.solve(confidence, inflation)
    fit = fits_of("weibull", sample, solution, confidence)[0]
    return PowerLaw(len(ages), fit.shape, fit.scale, fit) if fit else None


def _inflation(events: Events, longest: float, shape: float) -> float:
    """Machines that differ in rate and are watched at different ages blur the shape: by this factor in variance."""
    ends, starts = (np.minimum(ages / longest, 1) ** shape for ages in (events.end, events.start))
    logs = [np.log(np.maximum(powers, 1e-300)) for powers in (ends, starts)]
    share, first, second = (
        sums(events.owner, ends * logs[0] ** order - starts * logs[1] ** order, events.machines) for order in range(3)
    )
    seen, total, failures = share > 1e-12, share.sum(), len(events.age)
    if seen.sum() < 2:
        return 1.0
    expected, observed = failures * share[seen] / total, np.bincount(events.machine, minlength=events.machines)[seen]
    spread = (((observed - expected) ** 2).sum() * seen.sum() / (seen.sum() - 1) - failures) / (expected**2).sum()
    mean = first.sum() / total
    leverage = ((expected * (first[seen] / share[seen] - mean)) ** 2).sum()
    information = failures * max(1 + second.sum() / total - mean**2, 1e-9)
    # The spread is itself uncertain, so it is taken about one standard error high.
    return float(1 + max(spread, 0) * (1 + np.sqrt(2 / (seen.sum() - 1))) * leverage / information)

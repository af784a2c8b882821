"""Each ship's share of the fleet's demand for a part, and the demand that follows from it."""

from typing import NamedTuple

import numpy as np

from fleet.methods.demand import Counts, Demand, Floats

PRIOR_DEMANDS = 2  # a part's rate on all models weighs as much as this many demands on one model
PRIOR_SCATTER = 0.25  # the relative variance between ships with like equipment, until the fleet shows its own
PRIOR_SHIPS = 10


class Fittings(NamedTuple):
    """A row for each part, ship and model. The first three are places, counted from 0."""

    part: Counts
    ship: Counts
    model: Counts
    exposure: Floats  # the parts fitted, weighted by duty, times the months recorded
    fitted: Floats  # the parts fitted now, weighted by duty


def ship_shares(rows: Fittings, used: Floats, lumpiness: Floats) -> tuple[Floats, Floats]:
    """By part and ship, as `used` is: the share of the demand to come, and its variance over its square.

    A ship expects the fleet's rate for each of its models. Its own use moves it from there as far as ships are seen
    to differ (gamma-Poisson credibility; Bühlmann and Straub, 1970).
    """
    pair = rows.part * used.shape[1] + rows.ship
    kinds, kind = np.unique(rows.part * (rows.model.max(initial=0) + 1) + rows.model, return_inverse=True)

    def by_pair(values: Floats) -> Floats:
        return np.bincount(pair, values, used.size).reshape(used.shape).astype(float)

    exposure = by_pair(rows.exposure)
    demands = used / lumpiness[:, None] * (exposure > 0)
    overall = rate = ((demands.sum(axis=1) + 0.5) / np.maximum(exposure.sum(axis=1), 1e-9))[rows.part]
    for _ in range(10):  # EM: a ship's use is laid on its models in proportion to what they are expected to use
        laid = rate * rows.exposure * (demands / np.maximum(by_pair(rate * rows.exposure), 1e-12)).ravel()[pair]
        evidence = PRIOR_DEMANDS + np.bincount(kind, laid, len(kinds))[kind]
        rate = evidence / (PRIOR_DEMANDS / overall + np.bincount(kind, rows.exposure, len(kinds))[kind])
    expected, ahead = by_pair(rate * rows.exposure), by_pair(rate * rows.fitted)
    # The more of a model's record is the ship's own, the less it can stray from that record.
    free = 1 - by_pair((rate * rows.exposure) ** 2 / evidence) / np.maximum(expected, 1e-12)
    shape = 1 / _scatter(demands, expected, free)
    weight = ahead * (shape + demands) / (shape + expected)
    share = weight / np.maximum(weight.sum(axis=1, keepdims=True), 1e-300)
    of_model = by_pair((rate * rows.fitted) ** 2 / evidence) / np.maximum(ahead, 1e-150) ** 2
    of_model = np.maximum(of_model - 1 / (PRIOR_DEMANDS + demands.sum(axis=1, keepdims=True)), 0)
    return share, (1 / (shape + demands) + of_model * (shape / (shape + expected)) ** 2) * (1 - share)


def _scatter(demands: Floats, expected: Floats, free: Floats) -> float:
    """The relative variance of ships' rates beyond chance, by weighted moments."""
    weight = 1 / (1 + PRIOR_SCATTER * expected) ** 2
    excess = (weight * ((demands - expected) ** 2 - free * expected)).sum()
    scale = (weight * free * expected**2).sum()
    return float(np.clip((excess + PRIOR_SHIPS * PRIOR_SCATTER) / (scale + PRIOR_SHIPS), 0.01, 4))


def share_of(fleet: Demand, lumpiness: Floats, share: Floats, doubt: Floats) -> Demand:
    """The demand of a ship that expects this `share` of the fleet's, which may also allow for another period."""
    unsure = np.maximum(fleet.variance - lumpiness * fleet.mean, 0) / np.maximum(fleet.mean, 1e-12) ** 2
    mean = fleet.mean * share
    return Demand(mean, lumpiness * mean + ((1 + unsure) * (1 + doubt) - 1) * mean**2)

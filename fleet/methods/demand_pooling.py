"""Demand as how often a part is wanted, times how many are then wanted (Croston, 1972).

A few demands say little of either, so both are drawn towards those of the other parts (empirical Bayes).
"""

from typing import NamedTuple

import numpy as np

from fleet.methods.demand import Floats
from fleet.methods.estimates import Flags

PRIOR_PARTS = 3  # against what is learnt across parts, a prior weighs as much as this many of them
PRIOR_LUMP = 9.0  # units at a time, where the catalogue shows lumps
PRIOR_DEMANDS = 2  # the other parts' scatter of lumps weighs as much as this many of a part's own demands
LUMP_MEMORY = 2  # the size of a lump is remembered this many times as long as how often one comes
SKEW_ALLOWANCE = 2.0  # times a single lump's excess over one unit; it fades to nothing in `SKEW_MONTHS`
SKEW_MONTHS = 24


class Pooled(NamedTuple):
    """By part."""

    rate: Floats  # for a month at an exposure of 1
    lumpiness: Floats  # the variance of demand over its mean, at a known rate
    doubt: Floats  # the variance of the rate over its square


def pool(used: Floats, size: Floats, half_life_months: float) -> Pooled:
    """`used` and `size` have a row for each part and a column for each month; a size of 0 is no record."""
    recorded, wanted = (size > 0).astype(float), (used > 0).astype(float)
    # A part is aged from its own last record, so that one not recorded lately keeps its evidence.
    silent = recorded[:, ::-1].argmax(axis=1)
    fading = 0.5 ** (np.arange(used.shape[1])[::-1] / half_life_months)
    slower, refresh = fading ** (1 / LUMP_MEMORY), 2 ** (silent / half_life_months)
    months = np.maximum(recorded @ fading, 1e-300)
    sample = np.maximum(months**2 / np.maximum(recorded @ fading**2, 1e-300), 1)
    chance, chance_variance = _chance(wanted @ fading / months, months * refresh, sample, np.any(size > 0, axis=1))
    lump, lump_variance, lump_doubt = _lumps(used, wanted, slower, recorded.sum(axis=1))
    # A growing fleet shows in how often a slow part is wanted, and in how many of a fast one.
    fleet = (1 - chance) * (size @ fading) / months + chance * (size @ slower) / np.maximum(recorded @ slower, 1e-300)
    lumpiness = np.maximum(lump_variance / lump + lump * (1 - chance), 1)
    doubt = (1 + chance_variance / chance**2) * (1 + lump_doubt) - 1
    return Pooled(chance * lump / np.maximum(fleet, 1e-9), lumpiness, doubt)


def _chance(share: Floats, months: Floats, sample: Floats, known: Flags) -> tuple[Floats, Floats]:
    """The mean and variance of the chance of a demand in a month, under a beta prior fitted by moments."""
    parts = np.count_nonzero(known)
    usual = (share[known].sum() + 0.5) / (parts + 1)
    noise = float(np.mean(1 / sample[known])) if parts else 1.0
    scatter = float(np.var(share[known])) / (usual * (1 - usual)) if parts else 0.0
    between = np.clip((scatter - noise) / max(1 - noise, 1e-9), 0.002, 0.67)
    strength = (parts + PRIOR_PARTS) / (parts * between + PRIOR_PARTS * 0.5) - 1
    chance = (share * months + strength * usual) / (months + strength)
    return chance, chance * (1 - chance) / (months + strength + 1)


def _lumps(used: Floats, wanted: Floats, fading: Floats, months: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean and variance of a month's demand where there is any, and the relative variance of that mean."""
    count, weight = wanted.sum(axis=1), np.maximum(wanted @ fading, 1e-300)
    own, seen = used @ fading / weight, count > 0
    squares = np.maximum(used**2 @ fading / weight - own**2, 0) * count
    # A part wanted in most months shows its rate, not its lumps. A catalogue that goes in ones is believed.
    lumps = own[seen & ((2 * count <= months) | (own > PRIOR_LUMP))]
    prior, weight_of_prior = (PRIOR_LUMP, 1.0) if lumps.max(initial=0) > 2 else (1.0, 0.1)
    usual = np.exp((np.log(lumps).sum() + weight_of_prior * np.log(prior)) / (len(lumps) + weight_of_prior))
    # A part that goes in ones does not borrow the lumps of parts that go in hundreds.
    borrowed = 0.5 / np.maximum(count, 1) ** 2
    lump = np.where(seen, own + borrowed * np.clip(usual - own, 0, 2 * own), usual)
    # Lumps are skewed, so the few of a short history are mostly below their mean.
    young = np.maximum(1 - months / SKEW_MONTHS, 0)
    lump = lump + SKEW_ALLOWANCE * young * (lump - 1) / np.sqrt(np.maximum(count, 1))
    geometric = np.maximum(lump * (lump - 1), 1e-9)  # the variance of lumps of a geometric law
    telling, freedom = (count > 1) & (own > 1), np.maximum(count - 1, 0)
    scatter = ((squares / np.maximum(own * (own - 1), 1e-9))[telling].sum() + PRIOR_PARTS) / (
        freedom[telling].sum() + PRIOR_PARTS
    )
    variance = (squares + PRIOR_DEMANDS * scatter * geometric) / (freedom + PRIOR_DEMANDS)
    sample = np.maximum(weight**2 / np.maximum(wanted @ fading**2, 1e-300), 1)
    return lump, variance, variance / lump**2 / sample

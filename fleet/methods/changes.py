"""Whether a period's total differs from that of the period before by more than chance."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

DRAWS = 20_000
MOST_DRAWN = 200  # events; the smaller ones beyond these add up to a normal law


class Change(NamedTuple):
    rose: bool
    p: float  # two-sided


def change(amounts: ArrayLike, shares: ArrayLike, later: ArrayLike) -> Change:
    """A randomisation test on independent events, each with an amount and a flag for being in the later period.

    If nothing has changed, an event falls in the later period with the chance `shares`: that period's part of the
    exposure. So one costly failure, or one burst of repeats, is one throw of the dice however large it is.
    """
    amount, share, flag = (np.asarray(values, dtype=float) for values in (amounts, shares, later))
    if not ((share > 0) & (share < 1)).all():
        raise ValueError("Each event needs exposure in both periods.")
    excess = float(amount @ (flag - share))
    order = np.argsort(-np.abs(amount), kind="stable")
    large, small = order[:MOST_DRAWN], order[MOST_DRAWN:]
    drawn = np.random.default_rng(0).random((DRAWS, len(large)), dtype=np.float32) < share[large]
    gaps = (drawn @ amount[large] - amount[large] @ share[large] - excess) * (1 if excess > 0 else -1)
    spread = np.sqrt(amount[small] ** 2 @ (share[small] * (1 - share[small])))
    beyond = ndtr(gaps / spread) if spread else gaps >= -1e-9 * np.abs(amount).sum()
    return Change(excess > 0, min(1.0, 2 * (float(beyond.sum()) + 1) / (DRAWS + 1)))

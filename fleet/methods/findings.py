"""The rules by which a scan of the fleet decides what is a finding.

Each takes every test of its kind and holds the false discovery rate among them. Manufacturers and models are
decided by `comparing.bad_actors`. A large fleet proves differences too small to act on, hence the margins.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, gammainc

from fleet.methods.comparing import Ranking, Standing, bad_actors, discoveries
from fleet.methods.comparing.allowances import STEADYING_FAILURES
from fleet.methods.estimates import Flags, Floats, Integers, sums
from fleet.methods.life import Fits
from fleet.methods.recurrence import Trends

SHIP_MARGIN = 1.25
ITEM_MARGIN = 1.5
SHAPE_MARGIN = 1.1


@dataclass(frozen=True, eq=False)
class Tested:
    """One entry for each candidate. `p` is one-sided, and NaN where no test could be made."""

    p: Floats
    found: Flags


class Shapes(NamedTuple):
    """As much of `Fits` as decides on wear-out."""

    p_wears_out: Floats
    shape: Floats


def bad_ships(ranking: Ranking) -> list[Standing]:
    """Of a ranking with `groups_are="ships"`."""
    found = bad_actors(ranking)
    return [ship for ship in found if ship.against_others and (ship.against_others.lower or 0) > SHIP_MARGIN]


def bad_items(failures: Floats, hours: Floats, peers: Integers, ship: Integers) -> Tested:
    """Each item against the others with its number in `peers`, by the exact conditional test.

    It must be shown to fail `ITEM_MARGIN` times as often, on top of any excess of the rest of its ship.
    """
    all_failures, all_hours = sums(peers, failures)[peers], sums(peers, hours)[peers]
    testable = (hours > 0) & (all_hours > hours * (1 + 1e-9))
    with np.errstate(all="ignore"):
        expected, observed = np.where(testable, hours * all_failures / all_hours, 0), failures * testable
        aboard = [sums(ship, own)[ship] - own + STEADYING_FAILURES for own in (observed, expected)]
        allowed = hours * ITEM_MARGIN * np.maximum(aboard[0] / aboard[1], 1)
        p = betainc(np.maximum(failures, 1), all_failures - failures + 1, allowed / (allowed + all_hours - hours))
    return _tested(np.where(testable, np.where(failures > 0, p, 1.0), np.nan))


def wearing_parts(fits: Fits | Shapes) -> Tested:
    return Tested(fits.p_wears_out, discoveries(fits.p_wears_out) & (fits.shape[:, 1] > SHAPE_MARGIN))


def worsening_items(trends: Trends) -> Tested:
    return _tested(trends.p_worsening)


def under_norm(failures: Floats, allowed: Floats) -> Tested:
    """The exact Poisson test of each item's failures against those that its MTBF norm allows in its hours."""
    return _tested(np.where(failures > 0, gammainc(np.maximum(failures, 1), allowed), 1.0))


def _tested(p: Floats) -> Tested:
    return Tested(p, discoveries(p))

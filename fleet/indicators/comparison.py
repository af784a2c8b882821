"""Like with like: observed failures over those expected from the fleet's rate for the same classes."""

from collections import defaultdict
from dataclasses import dataclass

from fleet.indicators.figures import DEFAULT_CONFIDENCE, records_url
from fleet.indicators.groups import Group, groups
from fleet.methods import rates
from fleet.rollups.scope import Scope
from fleet.rollups.selection import Selection
from fleet.rollups.tally import Dimension, tally

STRATUM: list[Dimension] = ["dataset", "class", "time_basis"]


@dataclass(frozen=True)
class Standing:
    group: Group
    observed: int
    expected: float
    ratio: rates.Rate | None  # None where nothing else of its classes has hours, or nothing has failed
    selection: Selection

    @property
    def verdict(self) -> str:
        if self.ratio is None:
            return "no_peers"
        return "worse" if self.ratio.lower > 1 else "better" if self.ratio.upper < 1 else "undecided"

    @property
    def records_url(self) -> str:
        return records_url(self.selection)


def compare(scope: Scope, by: Dimension, *, confidence: float = DEFAULT_CONFIDENCE) -> list[Standing]:
    """Worst first, by the lower bound, so that a group with little evidence does not lead by luck."""
    fleet = tally(scope.fleet_wide(), STRATUM)
    observed: defaultdict[int | None, int] = defaultdict(int)
    expected: defaultdict[int | None, float] = defaultdict(float)
    with_peers = set()
    for (group_id, *stratum), own in tally(scope, [by, *STRATUM]).items():
        everyone = fleet.get(tuple(stratum))
        if own.reported and everyone and everyone.hours > 0:
            observed[group_id] += own.failures
            expected[group_id] += own.hours * everyone.failures / everyone.hours
            if everyone.hours > own.hours * (1 + 1e-9):
                with_peers.add(group_id)
    standings = []
    for group_id, group in groups(by, observed).items():
        count, mean = observed[group_id], expected[group_id]
        ratio = rates.rate(count, mean, confidence=confidence) if mean > 0 and group_id in with_peers else None
        standings.append(Standing(group, count, mean, ratio, scope.selection.where(group.filters)))
    return sorted(standings, key=lambda row: (-row.ratio.lower if row.ratio else 1, row.group.name))

"""Like with like: each group's failures against those of other equipment of the same classes (counting rule 10).

The counts are as recorded. The ratio, the order and the verdict are the adjusted model's (counting rule 17).
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any, Literal

from fleet.analysis.adjusting import Judgement, Judgements, judgements
from fleet.indicators.figures import records_url
from fleet.indicators.groups import Group, groups
from fleet.methods import comparing
from fleet.methods.comparing.adjusted import GroupsAre
from fleet.methods.estimates import Estimate
from fleet.rollups.scope import Scope
from fleet.rollups.selection import Selection
from fleet.rollups.tally import Dimension, Key, Tally, tally

Verdict = Literal["worse", "suspect", "undecided", "better", "no_peers"]
STRATUM: list[Dimension] = ["class", "time_basis", "dataset"]
REST = "the rest of the fleet"


@dataclass(frozen=True)
class Ranked:
    """The verdict "worse" allows for the number of groups tested; a "suspect" would be worse if tested alone."""

    group: Group
    standing: comparing.Standing
    verdict: Verdict
    strata: Mapping[Key, Tally]
    selection: Selection
    raw_ratio: Estimate | None = None  # with only the class held equal
    judgement: Judgement | None = None

    @property
    def ratio(self) -> Estimate | None:
        """Its rate over the others', other things allowed for."""
        return self.standing.against_others

    @property
    def time_basis(self) -> str:
        """The one on which it has most failures, and then most hours."""
        return str(max(self.strata, key=lambda key: (self.strata[key].failures, self.strata[key].hours))[1])

    @property
    def steps(self) -> Mapping[str, float | None]:
        return self.judgement.judged.steps if self.judgement else {}

    @property
    def inseparable_from(self) -> str | None:
        return self.judgement.judged.inseparable_from if self.judgement else None

    @property
    def since(self) -> date | None:
        return self.judgement.since if self.judgement else None

    @property
    def excess_failures(self) -> float:
        """Beyond what it would have had at the others' rates; negative if it had fewer."""
        if self.ratio is None:
            return 0.0
        if self.ratio.estimate == 0:
            return -self.standing.expected
        return self.standing.observed * (1 - 1 / (self.ratio.estimate or float("inf")))

    @cached_property
    def tally(self) -> Tally:
        """Its failures with their cost. The hours are of no use: they may be of both time bases."""
        total = Tally()
        for stratum in self.strata.values():
            total.add(stratum)
        return total

    def _of_the_excess(self, amount: float, known: int) -> float | None:
        return max(self.excess_failures, 0.0) * amount / known if known else None

    @property
    def hours_lost(self) -> float | None:
        return self._of_the_excess(self.tally.restoration_hours, self.tally.restorations)

    @property
    def excess_cost(self) -> float | None:
        return self._of_the_excess(self.tally.cost, self.tally.costs)

    @property
    def records_url(self) -> str:
        return records_url(self.selection)


@dataclass(frozen=True)
class League:
    rows: list[Ranked]  # the selected groups, worst first
    peers: list[Ranked]  # those and the groups that they were compared with
    ranking: comparing.Ranking
    cells: list[comparing.Cell]
    across_ships: bool  # False where it describes these very ships, and says nothing of a make as such


def cells_of(scope: Scope, by: Dimension) -> dict[tuple[Any, int, Key], Tally]:
    """Keyed by group, ship and stratum."""
    if by == "ship":
        return {(key[0], key[0], key[1:]): total for key, total in tally(scope, ["ship", *STRATUM]).items()}
    return {(key[0], key[1], key[2:]): total for key, total in tally(scope, [by, "ship", *STRATUM]).items()}


def league(scope: Scope, by: Dimension) -> League:
    """Makes are compared on the selected ships. Ships, and the makes aboard a single ship, face the whole fleet."""
    scope = scope.grouped_by(by)
    across_ships = by != "ship" and len(scope.ship_ids) > 1
    if not across_ships:
        wide = scope
    elif by in ("manufacturer", "model"):
        wide = replace(scope, model_ids=None)
    else:
        wide = replace(scope, ship_ids=scope.fleet_ship_ids)
    totals = cells_of(wide, by)
    strata: defaultdict[Any, dict[Key, Tally]] = defaultdict(dict)
    if by == "ship":
        for (ship_id, _ship, stratum), total in totals.items():
            strata[ship_id][stratum] = total
    else:
        for key, total in tally(wide, [by, *STRATUM]).items():
            strata[key[0]][key[1:]] = total
    cells = [comparing.Cell(*key, total.failures, total.hours) for key, total in totals.items()]
    if not across_ships and wide != scope.fleet_wide():
        cells += _rest_of_fleet(scope, cells)
    ranking = comparing.rank(cells, groups_are="makes" if across_ships else "ships")
    judged = judgements_of(scope if by == "ship" else wide, by, across_ships)
    named = groups(by, list(strata))
    peers = []
    for raw in ranking.standings:
        if raw.group != REST:
            group, judgement = named[raw.group], judged.of.get(raw.group)
            standing, selection = _adjusted(raw, judgement), scope.selection.where(group.filters)
            verdict = _verdict(standing, judgement)
            peers.append(Ranked(group, standing, verdict, strata[raw.group], selection, raw.against_others, judgement))
    peers.sort(key=lambda row: (row.standing.shrunk is None, -(row.standing.shrunk or 0)))
    ranking = replace(ranking, standings=[row.standing for row in peers])
    selected = set(strata) if wide == scope else {group_id for (group_id,) in tally(scope, [by])}
    return League([row for row in peers if row.standing.group in selected], peers, ranking, cells, across_ships)


def groups_are(by: Dimension, across_ships: bool = True) -> GroupsAre:
    if by == "ship":
        return "ships"
    if by in ("ship_type", "series"):
        return "kinds of ship" if across_ships else "ships"
    return "makes" if across_ships and by != "item" else "these units"


def judgements_of(scope: Scope, by: Dimension, across_ships: bool = True) -> Judgements:
    if by == "ship" and scope.model_ids is None and scope.installation_ids is None:
        return judgements(scope.fleet_wide(), by, "ships")
    return judgements(scope, by, groups_are(by, across_ships), rest=by == "ship" or not across_ships)


def _adjusted(raw: comparing.Standing, judgement: Judgement | None) -> comparing.Standing:
    if judgement is None:
        return replace(raw, against_others=None, shrunk=None, p_worse=None, p_better=None, verdict="no_peers")
    kept: dict[str, Any] = {name: getattr(raw, name) for name in ("group", "ships", "observed", "expected", "ratio")}
    return replace(judgement.judged.standing, **kept)


def _verdict(standing: comparing.Standing, judgement: Judgement | None) -> Verdict:
    if judgement and judgement.worse:
        return "worse"
    if judgement and judgement.judged.inseparable_from:
        return "undecided"
    verdicts: dict[str, Verdict] = {"worse": "suspect", "better": "better", "no_peers": "no_peers"}
    return verdicts.get(standing.verdict, "undecided")


def _rest_of_fleet(scope: Scope, own: list[comparing.Cell]) -> list[comparing.Cell]:
    """One cell a stratum, added up by the database, so that one ship's page does not read every ship's rows."""
    failures: defaultdict[Any, float] = defaultdict(float)
    hours: defaultdict[Any, float] = defaultdict(float)
    for cell in own:
        failures[cell.stratum] += cell.failures
        hours[cell.stratum] += cell.hours
    if len(scope.dataset_ids) == 1:  # The usual case needs no join to the ships.
        totals = {(*key, *scope.dataset_ids): total for key, total in tally(scope.fleet_wide(), STRATUM[:-1]).items()}
    else:
        totals = tally(scope.fleet_wide(), STRATUM)
    return [
        comparing.Cell(REST, REST, stratum, total.failures - failures[stratum], total.hours - hours[stratum])
        for stratum, total in totals.items()
        if stratum in hours and total.hours > hours[stratum] * (1 + 1e-9)
    ]

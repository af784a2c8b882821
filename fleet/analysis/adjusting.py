"""Asking the adjusted model of `fleet.methods.comparing.adjusted` about a selection."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, TypeVar

import numpy as np

from fleet.analysis.fitting import Fitted, fit
from fleet.methods.comparing.adjusted import LEFT_OUT, GroupsAre, Judged
from fleet.methods.comparing.changes import recovered, worse_today
from fleet.methods.comparing.panel import distinct
from fleet.rollups.models import FailureFact, Level, TotalHours
from fleet.rollups.remembering import LARGE_FROM_SHIPS, held, kept
from fleet.rollups.scope import Scope
from fleet.rollups.tally import Dimension

T = TypeVar("T")
REMEMBERED_FROM_SHIPS = LARGE_FROM_SHIPS
"""Of the whole fleet, since the model is fitted to all of it whatever the selection."""
REST = -2
"""Stands for the rest of the fleet, among the ids of groups."""


@dataclass(frozen=True)
class Judgement:
    """What the model says of one group."""

    judged: Judged
    worse: bool  # allowing for the number of groups tested
    recovered: bool
    since: date | None  # where only the records since then speak of today
    class_ids: list[int]  # those that hold its excess


@dataclass(frozen=True)
class Judgements:
    of: dict[Any, Judgement]
    ship_spread: float = 0.0


def fitted(scope: Scope) -> Fitted | None:
    """Of the whole visible fleet, in the scope's dates and kinds of failure. None if nothing has hours."""
    fleet = replace(scope.fleet_wide(), class_ids=None, time_bases=None)
    components = scope.once("components", TotalHours.objects.filter(level=Level.COMPONENT).exists)
    if not (components or scope.once("charged", FailureFact.objects.filter(pk__lt=0).exists)):
        fleet = fleet.of_main_items()  # Every level gives the same.
    question = fleet.ship_ids, fleet.start, fleet.end, fleet.acts, fleet.parts_per_item, fleet.levels
    return scope.once(fitted, lambda: held(fleet, "fit", lambda: fit(fleet)), question)


def judgements(
    scope: Scope, by: Dimension, groups_are: GroupsAre, *, rest: bool = False, only: tuple[Any, Any, Any] | None = None
) -> Judgements:
    """The scope's groups against one another and, with `rest`, against the rest of the fleet too.

    `only` names two groups and the strata in which to compare them.
    """

    def judge() -> Judgements:
        if (fleet := fitted(scope)) is None:
            return Judgements({})
        chosen, ids = fleet.units_of(scope), fleet.ids[by]
        if only:
            chosen &= np.isin(ids, [only[0] or 0, only[1] or 0]) & fleet.units_in(only[2])
        labels, group = distinct(np.where(chosen, ids, REST))
        taking_part = fleet.units_of(scope.fleet_wide()) if rest else chosen
        comparison = fleet.model.compare(np.where(taking_part, group, LEFT_OUT), groups_are)
        worse, better = set(worse_today(comparison)), set(recovered(comparison))
        of = {
            int(labels[number]) or None: Judgement(
                judged,
                number in worse,
                number in better,
                fleet.day(judged.recovery.since) if judged.recovery else None,
                list(dict.fromkeys(fleet.strata[stratum][0] for stratum in judged.worse_in)),
            )
            for number, judged in comparison.groups.items()
        }
        return Judgements(of, comparison.ship_spread)

    return remembered(scope, (by, groups_are, rest, only), judge)


def p_of_rise(scope: Scope) -> float:
    """One-sided, that the selection's failures rise no faster than those reported in the rest of the fleet."""

    def test() -> float:
        fleet = fitted(scope)
        return fleet.model.p_of_rise(fleet.units_of(scope)) if fleet else 0.0

    return remembered(scope, "rise", test)


def remembered(scope: Scope, question: object, answer: Callable[[], T]) -> T:
    return kept(scope, question, answer) if len(scope.fleet_ship_ids) >= REMEMBERED_FROM_SHIPS else answer()

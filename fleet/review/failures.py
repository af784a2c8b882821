"""One period's failures, summed up ship by ship. They count whether or not hours were reported."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
from django.db.models.functions import Coalesce

from fleet.methods.comparing.repeats import REPEAT_DAYS
from fleet.methods.estimates import Floats, Integers, numbered, sums
from fleet.methods.quarters import Quarter
from fleet.rollups.models import Counting
from fleet.rollups.scope import Scope
from fleet.rollups.tally import Tally

REPEAT_WITHIN = timedelta(days=REPEAT_DAYS)
FAILURES = (Counting.COUNTED, Counting.NO_HOURS)
AMOUNTS = ("number", "of_critical", "repeats", "cost", "off_hire_hours")


class Failure(NamedTuple):
    act_id: int
    item_id: int  # the position that failed, which may be a component
    critical: bool
    date: date
    number: int  # of like failures in the act
    cost: float | None
    unconverted: bool
    off_hire_hours: float | None
    episode: int  # the id of the first act in a run of repeats

    @property
    def repeats(self) -> int:
        return self.number if self.episode != self.act_id else 0

    @property
    def of_critical(self) -> int:
        return self.number * self.critical


class Repeated(NamedTuple):
    """An item that had repeat failures."""

    item_id: int
    failures: int
    repeats: int
    latest_day: int  # an ordinal
    latest_act_id: int


@dataclass(frozen=True)
class ShipFailures:
    total: Tally = field(default_factory=Tally)
    critical: Counter[int] = field(default_factory=Counter)  # by the quarter's index
    repeats: int = 0
    repeated: Integers = field(default_factory=lambda: np.zeros((0, len(Repeated._fields)), np.intp))
    episodes: Floats = field(default_factory=lambda: np.zeros((len(AMOUNTS), 0)))  # each of AMOUNTS, of each run


def failures_by_ship(scope: Scope) -> dict[int, ShipFailures]:
    """The days before the period are read too, to tell which failures repeat one."""
    start = scope.start or date.min + REPEAT_WITHIN
    facts = replace(scope, start=start - REPEAT_WITHIN).facts()
    rows: Any = facts.filter(counting__in=FAILURES, date__isnull=False).values_list(
        *("ship", "part_key", "act", Coalesce("act__component", "act__position")),
        Coalesce("act__component__critical", "act__position__critical"),
        *("date", "count", "cost", "unconverted", "off_hire_hours"),
    )
    latest: dict[tuple[int, str], Failure] = {}
    by_ship: defaultdict[int, list[Failure]] = defaultdict(list)
    for ship_id, part, act_id, item_id, critical, day, *rest in rows.order_by("date", "act"):
        last = latest.get((item_id, part))
        episode = last.episode if last and day - last.date <= REPEAT_WITHIN else act_id
        failure = latest[item_id, part] = Failure._make([act_id, item_id, critical, day, *rest, episode])
        if day >= start:
            by_ship[ship_id].append(failure)
    return {ship_id: _summed_up(failures) for ship_id, failures in by_ship.items()}


def _summed_up(failures: list[Failure]) -> ShipFailures:
    total, critical, every, again, latest = Tally(), Counter[int](), Counter[int](), Counter[int](), {}
    for failure in failures:
        total.failures += failure.number
        total.costs += failure.number * (failure.cost is not None)
        total.cost += failure.cost or 0
        total.unconverted += failure.number * failure.unconverted
        total.off_hires += failure.number * (failure.off_hire_hours is not None)
        total.off_hire_hours += failure.off_hire_hours or 0
        every[failure.item_id] += failure.number
        if failure.critical:
            critical[Quarter.index_of(failure.date)] += failure.number
        if failure.repeats:
            again[failure.item_id] += failure.repeats
            latest[failure.item_id] = failure
    repeated = [Repeated(pk, every[pk], again[pk], last.date.toordinal(), last.act_id) for pk, last in latest.items()]
    run = numbered(failure.episode for failure in failures)[1]
    episodes = [sums(run, np.array([getattr(failure, name) or 0 for failure in failures], float)) for name in AMOUNTS]
    listed = np.array(repeated, np.intp).reshape(-1, len(Repeated._fields))
    return ShipFailures(total, critical, again.total(), listed, np.array(episodes))

"""A data set's units and acts as arrays: a million acts take 60 MB so, and a gigabyte as objects."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Q, QuerySet

from fleet.database.arrays import ArrayQuery
from fleet.methods.estimates import Flags, Floats, Integers, sums
from fleet.rollups.models import Counting, FailureFact, ItemHours
from fleet.rollups.scope import Scope

SHIPS_AT_ONCE = 20


@dataclass(frozen=True, eq=False)
class Units:
    """Those with reported hours, by id."""

    id: Integers
    ship: Integers
    model: Integers  # 0 where it is not stated
    peers: Integers  # one number for each model, class and time basis
    time_basis: Integers  # an index of `time_bases`
    time_bases: list[str]
    start: Floats  # this and `end`: the unit's own total of hours
    end: Floats

    @classmethod
    def of(cls, scope: Scope) -> "Units":
        numbers = ("installation", "ship", "model", "equipment_class", "hours_at_start", "hours")
        columns, (time_bases,) = _columns(scope, ItemHours.objects.all(), numbers, ("time_basis",))
        order = np.argsort(columns[0])
        *ids, start, hours, bases = (column[order] for column in columns)
        unit, ship, model, kind, basis = (np.nan_to_num(column).astype(np.intp) for column in (*ids, bases))
        peers = np.unique((model * (kind.max(initial=0) + 1) + kind) * len(time_bases) + basis, return_inverse=True)[1]
        return cls(unit, ship, model, peers, basis, time_bases, start, start + hours)


class Toll(NamedTuple):
    """What a subject's counted failures took, each sum with the number of failures that it is known for."""

    restoration_hours: float = 0.0
    restorations: float = 0
    cost: float = 0.0
    costs: float = 0


@dataclass(frozen=True, eq=False)
class Acts:
    """The counted failures of those units, and the other acts that replaced a part."""

    unit: Integers  # an index of the units
    hours: Floats
    number: Floats
    counted: Flags
    renews: Flags
    restoration_hours: Floats  # NaN where it is not known
    part: Integers  # an index of `parts`
    parts: list[str]
    position: Integers  # an index of `positions`
    positions: list[str]
    cost: Floats | float = np.nan  # of the whole act; NaN where it is not known

    @classmethod
    def of(cls, scope: Scope, units: Units) -> "Acts":
        failures = [Counting.COUNTED.value, Counting.NO_HOURS.value]
        rows = FailureFact.objects.filter(Q(counting__in=failures) | Q(replaced=True))
        numbers = ("installation", "hours_at_failure", "count", "restoration_hours", "cost", "replaced", "counted")
        rows = rows.annotate(counted=Q(counting=Counting.COUNTED))
        columns, (parts, positions) = _columns(scope, rows, numbers, ("part_key", "part_position"))
        known = np.isin(columns[0], units.id)
        unit, hours, number, restoration, cost, replaced, counted, *coded = (column[known] for column in columns)
        part, position = (column.astype(np.intp) for column in coded)
        index = np.searchsorted(units.id, unit)
        return cls(
            index, hours, number, counted > 0, replaced != 0, restoration, part, parts, position, positions, cost
        )

    def placed(self, units: Units) -> Flags:
        """Whether each lies within its unit's reported hours. `fleet.indicators.lives` places the others by date."""
        return (units.start[self.unit] <= self.hours) & (self.hours <= units.end[self.unit])

    def mean_restoration(self, group: Integers, size: int) -> Floats:
        """Of the counted failures of each group of acts; NaN where none is timed."""
        hours, timed = self.tolls(group, size).T[:2]
        with np.errstate(invalid="ignore"):
            return np.divide(hours, timed, dtype=float)

    def tolls(self, group: Integers, size: int) -> Floats:
        """A row of `Toll` for each group of acts."""
        timed, costed = (self.number * (self.counted & ~np.isnan(x)) for x in (self.restoration_hours, self.cost))
        columns = timed * np.nan_to_num(self.restoration_hours), timed, np.nan_to_num(self.cost) * self.counted, costed
        return np.array([sums(group, column, size) for column in columns]).T


def _columns(
    scope: Scope, rows: QuerySet[Any], numbers: tuple[str, ...], texts: tuple[str, ...]
) -> tuple[list[Floats], list[list[str]]]:
    """A column for each field, with NaN for null and a text's index among the distinct texts; and those texts."""
    indexes: list[defaultdict[str, int]] = [defaultdict(count().__next__) for _text in texts]
    blocks = [np.empty((len(numbers) + len(texts), 0))]
    for at in range(0, len(scope.ship_ids), SHIPS_AT_ONCE):
        some = replace(scope, ship_ids=scope.ship_ids[at : at + SHIPS_AT_ONCE])
        fields = ArrayQuery(some.narrow(rows), *numbers, *texts).read()
        named = zip(indexes, fields[len(numbers) :], strict=True)
        coded = [np.fromiter(map(index.__getitem__, own), float, len(own)) for index, own in named]
        blocks.append(np.array([*fields[: len(numbers)], *coded]))
    return list(np.concatenate(blocks, axis=1)), [list(index) for index in indexes]

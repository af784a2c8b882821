"""A data set's units and acts as arrays: a million acts take 60 MB so, and a gigabyte as objects."""

from dataclasses import dataclass

import numpy as np
from django.db.models import Q

from fleet.analysis.columns import read_columns
from fleet.methods.estimates import Flags, Floats, Integers, sums
from fleet.rollups.models import Counting, FailureFact, ItemHours
from fleet.rollups.scope import Scope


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
        columns, (time_bases,) = read_columns(scope, ItemHours.objects.all(), numbers, ("time_basis",))
        order = np.argsort(columns[0])
        *ids, start, hours, bases = (column[order] for column in columns)
        unit, ship, model, kind, basis = (np.nan_to_num(column).astype(np.intp) for column in (*ids, bases))
        peers = np.unique((model * (kind.max(initial=0) + 1) + kind) * len(time_bases) + basis, return_inverse=True)[1]
        return cls(unit, ship, model, peers, basis, time_bases, start, start + hours)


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

    @classmethod
    def of(cls, scope: Scope, units: Units) -> "Acts":
        failures = [Counting.COUNTED.value, Counting.NO_HOURS.value]
        rows = FailureFact.objects.filter(Q(counting__in=failures) | Q(replaced=True))
        numbers = ("installation", "hours_at_failure", "count", "restoration_hours", "replaced", "counted")
        rows = rows.annotate(counted=Q(counting=Counting.COUNTED))
        columns, (parts, positions) = read_columns(scope, rows, numbers, ("part_key", "part_position"))
        known = np.isin(columns[0], units.id)
        unit, hours, number, restoration, replaced, counted, *coded = (column[known] for column in columns)
        part, position = (column.astype(np.intp) for column in coded)
        index = np.searchsorted(units.id, unit)
        return cls(index, hours, number, counted > 0, replaced != 0, restoration, part, parts, position, positions)

    def placed(self, units: Units) -> Flags:
        """Whether each lies within its unit's reported hours. `fleet.indicators.lives` places the others by date."""
        return (units.start[self.unit] <= self.hours) & (self.hours <= units.end[self.unit])

    def mean_restoration(self, group: Integers, size: int) -> Floats:
        """Of the counted failures of each group of acts; NaN where none is timed."""
        timed = self.number * (self.counted & ~np.isnan(self.restoration_hours))
        with np.errstate(invalid="ignore"):
            return sums(group, timed * np.nan_to_num(self.restoration_hours), size) / sums(group, timed, size)

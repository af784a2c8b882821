"""The arrays of a whole scope in their released form, for programs that use them. The scan reads extracts instead."""

from dataclasses import dataclass

import numpy as np

from fleet.indicators.extracts import ages, columns
from fleet.indicators.extracts.ages import PartOfModel
from fleet.methods.comparing.panel import coded
from fleet.methods.estimates import Flags, Floats, Integers, sums
from fleet.methods.life import Lives
from fleet.methods.recurrence.histories import Events
from fleet.rollups.models import Counting, ItemHours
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
        units = columns.Units.of(scope)
        ships = dict(scope.narrow(ItemHours.objects.all()).values_list("installation", "ship"))
        ship = np.array([ships[pk] for pk in units.id.tolist()], dtype=np.intp)
        peers = coded(units.model, units.equipment_class, units.time_basis)
        return cls(units.id, ship, units.model, peers, units.time_basis, units.time_bases, units.start, units.end)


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
        acts = _read(scope)[1]
        acts = acts.where(acts.counted_as(Counting.COUNTED, Counting.NO_HOURS) | (acts.replaced == 1))
        told = acts.unit, acts.hours, acts.number, acts.counted, acts.replaced != 0, acts.restoration_hours
        return cls(*told, acts.part, acts.labels["part"], acts.position, acts.labels["position"])

    def placed(self, units: Units) -> Flags:
        """Whether each lies within its unit's reported hours."""
        return (units.start[self.unit] <= self.hours) & (self.hours <= units.end[self.unit])

    def mean_restoration(self, group: Integers, size: int) -> Floats:
        """Of the counted failures of each group of acts; NaN where none is timed."""
        timed = self.number * (self.counted & ~np.isnan(self.restoration_hours))
        with np.errstate(invalid="ignore"):
            return sums(group, timed * np.nan_to_num(self.restoration_hours), size) / sums(group, timed, size)


def histories(scope: Scope, units: Units, acts: Acts) -> tuple[Integers, Events]:
    """Of the scope's units with enough failures for a trend: their indexes, and a machine for each."""
    return ages.histories(scope, *_read(scope))


def lives_by_model(scope: Scope, units: Units, acts: Acts) -> dict[PartOfModel, Lives]:
    """Of each listed part in the scope."""
    (read, its_acts), listed = _read(scope), ages.fittings()
    rows, keys = ages.life_rows(scope, read, its_acts, listed)[0], ages.keys_of(listed)
    samples = {}
    for at in ages.members(coded(read.model[rows.unit], read.time_basis[rows.unit], rows.part)):
        unit = rows.unit[at[0]]
        part = PartOfModel(int(read.model[unit]), keys[rows.part[at[0]]], read.time_bases[read.time_basis[unit]])
        samples[part] = ages.sample_of(rows._asdict(), at)
    return samples


def _read(scope: Scope) -> tuple[columns.Units, columns.Acts]:
    units = columns.Units.of(scope)
    return units, columns.Acts.of(scope, units)

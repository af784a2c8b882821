"""Units and their acts as arrays, of a scope or of one ship."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
from django.db import connection
from django.db.models import OuterRef, Q, QuerySet, Subquery, TextField, Value
from django.db.models.functions import Cast, Coalesce

from fleet.database.arrays import SHIP, ArrayQuery
from fleet.methods.estimates import Flags, Floats, Integers
from fleet.register.models import Ship, ShipVersion
from fleet.reports.models import FailureAct
from fleet.rollups.models import Counting, FailureFact, ItemHours, Level
from fleet.rollups.placing import Placed, place
from fleet.rollups.scope import OWN, Scope, fleet_of

UNIT_COLUMNS: dict[str, Any] = {
    "id": "installation",
    "model": "model",
    "equipment_class": "equipment_class",
    "level": "level",
    "position": "installation__position",
    "critical": "installation__position__critical",
    "start": "hours_at_start",
    "hours": "hours",
    "first_day": "first_day",
    "last_day": "last_day",
    "made": "installation__manufactured",
    "installed": "installation__installed",
    "guessed": "installation__dates_estimated",
    "removed": "installation__removed",
    "time_basis": "time_basis",
    "name": "installation__position__name",
}
# Looked up act by act: for a join, PostgreSQL may choose to read the whole fleet's acts for each ship.
_ACT = FailureAct.objects.filter(pk=OuterRef("act")).order_by()
ACT_COLUMNS: dict[str, Any] = {
    "id": "pk",
    "unit": "installation",
    "level": "level",
    "day": "date",
    "quarter": "quarter",
    "hours": "hours_at_failure",
    "number": "count",
    "replaced": "replaced",
    "consequence": "consequence",
    "restoration_hours": "restoration_hours",
    "cost": "cost",
    "off_hire_hours": "off_hire_hours",
    "tells_of_parts": Subquery(_ACT.annotate(told=Q(part_hours__isnull=False) | Q(parts_failed__gt=1)).values("told")),
    "counting": "counting",
    "part": "part_key",
    "position": "part_position",
    "parts_used": Coalesce(Cast(Subquery(_ACT.values("parts_used")), TextField()), Value(""), output_field=TextField()),
}


@dataclass(frozen=True, eq=False)
class Units:
    """Those with reported hours, by id. A day is an ordinal, and NaN where it is not known."""

    id: Integers
    model: Integers  # 0 where it is not stated
    equipment_class: Integers
    level: Integers
    position: Integers
    critical: Floats
    start: Floats  # this and `end`: the unit's own total of hours
    hours: Floats
    first_day: Floats
    last_day: Floats
    made: Floats
    installed: Floats
    guessed: Floats
    removed: Floats
    time_basis: Integers  # an index of `time_bases`
    name: Integers  # an index of `names`, its position's
    time_bases: list[str]
    names: list[str]

    @classmethod
    def of(cls, scope: Scope) -> "Units":
        return cls.read(_query(scope.narrow(ItemHours.objects.all())))

    @classmethod
    def read(cls, query: ArrayQuery, ship_id: int = SHIP) -> "Units":
        columns, texts = _read(query, UNIT_COLUMNS, ship_id)
        for name in ("id", "model", "equipment_class", "level", "position"):
            columns[name] = np.nan_to_num(columns[name]).astype(np.intp)
        order = np.argsort(columns["id"])
        columns = {name: column[order] for name, column in columns.items()}
        return cls(**columns, time_bases=texts["time_basis"], names=texts["name"])

    @cached_property
    def end(self) -> Floats:
        return self.start + self.hours


@dataclass(frozen=True, eq=False)
class Acts:
    """The accepted acts of those units, by unit, part and day. NaN stands for what is not known."""

    id: Floats  # of the `FailureFact`
    unit: Integers  # an index of the units
    level: Floats
    day: Floats
    quarter: Floats
    hours: Floats
    number: Floats
    replaced: Floats
    consequence: Floats
    restoration_hours: Floats
    cost: Floats
    off_hire_hours: Floats
    tells_of_parts: Floats  # 1 if it states the part's own hours, or that several failed
    counting: Integers  # this and the next three: an index of the labels under the same name
    part: Integers
    position: Integers
    parts_used: Integers  # in JSON, or empty
    labels: dict[str, list[str]]

    @classmethod
    def of(cls, scope: Scope, units: Units) -> "Acts":
        return cls.read(_query(scope.narrow(FailureFact.objects.all())), units)

    @classmethod
    def read(cls, query: ArrayQuery, units: Units, ship_id: int = SHIP) -> "Acts":
        columns, labels = _read(query, ACT_COLUMNS, ship_id)
        order = np.lexsort([columns[name] for name in ("id", "day", "part", "unit")])
        order = order[np.isin(columns["unit"][order], units.id)]
        columns["unit"] = np.searchsorted(units.id, columns["unit"])
        return cls(**{name: column[order] for name, column in columns.items()}, labels=labels)

    def where(self, chosen: Flags) -> "Acts":
        return replace(self, **{name: getattr(self, name)[chosen] for name in ACT_COLUMNS})

    def counted_as(self, *countings: str) -> Flags:
        return np.isin(self.labels["counting"], countings)[self.counting]

    @cached_property
    def counted(self) -> Flags:
        return self.counted_as(Counting.COUNTED)

    def placed(self, units: Units) -> Flags:
        """Whether each lies within its unit's reported hours. `fleet.indicators.lives` places the others by date."""
        return (units.start[self.unit] <= self.hours) & (self.hours <= units.end[self.unit])


class ShipRecords:
    """What a ship's extracts are made from. Each part is read when it is first asked for."""

    def __init__(self, ship_id: int, refreshed: tuple[int, Placed] | None = None) -> None:
        self.ship_id, self._refreshed = ship_id, refreshed

    @cached_property
    def placed(self) -> Placed:
        """All its accepted records. Those that a refresh has just read serve, unless another has followed it."""
        if self._refreshed and ShipVersion.objects.filter(ship=self.ship_id, computed=self._refreshed[0]).exists():
            return self._refreshed[1]
        return place(self.ship_id)

    @cached_property
    def units(self) -> Units:
        return Units.read(_of_a_ship(ItemHours, connection.vendor), self.ship_id)

    @cached_property
    def acts(self) -> Acts:
        """A component's act stands twice, once at each level."""
        return Acts.read(_of_a_ship(FailureFact, connection.vendor), self.units, self.ship_id)

    @cached_property
    def own_acts(self) -> Acts:
        """Each once, under whatever failed."""
        return self.acts.where(self.acts.level != Level.CHARGED)

    @cached_property
    def scope(self) -> Scope:
        """The ship alone, with each failure under whatever failed."""
        dataset_id = Ship.objects.filter(pk=self.ship_id).values_list("dataset", flat=True).first()
        return replace(fleet_of(dataset_id), ship_ids=[self.ship_id], levels=OWN)


def _query(rows: QuerySet[Any]) -> ArrayQuery:
    return ArrayQuery(rows, *(UNIT_COLUMNS if rows.model is ItemHours else ACT_COLUMNS).values())


@cache
def _of_a_ship(table: Any, _vendor: str) -> ArrayQuery:
    return _query(table.objects.filter(ship=SHIP))


def _read(query: ArrayQuery, names: dict[str, Any], ship_id: int) -> tuple[dict[str, Any], dict[str, list[str]]]:
    """A column of text becomes indexes of its labels, which are in order."""
    columns, labels = dict(zip(names, query.read(ship_id), strict=True)), {}
    for name, column in columns.items():
        if isinstance(column, list):
            labels[name] = sorted(set(column))
            numbers = {label: number for number, label in enumerate(labels[name])}
            columns[name] = np.fromiter(map(numbers.__getitem__, column), np.intp, len(column))
    return columns, labels

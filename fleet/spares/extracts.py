"""What planning needs of each ship's records, as extracts, so that a change to one ship rereads only that ship."""

import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from enum import IntEnum
from functools import cache, cached_property
from math import ceil
from typing import Any
from zlib import crc32

import numpy as np
from django.db import connection
from django.db.models import F, OuterRef, Subquery
from numpy.typing import NDArray

from fleet.database.arrays import SHIP, ArrayQuery
from fleet.database.bulk import OneOf
from fleet.database.storing import Coded
from fleet.indicators.extracts import storing
from fleet.indicators.extracts.columns import ShipRecords
from fleet.indicators.extracts.lives import LIVES
from fleet.indicators.extracts.storing import TEXT, Columns, Kind, Made
from fleet.register.models import Installation, Position, TimeBasis
from fleet.register.names import name_key
from fleet.reports.models import MaintenanceRecord
from fleet.rollups.models import Counting, FailureFact, Level, QuarterHours, WorkFact
from fleet.rollups.placing import COUNTINGS, WORK_KINDS, Placed
from fleet.spares import intervals
from fleet.spares.kits import KitNeed, kit_needs
from fleet.spares.memo import Memo
from fleet.spares.models import Store
from fleet.spares.months import DAYS_A_YEAR, LAST_DAY
from fleet.spares.naming import PartNames

Rows = NDArray[Any]
UNSTATED = -1  # in place of a quantity, where an act does not say whether its part was replaced
GREATEST_QUANTITY = 2**31 - 1


class Source(IntEnum):
    """Why a part was used."""

    FAILED = 0
    JOB = 1
    OVERHAUL = 2


# A day is an ordinal. A model is 0 where it is not stated.
LAYOUTS = {
    "quarters": {"quarter": "<i4"},
    "stays": {"model": "<i8", "installed": "<i4", "removed": "<i4"},
    # A name is a part's key, its number and the model, in JSON.
    "uses": {"name": TEXT, "day": "<i4", "source": "<i1", "quantity": "<i4"},
    # A unit with no reported hours has a last day of 0. "removal" changes with what tells why it was taken out.
    "units": {
        "id": "<i8", "model": "<i8", "installed": "<i4", "removed": "<i4", "critical": "?", "in_critical": "?",
        "component": "?", "calendar": "?", "total_hours": "<f8", "yearly_hours": "<f8", "last_day": "<i4",
        "removal": "<u4",
    },
    "works": intervals.LAYOUT,
}  # fmt: skip


class Extracts:
    """Those of a store's ships. One that is out of date is made again, and stored only with `keep`."""

    def __init__(self, store: Store, *, keep: bool = False) -> None:
        self.store, self.memo, self._keep = store, Memo(store), keep
        ships = dict(store.ships().order_by("pk").values_list("pk", "withdrawn"))
        self.ship_ids = list(ships)
        self.withdrawals = np.array([(day or date.max).toordinal() for day in ships.values()], int)

    @cached_property
    def own(self) -> storing.Extracts:
        return storing.Extracts(SPARES, self.ship_ids, keep=self._keep)

    @cached_property
    def lives(self) -> storing.Extracts:
        return storing.Extracts(LIVES, self.ship_ids, keep=self._keep)

    def table(self, name: str) -> Columns:
        """By column, ship after ship. "ship" is a place in `ship_ids`."""
        (columns,) = self.own.tables(name)
        return columns | {"ship": self.places(columns["ship"])}

    def places(self, ship_ids: Rows) -> Rows:
        """`ship_ids` are in order."""
        sizes = np.diff(np.searchsorted(ship_ids, self.ship_ids), append=len(ship_ids))
        return np.repeat(np.arange(len(self.ship_ids), dtype=np.int32), sizes)

    @cached_property
    def units(self) -> Columns:
        return self.table("units")

    @cached_property
    def units_digest(self) -> str:
        return self.own.digests("units").get(0, "")

    @cached_property
    def uses(self) -> Columns:
        """The column "name" is a place in "parts" and "models", which hold ids. A part is 0 if none fits the name."""
        columns = self.table("uses")
        named = [json.loads(label) for label in columns["name"].labels]
        parts = np.array([self.names.find(*name) or 0 for name in named], np.int64)
        models = np.array([name[2] for name in named], np.int64)
        return columns | {"name": columns["name"].index, "parts": parts, "models": models}

    @cached_property
    def kits(self) -> list[KitNeed]:
        return kit_needs(self.store) if self.ship_ids else []

    @cached_property
    def names(self) -> PartNames:
        return PartNames()


def _make(records: ShipRecords) -> Made:
    units = _units(records)
    stays = np.unique([units[name][units["model"] > 0] for name in LAYOUTS["stays"]], axis=1)
    tables = {
        "quarters": {"quarter": _quarters(records.ship_id)},
        "stays": dict(zip(LAYOUTS["stays"], stays, strict=True)),
        "uses": _uses(records.placed),
        "units": units,
        "works": intervals.of_ship(records.placed),
    }
    return Made({(name, 0): columns for name, columns in tables.items()})


SPARES = Kind("spares", 1, LAYOUTS, _make)


def _quarters(ship: int) -> Any:
    """A ship that never reports hours is taken to report from its first job to its last."""
    if reported := sorted(QuarterHours.objects.filter(ship=ship).values_list("quarter", flat=True).distinct()):
        return reported
    jobs = FailureFact.objects.filter(ship=ship), WorkFact.objects.filter(ship=ship, record__parts_used__isnull=False)
    quarters = [quarter for facts in jobs for quarter in facts.values_list("quarter", flat=True).distinct() if quarter]
    return np.arange(min(quarters, default=1), max(quarters, default=0) + 1)


@cache
def _units_query(_vendor: str) -> ArrayQuery:
    positions = Position.objects.filter(ship=SHIP).order_by()
    return ArrayQuery(
        Installation.objects.filter(OneOf(F("position"), positions.values("pk")), position__ship=SHIP),
        "pk", "model", "installed", "removed", "position__critical",
        Subquery(Position.objects.filter(pk=OuterRef("position__parent")).order_by().values("critical")),
        "position__parent", "position__time_basis", "hours_at_start",
        "serial", "removal_reason", "dates_estimated", "moved_to",
    )  # fmt: skip


def _units(records: ShipRecords) -> Columns:
    """By id."""
    read = _units_query(connection.vendor).read(records.ship_id)
    columns = [np.array(own, object) if isinstance(own, list) else own for own in read]
    order = np.argsort(columns[0])
    pk, model, installed, removed, critical, main_critical, parent, basis, age, *told = (own[order] for own in columns)
    timed, (yearly_hours, last_day) = records.units, np.zeros((2, len(pk)))
    known = np.isin(timed.id, pk)  # The rollups may still hold one that has been deleted.
    at = np.searchsorted(pk, timed.id[known])
    age[at], last_day[at] = timed.end[known], timed.last_day[known]
    yearly_hours[at] = (timed.hours * DAYS_A_YEAR / (timed.last_day - timed.first_day + 1))[known]
    rows = zip(*(own.tolist() for own in told), strict=True)
    return {
        "id": pk, "model": np.nan_to_num(model),
        "installed": np.nan_to_num(installed, nan=1), "removed": np.nan_to_num(removed, nan=LAST_DAY),
        "critical": critical == 1, "in_critical": main_critical == 1, "component": ~np.isnan(parent),
        "calendar": basis == TimeBasis.CALENDAR.value, "total_hours": age, "yearly_hours": yearly_hours,
        "last_day": last_day, "removal": [crc32(repr(row).encode()) for row in rows],
    }  # fmt: skip


def _uses(placed: Placed) -> Columns:
    """A dependent failure uses up a part like any other, so it counts here."""
    acts, on_units, works = placed.acts, placed.placements, placed.works
    counted = (acts.counting != COUNTINGS.index(Counting.RULED_OUT)) & ~np.isnan(on_units.day)
    of_acts = [acts.replaced, acts.count, acts.parts_failed, acts.part_key]
    found: list[tuple[str, Source, int, list[float]]] = []
    for used_in, jobs, chosen, unit, days, more in (
        (_used_in_act, acts, counted, on_units.unit, on_units.day, of_acts),
        (_used_in_work, works, works.routine == 0, placed.work_units, works.day, [works.kind]),
    ):
        at = np.flatnonzero(chosen & (jobs.level != Level.CHARGED))
        columns = (own[at] for own in (intervals.models_of(placed, unit), *more, jobs.parts_used))
        told = [(own if own.dtype == object else np.nan_to_num(own, nan=-1).astype(int)).tolist() for own in columns]
        # Most jobs differ only in their day, so each kind is read once.
        alike = defaultdict[Any, list[float]](list)
        for kind, day in zip(zip(*told, strict=True), days[at].tolist(), strict=True):
            alike[kind].append(day)
        for (model, *rest), own_days in alike.items():
            for key, number, source, quantity in used_in(*rest):
                name = json.dumps([key, number, model])
                found.append((name, source, min(quantity, GREATEST_QUANTITY), sorted(own_days)))
    names, sources, quantities, all_days = list(zip(*sorted(found), strict=True)) or [()] * 4
    sizes = np.array(list(map(len, all_days)), int)
    return {
        "name": Coded(np.repeat(np.searchsorted(labels := sorted(set(names)), names), sizes), labels),
        "day": np.concatenate([[], *all_days]),
        "source": np.repeat(sources, sizes),
        "quantity": np.repeat(quantities, sizes),
    }


Used = Iterator[tuple[str, str, Source, int]]  # a part's key and number, why, and how many


def _used_in_act(replaced: int, count: int, each: int, key: str, parts_used: str | None) -> Used:
    """`replaced` and `each` are -1 where the act does not say."""
    lines = _lines(parts_used)
    for name, number, quantity in lines:
        if name != key:
            yield name, number, Source.JOB, 1 if quantity is None else quantity
    # The failed part may stand among the parts used too, and is then counted once.
    own = [(number, quantity) for name, number, quantity in lines if name == key]
    if replaced < 0 and own:
        replaced = any(quantity != 0 for _number, quantity in own)
    if key:
        quantity = max(count * max(each, 1) * replaced, sum(quantity or 0 for _number, quantity in own))
        yield key, own[0][0] if own else "", Source.FAILED, UNSTATED if replaced < 0 else quantity


def _used_in_work(kind: int, parts_used: str | None) -> Used:
    source = Source.OVERHAUL if WORK_KINDS[kind] == MaintenanceRecord.Kind.OVERHAUL else Source.JOB
    for name, number, quantity in _lines(parts_used):
        yield name, number, source, 1 if quantity is None else quantity


def _lines(parts_used: str | None) -> list[tuple[str, str, int | None]]:
    """A part of a unit takes a whole one from the shelf."""
    return [
        (name_key(line["part"]), line.get("part_number", ""), line.get("quantity") and ceil(line["quantity"]))
        for line in json.loads(parts_used or "null") or []
    ]

"""What planning needs of each ship's records, packed as arrays, so that a change to one ship rereads only that ship."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from enum import IntEnum
from functools import cached_property
from math import ceil
from typing import Any

import numpy as np
from django.db.models import Q, QuerySet
from numpy.typing import NDArray

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.indicators.lives import part_lives
from fleet.register.models import FittedPart, Installation
from fleet.register.names import name_key
from fleet.reports.models import MaintenanceRecord
from fleet.reports.parts_used import PartsUsed
from fleet.rollups.models import Counting, FailureFact, QuarterHours, WorkFact
from fleet.rollups.scope import OWN, Scope, resolve
from fleet.spares.kits import KitNeed, kit_needs
from fleet.spares.models import ShipExtract, Store
from fleet.spares.months import month_index
from fleet.spares.naming import PartNames
from fleet.spares.usage import usage_of

Rows = NDArray[Any]
Name = tuple[str, int | None, bool, str]  # a part's key, the model, whether its hours are calendar hours, its number
LAYOUT_VERSION = 2


class Source(IntEnum):
    """Why a part was used."""

    FAILED = 0
    JOB = 1
    OVERHAUL = 2


# The columns of `ShipExtract`. "name" is a place in its `names`; a day is an ordinal.
LAYOUTS: dict[str, list[tuple[str, str]]] = {
    "quarters": [("quarter", "<i4")],
    "stays": [("model", "<i8"), ("first_month", "<i4"), ("last_month", "<i4"), ("last_day", "<i4")],
    "uses": [
        ("name", "<i4"),
        ("month", "<i4"),
        ("day", "<i4"),
        ("source", "<i1"),
        ("replaced", "<i8"),
        ("unstated", "<i4"),
    ],
    "lives": [("name", "<i4"), ("time", "<f4"), ("failed", "?"), ("entry", "<f4"), ("count", "<i4")],
    "fitted": [("name", "<i4"), ("age", "<f4"), ("count", "<i4"), ("yearly_hours", "<f4"), ("last_day", "<i4")],
}


def fingerprint(rows: QuerySet[Any, Any]) -> str:
    return hashlib.sha256(repr(list(rows.order_by("pk"))).encode()).hexdigest()[:16]


class Extracts:
    """Those of a store's ships. One that is out of date is made again, and stored only with `keep`."""

    def __init__(self, store: Store, *, keep: bool = False) -> None:
        self._store = store
        self._stored = ShipExtract.objects.filter(ship__dataset=store.dataset_id)
        versions = dict(store.ships().order_by("pk").values_list("pk", "version__computed"))
        self.ship_ids = list(versions)
        self._fresh: dict[int, ShipExtract] = {}
        if not versions:
            return
        fittings = fingerprint(FittedPart.objects.values_list("model", "part__key", "per_item"))
        stamps = {ship: f"{LAYOUT_VERSION} {version} {fittings}" for ship, version in versions.items()}
        if stale := stamps.items() - set(self._stored.values_list("ship", "stamp")):
            scope = resolve(store.selection, WHOLE_FLEET)
            for ship, stamp in sorted(stale):
                self._fresh[ship] = ShipExtract(ship_id=ship, stamp=stamp, **_extract(scope, ship))
                if keep:
                    self._fresh.pop(ship).save()

    def table(self, name: str) -> dict[str, Rows]:
        """By column, for all ships. "ship" is a place in `ship_ids`; "part" is an id, and 0 if none fits the name."""
        layout = np.dtype(LAYOUTS[name])
        named = "name" in (layout.names or ())
        packed = {row[0]: row[1:] for row in self._stored.values_list("ship", "names" if named else "stamp", name)}
        packed |= {ship: (fresh.names, getattr(fresh, name)) for ship, fresh in self._fresh.items()}
        ships = [packed.get(ship, ([], b"")) for ship in self.ship_ids]
        rows = np.frombuffer(b"".join(content for _names, content in ships), layout)
        place = np.repeat(np.arange(len(ships)), [len(content) // layout.itemsize for _names, content in ships])
        columns = {"ship": place, **{column: rows[column] for column, _type in LAYOUTS[name]}}
        if named:
            names = [tuple(each) for own, _content in ships for each in own]
            meant = {each: (self._find(*each), each[1] or 0, each[2]) for each in set(names)}
            index = np.cumsum([0, *(len(own) for own, _content in ships)])[place] + rows["name"]
            found = np.array([meant[each] for each in names], np.int64).reshape(-1, 3)
            columns |= {"part": found[index, 0], "model": found[index, 1], "calendar": found[index, 2]}
        return columns

    def _find(self, key: str, model_id: int | None, _calendar: bool, number: str) -> int:
        return self._names.find(key, number, model_id) or 0

    @cached_property
    def kits(self) -> list[KitNeed]:
        return kit_needs(self._store) if self.ship_ids else []

    @cached_property
    def _names(self) -> PartNames:
        return PartNames()


def _extract(scope: Scope, ship: int) -> dict[str, Any]:
    names: dict[Name, int] = {}
    tables = {
        "quarters": _quarters(ship),
        "stays": _stays(ship),
        "uses": _uses(ship, names),
        **_lives(replace(scope, ship_ids=[ship], remembered={}), names),
    }
    return {"names": list(names), **{name: np.array(rows, LAYOUTS[name]).tobytes() for name, rows in tables.items()}}


def _quarters(ship: int) -> list[tuple[int]]:
    """A ship that never reports hours is taken to report from its first job to its last."""
    if reported := list(QuarterHours.objects.filter(ship=ship).values_list("quarter").distinct()):
        return reported
    jobs = FailureFact.objects.filter(ship=ship), WorkFact.objects.filter(ship=ship, record__parts_used__isnull=False)
    quarters = [quarter for facts in jobs for quarter in facts.values_list("quarter", flat=True).distinct() if quarter]
    return [(quarter,) for quarter in range(min(quarters, default=1), max(quarters, default=0) + 1)]


def _stays(ship: int) -> list[tuple[int, ...]]:
    units = Installation.objects.filter(position__ship=ship).exclude(model=None)
    return [
        (model, month_index(start or date.min), month_index(end or date.max), (end or date.max).toordinal())
        for model, start, end in units.values_list("model", "installed", "removed").distinct()
    ]


def _uses(ship: int, names: dict[Name, int]) -> list[tuple[int, ...]]:
    """A dependent failure uses up a part like any other, so it counts here."""
    replaced, unstated = Counter[tuple[int, ...]](), Counter[tuple[int, ...]]()
    for key, number, model, day, source, quantity in _used_in_jobs(ship):
        cell = names.setdefault((key, model, False, number), len(names)), month_index(day), day.toordinal(), source
        replaced[cell] += quantity or 0
        unstated[cell] += quantity is None
    return [(*cell, quantity, unstated[cell]) for cell, quantity in replaced.items()]


def _used_in_jobs(ship: int) -> Iterator[tuple[str, str, int | None, date, Source, int | None]]:
    """A part's key and number, the model, the day, why, and how many; None if an act does not say."""
    acts = FailureFact.objects.filter(~Q(part_key="") | Q(act__parts_used__isnull=False), ship=ship, level__in=OWN)
    rows: Any = acts.exclude(counting=Counting.RULED_OUT).exclude(date=None)
    for key, model, day, replaced, count, each, used in rows.values_list(
        "part_key", "model", "date", "replaced", "count", "act__parts_failed", "act__parts_used"
    ):
        lines = _lines(used)
        for name, number, quantity in lines:
            if name != key:
                yield name, number, model, day, Source.JOB, 1 if quantity is None else quantity
        # The failed part may stand among the parts used too, and is then counted once.
        own = [(number, quantity) for name, number, quantity in lines if name == key]
        if replaced is None and own:
            replaced = any(quantity != 0 for _number, quantity in own)
        if key:
            quantity = max(count * (each or 1) if replaced else 0, sum(quantity or 0 for _number, quantity in own))
            yield key, own[0][0] if own else "", model, day, Source.FAILED, None if replaced is None else quantity
    works: Any = WorkFact.objects.filter(ship=ship, level__in=OWN, record__parts_used__isnull=False)
    for model, day, kind, used in works.values_list("model", "date", "kind", "record__parts_used"):
        source = Source.OVERHAUL if kind == MaintenanceRecord.Kind.OVERHAUL else Source.JOB
        for name, number, quantity in _lines(used):
            yield name, number, model, day, source, 1 if quantity is None else quantity


def _lines(used: PartsUsed | None) -> list[tuple[str, str, int | None]]:
    """A part of a unit takes a whole one from the shelf."""
    return [
        (name_key(line["part"]), line.get("part_number", ""), line.get("quantity") and ceil(line["quantity"]))
        for line in used or []
    ]


def _lives(scope: Scope, names: dict[Name, int]) -> dict[str, list[Any]]:
    usage, lives, fitted = usage_of(scope.ship_ids), [], []
    for found in part_lives(scope.grouped_by("model"), by_model=True):
        name, own = (
            names.setdefault((found.key, found.model_id, found.time_basis == "calendar", ""), len(names)),
            found.lives,
        )
        lives += [(name, *row) for row in zip(own.time, own.failed, own.entry, own.count, strict=True)]
        for part in found.present:
            if unit := usage.get(part.installation_id):
                fitted.append((name, part.age, part.number, unit.yearly_hours, unit.last_day.toordinal()))
    return {"lives": lives, "fitted": fitted}

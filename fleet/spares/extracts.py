"""What planning needs of each ship's records, packed as arrays, so that a change to one ship rereads only that ship."""

import hashlib
from collections import Counter
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.indicators.lives import part_lives
from fleet.register.models import FittedPart, Installation
from fleet.rollups.models import Counting, FailureFact, QuarterHours
from fleet.rollups.scope import OWN, Scope, resolve
from fleet.spares.models import ShipExtract, Store
from fleet.spares.months import month_index
from fleet.spares.naming import PartNames
from fleet.spares.usage import usage_of

Rows = NDArray[Any]
Name = tuple[str, int | None, bool]  # a part's key, the model, and whether its hours are calendar hours

# The columns of `ShipExtract`. "name" is a place in its `names`; a day is an ordinal.
LAYOUTS: dict[str, list[tuple[str, str]]] = {
    "quarters": [("quarter", "<i4")],
    "stays": [("model", "<i8"), ("first_month", "<i4"), ("last_month", "<i4"), ("last_day", "<i4")],
    "uses": [("name", "<i4"), ("month", "<i4"), ("replaced", "<i8"), ("unstated", "<i4")],
    "lives": [("name", "<i4"), ("time", "<f4"), ("failed", "?"), ("entry", "<f4"), ("count", "<i4")],
    "fitted": [("name", "<i4"), ("age", "<f4"), ("count", "<i4"), ("yearly_hours", "<f4"), ("last_day", "<i4")],
}


def fingerprint(rows: QuerySet[Any, Any]) -> str:
    return hashlib.sha256(repr(list(rows.order_by("pk"))).encode()).hexdigest()[:16]


class Extracts:
    """Those of a store's ships. One that is out of date is made again, and stored only with `keep`."""

    def __init__(self, store: Store, *, keep: bool = False) -> None:
        self._stored = ShipExtract.objects.filter(ship__dataset=store.dataset_id)
        versions = dict(store.ships().order_by("pk").values_list("pk", "version__computed"))
        self.ship_ids = list(versions)
        self._fresh: dict[int, ShipExtract] = {}
        if not versions:
            return
        fittings = fingerprint(FittedPart.objects.values_list("model", "part__key", "per_item"))
        stamps = {ship: f"{version} {fittings}" for ship, version in versions.items()}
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
            meant = {each: (self._names.find(each[0], model_id=each[1]) or 0, each[2]) for each in set(names)}
            index = np.cumsum([0, *(len(own) for own, _content in ships)])[place] + rows["name"]
            found = np.array([meant[each] for each in names], np.int64).reshape(-1, 2)
            columns |= {"part": found[index, 0], "calendar": found[index, 1]}
        return columns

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
    """A ship that never reports hours is taken to report from its first act to its last."""
    if reported := list(QuarterHours.objects.filter(ship=ship).values_list("quarter").distinct()):
        return reported
    dated = FailureFact.objects.filter(ship=ship).values_list("quarter", flat=True).distinct()
    quarters = [quarter for quarter in dated if quarter]
    return [(quarter,) for quarter in range(min(quarters, default=1), max(quarters, default=0) + 1)]


def _stays(ship: int) -> list[tuple[int, ...]]:
    units = Installation.objects.filter(position__ship=ship).exclude(model=None)
    return [
        (model, month_index(start or date.min), month_index(end or date.max), (end or date.max).toordinal())
        for model, start, end in units.values_list("model", "installed", "removed").distinct()
    ]


def _uses(ship: int, names: dict[Name, int]) -> list[tuple[int, ...]]:
    """A dependent failure uses up a part like any other, so it counts here."""
    facts = (
        FailureFact.objects.filter(ship=ship, level__in=OWN).exclude(counting=Counting.RULED_OUT).exclude(part_key="")
    )
    rows: Any = facts.exclude(date=None).values_list(
        "part_key", "model", "date", "replaced", "count", "act__parts_failed"
    )
    replaced, unstated = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
    for key, model, day, was_replaced, count, each in rows:
        cell = names.setdefault((key, model, False), len(names)), month_index(day)
        replaced[cell] += count * (each or 1) if was_replaced else 0
        unstated[cell] += was_replaced is None
    return [(*cell, quantity, unstated[cell]) for cell, quantity in replaced.items()]


def _lives(scope: Scope, names: dict[Name, int]) -> dict[str, list[Any]]:
    usage, lives, fitted = usage_of(scope.ship_ids), [], []
    for found in part_lives(scope.grouped_by("model"), by_model=True):
        name, own = (
            names.setdefault((found.key, found.model_id, found.time_basis == "calendar"), len(names)),
            found.lives,
        )
        lives += [(name, *row) for row in zip(own.time, own.failed, own.entry, own.count, strict=True)]
        for part in found.present:
            if unit := usage.get(part.installation_id):
                fitted.append((name, part.age, part.number, unit.yearly_hours, unit.last_day.toordinal()))
    return {"lives": lives, "fitted": fitted}

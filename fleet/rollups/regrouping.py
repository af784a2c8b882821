"""A page groups the same records in several ways. They are read once, in fine groups, and added up on arrays."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleet.database.bulk import read_rows
from fleet.methods.estimates import Floats
from fleet.register.models import EquipmentModel, Ship
from fleet.rollups.remembering import remembered
from fleet.rollups.scope import EACH_ITEM, Scope
from fleet.rollups.sources import Key, Source

FINEST = ("ship", "class", "model", "time_basis", "level")
DERIVED = {  # the finest dimension that each follows from, and where to look it up
    "dataset": ("ship", Ship),
    "ship_type": ("ship", Ship),
    "series": ("ship", Ship),
    "manufacturer": ("model", EquipmentModel),
}


class Sums(NamedTuple):
    """Rows of sums, and a column for each dimension. A key may come more than once."""

    columns: dict[str, NDArray[np.object_]]
    values: Floats

    def where(self, name: str, among: Iterable[Any]) -> "Sums":
        chosen = self.has(name, among)
        return Sums({own: column[chosen] for own, column in self.columns.items()}, self.values[chosen])

    def has(self, name: str, among: Iterable[Any]) -> NDArray[np.bool_]:
        return np.fromiter(map(set(among).__contains__, self.columns[name]), bool, len(self.values))

    def mapped(self, name: str, lookup: Callable[[Any], Any]) -> NDArray[np.object_]:
        return np.fromiter(map(lookup, self.columns[name]), object, len(self.values))

    def keys(self, by: Sequence[str]) -> list[Key]:
        return list(zip(*(self.columns[name].tolist() for name in by), strict=True)) if by else [()] * len(self.values)


def regrouped(source: Source, scope: Scope, by: Sequence[str]) -> Sums:
    """With a column for each of `by` and of the source's labels."""
    scope = source.heeding(scope)
    slow, own = source.is_slow(scope, by), list(dict.fromkeys(DERIVED.get(name, (name,))[0] for name in by))
    whole = replace(scope, time_bases=None, levels=EACH_ITEM)
    narrowed_by = (scope.ship_ids, scope.class_ids, scope.model_ids, scope.installation_ids)
    asked = (source, scope.acts, scope.start, scope.end, *(None if x is None else frozenset(x) for x in narrowed_by))
    if set(own) <= set(FINEST) and (slow or "ship" in by or asked in scope.remembered):
        sums = scope.once(asked, partial(_read, source, whole, FINEST, keep=True)).where("level", scope.levels)
        sums = sums if scope.time_bases is None else sums.where("time_basis", scope.time_bases)
    else:
        sums = _read(source, scope, own if slow else by, keep=slow)
    for name in set(by) - sums.columns.keys():
        finer, table = DERIVED[name]
        lookup = scope.once(name, partial(_lookup, table, name))
        sums = Sums(sums.columns | {name: sums.mapped(finer, lookup.get)}, sums.values)
    return sums


def _lookup(table: Any, name: str) -> dict[int, int | None]:
    return dict(read_rows(table.objects.order_by().values_list("pk", name)))


def _read(source: Source, scope: Scope, by: Sequence[str], *, keep: bool) -> Sums:
    names = list(dict.fromkeys([*by, *source.labels]))

    def read() -> Sums:
        table = np.array(list(source.rows(scope, names)), dtype=object).reshape(-1, len(names) + len(source.sums))
        return Sums({name: table[:, at].copy() for at, name in enumerate(names)}, table[:, len(names) :].astype(float))

    of_every_unit = "item" in by and scope.installation_ids is None  # too large to keep
    return remembered(scope, (source.sums, names), read) if keep and not of_every_unit else read()

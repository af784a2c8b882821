"""A page groups the same records in several ways. They are read once, in fine groups, and added up on arrays."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fleet.database.bulk import read_rows
from fleet.methods.estimates import Flags, Floats, Integers, numbered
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


class Labelled(NamedTuple):
    """A column, as indexes of its few values."""

    labels: list[Any]
    at: Integers

    def among(self, wanted: Iterable[Any]) -> Flags:
        return np.array(list(map(set(wanted).__contains__, self.labels)), dtype=bool)[self.at]

    def mapped(self, lookup: Callable[[Any], Any]) -> "Labelled":
        return Labelled(list(map(lookup, self.labels)), self.at)


class Sums(NamedTuple):
    """Rows of sums, and a column for each dimension. A key may come more than once."""

    columns: dict[str, Labelled]
    values: Floats

    def where(self, name: str, wanted: Iterable[Any]) -> "Sums":
        chosen = self.columns[name].among(wanted)
        return Sums(
            {name: Labelled(own.labels, own.at[chosen]) for name, own in self.columns.items()}, self.values[chosen]
        )


def keys_of(parts: Sequence[Sums], by: Sequence[str]) -> tuple[list[Key], Integers]:
    """The distinct keys of all the parts' rows, in order of appearance, and the index of each row's key."""
    if not by:
        rows = sum(len(part.values) for part in parts)
        return [()] if rows else [], np.zeros(rows, np.intp)
    columns = [_joined([part.columns[name] for part in parts]) for name in by]
    whole = np.ravel_multi_index([own.at for own in columns], [len(own.labels) or 1 for own in columns])
    _distinct, first, index = np.unique(whole, return_index=True, return_inverse=True)
    order = np.argsort(first)
    values = (map(own.labels.__getitem__, own.at[first[order]].tolist()) for own in columns)
    return list(zip(*values, strict=True)), np.argsort(order)[index]


def _joined(columns: Sequence[Labelled]) -> Labelled:
    labels, index = numbered(label for own in columns for label in own.labels)
    indexes = np.split(index, np.cumsum([len(own.labels) for own in columns[:-1]], dtype=np.intp))
    return Labelled(labels, np.concatenate([new[own.at] for new, own in zip(indexes, columns, strict=True)]))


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
        sums = Sums(sums.columns | {name: sums.columns[finer].mapped(lookup.get)}, sums.values)
    return sums


def _lookup(table: Any, name: str) -> dict[int, int | None]:
    return dict(read_rows(table.objects.order_by().values_list("pk", name)))


def _read(source: Source, scope: Scope, by: Sequence[str], *, keep: bool) -> Sums:
    names = list(dict.fromkeys([*by, *source.labels]))

    def read() -> Sums:
        table = np.array(list(source.rows(scope, names)), dtype=object).reshape(-1, len(names) + len(source.sums))
        return Sums(
            {name: Labelled(*numbered(table[:, at])) for at, name in enumerate(names)},
            table[:, len(names) :].astype(float),
        )

    of_every_unit = "item" in by and scope.installation_ids is None  # too large to keep
    return remembered(scope, (source.sums, names), read) if keep and not of_every_unit else read()

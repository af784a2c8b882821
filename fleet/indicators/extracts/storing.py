"""Keeping and reading extracts. One that is out of date is never read: it is made again first."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from django.db import transaction

from fleet.database.bulk import among, insert_rows, read_rows
from fleet.database.storing import Coded
from fleet.indicators.extracts.columns import ShipRecords
from fleet.indicators.models import Extract
from fleet.register.models import ShipVersion
from fleet.rollups.placing import Placed

Columns = dict[str, Any]  # arrays, and a `Coded` for a column of text
Layout = Mapping[str, str]  # each column's numpy type, or `TEXT`
Piece = tuple[str, int]  # a table and its share
TEXT = "text"
HEAD: Piece = "", 0
SHIPS_AT_ONCE = 20


class Made(NamedTuple):
    tables: Mapping[Piece, Columns]
    rests_on: Mapping[str, str] = {}  # the digests of what it took from outside its ship's records


@dataclass(frozen=True, eq=False)
class Kind:
    """Raise `version` with any change to what is made. `digests` gives today's for these keys of `rests_on`."""

    name: str
    version: int
    layouts: Mapping[str, Layout]
    make: Callable[[ShipRecords], Made]
    digests: Callable[[Collection[str]], Mapping[str, str]] = field(default=lambda _keys: {})


class Stored(NamedTuple):
    stamp: str
    labels: str
    content: bytes


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def keep_extracts(ship_id: int, kinds: Iterable[Kind], refreshed: tuple[int, Placed] | None = None) -> None:
    """Store those of a ship's that are out of date, reading its records once for all."""
    records = ShipRecords(ship_id, refreshed)
    _store(
        ship_id, {kind: _packed(kind, records, stamp) for kind in kinds for stamp in _stale(kind, [ship_id]).values()}
    )


class Extracts:
    """Of one kind and some ships. Those that have to be made again are stored only with `keep`."""

    def __init__(self, kind: Kind, ship_ids: Iterable[int], *, keep: bool = False) -> None:
        self.kind, self.ship_ids = kind, sorted(ship_ids)
        self._fresh: dict[int, dict[Piece, Stored]] = {}
        for ship_id, stamp in _stale(kind, self.ship_ids).items():
            self._fresh[ship_id] = _packed(kind, ShipRecords(ship_id), stamp)
            if keep:
                _store(ship_id, {kind: self._fresh.pop(ship_id)})

    def tables(self, *names: str, share: int = 0) -> list[Columns]:
        """Ship after ship, in order of id, which is the column "ship". The labels of a text are in order.

        One ship's tables are read in one query, so they are of one moment and may point into each other.
        """
        gathered = {name: _Gathered(self.kind.layouts[name]) for name in names}
        step = SHIPS_AT_ONCE * (12 if share else 1)  # A share is a small part of a ship's table.
        for at in range(0, len(self.ship_ids), step):
            some = self.ship_ids[at : at + step]
            rows = self._stored(names, some, share=share).values_list("table", "ship", *Stored._fields)
            found = {(name, pk): Stored(*stored) for name, pk, *stored in read_rows(rows, binary=True)}
            for (name, table), pk in product(gathered.items(), some):
                if stored := self._fresh[pk].get((name, share)) if pk in self._fresh else found.get((name, pk)):
                    table.add(pk, stored)
        return [table.columns() for table in gathered.values()]

    def digests(self, name: str) -> dict[int, str]:
        """For each share of a table, a text that changes whenever its rows on these ships do."""
        rows = self._stored([name], set(self.ship_ids) - self._fresh.keys()).values_list("share", "ship", "stamp")
        stamps: defaultdict[int, dict[int, str]] = defaultdict(dict)
        for share, ship_id, stamp in read_rows(rows):
            stamps[share][ship_id] = stamp
        for ship_id, pieces in self._fresh.items():
            for (table, share), stored in pieces.items():
                if table == name:
                    stamps[share][ship_id] = stored.stamp
        return {share: digest([share, *sorted(of_ships.items())]) for share, of_ships in stamps.items()}

    def _stored(self, names: Iterable[str], ship_ids: Iterable[int], **share: int) -> Any:
        return Extract.objects.filter(among("ship", ship_ids), kind=self.kind.name, table__in=names, **share)


class _Gathered:
    """One table, as its ships' pieces arrive."""

    def __init__(self, layout: Layout) -> None:
        self.types = {name: np.dtype(_type(stated)) for name, stated in layout.items()}
        self.content = {name: bytearray() for name in layout}  # These grow in place, so nothing is held twice.
        self.texts: dict[str, dict[str, int]] = {name: {} for name, stated in layout.items() if stated == TEXT}
        self.width = sum(kind.itemsize for kind in self.types.values())
        self.sizes: dict[int, int] = {}

    def add(self, ship_id: int, stored: Stored) -> None:
        content, start = memoryview(stored.content), 0
        self.sizes[ship_id] = size = len(content) // self.width
        labels = json.loads(stored.labels) if self.texts else {}
        for name, kind in self.types.items():
            values = content[start : (start := start + kind.itemsize * size)]
            if name in labels:
                numbers = self.texts[name]
                known = np.array([numbers.setdefault(label, len(numbers)) for label in labels[name]], kind)
                values = known.take(np.frombuffer(values, kind)).data
            self.content[name] += values

    def columns(self) -> Columns:
        columns: Columns = {name: np.frombuffer(self.content.pop(name), kind) for name, kind in self.types.items()}
        for name, numbers in self.texts.items():
            labels = sorted(numbers)
            places = np.argsort([numbers[label] for label in labels]).astype(np.int32)
            columns[name] = Coded(places[columns[name]], labels)
        return columns | {"ship": np.repeat(np.array(list(self.sizes), np.int32), list(self.sizes.values()))}


def _stale(kind: Kind, ship_ids: Sequence[int]) -> dict[int, str]:
    """The ships whose extracts are out of date, with the stamps that new ones get."""
    versions = dict(read_rows(ShipVersion.objects.filter(among("ship", ship_ids)).values_list("ship", "computed")))
    stamps = {ship_id: f"{kind.version} {version}" for ship_id, version in sorted(versions.items())}
    heads = Extract.objects.filter(among("ship", ship_ids), kind=kind.name, table=HEAD[0], share=HEAD[1])
    inputs = {pk: labels for pk, stamp, labels in heads.values_list("ship", "stamp", "labels") if stamp == stamps[pk]}
    rests_on = {labels: json.loads(labels) for labels in set(inputs.values())}
    keys = {key for digests in rests_on.values() for key in digests}
    today = kind.digests(keys) if keys else {}
    good = {labels for labels, digests in rests_on.items() if digests.items() <= today.items()}
    return {ship_id: stamp for ship_id, stamp in stamps.items() if inputs.get(ship_id) not in good}


def _type(stated: str) -> str:
    return "<i4" if stated == TEXT else stated


def _packed(kind: Kind, records: ShipRecords, stamp: str) -> dict[Piece, Stored]:
    made = kind.make(records)
    pieces = {HEAD: Stored(stamp, json.dumps(made.rests_on, sort_keys=True), b"")}
    for (table, share), columns in made.tables.items():
        labels, content = {}, b""
        for name, stated in kind.layouts[table].items():
            values = columns[name]
            if stated == TEXT:  # Only the labels in use, so that no other table's change alters this one.
                used, index = np.unique(values.index, return_inverse=True)
                labels[name], values = [values.labels[at] for at in used.tolist()], index
            content += np.asarray(values).astype(_type(stated)).tobytes()
        text = json.dumps(labels)
        pieces[table, share] = Stored(hashlib.sha256(text.encode() + content).hexdigest()[:16], text, content)
    return pieces


@transaction.atomic
def _store(ship_id: int, made: Mapping[Kind, Mapping[Piece, Stored]]) -> None:
    """Only the pieces that differ are written."""
    if not (made and ShipVersion.objects.select_for_update().filter(ship=ship_id).first()):
        return
    new = {(kind.name, *piece): stored for kind, pieces in made.items() for piece, stored in pieces.items()}
    rows, outdated = Extract.objects.filter(ship=ship_id, kind__in=[kind.name for kind in made]), []
    for pk, kind, table, share, stamp in rows.values_list("pk", "kind", "table", "share", "stamp"):
        if (table, share) != HEAD and (kind, table, share) in new and new[kind, table, share].stamp == stamp:
            del new[kind, table, share]
        else:
            outdated.append(pk)
    Extract.objects.filter(pk__in=outdated).delete()
    columns = ["ship", "kind", "table", "share", *Stored._fields]
    insert_rows(Extract, columns, [(ship_id, *place, *stored) for place, stored in new.items()])

"""Writing whole columns from numpy to the database. They are as `fleet.database.arrays` reads them, or `Coded`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from itertools import repeat
from typing import Any

import numpy as np
from django.db import connection, models

from fleet.database.arrays import SHIP, ArrayQuery
from fleet.database.bulk import batches, copying, insert_rows
from fleet.methods.estimates import Flags, Floats, Integers

# PostgreSQL's binary COPY: a header, then for each row its number of fields and each field's size and value.
_HEADER, _TRAILER = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"
_NULL_SIZE = -1
_FIRST_DAY = date(2000, 1, 1).toordinal()
_LAYOUTS = {
    "bigint": ">i8",
    "integer": ">i4",
    "smallint": ">i2",
    "boolean": "u1",
    "date": ">i4",
    "double precision": ">f8",
}


@dataclass(frozen=True)
class Coded:
    """A column of text, as indexes of its distinct labels."""

    index: Any
    labels: Sequence[str]

    @classmethod
    def of(cls, texts: Sequence[str], labels: Sequence[str] | None = None) -> "Coded":
        """A text that is not among the given labels gets the index -1."""
        labels = list(dict.fromkeys(texts)) if labels is None else labels
        index_of = {label: index for index, label in enumerate(labels)}
        return cls(np.fromiter(map(index_of.get, texts, repeat(-1)), np.intp, len(texts)), labels)

    def __getitem__(self, rows: Integers | Flags) -> "Coded":
        return Coded(self.index[rows], self.labels)


def numbers(column: Any) -> Floats:
    return np.asarray(column.index if isinstance(column, Coded) else column, float)


def replace_rows(model: Any, ship_id: int, columns: Mapping[str, Any]) -> None:
    """Make these distinct rows the ship's only ones. A row that is stored already is left untouched."""
    ids, *stored = _stored(model, tuple(columns), connection.vendor).read(ship_id)
    if len(ids):
        stored = [
            Coded.of(old, new.labels) if isinstance(new, Coded) else old
            for old, new in zip(stored, columns.values(), strict=True)
        ]
        places = dict(zip(_as_bytes(stored), range(len(ids)), strict=True))
        place = np.fromiter(map(places.get, _as_bytes(list(columns.values())), repeat(-1)), np.intp)
        for batch in batches(np.delete(ids, place[place >= 0]).astype(np.int64).tolist()):
            model.objects.filter(ship=ship_id, pk__in=batch).delete()
        columns = {name: column[place < 0] for name, column in columns.items()}
    insert_arrays(model, columns)


@cache
def _stored(model: Any, names: tuple[str, ...], _vendor: str) -> ArrayQuery:
    return ArrayQuery(model.objects.filter(ship=SHIP), models.F("pk"), *names)


def _as_bytes(columns: list[Any]) -> list[bytes]:
    rows = np.stack(list(map(numbers, columns)), axis=1)
    rows[np.isnan(rows)] = np.nan  # NaN has many spellings.
    return list(rows.view(f"V{rows.itemsize * len(columns)}").ravel().tolist())


def insert_arrays(model: type[models.Model], columns: Mapping[str, Any]) -> None:
    """With no checks. The columns are under their fields' names, and must include every field that needs a value."""
    fields: list[Any] = [model._meta.get_field(name) for name in columns]
    if not len(numbers(next(iter(columns.values())))):
        return
    if connection.vendor != "postgresql":
        insert_rows(model, list(columns), zip(*map(_plain, columns.values(), fields), strict=True))
        return
    rows = _binary_rows(list(map(_binary, columns.values(), fields)))
    with copying(model, fields, "(FORMAT BINARY)") as copy:
        copy.write(b"".join((_HEADER, rows, _TRAILER)))


def _plain(column: Any, field: Any) -> list[Any]:
    array = numbers(column)
    values = np.nan_to_num(array).astype(float if isinstance(field, models.FloatField) else np.int64).tolist()
    if isinstance(column, Coded):
        return [column.labels[index] for index in values]
    if isinstance(field, models.DateField):
        days = {day: date.fromordinal(day or 1).isoformat() for day in set(values)}
        values = [days[day] for day in values]
    for at in np.flatnonzero(np.isnan(array)).tolist():
        values[at] = None
    return list(values)


def _binary(column: Any, field: Any) -> tuple[Any, Any]:
    """The size of each value, or one for all; and the values, padded to one width."""
    if isinstance(column, Coded):
        index, labels = column.index.astype(np.intp), [label.encode() for label in column.labels]
        return np.array(list(map(len, labels)))[index], np.array(labels)[index]
    layout, null = _layout(field), np.isnan(column)
    values, sizes = column - _FIRST_DAY if isinstance(field, models.DateField) else column, layout.itemsize
    if null.any():
        values, sizes = np.where(null, 0, values), np.where(null, _NULL_SIZE, sizes)
    with np.errstate(invalid="raise"):  # A number too large for its column.
        return sizes, values.astype(layout)


@cache
def _layout(field: Any) -> Any:
    return np.dtype(_LAYOUTS[field.db_type(connection)])


def _binary_rows(columns: list[tuple[Any, Any]]) -> Any:
    """Lays the rows out at full width, then leaves out the padding."""
    layout = np.dtype([("", ">i2"), *(("", kind) for _sizes, values in columns for kind in (">i4", values.dtype))])
    padded = np.empty(len(columns[0][1]), layout)
    kept = np.ones(padded.nbytes, bool)
    count, *names = layout.names or ()
    padded[count] = len(columns)
    for size, value, (sizes, values) in zip(names[::2], names[1::2], columns, strict=True):
        padded[size], padded[value] = sizes, values
        if np.min(sizes) < values.itemsize:
            masks = np.tri(values.itemsize + 1, values.itemsize, -1, bool).view(values.dtype).ravel()  # by size
            kept.view(layout)[value] = masks.take(sizes, mode="clip")
    return padded.view(np.uint8)[kept]

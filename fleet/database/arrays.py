"""Whole columns between the database and numpy, with no Python object for each value.

Every column but text is an array of floats: a date is its ordinal, a flag is 0 or 1, and null is NaN.
"""

import struct
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import psycopg
from django.core.exceptions import EmptyResultSet
from django.db import connection, models
from psycopg.adapt import Dumper

from fleet.database.bulk import binary_cursor, gather
from fleet.methods.estimates import Floats

# PostgreSQL's binary array: dimensions, null flag, element type, length and lower bound, then each element's size
# and value.
_HEADER = struct.Struct(">5i")
_ELEMENT = np.dtype([("size", ">i4"), ("value", ">f8")])
_FLOAT = psycopg.postgres.types["float8"]
_DAY_ZERO = "(date '0001-01-01' - 1)"
_TEXTS = (models.CharField, models.TextField)

SHIP = -1
"""Stands for a ship's id in a statement that is composed once."""


class Coded(NamedTuple):
    """A column of text to write, as indexes of a few labels."""

    index: Any
    labels: Sequence[str]


class Copied(NamedTuple):
    """Fields that each new row takes from the row that its foreign key `key` points to."""

    key: str
    fields: Sequence[str]


class ArrayQuery:
    """Composed once and read many times, since composing a ship's query takes as long as running it."""

    def __init__(self, rows: models.QuerySet[Any], *fields: Any) -> None:
        compiler = rows.order_by().values_list(*fields).query.get_compiler(connection=connection)
        try:
            self.select, self.parameters = compiler.as_sql()
        except EmptyResultSet:
            self.select, self.parameters = "", ()
        self.kinds = [expression.output_field for expression, _sql, _alias in compiler.select]

    def read(self, ship_id: int = SHIP) -> list[Any]:
        """A column for each field or expression, all in the same, unspecified, order of rows. Text comes as a list."""
        if not self.select:
            return _from_rows([], self.kinds)
        parameters = for_ship(ship_id, self.parameters)
        if connection.vendor != "postgresql":
            with connection.cursor() as own_cursor:
                own_cursor.execute(self.select, parameters)
                return _from_rows(own_cursor.fetchall(), self.kinds)
        columns = gather(self.select, parameters, list(map(_aggregate, self.kinds)))
        return list(map(_unpacked, columns, self.kinds))


def for_ship(ship_id: int, parameters: Sequence[Any]) -> list[Any]:
    return [ship_id if value == SHIP else value for value in parameters]


def _aggregate(kind: Any) -> str:
    name = "{}"
    if isinstance(kind, _TEXTS):
        return f"array_agg({name})"
    if isinstance(kind, models.DateField):
        name = f"({name} - {_DAY_ZERO})"
    elif isinstance(kind, models.BooleanField):
        name = f"{name}::int"
    return f"string_agg(float8send(coalesce({name}::float8, 'NaN')), '')"


def _unpacked(column: Any, kind: Any) -> Any:
    if isinstance(kind, _TEXTS):
        return column or []
    return np.frombuffer(column or b"", ">f8").astype(float)


def _from_rows(rows: list[tuple[Any, ...]], kinds: list[Any]) -> list[Any]:
    columns: list[Any] = []
    for values, kind in zip(list(zip(*rows, strict=True)) or [()] * len(kinds), kinds, strict=True):
        if isinstance(kind, _TEXTS):
            columns.append(list(values))
        elif isinstance(kind, models.DateField):
            # SQLite gives a date that is worked out, not stored, as text.
            days = (date.fromisoformat(day) if isinstance(day, str) else day for day in values)
            columns.append(np.array([day and day.toordinal() for day in days], dtype=float))
        else:
            columns.append(np.array(values, dtype=float))
    return columns


def insert_arrays(model: type[models.Model], columns: Mapping[str, Any], copied: Copied | None = None) -> None:
    """With no checks and no defaults. Each column is an array or a `Coded`, under its field's name."""
    quote = connection.ops.quote_name
    fields: list[Any] = [model._meta.get_field(name) for name in (*columns, *(copied.fields if copied else ()))]
    arrays = [np.asarray(column.index if isinstance(column, Coded) else column, float) for column in columns.values()]
    if not len(arrays[0]):
        return
    insert = f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(quote(field.column) for field in fields)})"
    taken = [f"source.{quote(field.column)}" for field in fields[len(columns) :]]
    key = list(columns).index(copied.key) if copied else 0
    source = f"{quote(fields[key].related_model._meta.db_table)} source" if copied else ""
    if connection.vendor == "postgresql":
        names = [f"c{number}" for number in range(len(columns))]
        values = list(map(_restored, names, fields))
        labels = [list(column.labels) for column in columns.values() if isinstance(column, Coded)]
        rows = f"unnest({', '.join(['%b'] * len(names))}) t ({', '.join(names)})"
        join = f" JOIN {source} ON source.id = {values[key]}" if copied else ""
        with binary_cursor() as cursor:
            cursor.adapters.register_dumper(np.ndarray, _ArrayDumper)
            cursor.execute(f"{insert} SELECT {', '.join(values + taken)} FROM {rows}{join}", [*labels, *arrays])
    else:
        plain = list(map(_plain, arrays, fields, columns.values()))
        select = f"SELECT {', '.join(['%s'] * len(plain) + taken)}"
        if copied:
            select, plain = f"{select} FROM {source} WHERE source.id = %s", [*plain, plain[key]]
        with connection.cursor() as own_cursor:
            own_cursor.executemany(f"{insert} {select}", list(zip(*plain, strict=True)))


def _restored(name: str, field: Any) -> str:
    value = f"nullif({name}, 'NaN')"
    if isinstance(field, _TEXTS):
        return f"(%s::text[])[{name}::int + 1]"
    if isinstance(field, models.DateField):
        return f"{_DAY_ZERO} + {value}::int"
    if isinstance(field, models.BooleanField):
        return f"{value} <> 0"
    return value if isinstance(field, models.FloatField) else f"{value}::bigint"


def _plain(array: Floats, field: Any, column: Any) -> list[Any]:
    values = np.nan_to_num(array).astype(float if isinstance(field, models.FloatField) else np.int64).tolist()
    if isinstance(column, Coded):
        return [column.labels[index] for index in values]
    if isinstance(field, models.DateField):
        values = [date.fromordinal(day or 1) for day in values]
    for at in np.flatnonzero(np.isnan(array)).tolist():
        values[at] = None
    return list(values)


class _ArrayDumper(Dumper):
    format = psycopg.pq.Format.BINARY
    oid = _FLOAT.array_oid

    def dump(self, obj: Floats) -> bytes:
        elements = np.empty(len(obj), _ELEMENT)
        elements["size"], elements["value"] = 8, obj
        return _HEADER.pack(1, 0, _FLOAT.oid, len(obj), 1) + elements.tobytes()

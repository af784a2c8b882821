"""Writing and reading many rows at once, several times faster than the ORM."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from itertools import pairwise
from operator import or_
from typing import Any

import psycopg
from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import Model, Q, QuerySet, lookups

MOST_RANGES = 4
IDS_AT_ONCE = 900


def insert_rows(model: type[Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert plain values (text, numbers, dates, None) with no checks; other fields get their defaults.

    `rows` may be lazy, but must not query the database: on PostgreSQL the connection is busy copying.
    """
    by_name = {name: field for field in model._meta.concrete_fields for name in (field.name, field.attname)}
    given = [by_name[name] for name in columns]
    others = [
        field
        for field in model._meta.concrete_fields
        if field not in given and not field.db_returning and (field.has_default() or not field.null)
    ]
    if defaults := [field.get_db_prep_save(field.get_default(), connection) for field in others]:
        rows = ([*row, *defaults] for row in rows)
    fields = given + others
    if connection.vendor == "postgresql":
        with copying(model, fields) as copy:
            for row in rows:
                copy.write_row(row)
        return
    with connection.cursor() as cursor:
        lazily: Any = rows  # The driver takes any iterable, though its type asks for a sequence.
        cursor.executemany(f"INSERT INTO {_target(model, fields)} VALUES ({', '.join(['%s'] * len(fields))})", lazily)


@contextmanager
def copying(model: type[Model], fields: Sequence[Any], options: str = "") -> Iterator[psycopg.Copy]:
    """On PostgreSQL."""
    statement = f"COPY {_target(model, fields)} FROM STDIN {options}"
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.cursor.copy(statement) as copy:
        yield copy


def _target(model: type[Model], fields: Sequence[Any]) -> str:
    quote = connection.ops.quote_name
    return f"{quote(model._meta.db_table)} ({', '.join(quote(field.column) for field in fields)})"


def batches(ids: Sequence[int]) -> Iterable[Sequence[int]]:
    return (ids[first : first + IDS_AT_ONCE] for first in range(0, len(ids), IDS_AT_ONCE))


def among(field: str, ids: Iterable[int]) -> Q:
    """As `field__in`. Ships' ids mostly run in a row, and a few ranges are far cheaper to send and to test."""
    ordered = sorted(set(ids))
    firsts = [at for at, pk in enumerate(ordered) if not at or pk != ordered[at - 1] + 1]
    if len(ordered) <= MOST_RANGES or len(firsts) > MOST_RANGES:
        return Q(**{f"{field}__in": ordered})
    ranges = [(ordered[first], ordered[after - 1]) for first, after in pairwise([*firsts, len(ordered)])]
    return reduce(or_, (Q(**{f"{field}__gte": first, f"{field}__lte": last}) for first, last in ranges))


class OneOf(lookups.In):
    """As `field__in=subquery`, for few values in a large table.

    PostgreSQL is made to run the subquery first and look its values up. Left to plan a join, it reads the whole table
    whenever its statistics are out of date.
    """

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        (field, own), (subquery, parameters) = compiler.compile(self.lhs), compiler.compile(self.rhs)
        return f"{field} = ANY(ARRAY{subquery})", [*own, *parameters]


def read_rows(rows: QuerySet[Any, Any], *, binary: bool = False) -> list[tuple[Any, ...]]:
    """A `values_list` of numbers and text as the driver gives it, without the ORM's converter on each value.

    With `binary`, PostgreSQL sends bytes as they are, and not in hexadecimal.
    """
    try:
        select, parameters = rows.query.sql_with_params()
    except EmptyResultSet:
        return []
    with binary_cursor() if binary and connection.vendor == "postgresql" else connection.cursor() as cursor:
        cursor.execute(select, parameters)
        return list(cursor.fetchall())


def read_columns(rows: QuerySet[Any], *fields: str) -> Sequence[Sequence[Any]]:
    """A sequence of plain values for each field, all in the same, unspecified, order of rows."""
    rows = rows.order_by().values_list(*fields)
    if connection.vendor != "postgresql":
        return list(zip(*rows, strict=True)) or [()] * len(fields)
    try:
        select, parameters = rows.query.sql_with_params()
    except EmptyResultSet:
        return [()] * len(fields)
    return [column or () for column in gather(select, parameters, ["array_agg({})"] * len(fields))]


def gather(select: str, parameters: Sequence[Any], aggregates: Sequence[str]) -> Sequence[Any]:
    """On PostgreSQL, each column of a query as one value: its aggregate, in which {} stands for the column."""
    names = [f"c{number}" for number in range(len(aggregates))]
    gathered = ", ".join(map(str.format, aggregates, names))
    statement = f"SELECT {gathered} FROM ({select}) AS t ({', '.join(names)})"
    with binary_cursor() as cursor:
        (columns,) = cursor.execute(statement, parameters, prepare=False)
    return list(columns)


@contextmanager
def binary_cursor() -> Iterator[psycopg.Cursor[Any]]:
    """On PostgreSQL. Django's own cursor cannot ask for binary values."""
    connection.ensure_connection()
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        cursor.format = psycopg.pq.Format.BINARY
        yield cursor

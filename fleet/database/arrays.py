"""Reading whole columns from the database into numpy, with no Python object for each value.

Every column but text is an array of floats: a date is its ordinal, a flag is 0 or 1, and null is NaN.
"""

from datetime import date
from typing import Any

import numpy as np
from django.core.exceptions import EmptyResultSet
from django.db import connection, models

from fleet.database.bulk import gather

_DAY_ZERO = "(date '0001-01-01' - 1)"
_NAN = "decode('7ff8000000000000', 'hex')"
_TEXTS = (models.CharField, models.TextField)

SHIP = -1
"""Stands for a ship's id in a statement that is composed once."""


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
        parameters = [ship_id if value == SHIP else value for value in self.parameters]
        if connection.vendor != "postgresql":
            with connection.cursor() as own_cursor:
                own_cursor.execute(self.select, parameters)
                return _from_rows(own_cursor.fetchall(), self.kinds)
        columns = gather(self.select, parameters, list(map(_aggregate, self.kinds)))
        return list(map(_unpacked, columns, self.kinds))


def _aggregate(kind: Any) -> str:
    name = "{}"
    if isinstance(kind, _TEXTS):
        return f"array_agg({name})"
    if isinstance(kind, models.DateField):
        name = f"({name} - {_DAY_ZERO})"
    elif isinstance(kind, models.BooleanField):
        name = f"{name}::int"
    return f"string_agg(coalesce(float8send({name}::float8), {_NAN}), '')"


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

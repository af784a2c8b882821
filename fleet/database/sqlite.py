"""What SQLite needs beyond Django's backend: it has one writer at a time, and folds the case of Latin letters only."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import OperationalError, connection, connections, transaction
from django.db.models import CharField, TextField, lookups

TEMPORARY = "file:"  # With no path, SQLite makes a private file that goes when it is closed or the process dies.


def is_busy(error: BaseException | None) -> bool:
    """Whether the error means only that another writer has the database."""
    if error is None:
        return False
    return getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY or is_busy(error.__cause__)


@contextmanager
def waiting_at_most(seconds: float) -> Iterator[None]:
    """Limit how long a write waits for another writer."""
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    driver = connection.connection
    (usual,) = driver.execute("PRAGMA busy_timeout").fetchone()
    driver.execute(f"PRAGMA busy_timeout = {round(seconds * 1000)}")
    try:
        yield
    finally:
        driver.execute(f"PRAGMA busy_timeout = {usual}")


def has_a_writer() -> bool:
    """Whether another connection is keeping SQLite's write lock."""
    try:
        with waiting_at_most(0.2), transaction.atomic():
            return False
    except OperationalError as error:
        return is_busy(error)


@contextmanager
def rehearsal() -> Iterator[None]:
    """A transaction whose writes are all discarded. On SQLite it runs on a copy, and so holds up no writer."""
    with _on_a_copy(), transaction.atomic():
        yield
        transaction.set_rollback(True)


@contextmanager
def _on_a_copy() -> Iterator[None]:
    real = connections["default"]
    if real.vendor != "sqlite" or real.in_atomic_block:  # An open transaction has the lock already.
        yield
        return
    copy = type(real)({**real.settings_dict, "NAME": TEMPORARY, "OPTIONS": {}}, real.alias)
    try:
        real.ensure_connection()
        copy.ensure_connection()
        with copy.wrap_database_errors:
            real.connection.backup(copy.connection)
        connections["default"] = copy  # for this thread alone
        yield
    finally:
        connections["default"] = real
        copy.close()


def add_functions(connection: Any, **_: Any) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function("casefold", 1, _casefold, deterministic=True)


def _casefold(value: object) -> object:
    return value.casefold() if isinstance(value, str) else value


class _InAnyScript:
    def as_sqlite(self: Any, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        if not isinstance(self.rhs, str) or self.rhs.isascii():
            return self.as_sql(compiler, connection)  # type: ignore[no-any-return]
        column, own = self.process_lhs(compiler, connection)
        _placeholder, (pattern,) = self.process_rhs(compiler, connection)
        return f"casefold({column}) LIKE %s ESCAPE '\\'", [*own, pattern.casefold()]


class IContains(_InAnyScript, lookups.IContains):
    pass


class IExact(_InAnyScript, lookups.IExact):
    pass


def fold_case_in_lookups() -> None:
    """Make `icontains` and `iexact` find "КамАЗ" for "камаз", as they do on PostgreSQL."""
    for lookup in (IContains, IExact):
        CharField.register_lookup(lookup)
        TextField.register_lookup(lookup)

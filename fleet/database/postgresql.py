"""What PostgreSQL needs beyond Django's backend."""

from typing import Any


def turn_off_compiling(connection: Any, **_signal: Any) -> None:
    """It compiles each query that it expects to be long, which takes longer than any of ours gains by it."""
    if connection.vendor == "postgresql":
        connection.connection.execute("SET jit = off")

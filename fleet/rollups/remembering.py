"""Answers that take long to work out on a large fleet, kept in the cache until the records behind them change.

A question must name all that its answer rests on, other than the scope and what a refresh of its ships follows.
"""

import hashlib
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar, cast
from uuid import UUID, uuid4

from django.core.cache import cache

from fleet.database.bulk import read_rows
from fleet.register.models import Ship
from fleet.rollups.scope import Scope
from fleet.texts.models import Fault, ShipReading

T = TypeVar("T")
LARGE_FROM_SHIPS = 20
KEPT_SECONDS = 2 * 86400
EDITION = 1  # Redis outlasts an upgrade, so raise this in a release that changes any kept answer.

_held: dict[UUID, Any] = {}
_holding = threading.Lock()


def is_large(scope: Scope) -> bool:
    return len(scope.ship_ids) >= LARGE_FROM_SHIPS


def remembered(scope: Scope, question: object, answer: Callable[[], T]) -> T:
    """For an answer that reads only the scope's own ships. That of a few is quicker to work out again."""
    return kept(scope, question, answer) if is_large(scope) else answer()


def kept(scope: Scope, question: object, answer: Callable[[], T]) -> T:
    key, state = _key(scope, question), _digest(_states(scope))
    stored: tuple[object, T] | None = cache.get(key)
    if stored is None or stored[0] != state:  # A newer answer takes the old one's place, so the cache does not grow.
        cache.set(key, stored := (state, answer()), KEPT_SECONDS)
    return stored[1]


def held(scope: Scope, question: object, answer: Callable[[], T]) -> T:
    """As `remembered`, for an answer too large for the cache. A process holds one, and works out one at a time."""
    if not is_large(scope):
        return answer()
    edition = kept(scope, question, uuid4)
    with _holding:
        if edition not in _held:
            _held.clear()
            _held[edition] = answer()
        return cast(T, _held[edition])


def remembered_by_ship(
    scope: Scope, question: object, read: Callable[[Scope], Mapping[int, T]], *, of_texts: bool = False
) -> Mapping[int, T]:
    """For an answer by ship id. `read` is given the scope narrowed to the ships that have changed.

    `of_texts` says that it also rests on how the descriptions are grouped into faults.
    """
    if not is_large(scope):
        return read(scope)
    key, states = _key(scope, question), _states(scope, of_texts=of_texts)
    stored: dict[int, tuple[object, T | None]] = cache.get(key, {})
    if changed := [pk for pk in scope.ship_ids if pk not in stored or stored[pk][0] != states.get(pk)]:
        fresh = read(replace(scope, ship_ids=changed))
        stored |= {pk: (states.get(pk), fresh.get(pk)) for pk in changed}
        cache.set(key, stored, KEPT_SECONDS)
    return {pk: answer for pk, (_state, answer) in stored.items() if answer is not None}


def _key(scope: Scope, question: object) -> str:
    sets = scope.ship_ids, scope.fleet_ship_ids, scope.class_ids, scope.model_ids, scope.installation_ids
    ids = [None if own is None else sorted(pk or 0 for pk in own) for own in sets]
    filters = sorted(scope.time_bases or ()), scope.levels, scope.start, scope.end, scope.acts, scope.parts_per_item
    return f"kept:{EDITION}:{_digest((question, ids, filters))}"


def _states(scope: Scope, *, of_texts: bool = False) -> dict[int, str]:
    def of_ships() -> dict[int, str]:
        facts = ("key", "version__computed", "ship_type", "series", "commissioned", "withdrawn")
        return {row[0]: repr(row) for row in read_rows(Ship.objects.order_by("pk").values_list("pk", *facts))}

    def with_texts() -> dict[int, str]:
        """Reading texts, and regrouping, joining or splitting their groups, changes no ship's version."""
        groups = _digest(read_rows(Fault.objects.order_by("pk").values_list("pk", "size", "joined_to", "split_from")))
        read = dict(read_rows(ShipReading.objects.values_list("ship", "changed")))
        return {pk: f"{state} {read.get(pk)} {groups}" for pk, state in scope.once(_states, of_ships).items()}

    return scope.once("texts", with_texts) if of_texts or scope.selection["fault"] else scope.once(_states, of_ships)


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()

"""Answers that take long to work out on a large fleet, kept in the cache until its records change."""

import hashlib
from collections.abc import Callable
from typing import TypeVar

from django.core.cache import cache

from fleet.register.models import Ship
from fleet.rollups.scope import Scope

T = TypeVar("T")
LARGE_FROM_SHIPS = 60
KEPT_SECONDS = 2 * 86400


def remembered(scope: Scope, question: object, answer: Callable[[], T]) -> T:
    """For an answer that reads only the scope's own ships. That of a few is quicker to work out again."""
    return kept(scope, question, answer) if len(scope.ship_ids) >= LARGE_FROM_SHIPS else answer()


def kept(scope: Scope, question: object, answer: Callable[[], T]) -> T:
    """`question` must name all that the answer rests on, other than the scope and its ships' rollups."""
    sets = scope.ship_ids, scope.fleet_ship_ids, scope.class_ids, scope.model_ids, scope.installation_ids
    ids = [None if own is None else sorted(pk or 0 for pk in own) for own in sets]
    filters = sorted(scope.time_bases or ()), scope.levels, scope.start, scope.end, scope.acts, scope.parts_per_item
    key, state = f"kept:{_digest((question, ids, filters))}", scope.once(_state, _state)
    stored: tuple[str, T] | None = cache.get(key)
    if stored is None or stored[0] != state:  # A newer answer takes the old one's place, so the cache does not grow.
        cache.set(key, stored := (state, answer()), KEPT_SECONDS)
    return stored[1]


def _state() -> str:
    ships = Ship.objects.order_by("pk")
    return _digest(list(ships.values_list("key", "version__computed", "ship_type", "series", "commissioned")))


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()

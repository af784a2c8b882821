"""A page groups the same records in several ways. Where reading them is slow, they are read once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from fleet.register.models import EquipmentModel, Ship
from fleet.rollups.scope import Scope
from fleet.rollups.sources import Key, hour_sums

FINEST = ("ship", "class", "model", "time_basis")
DERIVED = {  # the finest dimension that each follows from, and where to look it up
    "dataset": ("ship", Ship),
    "ship_type": ("ship", Ship),
    "series": ("ship", Ship),
    "manufacturer": ("model", EquipmentModel),
}
Rows = Iterable[tuple[Any, ...]]  # each starts with its key


def regrouped(read: Callable[[Scope, Any], Rows], scope: Scope, by: Sequence[str]) -> Rows:
    """The same sums as `read(scope, by)`, perhaps in more rows."""
    acts = None if read is hour_sums else scope.acts
    slow = scope.start or scope.end or acts
    if not slow or scope.installation_ids is not None or not set(by) <= {*FINEST, *DERIVED}:
        return read(scope, by)
    narrowed_by = (scope.ship_ids, scope.class_ids, scope.model_ids)
    asked = (read, acts, scope.start, scope.end, *(None if ids is None else frozenset(ids) for ids in narrowed_by))
    if asked not in scope.remembered:
        scope.remembered[asked] = list(read(replace(scope, time_bases=None), FINEST))
    key_of = _coarser(by)
    rows, basis = scope.remembered[asked], FINEST.index("time_basis")
    return ((key_of(row[0]), *row[1:]) for row in rows if scope.time_bases is None or row[0][basis] in scope.time_bases)


def _coarser(by: Sequence[str]) -> Callable[[Key], Key]:
    steps: list[tuple[int, dict[Any, Any] | None]] = []
    for name in by:
        source, table = DERIVED.get(name, (name, None))
        steps.append((FINEST.index(source), dict(table._default_manager.values_list("pk", name)) if table else None))

    def key_of(finest: Key) -> Key:
        return tuple([finest[place] if lookup is None else lookup.get(finest[place]) for place, lookup in steps])

    return key_of

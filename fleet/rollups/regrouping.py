"""A page groups the same records in several ways. Where reading them is slow, they are read once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from operator import itemgetter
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
    asked = (
        read,
        acts,
        scope.levels,
        scope.start,
        scope.end,
        *(None if ids is None else frozenset(ids) for ids in narrowed_by),
    )
    rows = scope.once(asked, lambda: list(read(replace(scope, time_bases=None), FINEST)))
    if scope.time_bases is not None:
        basis = FINEST.index("time_basis")
        rows = [row for row in rows if row[0][basis] in scope.time_bases]
    return _merged(rows, by, labels=1 if read is hour_sums else 2)


def _merged(rows: Rows, by: Sequence[str], labels: int) -> Rows:
    """A row has its key, perhaps how its failures count, and then sums. A flag becomes the number of rows with it."""
    key_of, sources = _coarser(by), [FINEST.index(DERIVED.get(name, (name,))[0]) for name in by]
    if not sources or (FINEST.index("ship") in sources and len(set(sources)) > 1):  # Few such rows are alike.
        return ((key_of(row[0]), *row[1:]) for row in rows)
    alike, groups = itemgetter(*sources), defaultdict(list)
    for row in rows:
        groups[alike(row[0]), row[1:labels]].append(row)
    return (
        (key_of(own[0][0]), *own[0][1:labels], *map(sum, list(zip(*own, strict=True))[labels:]))
        for own in groups.values()
    )


def _coarser(by: Sequence[str]) -> Callable[[Key], Key]:
    steps: list[tuple[int, dict[Any, Any] | None]] = []
    for name in by:
        source, table = DERIVED.get(name, (name, None))
        steps.append((FINEST.index(source), dict(table._default_manager.values_list("pk", name)) if table else None))

    def key_of(finest: Key) -> Key:
        return tuple([finest[place] if lookup is None else lookup.get(finest[place]) for place, lookup in steps])

    return key_of

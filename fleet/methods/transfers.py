"""Meeting shortfalls of one part from surplus elsewhere."""

from collections.abc import Iterable, Iterator
from heapq import heapify, heappop, heappush
from typing import TypeVar

Place = TypeVar("Place")


def transfers(
    shortfalls: Iterable[tuple[Place, int]], surplus: dict[Place, int], first: Place
) -> Iterator[tuple[Place, Place, int]]:
    """Yield from where, to where and how many, and take it off `surplus`.

    Shortfalls are met in their order: from `first` while it has any, and then from whoever has most.
    """
    givers = [(place != first, -spare, n, place) for n, (place, spare) in enumerate(surplus.items()) if spare > 0]
    heapify(givers)
    for taker, short in shortfalls:
        drawn = []
        while short > 0 and givers:
            later, _spare, n, giver = heappop(givers)
            drawn.append((later, n, giver))
            if giver != taker:
                quantity = min(short, surplus[giver])
                surplus[giver], short = surplus[giver] - quantity, short - quantity
                yield giver, taker, quantity
        for later, n, giver in drawn:
            if surplus[giver]:
                heappush(givers, (later, -surplus[giver], n, giver))

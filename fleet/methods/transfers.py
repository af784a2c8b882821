"""Meeting shortfalls of one part from surplus elsewhere."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

Place = TypeVar("Place")


def transfers(
    shortfalls: Iterable[tuple[Place, int]], surplus: dict[Place, int], first: Place
) -> Iterator[tuple[Place, Place, int]]:
    """Yield from where, to where and how many, and take it off `surplus`.

    Shortfalls are met in their order: from `first` while it has any, and then from whoever has most.
    """
    for taker, short in shortfalls:
        while short > 0 and (givers := [place for place, spare in surplus.items() if spare > 0 and place != taker]):
            giver = first if first in givers else max(givers, key=surplus.__getitem__)
            quantity = min(short, surplus[giver])
            surplus[giver], short = surplus[giver] - quantity, short - quantity
            yield giver, taker, quantity

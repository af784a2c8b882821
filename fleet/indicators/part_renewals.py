"""The lives of one part in one unit, from the acts and planned jobs that replaced it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from random import Random
from typing import NamedTuple

from fleet.register.names import name_key

AGE_TOLERANCE = 0.1  # a share of a part's stated hours


class Replacement(NamedTuple):
    hours: float  # the unit's
    act_id: int
    failures: int  # 0 if the part was replaced for another reason than a failure that counts
    parts: int
    position: str
    own_hours: float | None = None  # the part's, where the act states them (field 6.5)
    planned: bool = False


class Life(NamedTuple):
    born: float  # this and `ended`: the unit's hours
    ended: float | None  # None while it is fitted
    failed: bool
    first: bool
    parts: int = 1
    stated: bool = False  # its age is the one that its act gives
    planned: bool = False  # it was taken out by planned work


@lru_cache(maxsize=4096)
def positions_in(text: str) -> tuple[str, ...]:
    """A list such as "3, 4" names several positions; any other text names one. "Cyl. 5" and "5" are the same."""
    key = name_key(text)
    if listed := re.fullmatch(r"(?:(?:cyl|цил|no|№|#)[^\W\d]*\.?\s*)*(\d{1,4}(?:\s*[,;+]\s*\d{1,4})*)", key):
        return tuple(dict.fromkeys(str(int(number)) for number in re.findall(r"\d+", listed[1])))
    return (key,) if key else ()


def lives_in_unit(replacements: Sequence[Replacement], fitted: int, doubts: Counter[str]) -> Iterator[Life]:
    """Replacements come in order of hours. `doubts` counts "unknown_positions" and "left_out" failures.

    A part whose position is not known is drawn by lot, seeded by its act. Taking the oldest would invent wear-out;
    a lot is right for a part that fails at random, and understates the wear of one that wears. A part whose
    own hours are stated is the one nearest to that age, and its life is as stated.
    """
    slots: dict[str, int] = {}
    born: dict[int, float] = {}
    for replacement in replacements:
        named = positions_in(replacement.position)
        for position in named:
            if position not in slots and len(slots) < fitted:
                slots[position] = len(slots)
        chosen = [slots[position] for position in named if position in slots]
        known, wanted = len(chosen), min(max(replacement.parts, len(named)), fitted)
        if known < wanted:
            busy = {*chosen, *(slot for slot, hours in born.items() if hours == replacement.hours)}
            drawn = (
                [0]
                if fitted == 1
                else Random(replacement.act_id).sample(range(fitted), min(wanted + len(busy), fitted))
            )
            if replacement.own_hours is not None:
                since = replacement.hours - replacement.own_hours
                nearest = [
                    slot for slot, hours in born.items() if abs(hours - since) <= AGE_TOLERANCE * replacement.own_hours
                ]
                untouched = (slot for slot in range(fitted) if slot not in born)
                drawn = list(dict.fromkeys([*nearest, *islice(untouched, wanted + len(busy)), *drawn]))
            chosen += [slot for slot in drawn if slot not in busy][: wanted - known]
            if fitted > 1 and wanted < fitted and replacement.own_hours is None:
                doubts["unknown_positions"] += max(min(len(chosen), replacement.failures) - known, 0)
        if replacement.failures > len(chosen):
            doubts["left_out"] += replacement.failures - len(chosen)
        for order, slot in enumerate(chosen):
            failed = order < replacement.failures
            own = replacement.own_hours if failed or not replacement.failures else None
            since = born.get(slot, 0.0) if own is None else replacement.hours - own
            yield Life(since, replacement.hours, failed, slot not in born, 1, own is not None, replacement.planned)
            born[slot] = replacement.hours
    yield from (Life(hours, None, False, False) for hours in born.values())
    if fitted > len(born):
        yield Life(0.0, None, False, True, fitted - len(born))

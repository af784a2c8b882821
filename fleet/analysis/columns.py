"""Reading a scope's derived rows as arrays, a few ships at a time."""

from collections import defaultdict
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
from django.db.models import QuerySet

from fleet.database.arrays import ArrayQuery
from fleet.methods.estimates import Floats
from fleet.rollups.scope import Scope

SHIPS_AT_ONCE = 20


def read_columns(
    scope: Scope, rows: QuerySet[Any], numbers: tuple[str, ...], texts: tuple[str, ...]
) -> tuple[list[Floats], list[list[str]]]:
    """A column for each field, with NaN for null and a text's index among the distinct texts; and those texts."""
    indexes: list[defaultdict[str, int]] = [defaultdict(count().__next__) for _text in texts]
    blocks = [np.empty((len(numbers) + len(texts), 0))]
    for at in range(0, len(scope.ship_ids), SHIPS_AT_ONCE):
        some = replace(scope, ship_ids=scope.ship_ids[at : at + SHIPS_AT_ONCE])
        fields = ArrayQuery(some.narrow(rows), *numbers, *texts).read()
        named = zip(indexes, fields[len(numbers) :], strict=True)
        coded = [np.fromiter(map(index.__getitem__, own), float, len(own)) for index, own in named]
        blocks.append(np.array([*fields[: len(numbers)], *coded]))
    return list(np.concatenate(blocks, axis=1)), [list(index) for index in indexes]

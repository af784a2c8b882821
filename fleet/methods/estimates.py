"""An estimate with its bounds, and the array helpers that the statistical methods share."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from math import isfinite
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]
Label = TypeVar("Label", bound=Hashable)


@dataclass(frozen=True)
class Estimate:
    """A bound is None where it is withheld, or where the data set no limit on that side."""

    estimate: float | None
    lower: float | None = None
    upper: float | None = None

    @classmethod
    def of(cls, values: Iterable[float]) -> "Estimate":
        return cls(*map(finite, values))


def finite(value: float) -> float | None:
    return float(value) if isfinite(value) else None


def tail_of(confidence: float) -> float:
    """The probability beyond each of two bounds."""
    if not 0 < confidence < 1:
        raise ValueError("The confidence must lie between 0 and 1.")
    return (1 - confidence) / 2


def numbered(labels: Iterable[Label]) -> tuple[list[Label], Integers]:
    """The distinct labels in order of appearance, and the index of each label among them."""
    numbers: dict[Label, int] = {}
    indexes = np.array([numbers.setdefault(label, len(numbers)) for label in labels], dtype=np.intp)
    return list(numbers), indexes


def sums(index: Integers, values: Floats, size: int = 0) -> Floats:
    return np.asarray(np.bincount(index, values, size), dtype=float)


def falling_root(
    function: Callable[[Floats], tuple[Floats, Floats]],
    start: Floats,
    lowest: Floats | float,
    highest: Floats | float,
    *,
    longest_step: float = 1.5,
    tolerance: float = 1e-6,
) -> Floats:
    """Where each of many falling functions crosses zero, or the limit that it reaches first.

    Newton's method inside a bracket. `function` gives values and slopes for all the problems in one call,
    which is what scipy's solvers, taking one problem or a changing subset, cannot use.
    """
    at = np.clip(start, lowest, highest)
    below, above = np.full_like(at, -np.inf), np.full_like(at, np.inf)
    with np.errstate(all="ignore"):
        for _ in range(100):
            value, slope = function(at)
            below, above = np.where(value > 0, at, below), np.where(value > 0, above, at)
            step = np.where(slope < 0, -value / slope, np.sign(value) * longest_step)
            following = np.clip(at + np.clip(step, -longest_step, longest_step), lowest, highest)
            overshot = ((following <= below) | (following >= above)) & (np.abs(following - at) > tolerance)
            at, before = np.where(overshot, (below + above) / 2, following), at
            if not (np.abs(at - before) > tolerance).any():
                break
    return at

"""The edge of a two-parameter confidence region. A quantity's likelihood-ratio bounds are its extremes there."""

from dataclasses import dataclass

import numpy as np

from fleet.methods.estimates import Floats

SLICES = 32


def chebyshev_points(number: int) -> Floats:
    """From near −1 to near 1. Out along one side of a region and back along the other, they are even in angle."""
    return -np.cos((np.arange(number) + 0.5) * np.pi / number)


def around(one_side: Floats, other_side: Floats) -> Floats:
    return np.concatenate([one_side, other_side[::-1]])


def greatest(values: Floats) -> Floats:
    """The peak of each column, taken as a smooth closed curve: a quartic through the five highest points."""
    best, columns = values.argmax(axis=0), np.arange(values.shape[1])
    far_left, left, top, right, far_right = (values[(best + step) % len(values), columns] for step in range(-2, 3))
    with np.errstate(all="ignore"):
        first = (8 * (right - left) - (far_right - far_left)) / 12
        second = (16 * (right + left) - (far_right + far_left) - 30 * top) / 24
        third = ((far_right - far_left) - 2 * (right - left)) / 12
        fourth = ((far_right + far_left) - 4 * (right + left) + 6 * top) / 24
        at = np.clip(-first / (2 * second), -1, 1)
        gain = at * (first + at * (second + at * (third + at * fourth)))
        # A smooth peak lies within this of its highest point; the limit guards an edge that is not smooth.
        return np.asarray(top + np.clip(np.nan_to_num(gain), 0, np.nan_to_num(np.abs(right - left)) / 4))


@dataclass(frozen=True, eq=False)
class Edge:
    """Points around the region, in rows: the logarithm of a life is `location` + `spread` × a standard variable."""

    location: Floats
    spread: Floats

    def column(self, index: int) -> "Edge":
        return Edge(self.location[:, index : index + 1], self.spread[:, index : index + 1])

"""What a study reports for one setting."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from fleet.methods.estimates import Estimate

LEAST_COVERAGE = 0.88
MOST_FLEETS_WITH_FALSE_FINDINGS = 0.10


@dataclass(frozen=True)
class Result:
    setting: str
    runs: int
    shares: dict[str, float]
    least: float = 0.0
    most: float = 1.0

    @property
    def acceptable(self) -> bool:
        return all(self.least <= share <= self.most for share in self.shares.values())

    def __str__(self) -> str:
        figures = "  ".join(f"{name} {100 * share:.1f} %" for name, share in self.shares.items())
        return f"{self.setting:<58}{self.runs:>6} runs  {figures}{'' if self.acceptable else '  MISSED'}"


Study = Callable[[np.random.Generator, float], Iterator[Result]]


class Coverage:
    """Counts the intervals that the product would show: one that it withholds neither covers nor misses."""

    def __init__(self) -> None:
        self.hits: defaultdict[str, list[bool]] = defaultdict(list)

    def add(self, name: str, figure: Estimate | None, truth: float) -> None:
        if figure and (figure.lower is not None or figure.upper is not None):
            self.between(name, figure.lower or 0.0, inf if figure.upper is None else figure.upper, truth)

    def between(self, name: str, lower: float, upper: float, truth: float) -> None:
        self.hits[name].append(bool(lower <= truth <= upper))

    def result(self, setting: str, least: float = LEAST_COVERAGE) -> Result:
        shares = {name: float(np.mean(hits)) for name, hits in self.hits.items()}
        return Result(setting, min(map(len, self.hits.values()), default=0), shares, least=least)

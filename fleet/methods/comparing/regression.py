"""Rate ratios adjusted for other factors: ln(expected failures) = ln(hours) + the effects of a row's levels."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import pinvh
from scipy.sparse import csr_array
from scipy.special import ndtr, ndtri, stdtr, stdtrit, xlogy

from fleet.methods.estimates import Estimate, Floats, Integers, numbered, sums, tail_of


@dataclass(frozen=True)
class Effect:
    """One level's rate over its factor's reference level's.

    `note` is "reference"; "no_failures"; "confounded", where the level cannot be told from the other factors; or
    "too_few_ships", where it or the reference is on one ship only and so has no bounds.
    """

    factor: str
    level: Any
    failures: int
    hours: float
    crude: float | None
    ratio: Estimate | None
    p: float | None = None  # two-sided
    note: str | None = None


@dataclass(frozen=True)
class Regression:
    effects: list[Effect]
    deviance: float
    degrees_of_freedom: int
    dispersion: float  # Pearson's chi-square over its degrees of freedom; above 1 it widens the bounds

    def of(self, factor: str) -> list[Effect]:
        return [effect for effect in self.effects if effect.factor == factor]


def poisson_regression(
    failures: ArrayLike,
    hours: ArrayLike,
    factors: Mapping[str, Sequence[Hashable]],
    *,
    references: Mapping[str, Hashable] | None = None,
    ships: Sequence[Hashable] | None = None,
    confidence: float = 0.9,
) -> Regression:
    """Each factor gives a level for every row. A reference is the level with most failures, unless one is named.

    With `ships`, a ship for every row, the bounds also allow for what the rows of one ship have in common.
    """
    tail, counts, exposure = tail_of(confidence), np.asarray(failures, dtype=float), np.asarray(hours, dtype=float)
    watched = np.flatnonzero(exposure > 0).tolist()
    counts, exposure = counts[watched], exposure[watched]
    if not counts.any() or not factors:
        return Regression([], 0.0, 0, 1.0)
    coded = {name: numbered(levels[row] for row in watched) for name, levels in factors.items()}
    ship = None if ships is None else numbered(ships[row] for row in watched)[1]
    # A level with no failures has a rate of 0, and its rows say nothing of the other levels.
    used = np.all([sums(index, counts)[index] > 0 for _, index in coded.values()], axis=0)
    offsets = np.cumsum([0, *(len(levels) for levels, _ in coded.values())])
    columns = np.column_stack([index[used] + at for (_, index), at in zip(coded.values(), offsets, strict=False)])
    model = _Model(columns, int(offsets[-1]), counts[used], exposure[used], None if ship is None else ship[used])

    effects = []
    for (name, (levels, index)), offset in zip(coded.items(), offsets, strict=False):
        totals, times, wanted = sums(index, counts), sums(index, exposure), (references or {}).get(name, object())
        base = levels.index(wanted) if wanted in levels and totals[levels.index(wanted)] else int(totals.argmax())
        for at, level in enumerate(levels):
            crude = float(totals[at] / times[at] * times[base] / totals[base])
            outcome: tuple[Estimate | None, float | None, str | None]
            if at == base:
                outcome = Estimate(1.0), None, "reference"
            elif not totals[at]:
                outcome = None, None, "no_failures"
            else:
                outcome = model.contrast(offset + at, offset + base, tail)
            effects.append(Effect(name, level, round(totals[at]), float(times[at]), crude, *outcome))
    return Regression(effects, model.deviance, model.freedom, model.dispersion)


class _Model:
    """Every level has a column, and a pseudo-inverse picks one of the equal solutions: only contrasts are read."""

    def __init__(self, columns: Integers, size: int, counts: Floats, hours: Floats, ship: Integers | None) -> None:
        rows = np.repeat(np.arange(len(columns)), columns.shape[1])
        self.design = design = csr_array((np.ones(columns.size), (rows, columns.ravel())), shape=(len(columns), size))
        gram = (design.T @ design).toarray()
        inverse, rank = pinvh(gram, rtol=1e-10, return_rank=True)
        self.estimable = inverse @ gram
        means = (counts + hours * counts.sum() / hours.sum()) / 2
        self.deviance = np.inf
        for _ in range(50):
            self.covariance = pinvh((design.T @ design.multiply(means[:, None])).toarray(), rtol=1e-13)
            self.coefficients = self.covariance @ (design.T @ (means * np.log(means / hours) + counts - means))
            means = np.maximum(hours * np.exp(design @ self.coefficients), 1e-12)
            before, self.deviance = self.deviance, float(2 * (xlogy(counts, counts / means) - counts + means).sum())
            if abs(before - self.deviance) < 1e-9 * (1 + self.deviance):
                break
        self.freedom = len(counts) - int(rank)
        self.dispersion = float(((counts - means) ** 2 / means).sum() / self.freedom) if self.freedom else 1.0
        self.by_ship = None
        if ship is not None:
            aboard = csr_array((np.ones(len(ship)), (ship, np.arange(len(ship)))))
            scores, weights = (aboard @ design.multiply(values[:, None]) for values in (counts - means, means))
            self.by_ship = scores.toarray() @ self.covariance, weights.toarray()

    def contrast(self, column: int, base: int, tail: float) -> tuple[Estimate | None, float | None, str | None]:
        vector = np.zeros(len(self.coefficients))
        vector[[column, base]] = 1, -1
        effect, variance = float(vector @ self.coefficients), float(vector @ self.covariance @ vector)
        # A huge variance is an effect on its way to infinity: the failures cannot separate it from the others.
        if np.abs(self.estimable @ vector - vector).max() > 1e-6 or not 0 < variance < 100:
            return None, None, "confounded"
        errors = [(variance * self.dispersion, float(self.freedom))] if self.freedom else []
        if self.by_ship:
            influence, weights = self.by_ship
            shares = [weights[:, at] / weights[:, at].sum() for at in (column, base)]
            if max(share.max() for share in shares) > 1 - 1e-9:
                return Estimate(float(np.exp(effect))), None, "too_few_ships"
            # The sandwich variance, with each ship's residual restored for its pull on its own level.
            clustered = float(((influence @ vector) ** 2 / (1 - np.maximum(*shares))).sum())
            lumps = [float(share @ share) for share in shares]
            errors.append((clustered, sum(lumps) ** 2 / sum(lump**3 / (1 - lump) for lump in lumps)))
        reach = max(
            [-ndtri(tail) * variance**0.5, *(-stdtrit(freedom, tail) * spread**0.5 for spread, freedom in errors)]
        )
        tails = [stdtr(freedom, -abs(effect) / spread**0.5) for spread, freedom in errors if spread > 0]
        p = 2 * float(max([ndtr(-abs(effect) / variance**0.5), *tails]))
        with np.errstate(over="ignore"):
            return Estimate.of(np.exp([effect, effect - reach, effect + reach])), p, None

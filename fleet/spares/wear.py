"""Parts that wear out, and the demand that their present ages foretell."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from fleet.methods.demand import Demand
from fleet.methods.estimates import Flags
from fleet.methods.life import BOUNDS_FROM_FAILURES, Fit, Lives, fit_weibulls
from fleet.methods.renewal import Laws, coarsened, renewals_by
from fleet.spares.extracts import Extracts, Rows
from fleet.spares.usage import unreported_years

WEAR_FROM_FAILURES = 10
WEAR_SIGNIFICANCE = 0.01  # strict, because every part of the catalogue is tested
LEAST_WEARING_SHAPE = 1.2  # a large fleet shows any slight departure from 1, though age then matters little
MOST_SIMULATED_PARTS = 2000
MOST_SIMULATED_LIVES = 1_000_000


@dataclass(frozen=True)
class Wear:
    part_id: int
    time_basis: str
    whole_part: bool  # False if the part also serves on items with the other time basis
    lives: Lives
    fit: Fit
    fitted: dict[str, Rows]  # the columns of the extracts' table of that name

    @property
    def wears(self) -> bool:
        test, shape = self.fit.wear_out, self.fit.shape.estimate or 0
        shown = test is not None and test.p_wears_out < WEAR_SIGNIFICANCE
        return shown and self.fit.failures >= WEAR_FROM_FAILURES and shape >= LEAST_WEARING_SHAPE

    @cached_property
    def laws(self) -> Laws:
        number = min(max(int(self.fitted["count"].sum()), 1), MOST_SIMULATED_PARTS)
        return Laws.given(self.lives, min(MOST_SIMULATED_LIVES // number, 4000), np.random.default_rng(0))

    def demand(self, today: date, months: Sequence[float], staying: Flags, joining_share: float = 0) -> Demand:
        """For each horizon: on the `staying` ships, and on new ones that add that share to the fleet."""
        fitted = self.fitted
        if not (total := int(fitted["count"].sum())):
            return Demand(np.zeros(len(months)), np.zeros(len(months)))
        rows = np.array([fitted["age"], fitted["yearly_hours"], unreported_years(fitted["last_day"], today)])
        rows = np.column_stack([rows, [0, rows[1] @ fitted["count"] / total, 0]])
        counts = np.append(fitted["count"] * staying[fitted["ship"]], round(joining_share * total))
        # A large fleet is stood for by parts spread evenly over its ages.
        order, number = np.argsort(rows[0], kind="stable"), int(counts.sum())
        simulated = min(number, MOST_SIMULATED_PARTS)
        each = number / max(simulated, 1)
        chosen = order[np.searchsorted(np.cumsum(counts[order]), (np.arange(simulated) + 0.5) * each)]
        ages, yearly, behind = rows[:, chosen]
        hours = yearly[:, None] * (behind[:, None] + np.array([0, *months]) / 12)
        renewed = renewals_by(self.laws, ages, hours, np.random.default_rng(1))
        coming = renewed[:, 1:] - renewed[:, :1]
        mean = coming.mean(axis=0)
        # Chance averages out over the parts not simulated, but doubt about the law does not.
        variance = each * coming.var(axis=0) + each * (each - 1) * mean**2 / self.fit.failures
        return Demand(each * mean, np.maximum(variance, each * mean))


def wear_of(extracts: Extracts, part_ids: Collection[int] | None = None) -> list[Wear]:
    """For each part with enough failures for a life law, the most failures first."""
    groups = {
        key: coarsened(Lives.of(rows["time"], rows["failed"], rows["entry"], rows["count"]))
        for key, rows in _by_part(extracts.table("lives"), part_ids)
    }
    bases = Counter(part for part, _calendar in groups)
    groups = {key: lives for key, lives in groups.items() if lives.failures >= BOUNDS_FROM_FAILURES}
    if not groups:
        return []
    all_fitted = extracts.table("fitted")
    fitted, none = dict(_by_part(all_fitted, part_ids)), {name: rows[:0] for name, rows in all_fitted.items()}
    results = [
        Wear(key[0], "calendar" if key[1] else "running", bases[key[0]] == 1, lives, fit, fitted.get(key, none))
        for (key, lives), fit in zip(groups.items(), fit_weibulls(list(groups.values())), strict=True)
        if fit
    ]
    return sorted(results, key=lambda wear: -wear.fit.failures)


def _by_part(
    table: dict[str, Rows], part_ids: Collection[int] | None
) -> Iterator[tuple[tuple[int, int], dict[str, Rows]]]:
    """The rows of each part and time basis."""
    chosen = np.flatnonzero(table["part"] if part_ids is None else np.isin(table["part"], list(part_ids)))
    keys = (2 * table["part"] + table["calendar"])[chosen]
    order = np.argsort(keys, kind="stable")
    found, starts = np.unique(keys[order], return_index=True)
    for key, rows in zip(found.tolist(), np.split(chosen[order], starts[1:]), strict=False):
        yield divmod(key, 2), {name: column[rows] for name, column in table.items()}

"""Parts that wear out, and the demand that their present ages foretell."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from fleet.indicators.extracts.ages import fittings
from fleet.indicators.extracts.lives import TABLE, Fitted, lives_of_model
from fleet.indicators.extracts.storing import digest
from fleet.methods.demand import Demand
from fleet.methods.estimates import Flags
from fleet.methods.life import BOUNDS_FROM_FAILURES, Fit, Lives, fit_weibull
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
    fitted: dict[
        str, Rows
    ]  # if it wears, those in service: "ship" (a place), "age", "count", "yearly_hours", "last_day"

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


class Wearing:
    """The life laws of a store's parts. Each is fitted once, when it is first asked for."""

    def __init__(self, extracts: Extracts) -> None:
        self.extracts, self._found = extracts, dict[int, list[Wear]]()

    @cached_property
    def _part_of(self) -> dict[tuple[int, str], int]:
        """By model and key, in their order."""
        return {pair: pk for pair in fittings() if (pk := self.extracts.names.find(pair[1], "", pair[0]))}

    @cached_property
    def inputs(self) -> dict[int, list[object]]:
        """For each part that has lives, what changes whenever its `Wear` may."""
        of_models, of_parts = self.extracts.lives.digests(TABLE), defaultdict[int, list[object]](list)
        for (model, key), pk in self._part_of.items():
            if model in of_models:
                of_parts[pk].append((model, key, of_models[model]))
        return {pk: [self.extracts.units_digest, *own] for pk, own in of_parts.items()}

    def of(self, part_ids: Collection[int]) -> list[Wear]:
        """For each of these parts with enough failures for a life law, the most failures first."""
        missing = set(part_ids) - self._found.keys()
        samples = defaultdict[int, dict[str, list[tuple[Lives, Fitted]]]](dict)
        wanted = [(model, pk) for (model, _key), pk in self._part_of.items() if pk in missing]
        last_model = {pk: model for model, pk in wanted}
        self._found |= {pk: [] for pk in missing}
        for model in dict(wanted):
            for part, lives, fitted in lives_of_model(self.extracts.lives, model):
                if (pk := self._part_of.get((model, part.key), 0)) in missing:
                    samples[pk].setdefault(part.time_basis, []).append((lives, fitted))
            # A part is fitted once its last model is read, so that not all the fleet's lives are held together.
            for pk in [pk for pk in samples if last_model[pk] == model]:
                bases = {basis: own for basis, own in samples.pop(pk).items() if any(x.size for x, _fitted in own)}
                found = (self._wear(pk, basis, len(bases) == 1, own) for basis, own in bases.items())
                self._found[pk] = sorted(filter(None, found), key=lambda wear: wear.time_basis != "running")
        return sorted((wear for pk in sorted(part_ids) for wear in self._found[pk]), key=lambda x: -x.fit.failures)

    def demands(self, today: date, staying: Flags, asked: Mapping[int, tuple[list[float], float]]) -> dict[int, Any]:
        """The means and variances of `Wear.demand`, for those parts that wear. `asked` holds its other arguments."""

        def work_out(missing: list[int]) -> dict[int, Any]:
            found = {}
            for wear in self.of(missing):
                if wear.wears and wear.whole_part:
                    months, joining_share = asked[wear.part_id]
                    demand = wear.demand(today, months, staying, joining_share)
                    found[wear.part_id] = demand.mean.tolist(), demand.variance.tolist()
            return found

        fleet = digest((today, self.extracts.ship_ids, staying.tolist()))
        inputs = {pk: ("demand", fleet, own, self.inputs[pk]) for pk, own in asked.items() if pk in self.inputs}
        return {pk: demand for pk, demand in self.extracts.memo.each(inputs, work_out).items() if demand}

    def _wear(self, pk: int, basis: str, whole: bool, of_models: list[tuple[Lives, Fitted]]) -> Wear | None:
        lives = coarsened(Lives.joined([own for own, _fitted in of_models]))
        if lives.failures < BOUNDS_FROM_FAILURES or not (fit := fit_weibull(lives)):
            return None
        if not (wear := Wear(pk, basis, whole, lives, fit, {})).wears:
            return wear
        _ship, unit, age, count = map(np.concatenate, zip(*(fitted for _lives, fitted in of_models), strict=True))
        units, by_id = self.extracts.units, self._by_id
        # The rollups may still hold a unit that has been deleted.
        row = by_id[np.searchsorted(units["id"], unit, sorter=by_id).clip(max=len(by_id) - 1)]
        order = np.flatnonzero(units["id"][row] == unit)
        order = order[np.argsort(row[order], kind="stable")]
        fitted = {name: units[name][row[order]] for name in ("ship", "yearly_hours", "last_day")}
        return replace(wear, fitted=fitted | {"age": age[order], "count": count[order]})

    @cached_property
    def _by_id(self) -> Rows:
        return np.argsort(self.extracts.units["id"], kind="stable")


def wear_of(extracts: Extracts, part_ids: Collection[int] | None = None) -> list[Wear]:
    wearing = Wearing(extracts)
    return wearing.of(wearing.inputs if part_ids is None else part_ids)

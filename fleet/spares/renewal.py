"""The resource used and left of the major items, and their renewals in the coming years (task 2.4 of Table 5)."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple, overload

import numpy as np
from django.utils import timezone

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.indicators.extracts.ages import members
from fleet.indicators.lives import unit_lives
from fleet.methods.demand import Counts, Floats
from fleet.methods.life import Lives, fit_weibull
from fleet.methods.renewal import Laws, renewals_by
from fleet.register.models import Installation
from fleet.rollups.scope import resolve
from fleet.spares.extracts import Extracts
from fleet.spares.maintenance import in_service
from fleet.spares.models import Resource, Store
from fleet.spares.months import DAYS_A_YEAR, LAST_DAY
from fleet.spares.usage import Usage, unreported_years

YEARS = 5
OBSERVED_FROM_RENEWALS = 5
ASSUMED_SHAPE = 5.0  # Nine lives in ten then lie between 0.6 and 1.36 of the assigned resource.
DRAWS = 1000
ITEMS_AT_ONCE = 2000


class Item(NamedTuple):
    unit: Installation
    usage: Usage | None
    resource_hours: float | None
    resource_from: str  # "observed", "assigned" or "none"

    @property
    def used_hours(self) -> float | None:
        return self.usage.total_hours if self.usage else self.unit.hours_at_start

    @property
    def left_hours(self) -> float | None:
        used = self.used_hours
        return None if used is None or self.resource_hours is None else self.resource_hours - used

    @property
    def used_share(self) -> float | None:
        used = self.used_hours
        return None if used is None or not self.resource_hours else used / self.resource_hours

    @property
    def years_left(self) -> float | None:
        """From its last reported hours, at its average pace."""
        left = self.left_hours
        return (
            max(left, 0) / self.usage.yearly_hours
            if left is not None and self.usage and self.usage.yearly_hours
            else None
        )


class Year(NamedTuple):
    start: date
    expected: float
    lower: int  # the 5 % and 95 % points
    upper: int
    cost: float | None  # of the models whose renewal has a cost


class Items(Sequence[Item]):
    """The major items, those with least time left first. A unit is read from the register only when it is wanted."""

    def __init__(self, extracts: Extracts, with_resource: list[int], resources: list[tuple[float | None, str]]) -> None:
        """`resources` holds the resource of each group of `_major_items`, and where it comes from."""
        units, self._resources, groups = extracts.units, resources, _major_items(extracts, with_resource)
        rows = np.concatenate([np.zeros(0, int), *groups])
        group = np.repeat(np.arange(len(groups)), list(map(len, groups)))
        hours = np.array([own for own, _source in resources], float)[group]
        total, yearly = units["total_hours"][rows], units["yearly_hours"][rows]
        order = np.argsort(np.maximum(hours - total, 0) / np.where(yearly > 0, yearly, np.nan), kind="stable")
        self._columns = [own[order] for own in (units["id"][rows], group, total, yearly, units["last_day"][rows])]
        self.left_out = int(np.sum(np.isnan(hours) | (units["last_day"][rows] == 0)))
        self.any_assigned = any(source == "assigned" for _hours, source in resources)

    def __len__(self) -> int:
        return len(self._columns[0])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __iter__(self) -> Iterator[Item]:
        return iter(self._all)

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> list[Item]: ...
    def __getitem__(self, index: int | slice) -> Item | list[Item]:
        return self._read(index) if isinstance(index, slice) else self._read([index])[0]

    @cached_property
    def _all(self) -> list[Item]:
        return [item for at in range(0, len(self), ITEMS_AT_ONCE) for item in self[at : at + ITEMS_AT_ONCE]]

    def _read(self, chosen: slice | list[int]) -> list[Item]:
        ids, *columns = (column[chosen].tolist() for column in self._columns)
        units = Installation.objects.select_related("position__ship", "model").in_bulk(ids)
        return [
            Item(units[pk], Usage(total, yearly, date.fromordinal(day)) if day else None, *self._resources[group])
            for pk, group, total, yearly, day in zip(ids, *columns, strict=True)
            if pk in units
        ]


@dataclass(frozen=True)
class RenewalPlan:
    items: Items
    years: list[Year]
    total: Year | None


def renewal_plan(store: Store) -> RenewalPlan:
    """Major items are the critical ones, and those of a model with a resource, assigned or observed."""
    extracts, today = Extracts(store), timezone.localdate()
    *resources, figures = foreseen_renewals(extracts)
    starts = [date(today.year + n, today.month, min(today.day, 28)) for n in (*range(YEARS), 0)]
    years = [Year(start, *own) for start, own in zip(starts, figures, strict=False)]
    return RenewalPlan(Items(extracts, *resources), years[:YEARS], years[YEARS] if years else None)


def foreseen_renewals(extracts: Extracts) -> Any:
    """The two lists that `Items` takes, and the figures of `Year` for each year and then for all, or for none."""
    today, rows = timezone.localdate(), Resource.objects.order_by("model")
    assigned = {model: own for model, *own in rows.values_list("model", "resource_hours", "renewal_cost")}
    inputs = "renewals", today, assigned, extracts.units_digest, extracts.withdrawals.tolist()
    return extracts.memo.one(inputs, lambda: _simulated(extracts, assigned, today))


def _major_items(extracts: Extracts, with_resource: Collection[int]) -> list[Counts]:
    """The rows of the extracts' units, by model and time basis, all in order of id."""
    units = extracts.units
    major = units["critical"] | np.isin(units["model"], list(with_resource))
    rows = np.flatnonzero(major & ~units["component"] & in_service(extracts))
    rows = rows[np.argsort(units["id"][rows])]
    group = np.unique(2 * units["model"][rows] + units["calendar"][rows], return_inverse=True)[1]
    return [rows[own] for own in sorted(members(group), key=lambda own: own[0])]


def _simulated(extracts: Extracts, assigned: dict[int, Any], today: date) -> Any:
    units, observed, random = extracts.units, _observed(extracts), np.random.default_rng(0)
    with_resource = sorted({*assigned, *(model for model, _calendar in observed)})
    resources: list[tuple[float | None, str]] = []
    counts, costs, any_simulated = np.zeros((DRAWS, YEARS)), None, False
    for rows in _major_items(extracts, with_resource):
        key = int(units["model"][rows[0]]), bool(units["calendar"][rows[0]])
        hours, cost = assigned.get(key[0], (None, None))
        if key in observed:
            laws = Laws.given(observed[key][0], DRAWS, random)
            resources.append((observed[key][1], "observed"))
        else:
            resources.append((hours, "assigned" if hours else "none"))
            if not hours:
                continue
            laws = Laws.with_mean(hours, ASSUMED_SHAPE, DRAWS)
        if not (rows := rows[units["last_day"][rows] > 0]).size:
            continue
        yearly = units["yearly_hours"][rows]
        ages = units["total_hours"][rows] + yearly * unreported_years(units["last_day"][rows], today)
        # A ship that leaves the fleet needs no renewals after that.
        years_left = (extracts.withdrawals[units["ship"][rows]] - today.toordinal()) / DAYS_A_YEAR
        ahead = yearly[:, None] * np.minimum(np.arange(1.0, YEARS + 1), years_left[:, None])
        batches = (slice(at, at + ITEMS_AT_ONCE) for at in range(0, len(rows), ITEMS_AT_ONCE))
        own = np.diff(np.sum([renewals_by(laws, ages[at], ahead[at], random) for at in batches], axis=0), prepend=0)
        counts, any_simulated = counts + own, True
        if cost is not None:
            costs = (0 if costs is None else costs) + own.mean(axis=0) * float(cost)
    years = [_year(counts[:, n], None if costs is None else costs[n]) for n in range(YEARS)]
    years.append(_year(counts.sum(axis=1), None if costs is None else costs.sum()))
    return with_resource, resources, years * any_simulated


def _observed(extracts: Extracts) -> dict[tuple[int, bool], tuple[Lives, float]]:
    """The lives and their mean, by model and whether in calendar hours, where enough units have been renewed."""
    units, found = extracts.units, {}
    removed = units["model"][(units["removed"] < LAST_DAY) & (units["model"] > 0) & ~units["component"]]
    models, removals = np.unique(removed, return_counts=True)
    if not (often_removed := set(models[removals >= OBSERVED_FROM_RENEWALS].tolist())):
        return {}
    scope = replace(resolve(extracts.store.selection, WHOLE_FLEET), model_ids=often_removed)
    for row in unit_lives(scope, by_model=True, to_removal=True):
        fit = fit_weibull(row.lives) if row.lives.failures >= OBSERVED_FROM_RENEWALS else None
        if row.model_id and fit and fit.mean.estimate:
            found[row.model_id, row.time_basis == "calendar"] = row.lives, fit.mean.estimate
    return found


def _year(counts: Floats, cost: float | None) -> tuple[float, int, int, float | None]:
    lower, upper = np.quantile(counts, [0.05, 0.95], method="inverted_cdf")
    return float(counts.mean()), int(lower), int(upper), None if cost is None else float(cost)

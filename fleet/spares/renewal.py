"""The resource used and left of the major items, and their renewals in the coming years (task 2.4 of Table 5)."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np
from django.db.models import Count, Q
from django.utils import timezone

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.indicators.lives import unit_lives
from fleet.methods.demand import Floats
from fleet.methods.life import Lives, fit_weibull
from fleet.methods.renewal import Laws, renewals_by
from fleet.register.models import Installation
from fleet.rollups.scope import resolve
from fleet.spares.maintenance import in_service
from fleet.spares.models import Resource, Store
from fleet.spares.months import DAYS_A_YEAR
from fleet.spares.usage import Usage, unreported_years, usage_of

YEARS = 5
OBSERVED_FROM_RENEWALS = 5
ASSUMED_SHAPE = 5.0  # Nine lives in ten then lie between 0.6 and 1.36 of the assigned resource.
DRAWS = 1000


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


@dataclass(frozen=True)
class RenewalPlan:
    items: list[Item]
    years: list[Year]
    total: Year | None


def renewal_plan(store: Store) -> RenewalPlan:
    """Major items are the critical ones, and those of a model with a resource, assigned or observed."""
    today, random = timezone.localdate(), np.random.default_rng(0)
    assigned = {resource.model_id: resource for resource in Resource.objects.all()}
    observed = _observed(store)
    chosen = Q(position__critical=True) | Q(model__in=[*assigned, *(model for model, _basis in observed)])
    groups: dict[tuple[int, str], list[Installation]] = defaultdict(list)
    for unit in in_service(store).filter(chosen).select_related("position__ship", "model").order_by("pk"):
        groups[unit.model_id or 0, unit.position.time_basis].append(unit)

    usage = usage_of(store.ships(), {model for model, _basis in groups} if all(key[0] for key in groups) else None)
    items, counts, costs, any_simulated = [], np.zeros((DRAWS, YEARS)), None, False
    for key, units in groups.items():
        resource, laws, hours, source = assigned.get(key[0]), None, None, "none"
        if key in observed:
            laws, hours, source = Laws.given(observed[key][0], DRAWS, random), observed[key][1], "observed"
        elif resource:
            hours, source = resource.resource_hours, "assigned"
            laws = Laws.with_mean(hours, ASSUMED_SHAPE, DRAWS)
        items += [Item(unit, usage.get(unit.pk), hours, source) for unit in units]
        if laws and (running := [(unit, usage[unit.pk]) for unit in units if unit.pk in usage]):
            total, yearly, day = np.array([(*u[:2], u.last_day.toordinal()) for _unit, u in running]).T
            ages = total + yearly * unreported_years(day, today)
            ahead = np.array([u.yearly_hours * _years_ahead(unit, today) for unit, u in running])
            own = np.diff(renewals_by(laws, ages, ahead, random), prepend=0)
            counts, any_simulated = counts + own, True
            if resource and resource.renewal_cost is not None:
                costs = (0 if costs is None else costs) + own.mean(axis=0) * float(resource.renewal_cost)
    items.sort(key=lambda item: np.inf if item.years_left is None else item.years_left)
    if not any_simulated:
        return RenewalPlan(items, [], None)
    starts = [date(today.year + n, today.month, min(today.day, 28)) for n in range(YEARS)]
    years = [_year(start, counts[:, n], None if costs is None else costs[n]) for n, start in enumerate(starts)]
    return RenewalPlan(items, years, _year(starts[0], counts.sum(axis=1), None if costs is None else costs.sum()))


def _observed(store: Store) -> dict[tuple[int, str], tuple[Lives, float]]:
    """The lives and their mean, by model and time basis, where enough units have been renewed."""
    scope, found = resolve(store.selection, WHOLE_FLEET), {}
    removals = scope.installations().exclude(removed=None).exclude(model=None).values("model").annotate(n=Count("pk"))
    often_removed: set[int | None] = {row["model"] for row in removals.filter(n__gte=OBSERVED_FROM_RENEWALS)}
    for row in unit_lives(replace(scope, model_ids=often_removed), by_model=True, to_removal=True):
        fit = fit_weibull(row.lives) if row.lives.failures >= OBSERVED_FROM_RENEWALS else None
        if row.model_id and fit and fit.mean.estimate:
            found[row.model_id, row.time_basis] = row.lives, fit.mean.estimate
    return found


def _years_ahead(unit: Installation, today: date) -> Floats:
    """In service by the end of each coming year: a ship that leaves the fleet needs no renewals after that."""
    leaves = unit.position.ship.withdrawn or date.max
    return np.arange(1.0, YEARS + 1).clip(max=(leaves - today).days / DAYS_A_YEAR)


def _year(start: date, counts: Floats, cost: float | None) -> Year:
    lower, upper = np.quantile(counts, [0.05, 0.95], method="inverted_cdf")
    return Year(start, float(counts.mean()), int(lower), int(upper), None if cost is None else float(cost))

"""Maintenance as planned and as done (RD 31.22.02-83, formula 9), and when to replace a part before it fails."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from django.db.models import Q, QuerySet
from django.utils import timezone

from fleet.indicators.maintenance import LikeOperations, operations
from fleet.methods.renewal import AgePolicy, replacement_age
from fleet.register.models import EquipmentModel, Installation, Part
from fleet.reports.models import MaintenanceRecord
from fleet.spares.extracts import Extracts
from fleet.spares.models import MaintenancePlan, PartTerms, Store
from fleet.spares.usage import usage_of
from fleet.spares.wear import WEAR_FROM_FAILURES, Wear, wear_of

DRAWS_FOR_BOUNDS = 200


@dataclass
class Work(LikeOperations):
    """One kind of work on the items of one model. Its yearly hours are those of all the items."""

    model: EquipmentModel
    name: str
    plan: MaintenancePlan | None
    items: int = 0

    @property
    def records(self) -> list[MaintenanceRecord]:
        return [operation.record for operation in self.done]

    @property
    def times_done(self) -> int:
        return len(self.done)

    @property
    def yearly_labour(self) -> float | None:
        return self.yearly_labour_hours

    @property
    def planned_yearly_labour(self) -> float | None:
        if self.plan is None or self.plan.labour_hours is None:
            return None
        return self.plan.labour_hours * self.yearly_hours / self.plan.interval_hours

    @property
    def verdict(self) -> str:
        interval = self.interval
        if self.plan is None:
            return "no_plan"
        if interval.lower is None or interval.upper is None:
            return "no_data"
        if interval.lower > self.plan.interval_hours:
            return "later"
        return "sooner" if interval.upper < self.plan.interval_hours else "as_planned"


def works(store: Store) -> list[Work]:
    ships = store.ships()
    units = Installation.objects.filter(position__ship__in=ships)
    models = {model.pk: model for model in EquipmentModel.objects.filter(pk__in=units.values("model"))}
    found = {
        (plan.model_id, plan.key): Work(models[plan.model_id], plan.work, plan)
        for plan in MaintenancePlan.objects.all()
        if plan.model_id in models
    }
    records = MaintenanceRecord.objects.filter(position__ship__in=ships).select_related("position__ship", "report")
    unit_models = dict(units.values_list("pk", "model"))
    for operation in operations(records):
        if model := unit_models[operation.unit_id]:
            work = Work(models[model], operation.record.work, None)
            found.setdefault((model, operation.key), work).done.append(operation)

    concerned = {model for model, _key in found}
    usage, yearly = usage_of(ships, concerned), defaultdict[int | None, list[float]](list)
    for unit, model in in_service(store, components=True).filter(model__in=concerned).values_list("pk", "model"):
        yearly[model].append(usage[unit].yearly_hours if unit in usage else 0.0)
    for work in found.values():
        work.items, work.yearly_hours = len(yearly[work.model.pk]), sum(yearly[work.model.pk])
    return sorted(found.values(), key=lambda work: (work.model.key, work.name))


def in_service(store: Store, *, components: bool = False) -> QuerySet[Installation]:
    """The units now on ships of the fleet."""
    today = timezone.localdate()
    units = Installation.objects.filter(position__ship__dataset=store.dataset_id)
    units = units if components else units.filter(position__parent=None)
    return units.exclude(Q(removed__lte=today) | Q(installed__gt=today) | Q(position__ship__withdrawn__lte=today))


@dataclass(frozen=True)
class Replacement:
    wear: Wear
    part: Part
    advice: str  # "replace", "no_wear", "too_few", "no_costs" or "no_gain"
    policy: AgePolicy | None = None
    age_lower: float | None = None
    age_upper: float | None = None

    @property
    def older_now(self) -> int | None:
        """How many of those fitted are past the age."""
        age = self.policy and self.policy.age
        return int(self.wear.fitted["count"] @ (self.wear.fitted["age"] > age)) if age else None

    @property
    def yearly_saving(self) -> float | None:
        if not (self.policy and self.policy.age):
            return None
        hours = float(self.wear.fitted["count"] @ self.wear.fitted["yearly_hours"])
        return hours * (self.policy.cost_rate_to_failure - self.policy.cost_rate)


def replacements(store: Store) -> list[Replacement]:
    wearing, parts = wear_of(Extracts(store)), {part.pk: part for part in Part.objects.select_related("terms")}
    found = [_replacement(wear, parts[wear.part_id]) for wear in wearing]
    return sorted(found, key=lambda row: (row.advice != "replace", not row.wear.wears))


def _replacement(wear: Wear, part: Part) -> Replacement:
    terms: PartTerms | None = getattr(part, "terms", None)
    if not wear.wears:
        return Replacement(wear, part, "no_wear" if wear.fit.failures >= WEAR_FROM_FAILURES else "too_few")
    planned = terms and (terms.planned_replacement_cost or terms.price)
    if not (terms and planned and terms.failure_cost):
        return Replacement(wear, part, "no_costs")
    costs = float(planned), float(terms.failure_cost)
    policy = replacement_age(wear.fit.shape.estimate or 1, wear.fit.scale.estimate or 1, *costs)
    if policy.age is None:
        return Replacement(wear, part, "no_gain", policy)
    laws = zip(wear.laws.shape[:DRAWS_FOR_BOUNDS], wear.laws.scale, strict=False)
    ages = [replacement_age(shape, scale, *costs).age or np.inf for shape, scale in laws]
    lower, upper = (float(age) if age < np.inf else None for age in np.quantile(ages, [0.05, 0.95], method="nearest"))
    return Replacement(wear, part, "replace", policy, lower, upper)

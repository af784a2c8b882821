"""Maintenance as planned and as done (RD 31.22.02-83, formula 9), and when to replace a part before it fails."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
from django.db.models import Q, QuerySet
from django.utils import timezone

from fleet.methods.estimates import Estimate
from fleet.methods.renewal import AgePolicy, mean_interval, replacement_age
from fleet.register.models import EquipmentModel, Installation, Part, Position
from fleet.register.names import name_key
from fleet.reports.ledger import load_ledgers
from fleet.reports.models import MaintenanceRecord, Status
from fleet.spares.extracts import Extracts
from fleet.spares.models import MaintenancePlan, PartTerms, Store
from fleet.spares.usage import usage_of
from fleet.spares.wear import WEAR_FROM_FAILURES, Wear, wear_of

DRAWS_FOR_BOUNDS = 200


@dataclass
class Work:
    """One kind of work on the items of one model."""

    model: EquipmentModel
    name: str
    plan: MaintenancePlan | None
    items: int = 0
    yearly_hours: float = 0.0  # of all those items
    records: list[MaintenanceRecord] = field(default_factory=list)
    intervals: list[float] = field(default_factory=list)

    @property
    def times_done(self) -> int:
        return len(self.records)

    @cached_property
    def interval(self) -> Estimate:
        return mean_interval(self.intervals)

    @property
    def labour_hours(self) -> float | None:
        """Of one operation. A line that covers other items too does not tell it."""
        alone = [record.labour_hours for record in self.records if not record.also_covers]
        return sum(alone) / len(alone) if alone else None

    @property
    def yearly_labour(self) -> float | None:
        interval, labour = self.interval.estimate, self.labour_hours
        return labour * self.yearly_hours / interval if interval and labour is not None else None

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
    records = MaintenanceRecord.objects.filter(position__ship__in=ships, status=Status.ACCEPTED)
    ledgers = load_ledgers(Position.objects.filter(pk__in=records.values("position")))
    unit_models = dict(units.filter(position__in=records.values("position")).values_list("pk", "model"))
    done: dict[tuple[int, str, int], set[float]] = defaultdict(set)
    for record in records.select_related("position__ship", "report").order_by("date", "pk"):
        placed, key = ledgers[record.position_id].place(record.date, record.item_hours), name_key(record.work)
        if placed.unit and (model := unit_models[placed.unit.id]):
            found.setdefault((model, key), Work(models[model], record.work, None)).records.append(record)
            if placed.hours is not None:
                done[model, key, placed.unit.id].add(placed.hours)
    for (model, key, _unit), hours in done.items():
        found[model, key].intervals += [later - earlier for earlier, later in pairwise(sorted(hours))]

    concerned = {model for model, _key in found}
    usage, yearly = usage_of(ships, concerned), defaultdict[int | None, list[float]](list)
    for unit, model in in_service(store).filter(model__in=concerned).values_list("pk", "model"):
        yearly[model].append(usage[unit].yearly_hours if unit in usage else 0.0)
    for work in found.values():
        work.items, work.yearly_hours = len(yearly[work.model.pk]), sum(yearly[work.model.pk])
    return sorted(found.values(), key=lambda work: (work.model.key, work.name))


def in_service(store: Store) -> QuerySet[Installation]:
    """The main items now on ships of the fleet."""
    today = timezone.localdate()
    units = Installation.objects.filter(position__ship__dataset=store.dataset_id, position__parent=None)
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

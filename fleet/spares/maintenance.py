"""Maintenance as planned and as done (RD 31.22.02-83, formula 9), and when to replace a part before it fails."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Exists, OuterRef, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from fleet.methods.estimates import Estimate, Flags
from fleet.methods.renewal import AgePolicy, mean_of_intervals, replacement_age
from fleet.register.models import EquipmentModel, Installation, Part
from fleet.register.names import name_key
from fleet.reports.models import MaintenanceRecord, Status
from fleet.spares import intervals
from fleet.spares.extracts import Extracts
from fleet.spares.models import MaintenancePlan, PartTerms, Store
from fleet.spares.wear import WEAR_FROM_FAILURES, Wear, Wearing

DRAWS_FOR_BOUNDS = 200


@dataclass
class Work:
    """One kind of work on the items of one model. Its yearly hours are those of all the items."""

    model: EquipmentModel
    name: str
    plan: MaintenancePlan | None
    items: int = 0
    yearly_hours: float = 0.0
    times_done: int = 0
    interval: Estimate = Estimate(None)
    labour_hours: float | None = None  # of one operation
    spellings: Sequence[str] = ()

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


def works(store: Store, extracts: Extracts | None = None) -> list[Work]:
    extracts = extracts or Extracts(store)
    units, rows = extracts.units, extracts.table("works")
    model_ids, model = np.unique(units["model"], return_inverse=True)
    models = EquipmentModel.objects.in_bulk(model_ids.tolist())
    found = {
        (plan.model_id, plan.key): Work(models[plan.model_id], plan.work, plan)
        for plan in MaintenancePlan.objects.all()
        if plan.model_id in models
    }
    spellings = defaultdict[str, list[str]](list)
    for label in rows["work"].labels:
        spellings[name_key(label)].append(label)
    sums = intervals.of_fleet(rows)
    names = "model", "work", "done", "intervals", "hours", "squares", "labours", "labour_hours"
    for pk, name, done, count, hours, squares, labours, labour in zip(*(sums[n].tolist() for n in names), strict=True):
        if pk in models:
            work = found.setdefault((pk, name_key(name)), Work(models[pk], name, None))
            work.times_done, work.interval = int(done), mean_of_intervals(int(count), hours, squares)
            work.labour_hours, work.spellings = labour / labours if labours else None, spellings[name_key(name)]
    serving = in_service(extracts)
    items, yearly = (np.bincount(model, weights).tolist() for weights in (serving, serving * units["yearly_hours"]))
    place = {pk: n for n, pk in enumerate(model_ids.tolist())}
    for work in found.values():
        work.items, work.yearly_hours = int(items[place[work.model.pk]]), yearly[place[work.model.pk]]
    return sorted(found.values(), key=lambda work: (work.model.key, work.name))


def records_of(store: Store, work: Work) -> QuerySet[MaintenanceRecord]:
    """On the day of a renewal, an operation is the old unit's."""
    positions = Installation.objects.filter(model=work.model, position__ship__in=store.ships())
    day, units = (
        OuterRef("date"),
        Installation.objects.filter(position=Coalesce(OuterRef("component"), OuterRef("position"))),
    )
    fitted = units.filter(model=work.model).exclude(installed__gt=day).exclude(removed__lt=day)
    taken_out = units.filter(removed=day).exclude(model=work.model).exclude(installed=day)
    records = MaintenanceRecord.objects.filter(
        position__in=positions.values(main_item=Coalesce("position__parent", "position")),
        work__in=work.spellings,
        status=Status.ACCEPTED,
    ).exclude(kind__in=MaintenanceRecord.DEMANDS)
    return (
        records.filter(Exists(fitted), ~Exists(taken_out))
        .select_related("position__ship", "report")
        .order_by("date", "pk")
    )


def in_service(extracts: Extracts) -> Flags:
    """Which of the units are now on ships of the fleet."""
    today, units = timezone.localdate().toordinal(), extracts.units
    serving: Flags = (units["installed"] <= today) & (today < units["removed"])
    return serving & (today < extracts.withdrawals[units["ship"]])  # type: ignore[no-any-return]


class Replacement(NamedTuple):
    part: Part
    time_basis: str
    failures: int
    shape: Estimate
    wears: bool
    advice: str  # "replace", "no_wear", "too_few", "no_costs" or "no_gain"
    policy: AgePolicy | None = None
    age_lower: float | None = None
    age_upper: float | None = None
    older_now: int | None = None  # how many of those fitted are past the age
    yearly_saving: float | None = None


def replacements(store: Store, wearing: Wearing | None = None) -> list[Replacement]:
    """For each part with enough failures for a life law."""
    laws, costs = wearing or Wearing(Extracts(store)), {}
    for terms in PartTerms.objects.only("part", "price", "planned_replacement_cost", "failure_cost"):
        if (planned := terms.planned_replacement_cost or terms.price) and terms.failure_cost:
            costs[terms.part_id] = float(planned), float(terms.failure_cost)

    def work_out(missing: list[int]) -> dict[int, Any]:
        rows = defaultdict(list)
        for wear in laws.of(missing):
            fit = wear.time_basis, wear.fit.failures, astuple(wear.fit.shape), wear.wears
            rows[wear.part_id].append((*fit, *_advice(wear, costs.get(wear.part_id))))
        return rows

    inputs = {pk: ("replacement", costs.get(pk), own) for pk, own in sorted(laws.inputs.items())}
    results = {pk: rows for pk, rows in laws.extracts.memo.each(inputs, work_out).items() if rows}
    parts = Part.objects.in_bulk(results)
    found = [
        Replacement(parts[pk], basis, failures, Estimate(*shape), wears, advice, policy and AgePolicy(*policy), *more)
        for pk, rows in results.items()
        for basis, failures, shape, wears, advice, policy, *more in rows
    ]
    return sorted(found, key=lambda row: (row.advice != "replace", not row.wears, -row.failures))


def _advice(wear: Wear, costs: tuple[float, float] | None) -> tuple[Any, ...]:
    """The fields of `Replacement` from `advice` on, as plain values."""
    if not wear.wears:
        return "no_wear" if wear.fit.failures >= WEAR_FROM_FAILURES else "too_few", None
    if costs is None:
        return "no_costs", None
    policy = replacement_age(wear.fit.shape.estimate or 1, wear.fit.scale.estimate or 1, *costs)
    if policy.age is None:
        return "no_gain", astuple(policy)
    # The age is in proportion to the scale, and the shapes drawn are few.
    shapes, scales = wear.laws.shape[:DRAWS_FOR_BOUNDS].tolist(), wear.laws.scale[:DRAWS_FOR_BOUNDS]
    of_shape = {shape: replacement_age(shape, 1.0, *costs).age or np.inf for shape in set(shapes)}
    bounds = np.quantile(scales * [of_shape[shape] for shape in shapes], [0.05, 0.95], method="nearest")
    count, gain = wear.fitted["count"], policy.cost_rate_to_failure - policy.cost_rate
    older, saving = int(count @ (wear.fitted["age"] > policy.age)), float(count @ wear.fitted["yearly_hours"]) * gain
    return "replace", astuple(policy), *(float(age) if age < np.inf else None for age in bounds), older, saving

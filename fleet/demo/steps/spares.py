"""Invented prices, lead times, stock, schedules and resources for the simulated fleet."""

from collections import Counter, defaultdict
from datetime import date, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np
from django.db.models import QuerySet
from django.utils import timezone

from fleet.demo import catalogue
from fleet.register.models import FittedPart, Installation, Part
from fleet.reports.models import FailureAct, HoursRecord, MaintenanceRecord, SpareRequest, Status
from fleet.spares.models import MaintenancePlan, Movement, PartTerms, PlannedNeed, Resource, ShipSupply, Store
from fleet.spares.stores import mark_changed, store_of

if TYPE_CHECKING:
    from fleet.demo.installation import Demo

# Price, lead time in days, shortage cost, and the months of use that are in stock.
PARTS = {
    "Exhaust valve": (3900, 120, 60_000, 2), "Fuel injector": (850, 60, 14_000, 7),
    "Fuel pump": (5200, 90, 55_000, 9), "Cylinder liner": (14_500, 180, 120_000, 8),
    "Injector nozzle": (140, 30, 3000, 6), "Turbocharger bearing": (1150, 75, 15_000, 1.5),
    "Governor": (2800, 90, 25_000, 8), "Mechanical seal": (310, 45, None, 5), "Pump bearing": (65, 14, None, 14),
    "Impeller": (940, 60, None, 7), "Compressor valve": (180, 30, None, 10), "Piston ring": (45, 30, None, 18),
    "Bowl seal": (38, 21, None, 9), "Spindle bearing": (120, 30, None, 4), "Fan bearing": (55, 14, None, 24),
    "Burner nozzle": (70, 21, None, 12), "Feed valve": (420, 45, None, 6), "Ram seal": (260, 60, 20_000, 11),
    "Brake band": (680, 60, None, 5), "Hydraulic hose": (95, 14, None, 15), "Circuit breaker": (3400, 150, 45_000, 4),
    "Rotor bearing": (4200, 90, 50_000, 9), "Nozzle ring": (7800, 120, 50_000, 10),
    "Plunger and barrel": (760, 60, 9000, 8), "Delivery valve": (210, 45, 9000, 9),
}  # fmt: skip
# By tag: the work, its interval and labour as planned, and the share of that interval that ships keep.
SCHEDULE = {
    "ME": ("Overhaul of fuel injectors", 8000, 36, 1.0),
    "AC1": ("Overhaul of valves", 2000, 6, 1.3),
    "AB": ("Cleaning of the fire side", 3000, 16, 0.85),
}
RESOURCES = {"ME": (160_000, 2_400_000), "DG1": (60_000, 310_000), "SG": (110_000, 140_000), "MSB": (220_000, 180_000),
             "AC1": (12_000, 24_000), "PU1": (30_000, 38_000)}  # fmt: skip
OPEN_REQUESTS = 6
SUPPLIERS = ("Engine parts supplier (simulated)", "Ship chandler (simulated)")
SHIPS_COUNTED = 3


def populate(demo: "Demo") -> None:
    store = store_of(demo.simulated.pk)
    parts = {part.name: part for part in Part.objects.filter(name__in=PARTS)}
    PartTerms.objects.bulk_create(
        PartTerms(
            part=parts[name],
            price=price,
            supplier=SUPPLIERS[shortage is None],
            lead_time_days=lead_days,
            shortage_cost=shortage,
            holding_cost=Decimal(price) * Decimal("0.15"),
            planned_replacement_cost=price + 600 if name == catalogue.WEARING_PART else None,
            failure_cost=19_000 if name == catalogue.WEARING_PART else None,
        )
        for name, (price, lead_days, shortage, _months) in PARTS.items()
    )
    _stock(store, parts, demo.last_quarter.start, demo.last_quarter.end)
    _aboard(store, parts)
    due = timezone.localdate() + timedelta(days=200)
    PlannedNeed.objects.create(store=store, part=parts["Cylinder liner"], quantity=4, due=due, purpose="Docking")
    _upkeep(Installation.objects.filter(position__ship__dataset=demo.simulated))
    mark_changed(store)


def _stock(store: Store, parts: dict[str, Part], start: date, end: date) -> None:
    """The last quarter's replacements were refilled from the store, but for the latest few, which are requested."""
    replaced = FailureAct.objects.filter(
        position__ship__dataset=store.dataset_id, replaced=True, status=Status.ACCEPTED
    )
    recent = replaced.filter(part__in=parts, date__range=(end - timedelta(days=730), end)).order_by("date", "pk")
    acts: list[Any] = list(recent.values_list("pk", "part", "position__ship", "date", named=True))
    used = Counter(act.part for act in acts)
    refilled = [act for act in acts[:-OPEN_REQUESTS] if act.date >= start]
    issued = Counter(act.part for act in refilled)
    counts = [
        Movement(
            store=store,
            part=part,
            kind="count",
            date=start,
            quantity=issued[name] + round(used[name] / 24 * PARTS[name][3]),
        )
        for name, part in parts.items()
    ]
    issues = [
        Movement(
            store=store,
            part=parts[a.part],
            kind="issue",
            use="scrapped",
            date=a.date,
            quantity=1,
            ship_id=a.position__ship,
        )
        for a in refilled
    ]
    Movement.objects.bulk_create([*counts, *issues])
    SpareRequest.objects.bulk_create(
        SpareRequest(ship_id=act.position__ship, act_id=act.pk, part_name=act.part, quantity=1)
        for act in acts[-OPEN_REQUESTS:]
    )


def _aboard(store: Store, parts: dict[str, Part]) -> None:
    """A few ships have counted their spares. Each has too many of some and none of others."""
    random, today = np.random.default_rng(20), timezone.localdate()
    for ship in store.ships().order_by("pk")[:SHIPS_COUNTED]:
        models = Installation.objects.filter(position__ship=ship, removed=None).values("model")
        fitted = set(FittedPart.objects.filter(model__in=models).values_list("part", flat=True))
        Movement.objects.bulk_create(
            Movement(store=store, aboard=ship, part=part, kind="count", date=today, quantity=int(quantity))
            for (name, part), quantity in zip(sorted(parts.items()), random.geometric(0.2, len(parts)) - 1, strict=True)
            if part.pk in fitted or name == "Nozzle ring"
        )
        ShipSupply.objects.create(store=store, ship=ship, interval_days=60)


def _upkeep(units: QuerySet[Installation]) -> None:
    random = np.random.default_rng(6)
    models = sorted(set(units.exclude(model=None).values_list("position__tag", "model")))
    Resource.objects.bulk_create(
        Resource(model_id=model, resource_hours=RESOURCES[tag][0], renewal_cost=RESOURCES[tag][1])
        for tag, model in models
        if tag in RESOURCES
    )
    MaintenancePlan.objects.bulk_create(
        MaintenancePlan(
            model_id=model, work=SCHEDULE[tag][0], interval_hours=SCHEDULE[tag][1], labour_hours=SCHEDULE[tag][2]
        )
        for tag, model in models
        if tag in SCHEDULE
    )
    periods = HoursRecord.objects.filter(
        position__in=units.filter(position__tag__in=SCHEDULE).values("position"), status=Status.ACCEPTED
    ).order_by("position", "start")
    totals, due, records = defaultdict[int, float](float), dict[int, float](), []
    for position, tag, start, end, hours in periods.values_list("position", "position__tag", "start", "end", "hours"):
        work, interval, labour, kept = SCHEDULE[tag]
        due.setdefault(position, interval * random.uniform(0.1, 1))
        while due[position] < totals[position] + hours:
            day = start + (end - start) * ((due[position] - totals[position]) / hours)
            records.append(
                MaintenanceRecord(
                    position_id=position, status=Status.ACCEPTED, date=day, work=work,
                    labour_hours=round(labour * random.uniform(0.8, 1.4)), item_hours=round(due[position]),
                )
            )  # fmt: skip
            due[position] += interval * kept * random.uniform(0.8, 1.2)
        totals[position] += hours
    MaintenanceRecord.objects.bulk_create(records)

"""Reasons and kits for the simulated overhauls, purifiers overhauled by condition, and measured liner wear."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from django.db.models import QuerySet

from fleet.demo import catalogue
from fleet.methods.exposure import Timeline
from fleet.register.models import Installation, Position, RemovalReason
from fleet.reports.ledger import load_ledgers
from fleet.reports.models import FailureAct, MaintenanceRecord, Measurement, Status
from fleet.reports.parts_used import part_used

if TYPE_CHECKING:
    from fleet.demo.installation import Demo

KITS = {"DG": [part_used("Turbocharger bearing", "", 2)], "SWP": [part_used("Mechanical seal", "", 1)]}
PURIFIER_SHAPE, PURIFIER_SCALE_HOURS = 4.0, 9000
MEASURED_EVERY_HOURS, SHIPS_MEASURED, LIMIT_MM = 2500, 6, 0.8


def populate(demo: "Demo") -> None:
    random, positions = np.random.default_rng(17), Position.objects.filter(ship__dataset=demo.simulated, parent=None)
    overhauls = MaintenanceRecord.objects.filter(position__in=positions, kind=MaintenanceRecord.Kind.OVERHAUL)
    overhauls.update(why_done=MaintenanceRecord.Reason.SCHEDULE)
    for tag, kit in KITS.items():
        overhauls.filter(position__tag__startswith=tag).update(parts_used=kit, duration_hours=30)
    removed = Installation.objects.filter(position__in=positions).exclude(removed=None)
    removed.filter(position__tag__startswith="BP").update(removal_reason=RemovalReason.WORN_OUT)
    removed.filter(position__tag__startswith="FAN").update(removal_reason=RemovalReason.MODERNISED)
    MaintenanceRecord.objects.bulk_create(_by_condition(positions.filter(tag__startswith="PU"), random))
    engines = positions.filter(tag__in=["ME", "DG1"], ship__name__in=catalogue.SHIP_NAMES[:SHIPS_MEASURED])
    Measurement.objects.bulk_create(_liner_wear(engines, overhauls, random))
    imported = FailureAct.objects.filter(position__in=positions, imported_in__isnull=False)
    imported.filter(part__in=["Fuel injector", "Fuel pump"]).update(assembly="Fuel injection equipment")


def _timelines(positions: QuerySet[Position]) -> Iterator[tuple[int, Timeline]]:
    for position_id, ledger in sorted(load_ledgers(positions).items()):
        yield position_id, ledger.timelines[ledger.units[0].id]


def _by_condition(purifiers: QuerySet[Position], random: np.random.Generator) -> Iterator[MaintenanceRecord]:
    for position_id, timeline in _timelines(purifiers):
        for hours in np.cumsum(PURIFIER_SCALE_HOURS * random.weibull(PURIFIER_SHAPE, 30)).round().tolist():
            if day := timeline.day_at(hours):
                yield MaintenanceRecord(
                    position_id=position_id,
                    status=Status.ACCEPTED,
                    date=day,
                    kind=MaintenanceRecord.Kind.OVERHAUL,
                    why_done=MaintenanceRecord.Reason.CONDITION,
                    work="Purifier overhaul",
                    item_hours=hours,
                    labour_hours=20,
                    cost=3400,
                )


def _liner_wear(
    engines: QuerySet[Position], overhauls: QuerySet[MaintenanceRecord], random: np.random.Generator
) -> Iterator[Measurement]:
    """The liners are renewed at each overhaul."""
    for position_id, timeline in _timelines(engines):
        days = overhauls.filter(position=position_id).values_list("date", flat=True)
        renewed = [timeline.hours_at_start, *(timeline.hours_by(day) for day in days)]
        longest = np.diff([*sorted(renewed), timeline.hours_at_end]).max()
        for cylinder, rate in enumerate(random.uniform(0.55, 0.85, 3) * LIMIT_MM / longest, 1):
            for hours in range(
                round(timeline.hours_at_start) + 500, round(timeline.hours_at_end), MEASURED_EVERY_HOURS
            ):
                since = hours - max(at for at in renewed if at <= hours)
                yield Measurement(
                    position_id=position_id,
                    date=timeline.day_at(hours) or timeline.ends[-1],
                    quantity="Liner wear",
                    point=f"Cyl. {cylinder}",
                    value=round(max(0.03 + rate * since + random.normal(0, 0.008), 0), 2),
                    units="mm",
                    limit=LIMIT_MM,
                    item_hours=hours,
                    renewed=since <= MEASURED_EVERY_HOURS,
                )

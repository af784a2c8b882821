"""Emergency generators and fire pumps on some ships, with two years of tests. One make often fails to start."""

from datetime import date, timedelta
from random import Random

from django.utils import timezone

from fleet.demo import catalogue
from fleet.demo.installation import Demo
from fleet.demo.steps.reports import UNDER_REVIEW
from fleet.register.models import EquipmentClass, EquipmentModel, Installation, Manufacturer, Position, Ship
from fleet.reports.models import FailureAct, HoursRecord, MaintenanceRecord, Outage, Status

SHIPS, QUARTERS = 8, 8
POOR_STARTER = "Velmar Motoren"
# Manufacturer, model, and the chance of failing on demand.
GENERATORS = ((POOR_STARTER, "V4-E", 0.06), ("Haldorn Power", "HP 150E", 0.004))
FIRE_PUMP = ("Fjellstrom Pumps", "FS-F90", 0.01)
FAULTS = ("Starting battery flat, renewed", "Air in the fuel line, bled", "Starter motor pinion stuck, freed")


def populate(demo: Demo) -> None:
    ships = demo.simulated.ship_set.filter(kind=Ship.Kind.SHIP).exclude(name__in=[*UNDER_REVIEW, catalogue.LATE_SHIP])
    history = _History(demo)
    for n, ship in enumerate(ships.order_by("pk")[:SHIPS]):
        generator = history.item(ship, "EG", "Emergency generator", "232", GENERATORS[n % 2], 7, neglected=n == 3)
        pumps = [history.item(ship, f"FP{k}", "Fire pump", "252", FIRE_PUMP, 30, group="Fire pumps") for k in (1, 2)]
        if n == 1:
            for pump in pumps:
                history.demand(pump, demo.last_quarter.start, "Sea chest valve found shut, opened")
        if n == 2:
            since = timezone.now() - timedelta(days=3)
            Outage.objects.create(position=generator, since=since, note="Starter motor burnt out; a spare is ordered.")
    history.save()


class _History:
    def __init__(self, demo: Demo) -> None:
        self.random, self.today = Random(2), timezone.localdate()
        self.quarters = (demo.last_quarter - (QUARTERS - 1)).through(demo.last_quarter)
        self.hours: list[HoursRecord] = []
        self.tests: list[MaintenanceRecord] = []
        self.acts: list[FailureAct] = []

    def item(
        self,
        ship: Ship,
        tag: str,
        name: str,
        class_code: str,
        make: tuple[str, str, float],
        interval: int,
        *,
        group: str = "",
        neglected: bool = False,
    ) -> Position:
        first, kind = self.quarters[0].start, EquipmentClass.objects.get(code=class_code)
        standby = {"critical": True, "test_interval_days": interval, "redundant_group": group}
        item = Position.objects.create(ship=ship, tag=tag, name=name, equipment_class=kind, **standby)
        maker, _new = Manufacturer.objects.get_or_create(name=make[0])
        model, _new = EquipmentModel.objects.get_or_create(name=make[1], manufacturer=maker)
        Installation.objects.create(position=item, model=model, installed=first)
        self.hours += [
            HoursRecord(position=item, status=Status.ACCEPTED, start=q.start, end=q.end, hours=9) for q in self.quarters
        ]
        last = self.today - timedelta(days=interval + 12 if neglected else self.random.randrange(1, interval))
        for back in range((last - first).days // interval, -1, -1):
            failed = self.random.random() < make[2] and back > 0
            fault = (self.random.choice(FAULTS) if not group else "Lost its prime, vented") if failed else ""
            self.demand(item, last - timedelta(days=back * interval), fault)
        return item

    def demand(self, item: Position, day: date, fault: str) -> None:
        done = {"position": item, "status": Status.ACCEPTED, "date": day}
        result = MaintenanceRecord.Result.FAILED if fault else MaintenanceRecord.Result.PASSED
        self.tests.append(MaintenanceRecord(**done, kind=MaintenanceRecord.Kind.TEST, work="Start test", result=result))
        if fault:
            hours, text = self.random.randint(1, 4), f"Failed on test. {fault}."
            repair = {"restoration_hours": hours, "cost": 250 * hours, "off_hire_hours": 0}
            self.acts.append(FailureAct(**done, **repair, description=text))

    def save(self) -> None:
        HoursRecord.objects.bulk_create(self.hours)
        MaintenanceRecord.objects.bulk_create(self.tests)
        FailureAct.objects.bulk_create(self.acts)

"""Makers' declarations, a company's norm, a card and a controlled operation, on the simulated fleet."""

from datetime import timedelta
from typing import TYPE_CHECKING

from fleet.accounts.models import Role, User
from fleet.demo import catalogue
from fleet.gensets import cards
from fleet.gensets.models import Card, CardFailure, CardMaintenance, Declaration, GensetNorm, NormTable, Observation
from fleet.gensets.models.cards import AMBIENT_BANDS, LOAD_BANDS
from fleet.gensets.services import save
from fleet.methods.quarters import Quarter
from fleet.register.models import EquipmentClass, EquipmentModel, Installation, Position
from fleet.reports.ledger import load_ledgers
from fleet.reports.models import FailureAct

if TYPE_CHECKING:
    from fleet.demo.installation import Demo

LOAD_SHARES = (0.02, 0.1, 0.38, 0.4, 0.1, 0)
AMBIENT_SHARES = (0, 0, 0.05, 0.2, 0.45, 0.3)


def populate(demo: "Demo") -> None:
    user = demo.users[Role.TECHNICAL]
    for name, storage_years, overhaul_hours in (("HP 620", 5, 32_000), ("V6-21", 6, 30_000), ("SG 8L", 4, 30_000)):
        declaration = Declaration(
            model=EquipmentModel.objects.get(name=name),
            source="Specification (simulated)",
            storage_life_years=storage_years,
            overhaul_hours=overhaul_hours,
            engine_overhaul_hours=30_000,
        )
        save(declaration, user=user)
    table = NormTable(name="Company norms (simulated)", source="Invented for the demo.")
    save(table, user=user)
    steering = EquipmentClass.objects.get(code="261")
    save(GensetNorm(table=table, equipment_class=steering, mtbf_hours=15_000, restoration_hours=4), user=user)

    gensets = Installation.objects.filter(position__ship__dataset=demo.simulated, removed=None).exclude(engine_type="")
    _card(gensets.get(position__ship__name=catalogue.SHIP_NAMES[0], position__tag="DG1"), demo.last_quarter - 1, user)
    observation = Observation(
        name="HP 1250 at the shore plants (simulated)",
        start=(demo.last_quarter - 7).start,
        plan=Observation.Plan.NMR,
        confidence=0.8,
        relative_error=0.15,
        significance=0.05,
        least_sample=15,
        groups=4,
    )
    save(observation, user=user, units=gensets.filter(model__name="HP 1250").select_related("position__ship"))


def _card(unit: Installation, quarter: Quarter, user: User) -> None:
    """It repeats what the ship reported for that quarter, and so adds only the maintenance and the bands."""
    timeline = load_ledgers(Position.objects.filter(pk=unit.position_id))[unit.position_id].timelines[unit.pk]
    start = timeline.hours_at_start + sum(period.hours for period in timeline.periods if period.end < quarter.start)
    hours = sum(share.hours for period in timeline.periods if (share := period.within(quarter.start, quarter.end)))
    bands = zip((*LOAD_BANDS, *AMBIENT_BANDS), (*LOAD_SHARES, *AMBIENT_SHARES), strict=True)
    card = Card(
        installation=unit,
        year=quarter.year,
        quarter=quarter.number,
        filled_on=quarter.end,
        hours_at_start=round(start, 1),
        hours_at_end=round(start + hours, 1),
        signed_by="Chief engineer",
        **{band: round(share * hours, 1) for band, share in bands},
    )
    save(card, user=user)

    def hours_after(days: int) -> float:
        return round(start + hours * (days + 0.5) / 92, 1)

    for days, kind, minutes in ((20, "Oil and filters", 150), (65, "Valve clearances and injectors", 420)):
        day = quarter.start + timedelta(days=days)
        save(
            CardMaintenance(card=card, kind=kind, date=day, hours=hours_after(days), duration_minutes=minutes),
            user=user,
        )
    for act in FailureAct.objects.filter(position=unit.position, date__range=(quarter.start, quarter.end)):
        if act.date:
            failure = CardFailure(card=card, date=act.date, hours=hours_after((act.date - quarter.start).days))
            failure.part, failure.symptom = act.part, act.description[:200] or "Stopped"
            save(failure, user=user)
    cards.accept(card, user=user)

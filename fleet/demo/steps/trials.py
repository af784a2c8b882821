"""Simulated genset trials: one finished under GOST R 53176-2008, and one running under each standard."""

from datetime import date, datetime, time, timedelta
from typing import TYPE_CHECKING, Any

from django.utils import timezone

from fleet.accounts.models import Role, User
from fleet.gensets.closing import close_trial
from fleet.gensets.models import (
    Instrument,
    LogEntry,
    Operation,
    TimeStudy,
    Trial,
    TrialEvent,
    TrialFailure,
    TrialPart,
    TrialSet,
)
from fleet.gensets.services import save
from fleet.methods import trial_logs

if TYPE_CHECKING:
    from fleet.demo.installation import Demo

SHIFT = trial_logs.SHIFT_HOURS - trial_logs.SHIFT_STOP_HOURS
CLOCK_PER_HOUR = 1.25  # The sets stand for a fifth of the time, which leaves room for the repairs.
COMMON = {
    "simulated": True,
    "engine_type": "diesel",
    "conditions": "Test bay, 15 to 35 °C.",
    "power_quality_limits": "Voltage ±2.5 %, frequency ±1 %.",
}


def populate(demo: "Demo") -> None:
    user, today = demo.users[Role.TECHNICAL], timezone.now().replace(hour=0, minute=0, second=0, microsecond=0)
    _finished(user, today - timedelta(days=150))
    _running(user, today - timedelta(days=38))
    _running_under_jbt(user, today - timedelta(days=6))


def _at(start: datetime, hours: float) -> datetime:
    return start + timedelta(minutes=round(60 * hours * CLOCK_PER_HOUR))


def _run(trial: Trial, name: str, start: datetime, hours: list[float], **more: Any) -> TrialSet:
    genset = TrialSet.objects.create(trial=trial, name=name, serial=f"{trial.pk}0{ord(name) - 64}", **more)
    entries = []
    for number, at_hours in enumerate(hours):
        share = max(trial_logs.scheduled_loads(trial.cycle, at_hours)) / 100
        entries.append(
            LogEntry(
                genset=genset,
                at=_at(start, at_hours),
                hours=at_hours,
                load_kw=round(share * trial.power_kw),
                voltage_a=399 + number % 3,
                current_a=round(share * trial.power_kw / (3**0.5 * 0.4 * 0.8)),
                power_factor=0.8,
                frequency_hz=50,
                oil_pressure_kpa=420 - number % 4 * 5,
                coolant_c=round(74 + 10 * share),
                oil_c=round(80 + 12 * share),
                ambient_c=21 + number % 5,
                air_pressure_kpa=101,
                humidity_percent=55 + number % 7,
            )
        )
    LogEntry.objects.bulk_create(entries)
    return genset


def _shifts(hours: float) -> list[float]:
    """An entry in each shift's step of full load, and the last one."""
    return [*(5 + shift * SHIFT for shift in range(int((hours - 5) / SHIFT) + 1)), hours]


def _failure(genset: TrialSet, start: datetime, hours: float, part: str, symptom: str, **more: Any) -> TrialFailure:
    at, repair = _at(start, hours), more["search_hours"] + more["removal_hours"]
    values = {"criterion": "lost_function", "severity": "counted", "repair_hours": repair, **more}
    return TrialFailure.objects.create(
        genset=genset, at=at, hours=hours, removed_at=at + timedelta(hours=repair), part=part, symptom=symptom, **values
    )


def _finished(user: User, start: datetime) -> None:
    trial = Trial(
        name="HP 620 type test (simulated)",
        standard="gost",
        designation="HP 620",
        manufacturer="Haldorn Power",
        power_kw=800,
        multiple=3,
        hours_per_set=1000,
        restorations=5,
        analysis="Two counted failures, both in the fuel system. The rig's failure of cooling water is not counted.",
        conclusions="The sets conform. The clamp of the injection pipe should be strengthened for series production.",
        signed_by="Head of the test commission",
        **COMMON,
    )
    save(trial, user=user)
    a, b, c = (_run(trial, name, start, _shifts(1000), fuel_at_start=164, fuel_at_end=166) for name in "ABC")
    engine, generator, _controls, _coupling = TrialPart.objects.bulk_create(
        TrialPart(trial=trial, name=name, failure_rate=rate)
        for name, rate in (("Engine", 104e-5), ("Generator", 35e-5), ("Controls", 7e-5), ("Coupling", 0.7e-5))
    )
    natural = {"trial_part": engine, "onset": "sudden", "extent": "complete", "origin": "design"}
    _failure(a, start, 212, "Injection pipe", "Fuel leak", search_hours=0.2, removal_hours=1.1, **natural)
    _failure(c, start, 790, "Feed pump", "Loses speed under load", search_hours=0.8, removal_hours=1.4, **natural)
    rig = {"exclusion": "external", "grounds": "The rig's cooling water failed.", "criterion": "emergency_stop"}
    rig |= {"severity": "not_counted", "severity_reason": "Caused by the rig."}
    _failure(b, start, 455, "", "Stops on high coolant temperature", search_hours=0.3, removal_hours=0.5, **rig)
    for genset, part, name, removal in (
        (a, engine, "Injector", 1.2),
        (b, engine, "Starter", 1),
        (c, generator, "Diode", 1.6),
    ):
        simulated = {"simulated": True, "trial_part": part, "severity": "", "repair_hours": None}
        _failure(genset, start, 1000, name, "Introduced fault", search_hours=0.5, removal_hours=removal, **simulated)
    for name, jobs, interval, minutes in (("Oil and filters", 6, 250, 50), ("Oil, filters and valves", 6, 500, 170)):
        study = TimeStudy.objects.create(trial=trial, name=name, jobs=jobs, interval_hours=interval)
        end = (datetime.combine(date.min, time(9, 10)) + timedelta(minutes=minutes)).time()
        Operation.objects.create(study=study, name="Remove the covers", start=time(9), end=time(9, 10), auxiliary=True)
        Operation.objects.create(study=study, name=name, start=time(9, 10), end=end, workers=2)
    close_trial(trial, user=user)


def _running(user: User, start: datetime) -> None:
    trial = Trial(
        name="SG 8L series test (simulated)",
        standard="gost",
        designation="SG 8L",
        manufacturer="Seongrim Heavy",
        power_kw=450,
        multiple=4,
        hours_per_set=2000,
        **COMMON,
    )
    save(trial, user=user)
    a = _run(trial, "A", start, _shifts(700), fuel_at_start=96)
    b = _run(trial, "B", start, [hours for hours in _shifts(690) if not 300 < hours < 320], fuel_at_start=95)
    _failure(a, start, 160, "Governor", "Speed hunts", search_hours=0.6, removal_hours=0.9, criterion="power_quality")
    minor = {"severity": "minor", "severity_reason": "Cleared with the kit in under an hour."}
    _failure(b, start, 540, "Oil pressure switch", "False stop", search_hours=0.3, removal_hours=0.3, **minor)


def _running_under_jbt(user: User, start: datetime) -> None:
    trial = Trial(
        name="V6-21 laboratory test (simulated)",
        standard="jbt",
        method="alternating",
        designation="V6-21",
        manufacturer="Velmar Motoren",
        power_kw=200,
        required_mttff_hours=500,
        required_mtbf_hours=800,
        required_repair_hours=2,
        acceptance_rule="Every contract value is met.",
        repair_time_rule="Search and removal, without waiting.",
        **COMMON,
    )
    save(trial, user=user)
    for name in "AB":
        genset = _run(trial, name, start, list(range(1, 101)))
        for kind in (TrialEvent.Kind.INSPECTION, TrialEvent.Kind.PERFORMANCE):
            TrialEvent.objects.create(genset=genset, at=start, hours=0, kind=kind)
    _failure(genset, start, 82, "Fan belt", "Overheats", search_hours=0.1, removal_hours=0.1)
    TrialSet.objects.bulk_create(TrialSet(trial=trial, name=name, spare=True) for name in "CD")
    valid = (start + timedelta(days=300)).date()
    Instrument.objects.bulk_create(
        Instrument(trial=trial, name=name, quantity=quantity, tolerance=tolerance, calibrated_until=valid)
        for name, quantity, tolerance in (
            ("Power analyser", "digital", 2),
            ("Weather station", "ambient", None),
            ("Hour meter", "timer", None),
            ("Load bank", "rig", None),
        )
    )

"""Inputs that are each in range but contradict one another."""

from collections.abc import Iterator

from fleet.methods.declared import Fault, Path
from fleet.methods.machine.inputs import Bearing, Machine
from fleet.methods.machine.tables import COUPLING_FACTORS, GEOMETRY_FACTORS
from fleet.methods.machine.working import MACHINE, RECTIFIER, ROTOR

NAMED_LISTS = ("rotor_elements", "bearings", "windings", "brush_gear", "other_wound_parts", "protection", "other_parts")


def contradictions(machine: Machine) -> Iterator[Fault]:
    yield from _names(machine)
    if machine.flight_time_h and machine.flight_time_h < round(machine.running_time_h, 9):
        yield Fault(("flight_time_h",), "at_least", {"limit": machine.running_time_h})
    if machine.life_to_first_overhaul_h < round(machine.cycle_time_h, 9):
        yield Fault(("life_to_first_overhaul_h",), "shorter_than_cycle", {"limit": machine.cycle_time_h})
    if machine.drive_coupling in COUPLING_FACTORS and not machine.drive:
        yield Fault(("drive",), "drive_needed")
    if machine.drive and machine.drive.machine_kind == "generator" and not machine.drive.efficiency:
        yield Fault(("drive", "efficiency"), "required")
    if not machine.assigned_life_h and (machine.protection or any(p.protective for p in machine.other_wound_parts)):
        yield Fault(("assigned_life_h",), "assigned_life_needed")
    if (rectifier := machine.rectifier) and rectifier.tolerated_lost_phases >= rectifier.phases:
        yield Fault(("rectifier", "tolerated_lost_phases"), "below", {"limit": rectifier.phases})
    for n, bearing in enumerate(machine.bearings):
        yield from _bearing(bearing, ("bearings", n))
    for n, gear in enumerate(machine.brush_gear):
        if gear.critical_height_mm >= gear.new_height_mm:
            yield Fault(("brush_gear", n, "critical_height_mm"), "below", {"limit": gear.new_height_mm})
    for n, part in enumerate(machine.other_parts):
        if part.needed and part.needed > part.fitted:
            yield Fault(("other_parts", n, "needed"), "at_most", {"limit": part.fitted})


def _names(machine: Machine) -> Iterator[Fault]:
    taken = {MACHINE, ROTOR, RECTIFIER}
    for listed in NAMED_LISTS:
        for n, part in enumerate(getattr(machine, listed)):
            if part.name in taken:
                yield Fault((listed, n, "name"), "name_taken")
            taken.add(part.name)


def _bearing(bearing: Bearing, path: Path) -> Iterator[Fault]:
    if (bearing.grease_constant_K is None) == (bearing.oil is None):
        yield Fault((*path, "grease_constant_K"), "grease_or_oil")
    if bearing.initial_clearance_min_mm > bearing.initial_clearance_max_mm:
        yield Fault((*path, "initial_clearance_min_mm"), "at_most", {"limit": bearing.initial_clearance_max_mm})
    if bearing.ring_temperature_difference_min_degC > (limit := bearing.ring_temperature_difference_max_degC):
        yield Fault((*path, "ring_temperature_difference_min_degC"), "at_most", {"limit": limit})
    if bearing.shaft_bore_diameter_mm >= bearing.shaft_seat_diameter_mm:
        yield Fault((*path, "shaft_bore_diameter_mm"), "below", {"limit": bearing.shaft_seat_diameter_mm})
    if bearing.fit_max_interference_mm + bearing.fit_max_clearance_mm < 1e-9:
        yield Fault((*path, "fit_max_clearance_mm"), "fit_without_tolerance")
    if bearing.bore_diameter_mm and (limit := bearing.outside_diameter_mm or 0) and bearing.bore_diameter_mm >= limit:
        yield Fault((*path, "bore_diameter_mm"), "below", {"limit": limit})
    if not bearing.mean_diameter_mm:
        yield Fault((*path, "pitch_diameter_mm"), "diameters_needed")
        return
    if not min(GEOMETRY_FACTORS) <= round(bearing.geometry_ratio, 9) <= max(GEOMETRY_FACTORS):
        yield Fault((*path, "ball_diameter_mm"), "outside_table_2", {"ratio": bearing.geometry_ratio})
    elif bearing.shaft_seat_diameter_mm >= (limit := bearing.mean_diameter_mm - bearing.ball_diameter_mm / 2):
        yield Fault((*path, "shaft_seat_diameter_mm"), "below", {"limit": limit})

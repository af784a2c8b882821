"""Revolutions, eccentricity, magnetic pull and the reactions of the bearings (formulas 9, 10 and 14 to 22)."""

from dataclasses import dataclass
from math import hypot, pi

from fleet.methods.machine.inputs import Bearing, Machine, RotorElement
from fleet.methods.machine.tables import COUPLING_FACTORS
from fleet.methods.machine.working import ROTOR, Chain, Working


@dataclass(frozen=True)
class Rotor:
    flight_revolutions: float
    overhaul_revolutions: float
    speed_rpm: float
    ring_tilt_rad: float
    reactions_N: tuple[float, float]  # Bearing 2 is at the drive end.
    speed_inferred: frozenset[str]
    reactions_inferred: frozenset[str]


def work_out_rotor(machine: Machine, working: Working) -> Rotor:
    chain = working.chain(ROTOR)
    revolutions = 60 * sum(mode.speed_rpm * mode.duration_h for mode in machine.flight_modes)
    chain.put("flight_revolutions", revolutions, "9")
    overhaul = revolutions * machine.life_to_first_overhaul_h / machine.cycle_time_h
    chain.put("overhaul_revolutions", overhaul, "10")
    speeds = working.chain(ROTOR)
    varies = len({mode.speed_rpm for mode in machine.flight_modes}) > 1  # The mean of one speed needs no formula.
    speed = speeds.put("mean_speed_rpm", revolutions / (60 * machine.running_time_h), "15", inferred=varies)

    eccentricities = [_eccentricity(bearing, working.chain(bearing.name)) for bearing in machine.bearings]
    eccentricity = chain.put("eccentricity_mm", sum(eccentricities) / len(eccentricities), "18")
    span = machine.bearing_span_mm
    tilt = chain.put("ring_tilt_rad", 4 * eccentricity / span, "52")
    loads = [
        (_load(element, eccentricity, machine, working.chain(element.name)), element.position_from_bearing_1_mm)
        for element in machine.rotor_elements
    ]

    drive_force = overhang = 0.0
    if (drive := machine.drive) and machine.drive_coupling in COUPLING_FACTORS:
        chain.inferred |= speeds.inferred
        efficiency = (drive.efficiency or 1) if drive.machine_kind == "generator" else 1
        torque = chain.put("torque_N_m", 9550 * drive.power_kw / (efficiency * speed), "14", inferred=True)
        drive_force = COUPLING_FACTORS[machine.drive_coupling] * torque * 1000 / drive.pitch_radius_mm
        chain.put("drive_reaction_N", drive_force, "14")
        overhang = drive.overhang_mm
    elif machine.drive:
        chain.remark("drive_unused")
    # The drive acts in the worst direction for each bearing, also where an overhung mass lifts that bearing.
    first = abs(sum(load * (span - at) for load, at in loads)) + drive_force * overhang
    second = abs(sum(load * at for load, at in loads)) + drive_force * (span + overhang)
    return Rotor(revolutions, overhaul, speed, tilt, (first / span, second / span), speeds.inferred, chain.inferred)


def _eccentricity(bearing: Bearing, chain: Chain) -> float:
    gaps = sum(max(0.0, fit.hole_upper_deviation_mm - fit.shaft_lower_deviation_mm) for fit in bearing.seat_fits)
    chain.put("seat_gap_sum_mm", float(gaps), "20")
    runouts = hypot(*bearing.stator_runouts_mm) + hypot(*bearing.rotor_runouts_mm)
    return chain.put(
        "eccentricity_mm", 0.25 * (gaps + bearing.radial_clearance_for_eccentricity_mm) + 0.21 * runouts, "19"
    )


def _load(element: RotorElement, eccentricity_mm: float, machine: Machine, chain: Chain) -> float:
    area = element.pole_arc_factor * pi * element.active_length_mm * element.rotor_diameter_mm
    stiffness = 0.392 * area * element.air_gap_flux_density_T**2 / (element.carter_coefficient * element.air_gap_mm)
    chain.put("pull_stiffness_N_per_mm", stiffness, "17")
    pull = chain.put("magnetic_pull_N", stiffness * eccentricity_mm, "16")
    if eccentricity_mm >= element.air_gap_mm:
        chain.remark("rotor_rubs")
    return chain.put("total_load_N", machine.gravity_m_per_s2 * element.mass_kg + pull, "16")

"""A ball bearing's fatigue and lubricant (formulas 7, 8, 11 to 13 and 21 to 39)."""

from math import cos, hypot, log, pi, radians

import numpy as np

from fleet.methods.declared import Fault, InvalidInput, Path
from fleet.methods.machine import tables
from fleet.methods.machine.clearance import clearance_hazard
from fleet.methods.machine.inputs import Bearing, Machine, Oil
from fleet.methods.machine.rotor import Rotor
from fleet.methods.machine.working import Chain, Risk, Working

FATIGUE_CUT_OFF = 0.25
LIGHT_AXIAL_LOAD = 0.014


def bearing_risks(machine: Machine, index: int, rotor: Rotor, working: Working) -> list[Risk]:
    bearing, path = machine.bearings[index], ("bearings", index)
    correction = bearing.correction_factor

    chain = working.chain(bearing.name)
    if not bearing.pitch_diameter_mm:
        chain.put("pitch_diameter_mm", bearing.mean_diameter_mm, "34")
    load = _equivalent_load(machine, index, rotor, chain)
    life = bearing.life_factor_a23 * (_load_rating(bearing, working.chain(bearing.name)) / load) ** 3 * 1e6
    if bearing.oil:
        chain.inferred |= rotor.speed_inferred
        life *= _oil_life_factor(bearing, bearing.oil, load, rotor.speed_rpm, path, chain)
    chain.put("rating_life_revolutions", life, "11")
    risks = [chain.risk("bearings", "fatigue", _fatigue_hazard(machine, index, rotor, life, chain), correction)]

    if bearing.grease_constant_K is not None:
        chain = working.chain(bearing.name)
        exponent = bearing.grease_constant_K + 2800 / (273 + bearing.temperature_degC)
        chain.put("log10_grease_life", exponent, "28")
        revolutions = chain.put("grease_life_revolutions", 10**exponent, "28")
        chain.inferred |= rotor.speed_inferred
        hours = chain.put("grease_life_h", revolutions / (60 * rotor.speed_rpm), "27")
        hazard = chain.put_hazard("Q_grease", machine.calculation_time_h / hours, "26")
        risks.append(chain.risk("bearings", "grease", hazard, correction))

    chain = working.chain(bearing.name)
    hazard = clearance_hazard(bearing, rotor.ring_tilt_rad, machine.steel_expansion_per_degC, chain)
    return [*risks, chain.risk("bearings", "clearance", hazard, correction)]


def _equivalent_load(machine: Machine, index: int, rotor: Rotor, chain: Chain) -> float:
    bearing, path = machine.bearings[index], ("bearings", index)
    if bearing.known_radial_load_N:
        radial = chain.put("radial_load_N", bearing.known_radial_load_N, "3.1.1.6")
    else:
        chain.inferred |= rotor.reactions_inferred
        driven = bool(rotor.reactions_inferred)
        radial = chain.put("radial_load_N", rotor.reactions_N[index], ("21", "22")[index], inferred=driven)
    if bearing.mounting == "floating":
        axial = chain.put("axial_load_N", bearing.steel_friction_coefficient * radial / 2, "23")
    else:
        weight = machine.gravity_m_per_s2 * machine.shaft_assembly_mass_kg
        axial = chain.put("axial_load_N", bearing.spring_preload_N + weight, "24", inferred=True)

    share = chain.put("axial_load_ratio", axial / bearing.static_load_rating_N, "13")
    x, y = bearing.radial_factor_X, bearing.axial_factor_Y
    if share <= LIGHT_AXIAL_LOAD:
        if x not in (None, 1) or y not in (None, 0):
            chain.remark("factors_unused", ratio=share)
        x, y = 1, 0
    elif x is None or y is None:
        absent = [name for name in ("radial_factor_X", "axial_factor_Y") if getattr(bearing, name) is None]
        raise InvalidInput(*(Fault((*path, name), "catalogue_factors", {"ratio": share}) for name in absent))
    elif (x, y) == (1, 0):
        chain.remark("check_factors", ratio=share)

    heat = _interpolated(tables.TEMPERATURE_FACTORS, bearing.temperature_degC)
    looked_up = chain.working.chain(bearing.name)
    looked_up.put("temperature_factor", heat, "T3", inferred=150 < bearing.temperature_degC < 200)
    chain.inferred |= looked_up.inferred
    load = (x * bearing.rotation_factor_V * radial + y * axial) * bearing.safety_factor * heat
    if load < 1e-6:
        raise InvalidInput(Fault((*path, "known_radial_load_N"), "no_load"))
    chain.put("equivalent_load_N", load, "13")
    if all(mode.load_factor in (None, 1) for mode in machine.flight_modes):
        return load
    cubes = sum(((m.load_factor or 1) * load) ** 3 * 60 * m.speed_rpm * m.duration_h for m in machine.flight_modes)
    return chain.put("reduced_load_N", (cubes / rotor.flight_revolutions) ** (1 / 3), "25", inferred=True)


def _interpolated(table: dict[int, float] | dict[float, float], at: float) -> float:
    return float(np.interp(at, list(table), list(table.values())))


def _load_rating(bearing: Bearing, chain: Chain) -> float:
    fc = chain.put("fc", _interpolated(tables.GEOMETRY_FACTORS, bearing.geometry_ratio), "T2")
    rows = (bearing.ball_rows * cos(radians(bearing.contact_angle_deg))) ** 0.7
    rating = fc * rows * bearing.balls_per_row ** (2 / 3) * bearing.ball_diameter_mm**1.8
    return chain.put("dynamic_load_rating_N", rating, "12")


def _oil_life_factor(bearing: Bearing, oil: Oil, load_N: float, speed_rpm: float, path: Path, chain: Chain) -> float:
    def put(quantity: str, value: float, formula: str) -> float:
        return chain.put(quantity, value, formula, inferred=True)

    ball, pitch, modulus = bearing.ball_diameter_mm, bearing.mean_diameter_mm, oil.reduced_modulus_Pa
    groove = 0.515 * ball
    along = put("rolling_radius_mm", ball / 2 * (1 - ball / pitch), "32")
    across = put("transverse_radius_mm", groove * ball / (2 * groove - ball), "33")
    geometry = put("side_leakage_factor", 1 / (1 + 2 * along / (3 * across)), "31")
    material = put("material_parameter", oil.pressure_viscosity_per_Pa * modulus, "35")
    entrainment = put("entrainment_speed_mm_per_s", pi * speed_rpm * (pitch**2 - ball**2) / (120 * pitch), "37")
    speed = put("speed_parameter", oil.viscosity_Pa_s * entrainment / (modulus * along), "36")
    ball_load = put("ball_load_N", 5 * load_N / bearing.balls_per_row, "39")
    load = put("load_parameter", ball_load / (modulus * (along / 1000) ** 2), "38")
    film = put("film_thickness_mm", 2.04 * (geometry * material * speed) ** 0.74 * along / load**0.074, "30")
    ratio = put("film_ratio", film / hypot(oil.ball_roughness_mm, oil.raceway_roughness_mm), "29")
    if ratio < tables.LEAST_FILM_RATIO:
        raise InvalidInput(Fault((*path, "oil", "viscosity_Pa_s"), "film_too_thin", {"ratio": ratio}))
    return chain.put("film_life_factor", tables.film_life_factor(ratio), "T5")


def _fatigue_hazard(machine: Machine, index: int, rotor: Rotor, life_revolutions: float, chain: Chain) -> float:
    """Of the last flight before overhaul, whatever the calculation time."""
    used = chain.put("life_used_ratio", rotor.overhaul_revolutions / life_revolutions, "8")
    if used < FATIGUE_CUT_OFF:
        return chain.put_hazard("Q_fatigue", 0.0, "8")
    slope = machine.bearings[index].fatigue_weibull_slope
    if slope is None:
        raise InvalidInput(Fault(("bearings", index, "fatigue_weibull_slope"), "slope_needed", {"ratio": used}))

    def over_last(hours: float) -> float:
        before = max(0.0, 1 - hours / machine.life_to_first_overhaul_h)
        return float(-log(0.9) * used**slope * (1 - before**slope))

    hazard = chain.put_hazard("Q_fatigue", over_last(machine.cycle_time_h), "8", inferred=True)
    if abs(machine.calculation_time_h / machine.cycle_time_h - 1) > 1e-9:
        chain.put_hazard("Q_fatigue_in_calculation_time", over_last(machine.calculation_time_h), "8")
        chain.remark("fatigue_of_one_cycle", standard=hazard, scaled=over_last(machine.calculation_time_h))
    return hazard

"""The standard's tables. None is a cell that the damaged source has lost; `Inferred` one rebuilt from its remains."""


class Inferred(float):
    pass


COUPLING_FACTORS = {"elastic": 0.30, "gears": 1.05}

LIFE_FACTORS = {"0": 1.5, "2": 4.0, "4": None, "5": 3.0, "6": 3.0}
"""Table 1: a23 by accuracy class."""

GEOMETRY_FACTORS = {
    0.05: 46.7, 0.06: 49.1, 0.07: 51.1, 0.08: 52.9, 0.09: 54.4, 0.10: 55.6, 0.12: 57.5, 0.14: 58.9, 0.16: 59.6,
    0.18: 59.9, 0.20: 59.9, 0.22: 59.6, 0.24: 59.0, 0.26: 58.2, 0.28: 57.2, 0.30: 56.02, 0.32: 54.8, 0.34: 53.3,
    0.36: 51.7, 0.38: 50.0, 0.40: 48.3,
}  # fmt: skip
"""Table 2: fc by dw·cos α / dm. The print is ten times these, and ten times ISO 281."""

TEMPERATURE_FACTORS = {100: 1.00, 125: 1.05, 150: 1.10, 175: Inferred(1.17), 200: 1.25, 225: 1.33, 250: 1.40}
"""Table 3: KT by the bearing's temperature."""

GREASE_CONSTANTS = {"okb_122_7": 3.60, "tsiatim_221": None, "vnii_np_207": 2.95}
"""Table 4."""

LEAST_FILM_RATIO = 0.6


def film_life_factor(film_ratio: float) -> float:
    """Table 5, from `LEAST_FILM_RATIO` up."""
    if film_ratio < 1.0:
        return 0.9
    if film_ratio < 1.5:
        return 1.0
    return 1.3 if film_ratio <= 2.0 else 1.5


INSULATION_LIVES_H = (500, 1000, 10_000, 20_000)
INSULATION = {
    "A": ((0.060, 0.090), (160, 150, 115, 105)),
    "B": ((0.070, 0.075), (205, 190, 145, 130)),
    "F": ((0.060, 0.065), (220, 205, 165, 155)),
    "H": ((0.050, Inferred(0.055)), (235, 225, 190, 180)),
    "200": ((0.040, 0.045), (260, 250, 210, 200)),
    "220": ((0.035, 0.040), (285, 270, 225, 220)),
}
"""Table 6: by class, the range of aT and the limit temperature at each of `INSULATION_LIVES_H`."""

TURN_SHORT_RATES = {
    "field_layered": {"A": 0.03e-6, "B": 0.10e-6, "F": 0.25e-6, "H": 0.15e-6, "200": 0.05e-6},
    "field_rotating": {"B": 0.01e-6},
    "field_random": {"A": 0.01e-6, "B": 0.40e-6, "F": 0.10e-6, "H": 0.06e-6},
    "armature_rectangular": {"A": Inferred(0.10e-6), "B": Inferred(0.03e-6), "F": 0.01e-6, "H": 0.03e-6},
    "armature_round": {"A": 0.02e-6, "B": 0.01e-6, "F": 0.05e-6, "H": 0.03e-6},
    "stator_round": {"A": 0.55e-6, "B": 0.04e-6, "F": 0.25e-6, "H": 0.15e-6, "220": 0.30e-6},
    "stator_rectangular": {"A": 1.55e-6, "B": Inferred(1.00e-6), "F": 0.60e-6, "H": 0.40e-6, "200": 0.07e-6},
    "clutch_round": {"A": 0.02e-6, "B": 0.02e-6, "F": 0.15e-6, "H": Inferred(0.10e-6), "220": 0.06e-6},
    "clutch_rectangular": {"B": 0.25e-6},
}
"""Table 7: per turn and hour, by construction and insulation class."""

OPEN_TO_SHORT_RATIOS = {"generator": 2.0, "actuator_motor": 0.8, "transformer": 0.25}
SOLDER_JOINT_RATES = {"secured": 0.002e-6, "stationary": 0.005e-6, "rotating": 0.006e-6}

BRUSH_GEAR_RATES = {
    "dc_generator": (0.20e-6, 0.23e-6, 0.60e-6),
    "ac_generator": (2.00e-6, 0.16e-6, 0.70e-6),
    "converter_single_phase": (3.40e-6, 4.60e-6, 8.00e-6),
    "converter_three_phase": (0.27e-6, 3.10e-6, 7.20e-6),
    "motor_mp": (0.30e-6, 0.70e-6, 0.80e-6),
    "motor_mv": (1.40e-6, 3.20e-6, 4.00e-6),
    "motor_mgp": (1.80e-6, 3.70e-6, 5.20e-6),
    "actuator_linear": (0.06e-6, Inferred(0.10e-6), 0.10e-6),
    "actuator_one_motor": (0.02e-6, 0.40e-6, 0.30e-6),
    "actuator_two_motors": (0.01e-6, 0.20e-6, 0.02e-6),
}
"""Table 8: sudden failures per hour of brush holders, commutator or slip ring, and brush."""

OTHER_PART_RATES = {
    "brake_clutch": 0.15e-6,
    "engage_and_brake_clutch": 2.00e-6,
    "gearbox": 1.50e-6,
    "overrunning_clutch": 0.30e-6,
    "ratchet_clutch": 0.20e-6,
    "terminal_board": 0.50e-6,
    "disconnect": 0.40e-6,
}
"""Table 10: per hour."""

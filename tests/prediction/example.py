"""The worked example of OST 1 00151-88, Appendix 2, and ways to vary it."""

import json
from copy import deepcopy
from pathlib import Path

from fleet.methods.declared import read
from fleet.methods.machine.inputs import Machine
from fleet.methods.machine.prediction import predict

FILE = Path(__file__).with_name("generator-example.json")
EXPECTED = json.loads(FILE.read_text())["expected"]

DRIVE = {"machine_kind": "generator", "power_kw": 60, "efficiency": 0.9, "pitch_radius_mm": 40, "overhang_mm": 50}
GEARS = {"drive_coupling": "gears", "drive": DRIVE, "bearings.1.fatigue_weibull_slope": 1.5}
OIL = {
    "bearings.0.grease_constant_K": None,
    "bearings.0.oil": {
        "viscosity_Pa_s": 0.004,
        "pressure_viscosity_per_Pa": 1.5e-8,
        "reduced_modulus_Pa": 2.3e11,
        "ball_roughness_mm": 1e-4,
        "raceway_roughness_mm": 2e-4,
    },
}
BRUSH = {
    "name": "brushes",
    "sudden_rate_per_h": 2.86e-6,
    "new_height_mm": 25,
    "critical_height_mm": 10,
    "wear_rate_mean_mm_per_h": 0.009,
    "wear_rate_sigma_mm_per_h": 0.002,
    "wear_time_h": 1000,
}
EVERYTHING = {
    **GEARS,
    **OIL,
    "bearings.0.fatigue_weibull_slope": 1.5,
    "flight_modes.0.load_factor": 1.1,
    "assigned_life_h": 10_000,
    "brush_gear": [BRUSH],
    "other_wound_parts.0.protective": True,
    "protection": [{"name": "brake", "element_rates_per_h": [0.15e-6, 0.4e-6]}],
    "other_parts": [{"name": "gearbox", "rate_per_h": 1.5e-6, "correction_factor": 2}],
    "windings.0.short_effect": "fire",
}


def inputs(changes=None):
    """With values set at dotted paths; None removes one."""
    given = json.loads(FILE.read_text())["inputs"]
    for path, value in (changes or {}).items():
        *way, last = (int(step) if step.isdigit() else step for step in path.split("."))
        holder = given
        for step in way:
            holder = holder[step]
        holder[last] = deepcopy(value)
    return given


def predicted(changes=None):
    return predict(read(Machine, inputs(changes)))


def values(changes=None):
    return {f"{step.part}.{step.quantity}": step.value for step in predicted(changes).steps}

"""What a machine's inputs are called, with their units."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.methods.declared import Path

SECTIONS = {
    "flight_modes": (_("Duty cycle"), _("Mode %(number)d"), _("Add a mode")),
    "drive": (_("Drive through gears or an elastic coupling"), _("Drive"), _("Add the drive's data")),
    "rotor_elements": (_("Rotor"), _("Rotor element %(number)d"), _("Add a rotor element")),
    "bearings": (_("Bearings"), _("Bearing %(number)d"), _("Add a bearing")),
    "seat_fits": (_("Seat fits that add to the eccentricity"), _("Seat fit %(number)d"), _("Add a seat fit")),
    "oil": (_("Oil instead of grease"), _("Oil"), _("Add the oil's data")),
    "windings": (_("Windings"), _("Winding %(number)d"), _("Add a winding")),
    "rectifier": (_("Built-in rectifier"), _("Rectifier"), _("Add a rectifier")),
    "brush_gear": (_("Brush gear"), _("Brush gear %(number)d"), _("Add brush gear")),
    "other_wound_parts": (_("Other wound parts"), _("Wound part %(number)d"), _("Add a wound part")),
    "protection": (_("Protective devices"), _("Protective device %(number)d"), _("Add a protective device")),
    "other_parts": (_("Other parts"), _("Part %(number)d"), _("Add a part")),
}
"""Each with its heading, the title of an entry that has no name, and its button."""

SUBHEADINGS = {
    "drive_coupling": _("Shaft"),
    "ball_rows": _("Geometry"),
    "life_factor_a23": _("Load and fatigue"),
    "radial_clearance_for_eccentricity_mm": _("Eccentricity"),
    "initial_clearance_max_mm": _("Working clearance"),
}
"""By the field that each stands before."""

LABELS = {
    "name": _("Name"),
    "correction_factor": _("Correction factor Ke"),
    "calculation_time_h": _("Calculation time t, h"),
    "life_to_first_overhaul_h": _("Life to first overhaul, h"),
    "required_survival_probability": _("Required P(t)"),
    "required_mtbf_h": _("Required MTBF, h"),
    "assigned_life_h": _("Assigned life, h"),
    "flight_time_h": _("Length of a duty cycle, h"),
    "drive_coupling": _("Coupling"),
    "bearing_span_mm": _("Span between the bearings, mm"),
    "shaft_assembly_mass_kg": _("Mass of the whole rotor, kg"),
    "gravity_m_per_s2": _("Gravity, m/s²"),
    "steel_expansion_per_degC": _("Expansion of steel, 1/°C"),
    "speed_rpm": _("Speed, rpm"),
    "duration_h": _("Duration, h"),
    "load_factor": _("Bearing load ÷ its rated load"),
    "machine_kind": _("Machine"),
    "power_kw": _("Output, kW"),
    "efficiency": _("Efficiency of a generator, 0 to 1"),
    "pitch_radius_mm": _("Pitch radius of the gear or coupling, mm"),
    "overhang_mm": _("Overhang beyond bearing 2, mm"),
    "mass_kg": _("Mass, kg"),
    "position_from_bearing_1_mm": _("Distance from bearing 1, mm"),
    "pole_arc_factor": _("Pole-arc factor"),
    "rotor_diameter_mm": _("Rotor diameter, mm"),
    "active_length_mm": _("Active length, mm"),
    "air_gap_flux_density_T": _("Flux density in the air gap, T"),
    "air_gap_mm": _("Air gap, mm"),
    "carter_coefficient": _("Carter coefficient"),
    "hole_upper_deviation_mm": _("Upper deviation of the hole, mm"),
    "shaft_lower_deviation_mm": _("Lower deviation of the shaft, mm"),
    "viscosity_Pa_s": _("Viscosity when running, Pa·s"),
    "pressure_viscosity_per_Pa": _("Pressure–viscosity coefficient, 1/Pa"),
    "reduced_modulus_Pa": _("Reduced modulus E′, Pa"),
    "ball_roughness_mm": _("Ball roughness (rms), mm"),
    "raceway_roughness_mm": _("Raceway roughness (rms), mm"),
    "mounting": _("Mounting"),
    "temperature_degC": _("Bearing temperature, °C"),
    "grease_constant_K": _("Grease constant K"),
    "ball_rows": _("Rows of balls"),
    "balls_per_row": _("Balls in a row"),
    "ball_diameter_mm": _("Ball diameter, mm"),
    "pitch_diameter_mm": _("Pitch diameter, mm"),
    "bore_diameter_mm": _("Bore, mm"),
    "outside_diameter_mm": _("Outside diameter, mm"),
    "contact_angle_deg": _("Contact angle, degrees"),
    "life_factor_a23": _("Life factor a23"),
    "static_load_rating_N": _("Static load rating C0, N"),
    "radial_factor_X": _("Radial factor X"),
    "axial_factor_Y": _("Axial factor Y"),
    "rotation_factor_V": _("Rotation factor V"),
    "safety_factor": _("Safety factor Kb"),
    "steel_friction_coefficient": _("Friction of steel on steel"),
    "spring_preload_N": _("Spring preload, N"),
    "known_radial_load_N": _("Radial load if known, N"),
    "fatigue_weibull_slope": _("Weibull slope of fatigue"),
    "radial_clearance_for_eccentricity_mm": _("Radial clearance, mm"),
    "stator_runouts_mm": _("Stator run-outs, mm"),
    "rotor_runouts_mm": _("Rotor run-outs, mm"),
    "initial_clearance_max_mm": _("Greatest initial clearance, mm"),
    "initial_clearance_min_mm": _("Least initial clearance, mm"),
    "shaft_seat_diameter_mm": _("Diameter of the shaft seat, mm"),
    "shaft_bore_diameter_mm": _("Bore of a hollow shaft, mm"),
    "fit_max_interference_mm": _("Greatest interference of the fit, mm"),
    "fit_max_clearance_mm": _("Greatest clearance of the fit, mm"),
    "inner_raceway_diameter_mm": _("Inner raceway diameter, mm"),
    "ring_temperature_difference_max_degC": _("Greatest difference between the rings, °C"),
    "ring_temperature_difference_min_degC": _("Least difference between the rings, °C"),
    "turn_short_rate_per_h": _("Short circuits of one turn, 1/h"),
    "turns": _("Turns"),
    "coolant_temperature_degC": _("Coolant temperature, °C"),
    "temperature_rise_degC": _("Temperature rise, °C"),
    "limit_temperature_degC": _("Limit temperature of the insulation, °C"),
    "temperature_coefficient_per_degC": _("Temperature coefficient aT, 1/°C"),
    "open_to_short_ratio": _("Open circuits ÷ short circuits"),
    "solder_joints": _("Soldered joints"),
    "solder_joint_rate_per_h": _("Failures of one joint, 1/h"),
    "short_effect": _("Effect of a short circuit"),
    "open_effect": _("Effect of an open circuit"),
    "protective": _("Is a protective device"),
    "phases": _("Phases"),
    "tolerated_lost_phases": _("Phases that may be lost"),
    "winding_open_rate_per_h": _("Open circuits of one phase, 1/h"),
    "diode_rate_per_h": _("Failures of one diode, 1/h"),
    "winding_joints_per_phase": _("Winding joints in a phase"),
    "wire_break_rate_per_h": _("Wire breaks at one joint, 1/h"),
    "diode_joints_per_phase": _("Diode joints in a phase"),
    "diode_joint_rate_per_h": _("Failures of one diode joint, 1/h"),
    "one_phase_short_rate_per_h": _("Shorts that lose one phase, 1/h"),
    "two_phase_short_rate_per_phase_per_h": _("Shorts that lose two phases, 1/h a phase"),
    "sudden_rate_per_h": _("Sudden failures of the whole assembly, 1/h"),
    "new_height_mm": _("Height of a new brush, mm"),
    "critical_height_mm": _("Critical height, mm"),
    "wear_rate_mean_mm_per_h": _("Mean wear rate, mm/h"),
    "wear_rate_sigma_mm_per_h": _("Standard deviation of the wear rate, mm/h"),
    "wear_time_h": _("Running time between brush changes, h"),
    "element_rates_per_h": _("Failure rates of its elements, 1/h"),
    "rate_per_h": _("Failure rate of one, 1/h"),
    "fitted": _("Number fitted"),
    "needed": _("Number needed"),
}

_FROM_TESTS = _("Table 9 is lost from the source. Take this from tests.")
_FROM_CATALOGUE = _("From the catalogue, if the axial load is over 0.014 of C0.")
_INSTEAD_OF_PITCH = _("Only without the pitch diameter.")
HINTS = {
    "correction_factor": _("Formula 89: observed ÷ calculated rate."),
    "flight_time_h": _("The standard's flight. If empty, the sum of the modes."),
    "assigned_life_h": _("Only with protective devices."),
    "load_factor": _("If empty, 1."),
    "position_from_bearing_1_mm": _("Bearing 2 is at the drive end."),
    "grease_constant_K": _("Leave empty with oil."),
    "bore_diameter_mm": _INSTEAD_OF_PITCH,
    "outside_diameter_mm": _INSTEAD_OF_PITCH,
    "radial_factor_X": _FROM_CATALOGUE,
    "axial_factor_Y": _FROM_CATALOGUE,
    "known_radial_load_N": _("Replaces formulas 21 and 22."),
    "fatigue_weibull_slope": _("Lost from the source. Asked for once a quarter of the rating life is used."),
    "limit_temperature_degC": _("For other lives, ask the manufacturer: the standard's graph is lost."),
    "short_effect": _("Such as “loss of voltage”. Rates are added up by effect."),
    "sudden_rate_per_h": _("Table 8 is a guide; whether its rates are for one piece is lost."),
    "wear_rate_mean_mm_per_h": _FROM_TESTS,
    "wear_rate_sigma_mm_per_h": _FROM_TESTS,
    "needed": _("If empty, all."),
}

CHOICES = {
    "spline": _("spline"),
    "key": _("keyed shaft"),
    "elastic": _("elastic coupling"),
    "gears": _("gears"),
    "generator": _("generator"),
    "motor": _("motor"),
    "fixed": _("fixed"),
    "floating": _("floating"),
}


def entry_title(section: str, number: int, entry: object) -> str:
    name = entry.get("name") if isinstance(entry, dict) else None
    return name if isinstance(name, str) and name.strip() else SECTIONS[section][1] % {"number": number + 1}


def place(inputs: Any, path: Path) -> str:
    """A path in words, such as "Bearing 1: Ball diameter, mm". The inputs need not be valid."""
    words: list[StrOrPromise] = []
    for at, step in enumerate(path):
        held: object = dict(enumerate(inputs)) if isinstance(inputs, list) else inputs
        inputs = held.get(step) if isinstance(held, dict) else None
        if isinstance(step, str):
            words.append(SECTIONS[step][0] if step in SECTIONS else LABELS.get(step, step))
        elif (section := str(path[at - 1])) in SECTIONS:
            words[-1] = entry_title(section, step, inputs)
        else:
            words[-1] = f"{words[-1]} ({step + 1})"
    return ": ".join(map(str, words))

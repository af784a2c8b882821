"""What the method needs to know of a machine. The limits are the tables' own, or else far beyond any real machine."""

from dataclasses import dataclass
from math import cos, radians

from fleet.methods.declared import choice, count, flag, number, numbers, optional_record, records, text

MOST_RATE = 1.0
MOST_HOURS = 1e6


@dataclass(frozen=True, kw_only=True)
class Mode:
    speed_rpm: float = number(1, 200_000)
    duration_h: float = number(1e-4, MOST_HOURS)
    load_factor: float | None = number(0.01, 100, None)


@dataclass(frozen=True, kw_only=True)
class Drive:
    machine_kind: str = choice("generator", "motor")
    power_kw: float = number(0.001, 100_000)
    efficiency: float | None = number(0.01, 1, None)
    pitch_radius_mm: float = number(0.1, 5000)
    overhang_mm: float = number(0, 10_000)


@dataclass(frozen=True, kw_only=True)
class RotorElement:
    name: str = text()
    mass_kg: float = number(1e-4, 100_000)
    position_from_bearing_1_mm: float = number(-10_000, 20_000)
    pole_arc_factor: float = number(0.01, 1)
    rotor_diameter_mm: float = number(0.1, 10_000)
    active_length_mm: float = number(0.1, 10_000)
    air_gap_flux_density_T: float = number(0, 3)
    air_gap_mm: float = number(0.01, 100)
    carter_coefficient: float = number(1, 5)


@dataclass(frozen=True, kw_only=True)
class SeatFit:
    hole_upper_deviation_mm: float = number(-5, 5)
    shaft_lower_deviation_mm: float = number(-5, 5)


@dataclass(frozen=True, kw_only=True)
class Oil:
    viscosity_Pa_s: float = number(1e-5, 100)
    pressure_viscosity_per_Pa: float = number(1e-10, 1e-6)
    reduced_modulus_Pa: float = number(1e9, 1e12)
    ball_roughness_mm: float = number(1e-7, 0.1)
    raceway_roughness_mm: float = number(1e-7, 0.1)


@dataclass(frozen=True, kw_only=True)
class Bearing:
    name: str = text()
    mounting: str = choice("fixed", "floating")
    temperature_degC: float = number(-60, 250)  # Table 3 ends here.
    grease_constant_K: float | None = number(1, 6, None)
    ball_rows: int = count(1, 4)
    balls_per_row: int = count(3, 200)
    ball_diameter_mm: float = number(0.1, 25.4)  # The range of formula 12.
    pitch_diameter_mm: float | None = number(0.5, 1000, None)
    bore_diameter_mm: float | None = number(0.1, 1000, None)
    outside_diameter_mm: float | None = number(0.5, 1000, None)
    contact_angle_deg: float = number(0, 45)
    life_factor_a23: float = number(0.1, 10)
    static_load_rating_N: float = number(1, 1e8)
    radial_factor_X: float | None = number(0.1, 2, None)
    axial_factor_Y: float | None = number(0, 10, None)
    rotation_factor_V: float = number(1, 1.2, 1.0)
    safety_factor: float = number(1, 10)
    steel_friction_coefficient: float = number(0, 1, 0.15)
    spring_preload_N: float = number(0, 1e6, 0.0)
    known_radial_load_N: float | None = number(0.001, 1e7, None)
    fatigue_weibull_slope: float | None = number(0.5, 5, None)
    radial_clearance_for_eccentricity_mm: float = number(1e-4, 2)
    stator_runouts_mm: tuple[float, ...] = numbers(0, 5, ())
    rotor_runouts_mm: tuple[float, ...] = numbers(0, 5, ())
    initial_clearance_max_mm: float = number(0, 2)
    initial_clearance_min_mm: float = number(0, 2)
    shaft_seat_diameter_mm: float = number(0.1, 1000)
    shaft_bore_diameter_mm: float = number(0, 1000, 0.0)
    fit_max_interference_mm: float = number(-1, 1)
    fit_max_clearance_mm: float = number(-1, 1)
    inner_raceway_diameter_mm: float = number(0.1, 1000)
    ring_temperature_difference_max_degC: float = number(-100, 200)
    ring_temperature_difference_min_degC: float = number(-100, 200)
    correction_factor: float | None = number(0.001, 1000, None)
    seat_fits: tuple[SeatFit, ...] = records(lambda: SeatFit, 0, 10)
    oil: Oil | None = optional_record(Oil)

    @property
    def mean_diameter_mm(self) -> float:
        """As given, or by formula 34; 0 if neither is possible."""
        rings = (self.bore_diameter_mm, self.outside_diameter_mm)
        return self.pitch_diameter_mm or ((rings[0] + rings[1]) / 2 if rings[0] and rings[1] else 0)

    @property
    def geometry_ratio(self) -> float:
        return self.ball_diameter_mm * cos(radians(self.contact_angle_deg)) / self.mean_diameter_mm


@dataclass(frozen=True, kw_only=True)
class Winding:
    name: str = text()
    turn_short_rate_per_h: float = number(1e-15, MOST_RATE)
    turns: int = count(1, 1_000_000)
    coolant_temperature_degC: float = number(-60, 400)
    temperature_rise_degC: float = number(0, 400)
    limit_temperature_degC: float = number(50, 600)
    temperature_coefficient_per_degC: float = number(0.001, 0.2)
    open_to_short_ratio: float = number(0, 100)
    solder_joints: int = count(0, 100_000)
    solder_joint_rate_per_h: float = number(0, MOST_RATE)
    short_effect: str = text("")
    open_effect: str = text("")
    correction_factor: float | None = number(0.001, 1000, None)


@dataclass(frozen=True, kw_only=True)
class WoundPart(Winding):
    protective: bool = flag()


@dataclass(frozen=True, kw_only=True)
class Rectifier:
    phases: int = count(1, 100)
    tolerated_lost_phases: int = count(0, 99)
    winding_open_rate_per_h: float = number(0, MOST_RATE)
    diode_rate_per_h: float = number(0, MOST_RATE)
    winding_joints_per_phase: int = count(0, 1000)
    wire_break_rate_per_h: float = number(0, MOST_RATE)
    diode_joints_per_phase: int = count(0, 1000)
    diode_joint_rate_per_h: float = number(0, MOST_RATE)
    one_phase_short_rate_per_h: float = number(0, MOST_RATE)
    two_phase_short_rate_per_phase_per_h: float = number(0, MOST_RATE)
    correction_factor: float | None = number(0.001, 1000, None)


@dataclass(frozen=True, kw_only=True)
class BrushGear:
    name: str = text()
    sudden_rate_per_h: float = number(0, MOST_RATE)
    new_height_mm: float = number(0.1, 500)
    critical_height_mm: float = number(0, 500)
    wear_rate_mean_mm_per_h: float = number(0, 10)
    wear_rate_sigma_mm_per_h: float = number(1e-9, 10)
    wear_time_h: float = number(1e-4, MOST_HOURS)
    correction_factor: float | None = number(0.001, 1000, None)


@dataclass(frozen=True, kw_only=True)
class Protection:
    name: str = text()
    element_rates_per_h: tuple[float, ...] = numbers(0, MOST_RATE)
    correction_factor: float | None = number(0.001, 1000, None)


@dataclass(frozen=True, kw_only=True)
class OtherPart:
    name: str = text()
    rate_per_h: float = number(0, MOST_RATE)
    fitted: int = count(1, 100, 1)
    needed: int | None = count(1, 100, None)
    correction_factor: float | None = number(0.001, 1000, None)


@dataclass(frozen=True, kw_only=True)
class Machine:
    """The standard's "flight" is any duty cycle that repeats until overhaul."""

    calculation_time_h: float = number(1e-4, MOST_HOURS)
    life_to_first_overhaul_h: float = number(1e-4, MOST_HOURS)
    required_survival_probability: float | None = number(0, 1, None)
    required_mtbf_h: float | None = number(0, 1e12, None)
    assigned_life_h: float | None = number(1e-4, MOST_HOURS, None)
    flight_time_h: float | None = number(1e-4, MOST_HOURS, None)
    drive_coupling: str = choice("spline", "key", "elastic", "gears")
    bearing_span_mm: float = number(1, 10_000)
    shaft_assembly_mass_kg: float = number(1e-4, 100_000)
    gravity_m_per_s2: float = number(0.1, 500, 9.81)
    steel_expansion_per_degC: float = number(1e-7, 1e-4, 11e-6)
    correction_factor: float | None = number(0.001, 1000, None)
    flight_modes: tuple[Mode, ...] = records(lambda: Mode, 1, 12)
    drive: Drive | None = optional_record(Drive)
    rotor_elements: tuple[RotorElement, ...] = records(lambda: RotorElement, 1, 8)
    bearings: tuple[Bearing, ...] = records(lambda: Bearing, 1, 2)
    windings: tuple[Winding, ...] = records(lambda: Winding, 1, 16)
    rectifier: Rectifier | None = optional_record(Rectifier)
    brush_gear: tuple[BrushGear, ...] = records(lambda: BrushGear, 0, 4)
    other_wound_parts: tuple[WoundPart, ...] = records(lambda: WoundPart, 0, 10)
    protection: tuple[Protection, ...] = records(lambda: Protection, 0, 10)
    other_parts: tuple[OtherPart, ...] = records(lambda: OtherPart, 0, 24)

    @property
    def running_time_h(self) -> float:
        return sum(mode.duration_h for mode in self.flight_modes)

    @property
    def cycle_time_h(self) -> float:
        return self.flight_time_h or self.running_time_h

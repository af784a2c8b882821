"""Branches that the worked example does not reach, against hand calculations from the formulas.

They start from the example's published values: R1 = 527.662 N, R2 = 348.557 N, Fe1 = 625.517 N, C2 = 19 726.0 N.
"""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from fleet.methods.declared import InvalidInput, plain, specs
from fleet.methods.machine import tables
from fleet.methods.machine.electrical import redundant_hazard
from fleet.methods.machine.inputs import Machine
from fleet.methods.machine.sensitivity import influences
from fleet.prediction.machines.report import MachineReport
from fleet.prediction.serializers import MachineResultSerializer
from tests.prediction.example import BRUSH, DRIVE, EVERYTHING, GEARS, OIL, inputs, predicted, values


def near(value, rel=1e-5):
    return pytest.approx(value, rel=rel, abs=0)


def test_gears_load_both_bearings_and_bring_on_fatigue():
    found = values(GEARS)
    assert found["rotor.torque_N_m"] == near(79.58333)  # 9550 · 60 / (0.9 · 8000)
    assert found["rotor.drive_reaction_N"] == near(2089.0625)  # 1.05 · 79 583 / 40
    assert found["bearing_1.radial_load_N"] == near(933.3054)  # + 2089 · 50 / 257.5
    assert found["bearing_2.radial_load_N"] == near(2843.262)  # + 2089 · 307.5 / 257.5
    assert found["bearing_2.life_used_ratio"] == near(2.068498)  # 1.44e9 / (3e6 · (19 726 / (1.129 · 2843))³)
    assert found["bearing_2.Q_fatigue"] == near(1.566969e-4)  # 1 − 0.9^(2.0685^1.5 − (2.0685 · 2999 / 3000)^1.5)
    assert predicted(GEARS).meets_requirement is False


def test_fatigue_stays_that_of_one_flight_and_the_other_figure_is_shown_beside_it():
    changes = GEARS | {"calculation_time_h": 100}
    assert values(changes)["bearing_2.Q_fatigue"] == near(1.566969e-4)
    assert values(changes)["bearing_2.Q_fatigue_in_calculation_time"] == near(0.01542075)
    assert [remark.code for remark in predicted(changes).remarks] == ["fatigue_of_one_cycle"]


def test_a_motor_drives_through_an_elastic_coupling_without_an_efficiency():
    drive = DRIVE | {"machine_kind": "motor", "efficiency": None}
    found = values({"drive_coupling": "elastic", "drive": drive})
    assert found["rotor.drive_reaction_N"] == near(537.1875)  # 0.3 · 9550 · 60 / 8000 · 1000 / 40


def test_an_oil_film_scales_the_life_and_takes_away_the_grease():
    found = values(OIL)
    assert found["bearing_1.rolling_radius_mm"] == near(5.005917)
    assert found["bearing_1.side_leakage_factor"] == near(0.9849233)
    assert found["bearing_1.entrainment_speed_mm_per_s"] == near(12_003.36)
    assert found["bearing_1.speed_parameter"] == near(4.170148e-11)  # in SI units throughout
    assert found["bearing_1.load_parameter"] == near(6.029367e-5)
    assert found["bearing_1.film_thickness_mm"] == near(1.792213e-4)
    assert found["bearing_1.film_thickness_mm"] == near(1.7477e-4, rel=0.03)  # Hamrock and Dowson's minimum film
    assert found["bearing_1.film_ratio"] == near(0.8015021)
    assert found["bearing_1.rating_life_revolutions"] == near(0.9 * 1.93151055e11)
    assert found["bearing_1.Q"] == near(1.10224793e-30, rel=1e-3)  # Only the clearance is left, and is not lost.


def test_the_edges_of_table_5():
    ratios = [0.6, 0.99, 1.0, 1.49, 1.5, 2.0, 2.01]
    assert list(map(tables.film_life_factor, ratios)) == [0.9, 0.9, 1.0, 1.0, 1.3, 1.3, 1.5]


def test_modes_give_a_mean_speed_and_a_cubic_mean_load():
    modes = [
        {"speed_rpm": 6000, "duration_h": 2, "load_factor": 1.5},
        {"speed_rpm": 12_000, "duration_h": 1, "load_factor": 0.5},
    ]
    found = values({"flight_modes": modes, "flight_time_h": 4})
    assert found["rotor.mean_speed_rpm"] == 8000
    assert found["rotor.overhaul_revolutions"] == near(1.08e9)  # 1.44e6 · 3000 / 4
    assert found["bearing_1.reduced_load_N"] == near(753.7927)  # 625.5 · ((1.5³ + 0.5³) / 2)^(1/3)


def test_a_heavy_axial_load_takes_the_catalogues_factors():
    bearing = {"spring_preload_N": 500, "radial_factor_X": 0.56, "axial_factor_Y": 1.99, "rotation_factor_V": 1.2}
    found = values({f"bearings.0.{name}": value for name, value in bearing.items()})
    assert found["bearing_1.equivalent_load_N"] == near(1914.605)  # (.56 · 1.2 · 527.7 + 1.99 · 633.4) · 1.129 · 1.05


def test_a_two_row_angular_bearing_given_by_its_rings():
    bearing = {"ball_rows": 2, "contact_angle_deg": 30, "pitch_diameter_mm": None}
    bearing |= {"bore_diameter_mm": 40, "outside_diameter_mm": 80, "temperature_degC": 187.5}
    found = values({f"bearings.0.{name}": value for name, value in bearing.items()})
    assert found["bearing_1.dynamic_load_rating_N"] == near(36_934.11)  # 59.9 · (2 cos 30°)^0.7 · 9^(2/3) · 12.7^1.8
    assert found["bearing_1.temperature_factor"] == near(1.21)


def test_a_single_bearing_sets_the_eccentricity_alone():
    found = values({"bearings": inputs()["bearings"][:1], "bearings.0.known_radial_load_N": 1000})
    assert found["main_generator.magnetic_pull_N"] == near(561.368)  # 14 375.6 · 0.03905
    assert found["bearing_1.equivalent_load_N"] == near(1185.45)
    assert found["machine.Q_bearings"] == near(1.11189287e-5)


def test_a_loose_fit_takes_no_clearance_and_a_hot_ring_takes_it_all():
    loose = {"bearings.0.fit_max_interference_mm": -0.01, "bearings.0.fit_max_clearance_mm": 0.04}
    assert values(loose)["bearing_1.fit_loss_mean_mm"] == 0
    hot = {f"bearings.0.ring_temperature_difference_{end}_degC": 70 for end in ("min", "max")}
    # (0.042 − 0.000041 − 0.000588 − 0.036421) / √(9e-6 + 9.1e-8 + 1.25e-7) = 1.6306
    assert values(hot)["bearing_1.Q_clearance"] == near(0.05149, rel=1e-3)


@pytest.mark.parametrize(("spare", "expected"), [(0, 0.4743922), (1, 0.1210442), (2, 0.02206765)])
def test_a_rectifier_by_formulas_68_71_and_72(spare, expected):
    """Over 100 000 h a phase has P = exp(−0.1062), and the two-phase shorts exp(−0.006)."""
    found = values({"calculation_time_h": 1e5, "rectifier.tolerated_lost_phases": spare})
    assert found["rectifier.Q"] == near(expected)
    assert found["rectifier.rate_per_h"] == near(-math.log(1 - expected) / 1e5)


@given(st.integers(1, 60), st.integers(0, 8), st.floats(-20, 1))
def test_redundancy_is_the_binomial_law_at_any_size_of_risk(needed, spare, exponent):
    hazard = 10**exponent
    lost = binom(needed + spare, -math.expm1(-hazard))
    expected = -math.log1p(-lost.sf(spare)) if lost.sf(spare) < 0.5 else -lost.logcdf(spare)
    assert redundant_hazard(needed + spare, spare, hazard) == near(expected, rel=1e-6)


def test_brush_gear_wears_and_fails_suddenly():
    found = values({"brush_gear": [BRUSH]})
    assert found["brushes.Q_wear"] == near(1.349898e-3)  # (25 − 9 − 10) / 2 = 3 standard deviations
    assert found["brushes.Q"] == near(1.352754e-3)  # 1 − 0.998650102 · exp(−2.86e-6)
    assert found["brushes.mtbf_h"] == near(739.233)


def test_protection_counts_over_the_calculation_time_and_is_also_given_over_its_life():
    found = values(EVERYTHING)
    assert found["brake.Q"] == near(5.5e-7)
    assert found["brake.Q_assigned_life"] == near(5.484903e-3)  # 1 − exp(−0.0055)
    assert found["disconnect.Q_assigned_life"] == near(2.526087e-3)  # 1 − exp(−0.00252928)


def test_other_parts_stand_in_series_unless_some_are_spare():
    parts = [
        {"name": "boards", "rate_per_h": 0.5e-6, "fitted": 3},
        {"name": "sensors", "rate_per_h": 1e-10, "fitted": 2, "needed": 1},
    ]
    found = values({"other_parts": parts})
    assert (found["boards.Q"], found["sensors.Q"]) == (near(1.5e-6), near(1e-20))


def test_correction_factors_multiply_rates_and_leave_the_calculated_rate():
    result = predicted({"bearings.0.correction_factor": 3, "correction_factor": 2})
    assert result.rate_per_h == near(9.66178e-5, rel=1e-4)  # 2 · (2.60711e-5 + 2 · 1.11189e-5)
    assert result.calculated_rate_per_h == near(2.60710505e-5)


def test_a_long_time_takes_the_logarithm_of_formula_3():
    result = predicted({"calculation_time_h": 3000, "rectifier": None})
    assert result.survival_probability == near(0.924933)  # exp(−3000 · 2.601137e-5)
    assert result.mtbf_hours == near(38_444.7)
    assert (result.steps[-1].formula, "3" in result.inferred) == ("3", True)


@pytest.mark.parametrize(
    ("probability", "mtbf", "verdict"),
    [(None, None, None), (0.99998, None, False), (None, 38_000, True), (0.9, 4e4, False)],
)
def test_every_stated_requirement_must_be_met(probability, mtbf, verdict):
    assert (
        predicted({"required_survival_probability": probability, "required_mtbf_h": mtbf}).meets_requirement is verdict
    )


def test_rates_add_up_by_their_stated_effect():
    result = predicted({f"windings.{n}.open_effect": "no voltage" for n in (0, 1)})
    rates = {share.name: share.rate_per_h for share in result.shares("effect")}
    assert rates["no voltage"] == near(1.430562e-6)  # 0.652380 + 0.165 + 0.559182 + 0.054


def test_sensitivity_ranks_the_spare_phase_and_the_hot_bearing_first():
    first, second, *rest = influences(predicted().machine)
    assert first.path == ("rectifier", "tolerated_lost_phases")
    assert second.path == ("bearings", 0, "temperature_degC")
    # At 135 °C the grease lasts 10^(2800/398 − 2800/408) = 1.4874 times less: 26.071 / (26.071 + 5.4195) − 1.
    assert second.change_when_raised == near(-0.1721, rel=1e-3)
    assert ("bearings", 0, "safety_factor") not in [entry.path for entry in rest]


@pytest.mark.parametrize(
    ("changes", "field", "code"),
    [
        ({"bearings.0.temperature_degC": 251}, "", "out_of_range"),
        ({"bearings.0.ball_diameter_mm": 26}, "", "out_of_range"),
        ({"bearings.0.ball_diameter_mm": 25}, "", "outside_table_2"),
        ({"bearings.0.safety_factor": None}, "", "required"),
        ({"bearings.0.grease_constant_K": None}, "", "grease_or_oil"),
        ({"bearings.1.shaft_bore_diameter_mm": 35}, "", "below"),
        ({"bearings.1.temperature_degc": 90}, "", "misspelt"),
        ({"windings.0.turns": 1.5}, "", "not_whole"),
        ({"windings.0.turns": True}, "", "not_a_number"),
        ({"windings.0.turns": 10**400}, "", "out_of_range"),
        ({"windings.1.name": "main_armature"}, "", "name_taken"),
        ({"windings.1.name": "a\0b"}, "", "not_a_text"),
        ({"windings": []}, "", "none_listed"),
        ({"calculation_time_h": math.nan}, "", "out_of_range"),
        ({"rectifier.tolerated_lost_phases": 6}, "", "below"),
        ({"drive_coupling": "gears"}, "drive", "drive_needed"),
        ({"drive_coupling": "gears", "drive": DRIVE}, "bearings.1.fatigue_weibull_slope", "slope_needed"),
        ({"bearings.0.axial_factor_Y": None, "bearings.0.spring_preload_N": 500}, "", "catalogue_factors"),
        (OIL | {"bearings.0.oil.viscosity_Pa_s": 0.002}, "bearings.0.oil.viscosity_Pa_s", "film_too_thin"),
        ({"other_wound_parts.0.protective": True}, "assigned_life_h", "assigned_life_needed"),
    ],
)
def test_bad_or_missing_input_is_refused_by_field(changes, field, code):
    with pytest.raises(InvalidInput) as refused:
        predicted(changes)
    assert [(fault.field, fault.code) for fault in refused.value.faults] == [(field or next(iter(changes)), code)]


def limits(kind, given, way=""):
    for name, spec in specs(kind).items():
        if spec.kind in ("number", "count"):
            yield from ((f"{way}{name}", end) for end in (spec.least, spec.most))
        elif spec.kind in ("record", "records") and name in given:
            listed = spec.kind == "records"
            yield from limits(spec.record(), given[name][0] if listed else given[name], f"{way}{name}.{'0.' * listed}")


@given(st.lists(st.sampled_from(list(limits(Machine, plain(predicted(EVERYTHING).machine)))), max_size=6))
def test_inputs_at_their_limits_give_finite_values_or_a_refusal(extremes):
    try:
        result = predicted(EVERYTHING | dict(extremes))
    except InvalidInput as refused:
        assert all(fault.field for fault in refused.faults)
        return
    assert all(math.isfinite(step.value) for step in result.steps)
    assert 0 < result.failure_probability <= 1
    assert all(MachineReport(result).figures)


def test_a_machine_with_everything_can_be_put_in_words():
    report = MachineReport(predicted(EVERYTHING))
    assert ["brushes", "Probability of wearing out", "0.0013499"] in [row[:3] for row in report.working.texts()]
    assert ["bearing_1: Oil instead of grease: Viscosity when running, Pa·s", "0.004"] in report.given.texts()
    assert MachineResultSerializer(report).data["failure_modes"][0]["name"] == "brush_wear"

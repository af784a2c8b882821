"""OST 1 00151-88, Appendix 2. Two of its misprints nearly cancel, so every intermediate value is checked."""

import json

import pytest

from fleet.prediction.machines.files import EXAMPLE
from tests.prediction.example import EXPECTED, inputs, predicted, values

CALCULATED = values() | {"machine.meets_requirement": predicted().meets_requirement}


@pytest.mark.parametrize("name", EXPECTED)
def test_each_expected_value_is_met(name):
    expected = EXPECTED[name]
    assert CALCULATED[name] == pytest.approx(expected["value"], rel=expected.get("rel_tol", 0), abs=0)


@pytest.mark.parametrize(
    ("changes", "mtbf_hours"),
    [
        ({}, 38_357),
        ({"windings.4.turns": 228}, 39_586),
        ({"bearings.0.temperature_degC": 120, "bearings.1.temperature_degC": 120}, 34_137),
    ],
)
def test_the_other_readings_of_the_print_give_their_own_mtbf(changes, mtbf_hours):
    assert round(predicted(changes).mtbf_hours) == mtbf_hours


def test_grease_causes_57_percent_of_the_risk_and_windings_40():
    result = predicted()
    assert (result.shares("mode")[0].name, round(result.shares("mode")[0].share, 2)) == ("grease", 0.57)
    assert {share.name: round(share.share, 2) for share in result.shares("assembly")}["windings"] == 0.40
    assert sum(share.share for share in result.shares("part")) == pytest.approx(1)


def test_the_mark_of_an_inferred_formula_passes_only_to_what_follows_from_it():
    marks = {f"{step.part}.{step.quantity}": step.inferred for step in predicted().steps}
    assert marks["bearing_1.rating_life_revolutions"] == {"24"}
    assert marks["bearing_1.Q_grease"] == marks["bearing_2.Q"] == marks["machine.Q_windings"] == set()
    assert marks["machine.mtbf_h"] == {"24", "70", "71"}


def test_the_example_that_ships_is_this_one():
    assert json.loads(EXAMPLE.read_text())["inputs"] == inputs()

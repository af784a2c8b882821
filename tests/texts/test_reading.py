"""Terms, groups and likeness, on texts whose right reading is plain to an engineer."""

import pytest

from fleet.methods.texts.grouping import group_texts
from fleet.methods.texts.likeness import likeness
from fleet.methods.texts.terms import read_terms, telling

FAULTS = {
    "Shaft bearing: vibration": [
        "Heavy vibration, vertical shaft brgs renewed",
        "SHAFT BRG U/S",
        "vibration - shaft baering replaced",
        "Renewed bearing (shaft), L/H side",
        "Вибрация, заменены подшипники вала",
        "bearings worn",
    ],
    "Pilot valve: seizure": [
        "Overflow alarm, pilot valve stuck. Cleaned",
        "pilot v/v sticking",
        "valve pilot jammed",
        "Заклинил управляющий клапан",
    ],
    "Fails to start": ["Failed to start on test", "won't start", "Не запускается"],
    "Wobbler: crack": ["wobbler cracked", "crack in wobbler", "Cracked wobblers", "wobbler crack", "wobbler cracks"],
}


def terms(text):
    return [term for term in telling(read_terms([text]).terms[0]) if term]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("L/H brg u/s", ["bearing", "failure"]),
        ("No.2 mech. seal leeking", ["mechanical", "seal", "leak"]),
        ("High exh temp cyl3", ["high temperature", "exhaust", "temperature", "cylinder"]),
        ("Gasket renewed, no leaks", ["gasket"]),
        ("Течёт сальник насоса", ["leak", "gland", "pump"]),
        ("Bowl not closing", ["bowl", "fails to close"]),
        ("?! 12 / \0", []),
    ],
)
def test_a_text_is_read_into_its_terms(text, expected):
    assert terms(text) == expected


def test_faults_are_grouped_through_typing_abbreviation_order_and_language():
    texts = [*(text for told in FAULTS.values() for text in told), "Paint is faded", "", "wobler cracked"]
    expected = FAULTS | {"Wobbler: crack": [*FAULTS["Wobbler: crack"], "wobler cracked"]}
    for given in (texts, texts[::-1]):
        found = {group.name_en: sorted(given[at] for at in group.members) for group in group_texts(given)}
        assert found == {name: sorted(told) for name, told in expected.items()}


def test_a_group_has_a_russian_name():
    assert group_texts(FAULTS["Shaft bearing: vibration"])[0].name_ru == "Подшипник (вал): вибрация"


def test_a_bare_part_takes_the_usual_kind_of_its_own_equipment_only():
    texts = ["shaft bearing worn"] * 4 + ["bearing worn"] * 4
    groups = group_texts(texts, ["purifier"] * 5 + ["fan"] * 3)
    assert [group.members for group in groups] == [[0, 1, 2, 3, 4], [5, 6, 7]]


def test_two_like_texts_are_a_group_only_if_it_is_kept():
    assert group_texts(["gasket blown"] * 2) == []
    assert [group.members for group in group_texts(["gasket blown"] * 2, kept=[("gasket",)])] == [[0, 1]]


def test_likeness_goes_by_meaning():
    same, partly, unlike = likeness("Shaft brg worn", ["Износ подшипника вала", "Bearing noisy", "Lamp is out"])
    assert same == pytest.approx(1)
    assert 0 == unlike < partly < 0.5

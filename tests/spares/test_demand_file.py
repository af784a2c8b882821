import pytest
from django.core.exceptions import ValidationError

from fleet.files.reading import Refused
from fleet.spares.demand_file import analyse_demand


def analysed(text, **options):
    return {row["part"]: row for row in analyse_demand("demand.csv", text.encode(), **options).as_json()}


def test_formula_12_is_over_the_recorded_months_alone():
    rows = analysed("part,2024-01,2024-02,2024-03\nSeal,2,,3\nRing,0,0,0\nValve,,,")
    assert (rows["Seal"]["standard_stock"], rows["Seal"]["months_recorded"]) == (37, 2)  # 30 + 1.2816 × √30
    assert rows["Seal"]["stock"] > 37
    assert rows["Ring"]["standard_stock"] == 0
    assert (rows["Valve"]["stock"], rows["Valve"]["standard_stock"]) == (None, None)


def test_the_period_and_the_guarantee_are_the_users():
    assert analysed("part,2024-01\nSeal,6", months=6, guarantee=0.95)["Seal"]["standard_stock"] == 46  # 36 + 1.645 × 6


def test_months_may_stand_in_any_order():
    assert analysed("part,2024-03,2024-01,2024-02\nA,9,1,4") == analysed("part;2024-01;2024-02;2024-03\nA;1;4;9")


def test_other_columns_are_passed_over_and_a_number_tells_namesakes_apart():
    rows = analysed("part,part_number,description,2024-01,total\nSeal,A,big,1,1\nSeal,B,small,3,3")
    assert {name: row["standard_stock"] for name, row in rows.items()} == {"Seal (A)": 16, "Seal (B)": 44}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("part,2024-01\nA,-1", "row 2"),
        ("part,2024-01\nA,many", "row 2"),
        ("part,2024-01\nA,1\nA,2", "earlier row"),
        ("part,2024-01,2024-13\nA,1,1", "not a month"),
        ("part,2024-01\n,1", "not named"),
        ("part,2024-01\nA,", "no quantities"),
        ("time,failed\n1,1", "needs a column"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(text, cause):
    with pytest.raises(Refused, match=cause):
        analysed(text)


@pytest.mark.parametrize("options", [{"months": 0}, {"guarantee": 1}, {"guarantee": float("nan")}])
def test_a_bad_option_is_refused(options):
    with pytest.raises(ValidationError):
        analysed("part,2024-01\nA,1", **options)

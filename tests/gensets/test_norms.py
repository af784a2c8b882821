import pytest

from tests.support import load, run_json

pytestmark = pytest.mark.django_db


def check(engine="diesel", power=400, hours=2000, failures=1, basis="running"):
    tables = {
        "e": f"ship,tag,class_code,engine_type,power_kw,time_basis\nA,DG,231,{engine},{power},{basis}\nA,P,242,,,"
    }
    if hours:
        tables["h"] = f"ship,tag,start,end,hours\nA,DG,2020-01-01,2025-12-31,{hours}"
    if failures:
        tables["f"] = f"ship,tag,date,count\nA,DG,2025-01-01,{failures}"
    load(**tables)
    (row,) = run_json("genset_norms")
    return row


@pytest.mark.parametrize(
    ("engine", "power", "norms"),
    [
        ("diesel", 1000, (1000, 2)),
        ("diesel", 1000.5, (1500, 3)),
        ("diesel", 5001, (None, None)),
        ("diesel", "", (None, None)),
        ("petrol", 0.5, (300, 0.5)),
        ("petrol", 0.7, (None, None)),
        ("petrol", 1, (750, 1)),
        ("gas_turbine", 5000, (800, 3)),
    ],
)
def test_the_band_includes_its_upper_edge(engine, power, norms):
    row = check(engine, power)
    assert (row["mtbf_norm"], row["restoration_norm"]) == norms


@pytest.mark.parametrize(
    ("case", "verdict", "evidence"),
    [
        ({"hours": 2000, "failures": 2}, "meets", "undecided"),
        ({"hours": 1999, "failures": 2}, "fails", "undecided"),
        ({"hours": 2000, "failures": 9}, "fails", "shown_below"),
        ({"hours": 20_000, "failures": 5}, "meets", "shown_above"),
        ({"hours": 3000, "failures": 0}, "no_failures", "shown_above"),
        ({"hours": 2990, "failures": 0}, "no_failures", "undecided"),
        ({"hours": 0, "failures": 0}, "no_data", "undecided"),
        ({"basis": "calendar"}, "no_data", "undecided"),
        ({"power": 9000}, "no_norm", "undecided"),
    ],
)
def test_the_verdict_is_by_the_estimate_and_the_evidence_by_the_bounds(case, verdict, evidence):
    row = check(**case)
    assert (row["mtbf_verdict"], row["mtbf_evidence"]) == (verdict, evidence)

"""RD 31.22.02-83, Appendix 4, recomputed by hand from its rows."""

import pytest

from tests.support import run, run_json


def test_forced_stops_of_the_lensovet_and_the_mossovet(black_sea):
    lensovet, mossovet = run_json("indicators", "--by", "ship", "--ship", "Ленсовет", "--ship", "Моссовет")
    assert (lensovet["failures"], lensovet["hours"]) == (22, 3000)
    assert [lensovet[name] for name in ("mtbf", "mtbf_lower", "mtbf_upper", "mean_restoration_hours")] == pytest.approx(
        [136.36, 95.50, 201.43, 2.3955], rel=1e-4
    )
    assert (mossovet["mtbf"], mossovet["mean_restoration_hours"]) == (200, None)
    assert "136 h (95.5 to 201)" in run("indicators", "--ship", "Ленсовет")


def test_pistons_over_their_actual_hours(black_sea):
    (row,) = run_json("indicators", "--part", "Поршень")
    assert (row["failures"], row["hours"]) == (33, 1_471_108)
    assert [row["rate"], row["rate_lower"], row["rate_upper"]] == pytest.approx(
        [2.2432e-5, 1.6418e-5, 2.9994e-5], rel=1e-4
    )

"""Boreas's genset fails 16 times in 2000 h, so Aurora's should fail 8 times in 1000 h."""

import pytest

from tests.support import load


@pytest.fixture
def silence(two_ships, office_api):
    load(
        hours="ship,tag,quarter,hours\nBoreas,DG1,2025Q2,1000",
        failures="ship,tag,date,count\nBoreas,DG1,2025-05-03,8",
    )

    def messages(report, reader=office_api):
        checks = reader.get(f"reports/{report['id']}/checks/")
        return [check["message"] for check in checks if "silent" in check["message"]]

    return messages


def test_a_quarter_with_too_few_failures_is_queried(silence, write_report, write_act, ship_api):
    write_act(date="2026-05-01")
    write_act(date="2026-06-01")
    report = write_report(quarter="2026Q2")
    (message,) = silence(report)
    # P(X ≤ 2) = (1 + 8 + 32) e⁻⁸ = 0.0138
    assert "for 2026Q2: 2, where like equipment on the other ships would have 8.00" in message
    assert message.endswith("1.4 %.")
    assert silence(report, ship_api) == []

    write_act(date="2026-06-20")  # P(X ≤ 3) = 0.0424
    assert silence(report) == []


def test_a_quiet_year_is_queried_though_its_last_quarter_is_not(silence, write_report, items):
    # 100 h give 0.8 failures and the 2000 h of 2025Q1 give 16, against the two acts of 2025Q1.
    (message,) = silence(write_report(hours=[{"position": items["DG1"], "hours": 100}]))
    assert "2024Q3 – 2025Q2: 2, where like equipment on the other ships would have 16.8" in message


def test_nothing_is_said_on_thin_evidence(office_api, write_report):
    assert office_api.get(f"reports/{write_report()['id']}/checks/") == []


def test_a_ship_that_is_laid_up_is_not_silent(silence, write_report, items):
    assert silence(write_report(hours=[{"position": items[tag], "hours": 0} for tag in ("DG1", "P1")])) == []

"""Expected values are worked by hand from the rows of RD 31.22.02-83, Appendix 4, or from the rows given here."""

import io
from datetime import date
from math import exp

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from fleet.register.models import Position
from fleet.reports.models import MaintenanceRecord, Status
from tests.support import dashboard_text, load

STOPS = {"ship": "Ленсовет", "yearly_hours": 6000}


def figure(entry):
    return entry["value"], entry["lower"], entry["upper"]


def test_example_1_the_pistons(black_sea, sheet_of):
    sheet = sheet_of(part="Поршень")
    counts = [sheet[key]["value"] for key in ("ships", "units", "units_failed", "failures", "total_hours")]
    assert counts == pytest.approx([10, 68, 30, 33, 1_471_108])
    assert (sheet["mean_hours"]["value"], sheet["greatest_hours"]["value"]) == pytest.approx((21_793.8, 29_455))
    first = sheet["time_to_first_failure"]
    assert (first["value"], first["formula"], first["conditions_hold"]) == (pytest.approx(41_106, abs=1), "2", False)
    assert "k/n = 0.441" in first["note"]
    assert sheet["time_to_first_failure_weibull"]["value"] == pytest.approx(24_466, abs=1)
    assert sheet["failure_flow_standard"]["value"] == pytest.approx(2.2268e-5, rel=1e-4)
    assert figure(sheet["failure_flow"]) == pytest.approx((2.2432e-5, 1.6418e-5, 2.9994e-5), rel=1e-4)
    assert sheet["failure_flow"]["conditions_hold"] is False


def test_example_2_the_forced_stops(black_sea, sheet_of):
    sheet = sheet_of(**STOPS, mission_hours=100)
    assert figure(sheet["mtbf"]) == pytest.approx((136.36, 95.50, 201.43), abs=0.01)
    assert sheet["mtbf"]["conditions_hold"] is True
    assert sheet["total_restoration"]["value"] == pytest.approx(52.7)
    assert sheet["mean_restoration"]["value"] == pytest.approx(2.3955, abs=1e-4)
    assert sheet["yearly_restoration"]["value"] == pytest.approx(105.4)
    assert sheet["survival"]["value"] == pytest.approx(exp(-100 * 22 / 3000))
    assert sheet["mean_labour"]["value"] is None


def test_example_2_the_z_rule_cries_wolf_and_the_exact_test_decides(black_sea, manager, client_of):
    text = dashboard_text(client_of(manager), "/dashboards/compare", "?by=ship&first=Ленсовет&second=Моссовет")
    for expected in ("Ленсовет is not shown to differ from Моссовет", "Z = 2.43", "one-sided p: 0.103"):
        assert expected in text


def test_shares_and_the_rest_of_the_class(pumps, sheet_of):
    sheet = sheet_of(manufacturer="Leaky")
    assert [(row["code"], row["failures"], row["share"]) for row in sheet["shares"]] == [
        ("610", 48, 0.75),
        ("305", 16, 0.25),
    ]
    rest = sheet["rest_of_class"]
    assert (rest["failures"], rest["hours"], rest["ratio"], rest["verdict"]) == (16, 16_000, 4, "higher")
    by_latitude = sheet_of(manufacturer="Leaky", shares="latitude")["shares"]
    assert [(row["code"], row["failures"]) for row in by_latitude] == [("1", 48), ("2", 16)]


def test_the_observed_period_leaves_out_a_missing_quarter_and_renewed_units_give_formula_1(db, sheet_of):
    load(
        e="ship,tag,class_code,installed,removed\nA,P1,242,2023-01-01,2023-09-30\nA,P2,242,2023-01-01,2023-09-30",
        h="ship,tag,quarter,hours\nA,P1,2023Q1,1000\nA,P1,2023Q3,1000\nA,P2,2023Q1,500\nA,P2,2023Q3,500",
    )
    sheet = sheet_of()
    assert sheet["calendar_period"]["value"] == pytest.approx(273 / 365.25)
    assert sheet["observed_period"]["value"] == pytest.approx((90 + 92) / 365.25)
    assert (sheet["resource"]["value"], sheet["resource"]["formula"]) == (1500, "1")
    assert sheet["resource"]["conditions_hold"] is False
    assert sheet["service_life"]["value"] == pytest.approx(273 / 365.25)
    assert sheet["mtbf"]["value"] is None and sheet["mtbf"]["lower"] == pytest.approx(3000 / 2.9957, rel=1e-4)


def test_formula_9(two_ships, sheet_of):
    position = Position.objects.get(ship=two_ships[0], tag="DG1")
    for day, hours, labour in ((5, 100, 4), (25, 500, 6), (31, 700, 8)):
        MaintenanceRecord.objects.create(
            position=position,
            status=Status.ACCEPTED,
            date=date(2025, 1, day),
            item_hours=hours,
            work="Change oil",
            labour_hours=labour,
        )
    (work,) = sheet_of(ship="Aurora", yearly_hours=6000)["maintenance"]
    assert (work["interval_hours"], work["labour_hours"], work["yearly_labour_hours"]) == (300, 6, 120)


def test_a_maintenance_interval_opens_its_operations(two_ships, sheet_of, manager, crew, client_of):
    aurora, boreas = (Position.objects.get(ship=ship, tag="DG1") for ship in two_ships)
    oil = "Oil & <filter>"
    for position, work, day, hours in (
        (aurora, oil, 25, 500),
        (aurora, oil.upper(), 31, 700),
        (aurora, oil, 5, 100),
        (aurora, oil, 26, 500),
        (aurora, "Grind valves", 6, 120),
        (boreas, oil, 7, 50),
    ):
        MaintenanceRecord.objects.create(
            position=position,
            status=Status.ACCEPTED,
            date=date(2025, 1, day),
            item_hours=hours,
            work=work,
            labour_hours=2,
        )

    def listed(user, address):
        rows = client_of(user).get(address).context["operations"].rows
        return [(row.record.position, row.hours, row.interval) for row in rows]

    own = [(aurora, 100, None), (aurora, 500, 400), (aurora, 500, None), (aurora, 700, 200)]
    address = sheet_of()["maintenance"][0]["records_url"]
    assert listed(manager, address) == [*own, (boreas, 50, None)]
    assert listed(crew, address) == own
    assert b"Oil &amp; &lt;filter&gt;" in client_of(crew).get(address).content
    assert client_of(crew).get("/records/maintenance/?ship=Boreas").status_code == 400


def test_more_operations_take_no_more_queries(two_ships, manager, client_of):
    client = client_of(manager)

    def queries_with_one_more_on(position):
        MaintenanceRecord.objects.create(
            position=position, status=Status.ACCEPTED, date=date(2025, 1, 5), work="Oil", labour_hours=2
        )
        with CaptureQueriesContext(connection) as made:
            rows = client.get("/records/maintenance/").context["operations"].rows
        assert len(rows) == MaintenanceRecord.objects.count()
        return len(made)

    aurora, boreas = (Position.objects.get(ship=ship, tag="DG1") for ship in two_ships)
    queries_with_one_more_on(aurora)
    assert queries_with_one_more_on(aurora) == queries_with_one_more_on(boreas) <= 30


def test_a_wide_selection_has_the_same_totals_and_says_that_its_lives_are_a_sample(pumps, sheet_of, monkeypatch):
    whole = sheet_of()
    monkeypatch.setattr("fleet.analysis.sampling.MOST_UNITS_READ", 8)
    wide = sheet_of()
    assert [entry["value"] for entry in wide["general"]] == pytest.approx(
        [entry["value"] for entry in whole["general"]]
    )
    assert "4 of 8" in wide["notes"][0] and not whole["notes"]


def test_the_workbook_holds_numbers(black_sea, manager, client_of):
    content = client_of(manager).get("/analysis/summary.xlsx", STOPS).content
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("indicators").to_python()
    assert next(row for row in rows if row[0] == "MTBF")[2:5] == pytest.approx([136.36, 95.50, 201.43], abs=0.01)


def test_bad_options_are_refused_by_name(two_ships, manager, client_of):
    client = client_of(manager)
    assert "mission_hours" in client.get("/api/v1/summary/?mission_hours=nan").json()
    assert "not a number of hours" in dashboard_text(client, "/dashboards/summary", "?yearly_hours=9000")
    assert client.get("/analysis/summary.pdf?shares=colour").status_code == 400
    assert client.get("/analysis/summary.doc").status_code == 404

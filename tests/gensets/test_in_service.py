"""Aurora's DG1 ran 2000 h with one failure of 2 h; that of Boreas 1000 h with eight of 1 h. Both are of 400 kW."""

import pytest
from pytest import approx

from fleet.register.models import EquipmentClass, Installation
from fleet.reports.models import FailureAct, HoursRecord, MaintenanceRecord
from fleet.rollups.refresh import refresh_stale
from tests.gensets.driving import Api, page_text
from tests.support import dashboard_text, load, run_json

pytestmark = pytest.mark.usefixtures("two_ships")


def unit(ship="Aurora", tag="DG1"):
    return Installation.objects.get(position__ship__name=ship, position__tag=tag)


def aurora(*flags):
    return run_json("genset_norms", "--ship", "Aurora", *flags)[0]


def card(api, quarter=2, start=2000, end=2970, **fields):
    head = {"year": 2025, "quarter": quarter, "filled_on": "2025-07-01", "hours_at_start": start, "hours_at_end": end}
    return api.add("genset-cards", installation=unit().pk, **head | fields)


def test_sets_are_pooled_only_under_one_norm():
    load(
        e="ship,tag,class_code,manufacturer,model,engine_type,power_kw\n"
        "Site,G1,231,Nordmotor,N6,diesel,400\nSite,G2,231,Nordmotor,N20,diesel,2000",
        h="ship,tag,quarter,hours\nSite,G1,2025Q1,1000\nSite,G2,2025Q1,1200",
        f="ship,tag,date,count\nSite,G1,2025-01-05,2\nSite,G2,2025-01-05,1",
    )
    rows = run_json("genset_norms", "--by", "manufacturer", "--manufacturer", "Nordmotor")
    found = [(row["sets"], row["mtbf"], row["mtbf_norm"], row["mtbf_verdict"]) for row in rows]
    assert found == [(1, 1200, 1500, "fails"), (2, 1000, 1000, "meets")]


def test_a_companys_row_replaces_the_standards_and_the_dashboard_names_it(api):
    assert set(aurora()["inferred_norms"]) == {"restoration_hours", "technical_use", "storage_life_years"}
    assert "meets*" in dashboard_text(api.client, "/dashboards/gensets")
    table = api.add("norm-tables", name="Contract 7", source="Annex 2")
    api.add("norms", table=table, model=unit().model_id, mtbf_hours=2500)
    api.add("norms", table=table, engine_type="diesel", mtbf_hours=100)
    api.add("norms", table=table, equipment_class=EquipmentClass.objects.get(code="242").parent_id, mtbf_hours=1001)
    found = [(row["ship"], row["mtbf_norm"], row["mtbf_verdict"]) for row in api.get("genset-norms")]
    assert found == [("Aurora", 2500, "fails"), ("Boreas", 100, "meets")]
    assert [row["mtbf_verdict"] for row in api.get("equipment-norms")] == ["fails", "no_failures"]
    text = dashboard_text(api.client, "/dashboards/gensets")
    assert "Norms from: Contract 7." in text
    assert "Aurora / P1" in text


def test_the_standards_table_cannot_change(api):
    assert "cannot change" in str(api.send("patch", f"norms/{api.get('norms')['results'][0]['id']}", 400, mtbf_hours=1))


def test_declared_lives_are_compared_and_a_units_own_comes_first(api):
    lives = {"source": "Specification", "overhaul_hours": 30_000, "engine_overhaul_hours": 20_000}
    api.add("genset-declarations", model=unit().model_id, storage_life_years=5, **lives)
    assert (aurora()["storage_life_verdict"], aurora()["overhaul_verdict"]) == ("meets", "meets")
    api.add("genset-declarations", installation=unit().pk, storage_life_years=4.5, engine_lives=2, **lives)
    assert (aurora()["storage_life_verdict"], aurora()["overhaul_verdict"]) == ("fails", "fails")


def test_a_ruling_takes_a_failure_out_of_one_indicator_and_follows_a_correction(api):
    act = FailureAct.objects.get(description="Governor hunting")
    api.add("genset-rulings", act=act.pk, affects_mtbf=False, grounds="Power was kept")
    assert (aurora()["failures"], aurora()["mean_restoration_hours"]) == (0, 2)
    assert run_json("indicators", "--ship", "Aurora", "--class", "231")[0]["failures"] == 1
    assert "Power was kept" in page_text(api.client, f"/gensets/{unit().pk}/")
    FailureAct.objects.filter(pk=act.pk).update(status="superseded")
    load(f="ship,tag,date,restoration_hours\nAurora,DG1,2025-02-05,3")
    FailureAct.objects.filter(restoration_hours=3, position=act.position).update(replaces=act)
    assert (aurora()["failures"], aurora()["mean_restoration_hours"]) == (0, 3)


def test_without_a_card_technical_use_can_fail_but_not_meet():
    found = aurora()
    assert found["technical_use"] == approx(2000 / 2002)
    assert (found["technical_use_basis"], found["technical_use_verdict"]) == ("upper_bound", "no_data")
    load(f="ship,tag,date,restoration_hours\nAurora,DG1,2025-02-05,60")
    assert aurora()["technical_use_verdict"] == "fails"


def test_a_card_counts_once_accepted_and_stops_when_returned(api, client_of, crew):
    ship = Api(client_of(crew))
    pk = card(ship, load_40_60_hours=900, load_60_80_hours=70)
    line = {"card": pk, "date": "2025-05-01", "hours": 2400}
    ship.add("genset-card-failures", **line, symptom="Stops", search_minutes=60, removal_minutes=180)
    ship.add("genset-card-maintenance", **line, kind="Oil", duration_minutes=26 * 60, labour_hours=30)
    ship.add("genset-card-maintenance", **line, kind="Rounds", duration_minutes=999, daily=True)
    ship.do(f"genset-cards/{pk}/submit")
    ship.send("post", f"genset-cards/{pk}/accept", 403)
    ship.send("patch", f"genset-cards/{pk}", 400, signed_by="Later")
    assert aurora()["hours"] == 2000

    api.do(f"genset-cards/{pk}/accept")
    (row,) = run_json("indicators", "--ship", "Aurora", "--class", "231")
    assert (row["hours"], row["failures"], row["mean_restoration_hours"]) == (2970, 2, 3)
    assert MaintenanceRecord.objects.get().labour_hours == 30
    quarter = aurora("--from", "2025-04-01")
    assert (quarter["technical_use"], quarter["technical_use_basis"]) == (approx(0.97), "complete")
    assert (quarter["technical_use_verdict"], aurora()["technical_use_basis"]) == ("meets", "estimated")

    api.do(f"genset-cards/{pk}/return", remarks="Check the meter")
    assert (aurora()["hours"], aurora()["failures"], MaintenanceRecord.objects.count()) == (2000, 1, 0)


def test_what_the_ship_has_reported_is_not_counted_twice(api):
    pk = card(api, 1, 0, 1990)
    for day in ("2025-02-01", "2025-03-01"):
        api.add("genset-card-failures", card=pk, date=day, hours=700, symptom="Stops")
    assert "2,000 h are already accepted" in str(api.refused(f"genset-cards/{pk}/accept"))
    api.change(f"genset-cards/{pk}", hours_at_end=2000)
    api.do(f"genset-cards/{pk}/accept")
    assert (aurora()["hours"], aurora()["failures"]) == (2000, 2)
    api.do(f"genset-cards/{pk}/return", remarks="No")
    assert (aurora()["hours"], aurora()["failures"], HoursRecord.objects.count()) == (2000, 1, 4)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"hours_at_end": 2000 + 91 * 24 + 1}, "hours_at_end"),
        ({"hours_at_end": 1999}, "hours_at_end"),
        ({"ambient_0_10_hours": 900}, "ambient_m50_m20_hours"),
        ({"year": 2023}, "quarter"),
    ],
)
def test_an_impossible_card_is_refused_at_its_field(api, change, field):
    assert list(api.send("patch", f"genset-cards/{card(api)}", 400, **change)) == [field]


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        # 6000 / χ²(0.8, 18) = 263.6 at the ninth failure, and 6000 / χ²(0.8, 20) = 239.6 at a set time.
        ({"plan": "NMR", "agreed_failures": 9}, {"complete": True, "failures": 9, "mtbf_lower": 263.6}),
        ({"plan": "NMR"}, {"complete": False, "planned_failures": 27, "mtbf_lower": 239.6}),
        ({"plan": "NMT"}, {"complete": False, "planned_hours_per_set": 27 * 1000 / 2}),
        ({"plan": "NMT", "agreed_hours": 1000}, {"complete": True, "fit_verdict": "not_agreed"}),
        ({"plan": "NMT", "significance": 0.05, "least_sample": 5}, {"fit_verdict": "rejected"}),
        ({"plan": "NMT", "significance": 0.05, "least_sample": 10}, {"fit_verdict": "too_few"}),
        ({"plan": "NUN"}, {"complete": True, "failures": 2, "hours": approx((2000 * 31.5 + 1000 * 33.5) / 90, abs=17)}),
    ],
)
def test_a_controlled_operation_follows_its_plan(api, plan, expected):
    found = api.get(f"genset-observations/{observation(api, **plan)}/results")
    found["mtbf_lower"] = round(found["mtbf_lower"], 1)
    assert {name: found[name] for name in expected} == expected


def observation(api, **fields):
    usual = {"name": "Watch", "start": "2025-01-01", "confidence": 0.8, "relative_error": 0.2}
    return api.add("genset-observations", units=[unit().pk, unit("Boreas").pk], **usual | fields)


def test_the_closing_report_needs_measures_and_outlasts_later_records(api):
    pk = observation(api, plan="NMT", end="2025-03-31", conclusions="Under", agreed_by="Owner", approved_by="Maker")
    assert "corrective measures" in str(api.refused(f"genset-observations/{pk}/close"))
    api.change(f"genset-observations/{pk}", corrective_measures="New injectors")
    api.do(f"genset-observations/{pk}/close")
    closed = api.client.get(f"/gensets/observations/{pk}/report.pdf").content
    load(f="ship,tag,date\nAurora,DG1,2025-02-05")
    refresh_stale()
    assert closed.startswith(b"%PDF")
    assert api.client.get(f"/api/v1/genset-observations/{pk}/pdf/").content == closed
    api.send("patch", f"genset-observations/{pk}", 400, name="Other")


@pytest.mark.parametrize(("only", "ship"), [("shown", "Boreas"), ("from-0", "Boreas"), ("from-2", "Aurora")])
def test_a_tile_or_a_bar_opens_just_the_sets_that_it_counts(api, only, ship):
    listed = dashboard_text(api.client, "/dashboards/gensets", f"?only={only}").partition("table-gensets")[0]
    assert [name for name in ("Aurora", "Boreas") if f'"{name} / DG1"' in listed] == [ship]


def test_one_early_failure_does_not_lead_the_dashboard(api):
    load(
        e="ship,tag,class_code,engine_type,power_kw\nNew,DG1,231,diesel,400",
        h="ship,tag,quarter,hours\nNew,DG1,2025Q1,60",
        f="ship,tag,date\nNew,DG1,2025-01-05",
    )
    text = dashboard_text(api.client, "/dashboards/gensets")
    assert "2 gensets of 3 are under their MTBF norm, led by Boreas / DG1 at 125 h" in text

"""The life of reports and acts, driven through the API."""

from fleet.accounts.models import AuditEntry
from fleet.methods.quarters import Quarter
from fleet.reports import drafting
from fleet.reports.models import TechnicalReport
from tests.support import load


def test_a_quarter_counts_only_once_it_is_accepted(ship_api, office_api, write_act, write_report, genset_figure, items):
    act = write_act(send=False)
    report = write_report()
    path = f"reports/{report['id']}/"
    assert (report["status"], report["number"]) == ("submitted", "2.25")
    assert ship_api.get(f"acts/{act['id']}/")["number"] == "2.001.25"
    assert genset_figure() == (1, 2000)

    returned = office_api.post(f"{path}return/", remarks="DG1 ran longer")
    assert (returned["status"], returned["remarks"]) == ("returned", "DG1 ran longer")
    office_api.post(f"{path}accept/", 409)
    ship_api.patch(path, version=returned["version"], hours=[{"position": items["DG1"], "hours": 1200}])
    ship_api.post(f"{path}submit/")
    office_api.post(f"{path}accept/", 409, version=returned["version"])
    accepted = office_api.post(f"{path}accept/")

    assert genset_figure() == (2, 3200)
    assert accepted["chief_engineer"] == "Chief"
    assert ship_api.get(f"acts/{act['id']}/")["status"] == "accepted"
    ship_api.patch(path, 409, version=accepted["version"], master="Master")
    ship_api.send("delete", path, status=400)


def test_a_correction_takes_over_when_it_is_accepted(ship_api, office_api, write_report, genset_figure, items):
    first = write_report(spares=[{"part_name": "Filter", "quantity": 2}])
    office_api.post(f"reports/{first['id']}/accept/")
    second = ship_api.post(f"reports/{first['id']}/revise/", 201, reason="Misread log")
    ship_api.post(f"reports/{first['id']}/revise/", 409, reason="Again")
    assert (second["revision"], second["hours"], second["spares"]) == (2, first["hours"], first["spares"])
    path = f"reports/{second['id']}/"
    ship_api.patch(path, version=second["version"], hours=[{"position": items["DG1"], "hours": 100}])
    ship_api.post(f"{path}submit/")
    assert genset_figure() == (1, 3000)
    office_api.post(f"{path}accept/")
    assert genset_figure() == (1, 2100)
    old = office_api.get(f"reports/{first['id']}/")
    assert (old["status"], old["hours"]) == ("superseded", first["hours"])


def test_a_report_takes_the_place_of_imported_hours(office_api, write_report, genset_figure):
    report = write_report(quarter="2025Q1")
    doubts = [check["message"] for check in office_api.get(f"reports/{report['id']}/checks/")]
    assert "DG1: 1000 h will take the place of the 2000 h already on record." in doubts
    office_api.post(f"reports/{report['id']}/accept/")
    assert genset_figure() == (1, 1000)
    old = office_api.get("hours/", status=200, until="2025-03-31")["results"][0]
    assert old["status"] == "superseded"
    office_api.patch(f"hours/{old['id']}/", 409, version=old["version"], hours=5)


def test_two_metered_quarters_may_be_sent_before_either_is_accepted(office_api, write_report, genset_figure, items):
    def readings(*rows):
        return [{"position": items["DG1"], "date": day, "meter": m, "new_meter": new} for day, m, new in rows]

    second = write_report(hours=[], readings=readings(("2025-03-31", 9000, None), ("2025-06-30", 9800, None)))
    third = write_report(
        quarter="2025Q3", hours=[], readings=readings(("2025-08-01", 10_000, 0), ("2025-09-30", 700, None))
    )
    for report in (third, second):
        office_api.post(f"reports/{report['id']}/accept/")
    assert genset_figure() == (1, 2000 + 1700)


def test_a_corrected_act_keeps_its_number_ruling_and_actions(
    ship_api, office_api, write_act, write_report, genset_figure, crew
):
    act = write_act(spares=[{"part_name": "Nozzle", "quantity": 1}])
    office_api.post(f"reports/{write_report()['id']}/accept/")
    action = office_api.post(
        "corrective-actions/", 201, act=act["id"], description="Test the fuel", owner=crew.pk, due="2025-08-01"
    )
    draft = ship_api.post(f"acts/{act['id']}/revise/", 201, reason="Three of them")
    path = f"acts/{draft['id']}/"
    ship_api.patch(path, version=draft["version"], count=3, population=6, population_hours=6000)
    ship_api.post(f"{path}submit/")
    office_api.post(f"acts/{act['id']}/rule-out/", reason="Bad bunkers")
    assert genset_figure() == (1, 3000)

    corrected = office_api.post(f"{path}accept/")
    assert (corrected["number"], corrected["spares"]) == (act["number"], act["spares"])
    assert (corrected["ruled_out_reason"], genset_figure()) == ("Bad bunkers", (1, 3000))
    office_api.post(f"{path}count-again/")
    assert genset_figure() == (4, 3000)
    assert office_api.get(f"corrective-actions/{action['id']}/")["act"] == draft["id"]
    office_api.post(f"acts/{act['id']}/rule-out/", 409, reason="Too late")


def test_an_imported_act_is_corrected_by_a_revision_too(office_api, genset_figure, items):
    (act,) = office_api.get("acts/", position=items["DG1"])["results"]
    draft = office_api.post(f"acts/{act['id']}/revise/", 201, reason="It followed a blackout")
    office_api.patch(f"acts/{draft['id']}/", version=draft["version"], kind="dependent")
    office_api.post(f"acts/{draft['id']}/submit/")
    office_api.post(f"acts/{draft['id']}/accept/")
    assert genset_figure() == (0, 2000)
    load(failures="ship,tag,date,count,part,restoration_hours,description\nAurora,DG1,2025-02-01,1,,2,Governor hunting")
    assert genset_figure() == (0, 2000)


def test_a_discarded_correction_leaves_the_accepted_act(ship_api, office_api, write_act):
    act = write_act()
    office_api.post(f"acts/{act['id']}/accept/")
    draft = ship_api.post(f"acts/{act['id']}/revise/", 201, reason="Perhaps")
    ship_api.send("delete", f"acts/{draft['id']}/?version=99", status=409)
    ship_api.send("delete", f"acts/{draft['id']}/", status=204)
    assert ship_api.post(f"acts/{act['id']}/revise/", 201, reason="Surely")["revision"] == 2


def test_an_act_that_arrives_during_review_is_not_accepted_unseen(office_api, write_act, write_report):
    report = write_report()
    write_act()
    office_api.post(f"reports/{report['id']}/accept/", 409, version=report["version"])


def test_the_second_of_two_editors_is_refused(ship_api, office_api, write_act):
    act = write_act(send=False)
    path = f"acts/{act['id']}/"
    assert "version" in ship_api.patch(path, 400, description="No version")
    ship_api.patch(path, version=act["version"], description="First")
    office_api.patch(path, 409, version=act["version"], description="Second")
    assert ship_api.get(path)["description"] == "First"
    change = AuditEntry.objects.filter(model="reports.failureact").latest("pk")
    assert (change.user.username, change.before, change.after) == (
        "crew",
        {"description": ""},
        {"description": "First"},
    )


def test_a_program_does_not_drop_what_the_crew_has_typed(ship_api, write_report, two_ships):
    path = f"reports/{write_report(send=False)['id']}/"
    report = drafting.latest_report(two_ships[0], Quarter.of(2025, 2))
    version = drafting.keep_typed(report, {"operation": "Half a sen"}, version=report.version, editor="page").version
    ship_api.patch(path, 409, version=version, master="Master")
    assert TechnicalReport.objects.get().typed
    assert ship_api.patch(path, version=version, master="Master", discard_typed=True)["master"] == "Master"


def test_a_warranty_claim_is_followed_to_its_outcome(office_api, write_act, under_warranty):
    claim = write_act(warranty_claim=True)
    path = f"acts/{claim['id']}/claim/"
    assert claim["claim_state"] == "open"
    office_api.post(path, state="lodged", version=claim["version"])
    office_api.post(path, 409, state="met", version=claim["version"])
    assert "note" in office_api.post(path, 400, state="rejected")
    assert office_api.post(path, state="partly_met", note="Parts only")["claim_note"] == "Parts only"
    office_api.post(f"acts/{write_act('P1')['id']}/claim/", 400, state="met")


def test_an_action_is_closed_once_by_its_owner_or_the_office(ship_api, office_api, write_act, crew, technical, manager):
    new = {"act": write_act()["id"], "description": "Align it", "due": "2025-06-01"}
    assert "owner" in office_api.post("corrective-actions/", 400, owner=manager.pk, **new)
    ship_api.post("corrective-actions/", 403, owner=crew.pk, **new)
    ours, theirs = (office_api.post("corrective-actions/", 201, owner=u.pk, **new) for u in (crew, technical))
    assert ours["overdue"]
    ship_api.post(f"corrective-actions/{theirs['id']}/close/", 403, outcome="Done")
    assert not ship_api.post(f"corrective-actions/{ours['id']}/close/", outcome="Aligned")["overdue"]
    office_api.post(f"corrective-actions/{ours['id']}/close/", 409, outcome="Again")
    assert [row["id"] for row in ship_api.get("corrective-actions/", open=True)["results"]] == [theirs["id"]]


def test_a_crew_does_not_review(ship_api, write_act):
    act = write_act()
    for step in ("accept", "return", "rule-out", "count-again", "claim"):
        ship_api.post(f"acts/{act['id']}/{step}/", 403)


def test_a_meter_span_across_old_totals_is_refused(ship_api, office_api, write_report, items):
    office_api.post("readings/", 201, position=items["DG1"], date="2024-12-31", meter=100)
    reading = {"position": items["DG1"], "date": "2025-12-31", "meter": 5000}
    report = write_report(quarter="2025Q4", send=False, hours=[], readings=[reading])
    assert "overlaps" in str(ship_api.post(f"reports/{report['id']}/submit/", 400))

from django.core.files.uploadedfile import SimpleUploadedFile

from fleet.reports.models import FailureAct, TechnicalReport


def test_a_repeated_request_writes_one_act(ship_api, items):
    body, key = {"position": items["DG1"], "date": "2025-05-01"}, {"Idempotency-Key": "one"}
    first, second = (ship_api.send("post", "acts/", body, 201, headers=key) for _ in range(2))
    assert first == second
    assert FailureAct.objects.filter(status="draft").count() == 1
    ship_api.send("post", "acts/", body | {"count": 2}, 409, headers=key)


def test_a_quarter_has_one_report(ship_api, write_report, two_ships):
    report = write_report(send=False)
    answer = ship_api.post("reports/", 409, ship=two_ships[0].pk, quarter="2.25")
    assert answer["detail"].endswith(f"the id {report['id']}.")


def test_a_crew_reaches_only_its_ship(ship_api, office_api, write_act, items, two_ships):
    theirs = write_act("other DG1", by=office_api, send=False)
    for path in ("", "checks/"):
        ship_api.get(f"acts/{theirs['id']}/{path}", 404)
    ship_api.post(f"acts/{theirs['id']}/submit/", 404)
    assert "position" in ship_api.post("acts/", 400, position=items["other DG1"])
    assert "ship" in ship_api.post("reports/", 400, ship=two_ships[1].pk, quarter="2025Q2")
    for path in ("acts/", "hours/"):
        assert {row["position"] for row in ship_api.get(path)["results"]} == {items["DG1"], items["P1"]}
    assert [row["ship"] for row in ship_api.get("receipts/")["results"]] == [two_ships[0].pk]


def test_a_manager_reads_and_never_writes(program, manager, write_act):
    path, api = f"acts/{write_act()['id']}/", program(manager)
    assert api.get(path)["status"] == "submitted"
    for target in ("acts/", "reports/", "hours/", "readings/", f"{path}accept/", f"{path}revise/"):
        api.post(target, 403)


def test_the_office_alone_sets_its_fields(ship_api, office_api, write_act):
    act = ship_api.send("post", "acts/", {"position": write_act(send=False)["position"], "status": "accepted"}, 201)
    assert act["status"] == "draft"
    path = f"acts/{write_act(send=False)['id']}/submit/"
    assert "received_on" in ship_api.post(path, 400, received_on="2025-05-11")
    assert office_api.post(path, received_on="2025-05-11")["received_on"] == "2025-05-11"


def test_bad_fields_of_an_act_are_named(ship_api, items):
    for name, value in [
        ("restoration_hours", "NaN"),
        ("labour_hours", -1),
        ("date", "9999-12-31"),
        ("date", "2090-01-01"),
        ("symptom", "S1"),
        ("symptom", "\x00"),
        ("cause", ["610"]),
        ("position", 1.5),
        ("position", 10**30),
        ("count", 10**30),
        ("component", items["P1"]),
        ("description", "\ud800"),
        ("restoration", 2),
        ("spares", [{"part_name": "Seal"}]),
    ]:
        assert list(ship_api.send("post", "acts/", {"position": items["DG1"], name: value}, 400)) == [name]
    assert not FailureAct.objects.filter(status="draft").exists()


def test_an_incomplete_act_is_kept_but_not_sent(ship_api, items):
    act = ship_api.post("acts/", 201, position=items["DG1"], date="2025-05-01")
    assert set(ship_api.post(f"acts/{act['id']}/submit/", 400)) == {"symptom", "cause", "responsible"}


def test_a_bad_line_is_named_and_nothing_is_stored(ship_api, items, two_ships):
    def refused(**lines):
        return ship_api.post("reports/", 400, **{"ship": two_ships[0].pk, "quarter": "2025Q2"} | lines)

    hours = [{"position": items[tag], "hours": 5} for tag in ("DG1", "other DG1")]
    assert list(refused(hours=hours)) == ["hours[1].position"]
    work = {"position": items["DG1"], "date": "2025-05-01", "work": "Oil change", "labour_hours": 40}
    assert "add up to 48" in str(refused(maintenance=[work | {"labour_terms": "25+15+8"}]))
    assert list(refused(quarter="2099Q1")) == list(refused(quarter="soon")) == ["quarter"]
    assert not TechnicalReport.objects.exists()


def test_impossible_hours_stop_a_report(ship_api, write_report, items):
    report = write_report(send=False, hours=[{"position": items["DG1"], "hours": 2185}])
    assert "2185 h is more than the 2184 h" in str(ship_api.post(f"reports/{report['id']}/submit/", 400))


def test_the_office_logs_hours_apart_from_a_report(ship_api, office_api, genset_figure, items):
    period = {"position": items["DG1"], "start": "2025-04-01", "end": "2025-04-30"}
    ship_api.post("hours/", 403, hours=100, **period)
    office_api.post("hours/", 400, hours=721, **period)
    record = office_api.post("hours/", 201, hours=100, **period)
    office_api.post("hours/", 400, hours=100, **period)
    path = f"hours/{record['id']}/"
    office_api.patch(path, 400, hours=200)
    office_api.patch(path, hours=200, version=record["version"], reason="Log checked")
    office_api.patch(path, 409, hours=300, version=record["version"])
    assert genset_figure() == (1, 2200)
    office_api.send("delete", path, status=204)
    for day, meter in (("2025-06-30", 1600), ("2025-03-31", 1000)):
        office_api.post("readings/", 201, position=items["DG1"], date=day, meter=meter)
    office_api.post("readings/", 400, position=items["DG1"], date="2025-09-30", meter=5)
    assert genset_figure() == (1, 2600)


def test_a_reports_hours_change_only_with_the_report(office_api, write_report):
    line = office_api.get("hours/", report=write_report()["id"])["results"][0]
    office_api.patch(f"hours/{line['id']}/", 400, hours=1, version=line["version"])
    office_api.send("delete", f"hours/{line['id']}/", status=400)


def test_a_file_comes_back_as_it_was_sent(ship_api, write_act):
    act = write_act(send=False)

    def upload(name, content):
        return ship_api.client.post(
            f"/api/v1/acts/{act['id']}/attachments/", {"file": SimpleUploadedFile(name, content)}
        )

    assert upload("page.html", b"<p>").status_code == 400
    path = f"attachments/{upload('Замер.txt', b'0.35 mm').json()['id']}/"
    answer = ship_api.client.get(f"/api/v1/{path}content/")
    assert (answer.getvalue(), answer["Content-Type"]) == (b"0.35 mm", "application/octet-stream")
    assert [file["name"] for file in ship_api.get(f"acts/{act['id']}/")["attachments"]] == ["Замер.txt"]
    ship_api.post(f"acts/{act['id']}/submit/")
    ship_api.send("delete", path, status=400)


def test_filters_and_paging(office_api, write_act, two_ships):
    write_act(times_expected=True)
    for query, count in [
        ({"quarter": "2025Q1"}, 3),
        ({"ship": two_ships[1].pk}, 1),
        ({"status": ["draft", "submitted"]}, 1),
        ({"since": "2025-02-02", "until": "2025-02-03"}, 2),
        ({"search": "governor"}, 1),
        ({"times_expected": "true", "cause": "610", "ruled_out": "false"}, 1),
    ]:
        assert office_api.send("get", "acts/", query)["count"] == count, query
    for query in ({"quarter": "x"}, {"status": "x"}, {"ship": 10**30}, {"since": "x"}, {"number": "\x00"}):
        office_api.send("get", "acts/", query, 400)
    last = office_api.get("acts/", page_size=3, page=2)
    assert (len(last["results"]), last["next"]) == (1, None)


def test_lists_take_a_fixed_number_of_queries(ship_api, write_act, write_report, django_assert_max_num_queries):
    for quarter, day in (("2025Q2", "2025-05-01"), ("2025Q3", "2025-08-01"), ("2025Q4", "2025-11-01")):
        write_act(date=day)
        write_report(quarter=quarter)
    for path, queries in [("acts/", 14), ("reports/", 3), ("hours/", 3), ("receipts/", 10)]:
        with django_assert_max_num_queries(queries):
            ship_api.get(path)

from datetime import date

import pytest

from fleet.equipment import services
from fleet.exchange.choices import Choices, TableChoices
from fleet.exchange.undoing import undo
from fleet.register.models import EquipmentClass, Installation, Manufacturer, Position
from fleet.register.money import company_currency
from fleet.reports.models import FailureAct, MaintenanceRecord, Status
from fleet.reports.parts_used import part_used, parts_text, read_parts
from tests.exchange.stored import acts, given, refused
from tests.support import run, run_json

pytestmark = pytest.mark.django_db

EQUIPMENT = "ship,tag,name,class_code\nA,DG1,Generator,231"
YEAR = "ship,tag,start,end,hours\nA,DG1,2025-01-01,2025-12-31,4000"
JOBS = "ship,tag,date,order,kind,status,part,quantity,cost,currency,labour_hours,off_hire_hours\n"
ACCEPT = Choices(accept_suggestions=True)


@pytest.fixture(autouse=True)
def fleet(db):
    given(EQUIPMENT, YEAR)


def figures(*flags):
    (row,) = run_json("indicators", *flags)
    return row


def job(kind="failure", status="done", cost="100", currency="USD", order="W1", day="2025-03-01"):
    return f"A,DG1,{day},{order},{kind},{status},,,{cost},{currency},,\n"


def test_an_orders_rows_are_one_job():
    given(
        JOBS + "A,DG1,2025-03-14,W1,failure,done,Seal,2,10,USD,1,5\nA,DG1,2025-03-15,W1,failure,done,Shaft,1,30,USD,6,5"
    )
    act = FailureAct.objects.get()
    assert (act.date, act.cost, act.labour_hours, act.off_hire_hours) == (date(2025, 3, 14), 40, 7, 5)
    assert parts_text(act.parts_used) == "2 × Seal; 1 × Shaft"


def test_a_job_number_that_recurs_is_no_order():
    rows = "".join(f"A,DG1,J7,2025-0{month}-01,Leak,Corrective\n" for month in (1, 2, 3))
    given("unitName,componentNo,jobNo,done,jobName,jobHistoryTriggerType\n" + rows)
    assert figures()["failures"] == 3


def test_maximo_costs_add_up_and_a_cancelled_order_counts_for_nothing():
    given(
        "siteid,wonum,description,assetnum,worktype,status,reportdate,actlabhrs,actlabcost,actmatcost\n"
        "A,1,Leak,DG1,CM,CLOSE,2025-02-14,2,100,50\nA,2,Error,DG1,CM,CAN,2025-02-15,,,\nA,3,Check,DG1,PM,COMP,2025-03-01,1,20,"
    )
    row = figures()
    assert (row["failures"], row["cost"], row["planned_jobs"], row["planned_cost"]) == (1, 150, 1, 20)


def test_sap_notifications():
    given(
        "Notification;Notifictn type;Created on;Description;Equipment;Description;Functional Loc.;"
        "Malfunct. start;Breakdown dur.\n"
        "451;M2;03.04.2025;Seal leaks;20001234;Ballast pump;AUR-P1;28.03.2025;4,50",
        choices=Choices(observed_from=date(2025, 1, 1), observed_to=date(2025, 12, 31)),
    )
    assert acts("date", "restoration_hours", "description", "position__name") == [
        (date(2025, 3, 28), 4.5, "Seal leaks", "Ballast pump")
    ]


@pytest.mark.parametrize("order", ["W1", ""])
def test_a_later_export_changes_a_jobs_kind_and_status(order):
    def export(kind, status):
        return given(f"ship,tag,date,order,kind,status,work\nA,DG1,2025-03-01,{order},{kind},{status},Leak").import_id

    def counted():
        return figures()["failures"], figures()["planned_jobs"]

    export("failure", "done")
    export("planned", "done")
    assert counted() == (0, 1)
    cancelling = export("planned", "cancelled")
    assert counted() == (0, 0)
    undo(cancelling, user=None)
    assert counted() == (0, 1)
    export("failure", "done")
    assert counted() == (1, 0)
    assert export("failure", "done") is None


def test_an_open_failure_counts_and_open_planned_work_does_not():
    given(JOBS + job(status="open") + job("planned", "open", order="W2"))
    assert acts("times_expected") == [True]
    assert not MaintenanceRecord.objects.exists()


def test_a_type_column_under_any_heading_is_asked_about_word_by_word():
    text = "ship,tag,date,zzz\nA,DG1,2025-03-01,Breakdown\nA,DG1,2025-03-02,Periodic\nA,DG1,2025-03-03,Periodic"
    assert "decides what counts as a failure" in refused(text).problems[0].cause
    asked = given(text, choices=ACCEPT).asked
    assert [(q.subject, q.rows, q.answer) for q in asked] == [("Breakdown", 1, "failure"), ("Periodic", 2, "planned")]
    assert given(text + "\nA,DG1,2025-03-04,Periodic").counts["jobs"]["created"] == 1


def test_a_word_that_nothing_explains_stays_a_question():
    result = refused(JOBS + job("ZX9"), choices=ACCEPT)
    assert [(q.subject, q.answer) for q in result.asked if q.topic == "kind"] == [("ZX9", "")]


def test_a_history_with_no_type_column_is_not_loaded_as_failures_unasked():
    text = "ship,tag,done,job name\nA,DG1,2025-03-01,Monthly routine"
    assert refused(text, choices=ACCEPT).questions == ["kind"]
    given(text, choices=Choices(TableChoices(constants={"kind": "planned"})))
    assert figures()["planned_jobs"] == 1


def test_rates_convert_by_date_and_an_amount_with_no_rate_is_unknown():
    rates = "currency,rate,date\nUSD,1,\nEUR,1.1,\nEUR,1.2,2025-06-01"
    jobs = job(currency="EUR") + job(currency="EUR", order="W2", day="2025-06-01") + job(currency="NOK", order="W3")
    result = given(rates, JOBS + jobs + job(cost="", order="W4"))
    assert any("no rate for NOK" in warning.cause for warning in result.warnings)
    row = figures()
    assert (row["cost"], row["costs_known"], row["costs_without_rate"], row["currency"]) == (
        pytest.approx(230),
        2,
        1,
        "USD",
    )
    assert "230 USD, from 2 of 4" in run("indicators")
    given("currency,rate\nNOK,0.1")
    assert figures()["cost"] == pytest.approx(240)


def test_the_only_currency_is_the_companys_and_is_chosen_once():
    given("ship,tag,date,Cost (EUR)\nA,DG1,2025-03-01,5")
    assert company_currency() == "EUR"
    assert "already EUR" in refused(EQUIPMENT, choices=Choices(currency="USD")).problems[0].cause


def test_no_cost_is_not_a_cost_of_nothing():
    given("ship,tag,date\nA,DG1,2025-03-01")
    assert (figures()["cost"], figures()["off_hire_hours"]) == (None, None)


@pytest.mark.parametrize(
    ("readings", "hours"),
    [
        ("2025-02-28,1400,N\nA,P,2025-02-28,0,Y\nA,P,2025-03-31,300,N", 700),
        ("2025-02-28,10,Y\nA,P,2025-03-31,310,N", 300),  # February is not known.
    ],
)
def test_a_counter_is_reset(readings, hours):
    text = f"ship,tag,date,meter,reset\nA,P,2025-01-31,1000,N\nA,P,{readings}"
    given("ship,tag,class_code\nA,P,242", text)
    assert figures("--class", "242")["hours"] == hours
    assert given(text).import_id is None


def test_an_item_with_no_counter_is_offered_calendar_time():
    given("ship,tag,name,class_code\nA,SG,Steering gear,261")
    history = JOBS + job(day="2025-01-05") + "A,SG,2025-12-20,W2,failure,done,,,,,,"
    assert given(history, dry_run=True).jobs["no_hours"] == 1
    given(history, choices=ACCEPT)
    row = figures("--class", "261")
    assert (row["time_basis"], row["hours"], row["failures"]) == ("calendar", 8760, 1)


def test_unlike_kinds_of_name_do_not_share_a_class():
    names = ["ME Fuel injection pump", "SW cooling pump No.1", "Flux capacitor 1", "Flux capacitor 2", "Whistle"]
    given("ship,tag,name\n" + "".join(f"B,{n},{name}\n" for n, name in enumerate(names)), choices=ACCEPT)
    codes = list(
        Position.objects.filter(ship__name="B").order_by("tag").values_list("equipment_class__code", flat=True)
    )
    assert codes == ["242.1", "242.2", "2.21", "2.21", "2.22"]
    assert EquipmentClass.objects.get(code="2.21").name_en == "Flux capacitor"


def test_a_files_own_class_is_made_finer_on_request_and_stays_so():
    text = "ship,tag,name,class_code\nA,F,Fuel injection pump,242"
    given(text, choices=ACCEPT)
    assert given(text).import_id is None
    assert Position.objects.get(tag="F").equipment_class.code == "242.1"


def test_makers_are_merged_only_on_good_evidence():
    makes = [
        "Hyundai Heavy,H21",
        "Hyundai Electric,E4",
        "Nordic,6S50MC",
        "Licensee,6S50MC",
        "Acme,P1",
        "Acme Bergen AS,P1",
    ]
    given(
        "ship,tag,class_code,maker,model\n" + "".join(f"B,{n},242,{make}\n" for n, make in enumerate(makes)),
        choices=ACCEPT,
    )
    assert Manufacturer.objects.count() == 5
    assert Manufacturer.objects.filter(name="Acme").exists()


def test_the_next_export_respects_corrections_by_hand():
    text = "ship,tag,class_code,maker,model,serial,installed\nA,P,242,Akme,P1,17,2020-01-01"
    given(text)
    unit = Installation.objects.get(serial="17")
    maker, position = unit.model.manufacturer, unit.position
    maker.name, position.tag, unit.serial, unit.installed = "Acme", "P-1", "71", date(2020, 2, 1)
    position.equipment_class = EquipmentClass.objects.get(code="252")
    for record in (maker, position, unit):
        services.save(record, user=None)
    result = given(text)
    assert result.import_id is None
    assert any("corrected by hand" in warning.cause for warning in result.warnings)


def test_like_warnings_are_listed_once_with_their_count():
    result = given("ship,tag,date\n" + "".join(f"A,DG1,2024-03-{day:02}\n" for day in range(1, 21)))
    assert [(group.times, group.rows[:2]) for group in result.alike] == [(20, [2, 3])]


def test_the_export_loads_back_with_every_job_and_rate(tmp_path):
    rows = "A,DG1,2025-03-14,W1,overhaul,done,Seal; large,2,10,EUR,,5\n" + job(order="W2")
    first = given("currency,rate\nUSD,1\nEUR,2", JOBS + rows).import_id
    before = figures()
    files = run_json("export_records", tmp_path)
    assert run_json("import_records", *files)["import"] is None
    undo(first, user=None)
    run("import_records", *files)
    assert figures() == before
    assert MaintenanceRecord.objects.get(status=Status.ACCEPTED).parts_used == [part_used("Seal; large", "", 2)]


@pytest.mark.parametrize("name", ["Seal", "2 x 4 bracket", 'Hose; 1" [long]', "? × odd"])
@pytest.mark.parametrize(("number", "quantity"), [("", None), ("G-17", 2.5), ("G-17", None)])
def test_parts_used_survive_being_text(name, number, quantity):
    lines = [part_used(name, number, quantity)] * 2
    assert read_parts(parts_text(lines)) == lines

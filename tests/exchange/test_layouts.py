"""Files as people keep them give the records that a clean one gives."""

from datetime import date

import pytest

from fleet.exchange.choices import Choices, TableChoices
from fleet.register.models import Installation, Position, Ship
from fleet.reports.models import MeterReading
from tests.exchange.stored import EQUIPMENT, acts, given, periods, refused
from tests.files.books import ods, xls, xlsx
from tests.support import run_json

pytestmark = pytest.mark.django_db
QUARTERS = [("DG1", "2025-01-01", "2025-03-31", 412.5), ("DG1", "2025-04-01", "2025-06-30", 1200)]
MONTHS = [("DG1", "2025-01-01", "2025-01-31", 412.5), ("DG1", "2025-02-01", "2025-02-28", 600)]


@pytest.mark.parametrize(
    "text",
    [
        "ship;tag;quarter;hours\nA;DG1;1.25;412,5\nA;DG1;2.25;1 200",
        "Running Hours,QTR,Equipment,Vessel\n412.5,Q1 2025,dg1,a\n1200,Q2 2025,DG1 ,A",
        "Судно;Оборудование;Год;Квартал;Наработка, ч\nA;DG1;2025;I;412,5\nA;DG1;2025;II;1200\nИтого;;;;1612,5",
        "ship,tag,from,to,hours\nA,DG1,01/01/2025,31/03/2025,412:30\nA,DG1,01/04/2025,30/06/2025,1200",
        "ship,tag,2025Q1,2025Q2,2025Q3,Total\nA,DG1,412.5,1200,,1612.5",
        "Ship,Item,2025,\n,,Q1,Q2\nA,DG1,412.5,1200",
        "Vessel,Tag,Name,Class,Maker,Model,2025Q1,2025Q2\nA,DG1,Genset,231,X,Y,412.5,1200",
        "ship,tag,quarter,hours,Total running hours\nA,DG1,2025Q1,412.5,9412.5\nA,DG1,2025Q2,1200,10612.5",
        "Hours run\n,,2025,\nShip,Item,Q1,Q2\nA,DG1,412.5,1200",
        'ship,tag,quarter,"Hours, thousands"\nA,DG1,2025Q1,0.4125\nA,DG1,2025Q2,1.2',
    ],
)
def test_quarters(text):
    given(EQUIPMENT, text)
    assert periods() == QUARTERS


@pytest.mark.parametrize(
    "content",
    [
        "ship,tag,month,hours\nA,DG1,2025-01,412.5\nA,DG1,Feb 2025,600",
        "Судно;Механизм;Год;Январь;Февраль;Всего\nA;DG1;2025;412,5;600;1012,5",
        "ship,tag,Jan-25,Feb-25,2025Q1\nA,DG1,412.5,600,1012.5",
        pytest.param(
            xlsx({"S": [["ship", "tag", date(2025, 1, 1), date(2025, 2, 1)], ["A", "DG1", 412.5, 600]]}), id="x"
        ),
    ],
)
def test_months(content):
    given(EQUIPMENT, content)
    assert periods() == MONTHS


def test_months_without_their_year_ask_for_it():
    text = "ship,tag,Jan,Feb\nA,DG1,412.5,600"
    assert refused(EQUIPMENT, text).tables[1].missing == ["year"]
    given(EQUIPMENT, text, choices=Choices(TableChoices(constants={"year": "2025"})))
    assert periods() == MONTHS


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_workbook_of_several_sheets(write):
    sheets = {
        "Отказы": [
            ["Журнал отказов"],
            ["Судно", "Оборудование", "Дата отказа", "Признак", "Причина", "Время восстановления"],
            ["Нева", "ДГ1", date(2025, 2, 1), 40, 0, "11 ч 57 мин"],
            [None, "ДГ1", "13.02.2025", None, "610", "1:30"],
        ],
        "Notes": [["Kept by the chief engineer"]],
        "Реестр": [[], ["Судно", "Обозначение", "Класс", "ИМО"], ["Нева", "ДГ1", 231, 9074729]],
    }
    given(write(sheets, merged=[(2, 3, 0)]))
    assert Ship.objects.get().imo == "9074729"
    assert acts("date", "symptom__code", "cause__code", "restoration_hours") == [
        (date(2025, 2, 1), "040", "000", 11.95),
        (date(2025, 2, 13), None, "610", 1.5),
    ]


def test_names_stand_for_codes():
    given("ship,tag,class_code\nA,DG1,231", "ship,tag,date,cause_code\nA,DG1,2025-01-01,610")
    cause, name = acts("cause__name_ru")[0], Position.objects.get().equipment_class.name_en
    given(f'ship,tag,class\nB,DG1,"{name.upper()}"', f'ship,tag,date,cause\nB,DG1,2025-01-01,"{cause}"')
    assert acts("position__equipment_class__code", "cause__code") == [("231", "610")] * 2


@pytest.mark.parametrize(
    ("heading", "hours"),
    [("Repair time (min)", 1.5), ("Простой, сут", 2160), ("Repair time (h:min)", 90), ("restoration_hours", 90)],
)
def test_a_headings_unit_is_obeyed(heading, hours):
    result = given(EQUIPMENT, f"ship;tag;date;{heading}\nA;DG1;2025-01-01;90")
    assert acts("restoration_hours") == [hours]
    assert any("multiplied" in warning.cause for warning in result.warnings) == (hours != 90)


def test_a_name_left_out_under_its_first_row_is_filled_only_on_request():
    text = "ship,tag,quarter,hours\nA,DG1,2025Q1,412.5\n,,2025Q2,1200"
    assert refused(EQUIPMENT, text).questions == ["fill_down"]
    given(EQUIPMENT, text, choices=Choices(TableChoices(fill_down=True)))
    assert periods() == QUARTERS


def test_an_empty_cell_is_not_reported():
    given(EQUIPMENT, "ship,tag,quarter,hours\nA,DG1,2025Q1,500\nA,DG2,2025Q1,")
    assert periods() == [("DG1", "2025-01-01", "2025-03-31", 500)]


def test_readings_out_of_order():
    given(EQUIPMENT, "ship,tag,date,meter\nA,DG1,2025-03-31,1000\nA,DG1,2025-09-30,2500\nA,DG1,2025-06-30,1600")
    assert run_json("indicators", "--to", "2025-06-30")[0]["hours"] == 600
    assert run_json("indicators", "--from", "2025-07-01")[0]["hours"] == 900


def test_a_replaced_meter_is_queried_until_it_is_recorded():
    def readings(change):
        return (
            f"ship,tag,date,meter,new_meter\nA,DG1,2024-12-31,9000\nA,DG1,2025-03-31,9800\n{change}A,DG1,2025-09-30,700"
        )

    failures = "ship,tag,date\nA,DG1,2025-02-01\nA,DG1,2025-08-01"
    assert "meter falls" in refused(EQUIPMENT, readings(""), failures).problems[0].cause
    given(EQUIPMENT, readings("A,DG1,2025-06-30,10000,0\n"), failures)
    (row,) = run_json("indicators")
    assert [round(row[name]) for name in ("hours", "mtbf", "mtbf_lower", "mtbf_upper")] == [1700, 850, 270, 4784]


def test_a_meter_for_each_month_is_read_at_its_end():
    given(EQUIPMENT, "ship,tag,Jan 2025\nA,DG1,9000", choices=Choices(TableChoices(columns={"*": "meter"})))
    assert list(MeterReading.objects.values_list("date", "meter")) == [(date(2025, 1, 31), 9000)]


def test_a_renewal_ends_the_unit_before_it():
    given("ship,tag,class_code,model,installed\nA,DG1,231,Old,2020-01-01")
    given("ship,tag,class_code,model,installed\nA,DG1,231,New,2024-05-01")
    units = Installation.objects.order_by("installed").values_list("model__name", "removed")
    assert list(units) == [("Old", date(2024, 5, 1)), ("New", None)]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A,DG1,2025Q1,2161", "more than the 2160 h"),
        ("A,DG1,2025Q1,5\nA,DG1,2025Q1,6", "another value"),
        ("A,DG1,2025Q1,5\nA,DG1,2025Q1,5", "repeats"),
        ("A,DG1,2025Q1,1.234", "decimals or for thousands"),
        ("A,DG1,,5", "period"),
    ],
)
def test_hours_that_cannot_be_are_refused(rows, cause):
    assert cause in refused(EQUIPMENT, f"ship,tag,quarter,hours\n{rows}").problems[0].cause


def test_numbers_that_are_labels_survive_a_spreadsheet():
    equipment = "ship;tag;class_code;imo;time_basis\nA;DG1;231.0;9 074 729;Running."
    given(equipment, "ship,tag,date,position,conditions\nA,DG1,2025-01-01,4.0,338.0")
    assert acts("position__ship__imo", "part_position", "conditions") == [("9074729", "4", "338")]


def test_a_sheet_named_by_its_year():
    given(EQUIPMENT, xlsx({"Hours 2025": [["ship", "tag", "Jan", "Feb"], ["A", "DG1", 412.5, 600]]}))
    assert periods() == MONTHS


def test_a_financial_year_is_not_taken_for_a_calendar_one():
    assert "two years" in refused(EQUIPMENT, "ship,tag,year,Nov,Dec,Jan\nA,DG1,2024,5,6,7").problems[0].cause


def test_dates_with_hours_are_asked_about_unless_they_are_dates_of_failures():
    assert refused(EQUIPMENT, "ship,tag,date,hours,description\nA,DG1,2025-01-31,500,Leak").questions == ["columns"]
    given(EQUIPMENT, "ship,tag,Failure date,Running hours\nA,DG1,2025-01-31,500")
    assert acts("date") == [date(2025, 1, 31)]


def test_a_year_will_do_for_the_date_installed():
    result = given("ship,tag,class_code,installed\nA,DG1,231,2015")
    assert Installation.objects.get().installed == date(2015, 1, 1)
    assert "first day" in result.warnings[0].cause

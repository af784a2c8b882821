"""Whole exports, against the figures of their generator or their publication."""

import csv
from collections import Counter
from datetime import date

import pytest
from django.core.management import CommandError
from python_calamine import CalamineWorkbook

from fleet.analysis.models import Finding
from fleet.analysis.scanning import scan
from fleet.register.models import Installation, Ship
from fleet.reports.models import FailureAct, MaintenanceRecord, Status
from tests.support import public_data, run, run_json, shared_data, tankers

pytestmark = pytest.mark.django_db


def assert_true_to(truth):
    rows = run_json("indicators", "--by", "manufacturer")
    assert len(rows) == len(truth["makers"])
    for maker in truth["makers"].values():
        (row,) = [row for row in rows if row["group"] in maker["spellings"]]
        assert (row["failures"], row["costs_known"], row["currency"]) == (maker["failures"], maker["failures"], "USD")
        assert row["hours"] == pytest.approx(maker["hours"], abs=1)
        assert row["cost"] == pytest.approx(maker["cost"], abs=1)
        assert row["off_hire_hours"] == pytest.approx(maker["off_hire_hours"])
    kinds = Counter(MaintenanceRecord.objects.filter(status=Status.ACCEPTED).values_list("kind", flat=True))
    assert {**kinds, "failure": FailureAct.objects.filter(status=Status.ACCEPTED).count()} == truth["jobs"]
    fleet = run_json("indicators")
    assert sum(row["failures"] for row in fleet) == truth["jobs"]["failure"]
    assert (
        sum(row["planned_jobs"] for row in fleet)
        == sum(truth["jobs"].values()) - truth["jobs"]["failure"] - truth["jobs"]["test"]
    )
    year = [row for row in run_json("indicators", "--by", "year") if row["group"] == "2025"]
    assert sum(row["failures"] for row in year) == truth["year_2025"]["failures"]
    assert sum(row["cost"] or 0 for row in year) == pytest.approx(truth["year_2025"]["cost"], abs=1)
    critical = run_json("indicators", "--critical", "--from", "2025-01-01", "--to", "2025-12-31")
    assert sum(row["failures"] for row in critical) == truth["year_2025"]["critical_failures"]
    fleet = run_json("review", "--from", "2025-01-01", "--to", "2025-12-31")["fleet"]
    assert {key: fleet[key] for key in truth["year_2025"]} == pytest.approx(truth["year_2025"], rel=1e-5)
    starts = {row["group"].split()[0]: row for row in run_json("standby", "--by", "manufacturer")}
    assert {name: {key: row[key] for key in ("demands", "failures")} for name, row in starts.items()} == truth["starts"]


def test_both_tanker_exports_give_the_truth_and_blame_the_right_makes():
    for month in ("2026-10", "2026-11"):
        files, truth = tankers(month)
        run("import_records", *files, "--accept-suggestions")
        assert_true_to(truth)
    assert run_json("import_records", *files)["import"] is None
    scan()
    blamed = {finding.subject for finding in Finding.objects.filter(kind__in=["manufacturer", "model"])}
    assert blamed == {"L'Estrel", "Minato Kakoki"}
    assert [finding.subject for finding in Finding.objects.filter(kind="fails_to_start")] == ["Ferrant"]


def test_without_the_flag_it_is_refused_by_naming_it():
    with pytest.raises(CommandError, match="--accept-suggestions"):
        run("import_records", *tankers("2026-10")[0])


def test_the_second_export_can_be_undone_and_then_the_first():
    (first, truth), (second, _truth) = tankers("2026-10"), tankers("2026-11")
    numbers = [run_json("import_records", *files, "--accept-suggestions")["import"] for files in (first, second)]
    run("undo_import", numbers[1])
    assert_true_to(truth)
    run("undo_import", numbers[0])
    assert not Ship.objects.exists()


OTHER_COMPANIES = {
    "english": (
        "Ship Ref|Equip. Ref|Equipment Designation|Superior Object|Manufactured By|Model Ref|Serial|"
        "Fitted On|ISM Critical?",
        "Ship Ref|Object|Text|Meter Type|Taken|Counter Total|Was Reset?",
        "Ship Ref|Ticket|Object|Subject|Nature|Progress|Finished On|Narrative|Verdict|Spare Used|"
        "Used Qty.|Effort|Spend|Money|Hire Lost",
        {
            **{"Breakdown": "BRK", "Corrective": "Defect repair", "Unplanned": "Non-routine", "Planned": "Periodic"},
            **{"PMS": "Sched. maint.", "Inspection": "Class survey", "Overhaul": "O/H", "Test": "Function test"},
            **{"Done": "Signed off", "Cancelled": "Rejected", "OK": "Sat.", "Failed": "NOK"},
        },
    ),
    "russian": (
        "Судно|Код узла|Наименование узла|Вышестоящий узел|Изготовитель|Тип|Заводской №|Дата установки|Критичное",
        "Судно|Код узла|Наименование узла|Тип счётчика|Дата показания|Текущее значение|Счётчик обнулён",
        "Судно|№ наряда|Код узла|Название работы|Характер работы|Статус|Дата выполнения|Отчёт|Результат|"
        "Запчасть|Кол-во|Чел.-часы|Сумма затрат|Валюта|Офф-хайр, ч",
        {
            **{"Breakdown": "Поломка", "Corrective": "Устранение дефекта", "Unplanned": "Внеплановая"},
            **{"Planned": "Плановое ТО", "PMS": "Регламент", "Inspection": "Освидетельствование"},
            **{"Overhaul": "Моточистка", "Test": "Пробный пуск", "Done": "Выполнена", "Cancelled": "Отменена"},
            **{"OK": "Удовл.", "Failed": "Неудовл.", "Running Hours": "Наработка", "Y": "Да", "N": "Нет"},
        },
    ),
}  # fmt: skip


@pytest.mark.parametrize("company", OTHER_COMPANIES)
def test_another_companys_headings_and_words(company, tmp_path):
    (*books, rates), truth = tankers("2026-10")
    *headings, words = OTHER_COMPANIES[company]
    for book, titles in zip(books, headings, strict=True):
        rows = CalamineWorkbook.from_path(book).get_sheet_by_index(0).to_python()[3:]
        with (tmp_path / f"{book.stem}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([titles.split("|"), *([words.get(cell, cell) for cell in row] for row in rows)])
    run("import_records", *tmp_path.glob("*.csv"), rates, "--accept-suggestions")
    assert_true_to(truth)


def test_the_excavators_load_with_their_cost_and_service_dates():
    run("import_records", public_data("excavators.csv"), "--accept-suggestions")
    (row,) = run_json("indicators")
    assert (row["failures"], row["cost"]) == (5217, pytest.approx(13_527_379.53))
    assert row["cost"] + row["planned_cost"] == pytest.approx(17_506_162.76)
    served = {unit.position.tag: (unit.installed, unit.removed) for unit in Installation.objects.all()}
    assert served["A"] == (date(2003, 12, 5), date(2008, 12, 8))
    assert served["B"][1] == date(2005, 9, 10)
    assert served["E"][0] == date(2006, 2, 17)


def test_the_excavators_exact_repeats_can_be_dropped():
    result = run_json("import_records", public_data("excavators.csv"), "--accept-suggestions", "--drop-repeats")
    assert result["jobs"]["repeats"] == 358
    assert FailureAct.objects.count() + MaintenanceRecord.objects.count() == 5485 - 358


@pytest.mark.parametrize("flags", [[], ["--accept-suggestions"]])
def test_a_later_equipment_table_sets_a_logs_service_dates(flags):
    folder = shared_data("untidy/log-asset-service-dates")
    period = ["--observed-from", "2015-01-01", "--observed-to", "2024-12-31"]
    first = run_json("import_records", folder / "log.csv", *period, *flags)
    assert any("Crane 2" in text for text in [*first["accepted"], *(w["cause"] for w in first["warnings"])])
    run("import_records", folder / "equipment.csv")
    # 3653 days and 120 failures; 1461 days and 48.
    assert [row["mtbf"] for row in run_json("indicators", "--by", "equipment")] == pytest.approx([730.6, 730.5])
    scan()
    assert not Finding.objects.exists()

import csv

import openpyxl
import pytest
from django.core.management import CommandError

from fleet.exchange.models import Import
from fleet.register.models import EquipmentModel, Installation, Manufacturer, Part, Ship
from tasks.embedded import run_due_jobs
from tasks.work.findings import scan_for_findings
from tasks.work.spares import plan_spares
from tests.exchange.stored import EQUIPMENT, acts, given, periods
from tests.support import BLACK_SEA, run, run_json

pytestmark = pytest.mark.django_db
AWKWARD = (
    "ship,tag,name,class_code,manufacturer,model,serial,installed,parent,power_kw\n"
    "=Нева,-1,@home,231,+Maker,007,S1,2020-01-01,,1.1250\n=Нева,-1,@home,231,Other,M2,S2,2025-03-01,,\n"
    "=Нева,T1,Turbocharger,231,,,,,-1,\n=Нева,P1,,242,,,,,,",
    "ship,tag,start,end,hours,date,meter,new_meter\n=Нева,-1,2025-01-01,2025-03-31,1.1250\n"
    "=Нева,P1,,,,2025-01-31,900,0\n=Нева,P1,,,,2025-02-28,0:20",
    "ship,tag,date,act,kind,count,symptom_code,consequence,replaced,description\n"
    '=Нева,T1,2025-02-01,001,dependent,2,040,Late arrival,no,"=1+1\n""quoted"", too"\n'
    "=Нева,P1,2025-02-02\n=Нева,P1,2025-02-02",
    "model,part,per_item,part_number\n007,-Ring,4,0012",
)


def test_undo_leaves_the_installation_empty():
    number = run_json("import_records", *BLACK_SEA)["import"]
    run_due_jobs()
    plan_spares()
    scan_for_findings()
    assert run_json("indicators")
    run("undo_import", number)
    assert not any(model.objects.exists() for model in (Ship, EquipmentModel, Manufacturer, Part))
    assert run_json("indicators") == []
    with pytest.raises(CommandError, match="No loaded import"):
        run("undo_import", number)


def test_undo_restores_what_was_changed():
    given(EQUIPMENT, "ship,tag,quarter,hours\nA,DG1,2025Q1,5")
    renewal = "ship,tag,class_code,model,serial,installed\nA,DG2,231,,S1,\nA,DG2,231,New,S2,2025-01-01"
    run("undo_import", given(renewal, "ship,tag,quarter,hours\nA,DG1,2025Q1,6\nA,DG1,2025Q2,7").import_id)
    assert [period[3] for period in periods()] == [5]
    assert list(Installation.objects.values_list("serial", "removed")) == [("", None)] * 2
    assert run_json("indicators")[0]["hours"] == 5


@pytest.mark.parametrize("later", ["A,DG1,2025Q1,6", "A,DG1,2025Q2,7"])
def test_an_import_that_another_rests_on_is_undone_after_it(later):
    first = given(EQUIPMENT, "ship,tag,quarter,hours\nA,DG1,2025Q1,5").import_id
    second = given(f"ship,tag,quarter,hours\n{later}").import_id
    before = periods()
    with pytest.raises(CommandError, match=f"mport {second}"):
        run("undo_import", first)
    assert periods() == before
    run("undo_import", second)
    run("undo_import", first)
    assert not Ship.objects.exists()


def test_a_ship_with_a_crew_is_not_removed(crew):
    with pytest.raises(CommandError, match="Users are assigned"):
        run("undo_import", Import.objects.get().pk)


@pytest.mark.parametrize("target", ["tables", "records.xlsx"])
def test_an_export_loads_back_unchanged(tmp_path, target):
    def stored():
        units = Installation.objects.order_by("position__tag", "installed")
        return (
            list(units.values_list("position__ship__name", "position__name", "model__name", "removed", "power_kw")),
            acts("component__tag", "number", "kind", "count", "symptom", "consequence__name_en", "description"),
            list(Part.objects.values_list("name", "part_number")),
            periods(),
            [
                (row["group"], round(row["hours"], 9), row["failures"])
                for row in run_json("indicators", "--by", "equipment")
            ],
        )

    number = given(*AWKWARD).import_id
    before, paths = stored(), run_json("export_records", tmp_path / target)
    assert run_json("import_records", *paths)["import"] is None
    run("undo_import", number)
    run("import_records", *paths)
    assert stored() == before


def test_exported_text_is_no_formula(tmp_path):
    given(*AWKWARD)
    run("export_records", tmp_path)
    run("export_records", tmp_path / "all.xlsx")
    with (tmp_path / "equipment.csv").open(encoding="utf-8-sig") as lines:
        assert list(csv.reader(lines))[1][:5] == ["'=Нева", "'-1", "'@home", "231", "'+Maker"]
    cell = openpyxl.load_workbook(tmp_path / "all.xlsx")["equipment"]["A2"]
    assert (cell.value, cell.data_type) == ("=Нева", "s")

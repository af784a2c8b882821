"""What a file leaves open is named together with the flag that settles it."""

import re
from datetime import date

import pytest
from django.core.management import CommandError

from fleet.register.models import Manufacturer, Position
from tests.exchange.stored import EQUIPMENT, acts, given, periods
from tests.files.books import xlsx
from tests.support import run, run_json

pytestmark = pytest.mark.django_db


@pytest.fixture
def file(tmp_path):
    given(EQUIPMENT)

    def write(content, name="table.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


def test_the_date_order(file):
    path = file("ship,tag,date\nA,DG1,01/02/2025")
    with pytest.raises(CommandError, match=r"(?s)row 2, column date.*--date-order"):
        run("import_records", path)
    run("import_records", path, "--date-order", "mdy")
    assert acts("date") == [date(2025, 1, 2)]


def test_the_decimal_mark(file):
    path = file("ship;tag;quarter;hours\nA;DG1;2025Q1;1,200")
    with pytest.raises(CommandError, match="--decimal"):
        run("import_records", path)
    run("import_records", path, "--decimal", "point")
    assert periods()[0][3] == 1200


def test_a_saved_mapping_reads_the_next_export_unaided(file):
    path = file("OBJ,PER,VAL\nDG1,2025Q1,5")
    with pytest.raises(CommandError, match="--map"):
        run("import_records", path)
    columns = ["--map", "obj=tag", "--map", "PER=quarter", "--map", "Val=hours"]
    run("import_records", path, *columns, "--set", "ship=A", "--save-mapping", "Planner")
    run("import_records", file("VAL,OBJ,PER\n6,DG1,2025Q2"), "--set", "ship=A")
    run("import_records", file("VAL,OBJ,PER,X\n7,DG1,2025Q3,x"), "--set", "ship=A", "--mapping", "Planner")
    assert [period[3] for period in periods()] == [5, 6, 7]


def test_look_alikes_are_named_and_a_merge_is_remembered(file):
    path = file("ship,tag,class_code,maker\nB,1,231,Wärtsilä\nB,2,231,Wartsila\nB,3,231,MAK\nB,4,231,МАК\nB,5,231,MAN")
    found = run_json("import_records", path, "--dry-run")["lookalikes"]
    assert [(like["name"], like["like"]) for like in found] == [("Wartsila", "Wärtsilä"), ("МАК", "MAK")]
    run("import_records", path, "--rename", "manufacturer:Wartsila=Wärtsilä", "--rename", "manufacturer:МАК=MAK")
    given("ship,tag,class_code,maker\nC,1,231,WARTSILA")
    assert sorted(Manufacturer.objects.values_list("name", flat=True)) == ["MAK", "MAN", "Wärtsilä"]


def test_a_class_is_never_guessed_unasked(file):
    path = file("Vessel,Equipment,Maker\nB,Air compressor 1,Luft")
    with pytest.raises(CommandError, match="--suggested-classes"):
        run("import_records", path)
    run("import_records", path, "--suggested-classes")
    assert Position.objects.get(ship__name="B").equipment_class.code == "241"


def test_the_marked_copy_loads_once_it_is_mended(file, tmp_path):
    path = file("Hours\n\nship;tag;quarter;hours\nA;DG1;2025Q1;412,5\nA;DG2;2025Q1;many".encode("utf-16"))
    with pytest.raises(CommandError, match="table-errors"):
        run("import_records", path, "--errors", tmp_path / "out")
    text = (tmp_path / "out/table-errors.csv").read_text("utf-8-sig")
    assert text.splitlines()[4] == "A;DG2;2025Q1;many;hours: “many” is not a number of zero or more."
    run("import_records", file(text.replace(";many;", ";7;")))
    assert [period[3] for period in periods()] == [412.5, 7]


def test_a_workbooks_marked_copy_has_the_same_errors_in_the_same_places(file, tmp_path):
    rows = [
        ["Title"],
        ["ship", "tag", "date", "count"],
        ["A", "DG1", date(2025, 1, 2), 1],
        ["A", "DG9", "2025-01-02", 1],
    ]
    places = []
    for path in (file(xlsx({"S": rows}), "t.xlsx"), tmp_path / "t-errors.xlsx"):
        with pytest.raises(CommandError) as error:
            run("import_records", path, "--errors", tmp_path)
        places.append(re.findall(r"row \d+, column \w+", str(error.value)))
    assert places == [["row 4, column tag"]] * 2

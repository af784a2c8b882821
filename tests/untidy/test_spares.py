"""Spares have the importer's questions, preview, saved answers and undo."""

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from fleet.exchange.undoing import undo
from fleet.register.models import Part
from fleet.spares.models import Movement, PartTerms
from tests.exchange.test_pages import send
from tests.spares.builders import load_spares
from tests.support import run
from tests.untidy.test_cases import stock, used

pytestmark = pytest.mark.django_db


@pytest.fixture
def load(tmp_path):
    def command(text, *flags):
        (tmp_path / "s.csv").write_text(text)
        return run("import_spares", tmp_path / "s.csv", *flags)

    return command


def test_rows_of_one_part_with_nothing_to_tell_them_apart_are_asked_about(load):
    with pytest.raises(CommandError, match=r"(?s)Do they add up.*--rename \"add_up:"):
        load("part,on hand\nSeal,4\nSeal,4")
    load("part,on hand\nSeal,4\nSeal,4", "--accept-suggestions")
    assert stock() == {"Seal": 8}
    load("part,on hand\nSeal,4\nSeal,1")
    assert stock() == {"Seal": 5}


def test_one_number_under_unlike_names_is_asked_about(load):
    table = "part,part no,on hand\nSeal,12,4\nImpeller,12,1"
    with pytest.raises(CommandError, match="Is it that part"):
        load(table)
    load(table, "--rename", "same_part:Impeller = Seal (12)=no")
    assert stock() == {"Seal": 4, "Impeller": 1}


def test_a_heading_is_mapped_once(load):
    load("part,Qty\nSeal,4", "--map", "Qty=on_hand", "--save-mapping", "store")
    load("part,Qty\nSeal,6")
    assert stock() == {"Seal": 6}


def test_an_overlapping_list_replaces_its_own_days_with_a_warning():
    load_spares(a="part,date,issued\nSeal,2025-02-05,4\nSeal,2025-02-20,1")
    warnings = load_spares(b="part,date,issued\nSeal,2025-02-20,3\nSeal,2025-03-05,2").warnings
    assert used() == [7, 2]
    assert ["has 5 stored for 2025-02, and 7 replaces it" in warning.cause for warning in warnings] == [True]


def test_undoing_restores_terms_stock_and_consumption_in_order():
    first = load_spares(all="part,price,on hand,2025-01\nSeal,10,4,3").result.import_id
    second = load_spares(all="part,price,on hand,2025-01,2025-02\nSeal,12,9,5,1\nRing,1,1,1,1").result.import_id
    with pytest.raises(ValidationError, match=f"import {second}"):
        undo(first, user=None)
    undo(second, user=None)
    assert (stock(), used(), PartTerms.objects.get().price, Part.objects.count()) == ({"Seal": 4}, [3], 10, 1)
    undo(first, user=None)
    assert (used(), Part.objects.count(), Movement.objects.count()) == ([], 0, 0)


def test_the_preview_stores_nothing_and_keeps_the_answers(technical, client_of):
    file = SimpleUploadedFile("stock.csv", b"part,Qty\nSeal,4\nSeal,3")
    page = client_of(technical).post("/spares/import/", {"files": file, "preview": ""}, follow=True)
    page = send(page, "check", **{"t0-c1": "on_hand"})
    assert "Add up the rows of one part in stock.csv" in page.text and not Part.objects.exists()
    assert "Open the order plan" in send(page, "load").text
    assert stock() == {"Seal": 7}

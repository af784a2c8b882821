"""A company exports its whole history again, with a few rows added or mended."""

import pytest

from fleet.exchange.choices import Choices
from fleet.exchange.loading import spool
from fleet.reports.models import HoursRecord
from tests.exchange.stored import EQUIPMENT, acts, given, periods, refused

pytestmark = pytest.mark.django_db
HEADINGS = "ship,tag,date,description,restoration_hours\n"
LEAK, NOISE = "A,DG1,2025-01-10,Leak,2\n", "A,DG1,2025-02-10,Noise,\n"


@pytest.fixture(autouse=True)
def first_export(db):
    given(EQUIPMENT, HEADINGS + LEAK + NOISE)


def test_only_the_new_rows_are_added():
    counts = given(HEADINGS + "A,DG2,2025-03-10,Smoke,1\n" + NOISE + LEAK).counts["failures"]
    assert counts == {"created": 1, "changed": 0, "unchanged": 2}


def test_fewer_columns_are_the_same_failures():
    assert given("ship,tag,date\nA,DG1,10.01.2025\nA,DG1,10.02.2025").import_id is None


def test_a_mended_row_corrects_its_failure():
    result = given(HEADINGS + LEAK + "A,DG1,2025-02-10,Noise,4")
    assert acts("restoration_hours") == [2, 4]
    assert [change[1:] for change in result.changes] == [("restoration, h", "", "4")]


@pytest.mark.parametrize(("answer", "texts"), [("correct", ["Fire", "Noise"]), ("add", ["Leak", "Noise", "Fire"])])
def test_a_row_that_may_be_either_is_asked_about(answer, texts):
    text = HEADINGS + "A,DG1,2025-01-10,Fire,9"
    assert refused(text).questions == ["similar"]
    given(text, choices=Choices(similar=answer))
    assert acts("description") == texts


def test_a_row_that_is_gone_stays_with_a_warning():
    given(HEADINGS + LEAK + NOISE + "A,DG1,2025-03-10,Smoke,1")
    result = given(HEADINGS + LEAK + "A,DG1,2025-03-10,Smoke,1")
    assert any("no longer in it" in warning.cause for warning in result.warnings)
    assert len(acts("pk")) == 3


def test_hours_that_a_crew_reported_are_not_overwritten():
    given("ship,tag,quarter,hours\nA,DG1,2025Q1,5")
    HoursRecord.objects.update(imported_in=None)
    assert "reported" in refused("ship,tag,quarter,hours\nA,DG1,2025Q1,6").problems[0].cause


def test_rows_that_pass_through_the_disk_all_arrive(monkeypatch):
    monkeypatch.setattr(spool, "ITEMS_IN_MEMORY", 3)
    rows = [f"{ship},{tag},2025Q{n},{n}" for n in (1, 2, 3, 4) for ship, tag in (("A", "DG1"), ("B", "P1"))]
    given("ship,tag,class_code\nB,P1,242", "\n".join(["ship,tag,quarter,hours", *rows]))
    assert [(tag, hours) for tag, _start, _end, hours in periods()] == [
        (t, n) for t in ("DG1", "P1") for n in (1, 2, 3, 4)
    ]

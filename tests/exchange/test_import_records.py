import pytest
from django.core.management import CommandError

from fleet.accounts.models import AuditEntry
from fleet.files.reading import Refused
from fleet.register.changes import stale_ship_ids
from fleet.register.models import Ship, ShipVersion
from fleet.reports.models import FailureAct, HoursRecord
from tests.support import BLACK_SEA, load, run, run_json

pytestmark = pytest.mark.django_db
EQUIPMENT = "ship,tag,class_code\nA,DG1,231"


def test_loading_the_same_files_again_changes_nothing(black_sea):
    result = run_json("import_records", *reversed(BLACK_SEA))
    assert {(counts["created"], counts["changed"]) for counts in result["tables"].values()} == {(0, 0)}
    assert FailureAct.objects.count() == 56
    assert stale_ship_ids() == []


def test_the_lensovets_hours_earn_a_warning():
    warnings = run_json("import_records", *BLACK_SEA)["warnings"]
    assert any("2336 h" in warning["cause"] and "3000 h" in warning["cause"] for warning in warnings)


def test_a_dry_run_stores_nothing():
    assert run_json("import_records", *BLACK_SEA, "--dry-run")["tables"]["equipment"]["created"] == 12
    assert not Ship.objects.exists()


def test_every_error_names_its_place_and_nothing_is_loaded():
    with pytest.raises(Refused) as refusal:
        load(
            e=EQUIPMENT,
            h="ship,tag,quarter,hours\nA,DG1,2025Q1,many\nA,DG9,2025Q1,5",
            f="ship,tag,date\nB,DG1,2025-01-01",
        )
    assert [problem[:3] for problem in refusal.value.problems] == [
        ("f.csv", 2, "ship"),
        ("h.csv", 2, "hours"),
        ("h.csv", 3, "tag"),
    ]
    assert not Ship.objects.exists()


def test_a_missing_file_is_named():
    with pytest.raises(CommandError, match=r"absent\.csv: No such file"):
        run("import_records", "absent.csv")


def test_identical_failure_rows_are_two_failures_with_a_warning():
    files = {"e": EQUIPMENT, "f": "ship,tag,date\nA,DG1,2025-01-01\nA,DG1,2025-01-01"}
    assert any("identical" in warning.cause for warning in load(**files).warnings)
    load(**files)
    assert FailureAct.objects.count() == 2


def test_a_numbered_act_is_corrected_in_place():
    load(e=EQUIPMENT, f="ship,tag,date,act,restoration_hours\nA,DG1,2025-01-01,2.001.25,3")
    load(f="ship,tag,date,act,restoration_hours\nA,DG1,2025-01-01,2.001.25,4")
    assert FailureAct.objects.get().restoration_hours == 4


def test_a_correction_is_audited_and_touches_only_its_ship(two_ships):
    versions = dict(ShipVersion.objects.values_list("ship__name", "changed"))
    load(h="ship;tag;quarter;hours\nAurora;DG1;2025Q1;412,5")
    entry = AuditEntry.objects.get(model=HoursRecord._meta.label_lower)
    assert (entry.before, entry.after) == ({"hours": 2000}, {"hours": 412.5})
    assert dict(ShipVersion.objects.values_list("ship__name", "changed")) == {
        **versions,
        "Aurora": versions["Aurora"] + 1,
    }


def test_site_stands_for_ship():
    load(e="site,tag,class_code\nDepot,DG1,231", h="site,tag,quarter,hours\nDepot,DG1,2025Q1,5")
    assert Ship.objects.get().kind == Ship.Kind.SITE

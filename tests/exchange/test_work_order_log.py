from datetime import date

import pytest

from fleet.exchange.choices import Choices
from fleet.register.models import Position
from tests.exchange.stored import acts, given, refused
from tests.support import run_json

pytestmark = pytest.mark.django_db
LOG = "Date,Asset,Text\n2025-02-01,Ballast pump 1,Leak\n2025-03-01,Ballast pump 1,Noise\n2025-04-01,Crane,Brake"
YEAR = Choices(observed_from=date(2025, 1, 1), observed_to=date(2025, 12, 31))


def test_a_log_needs_its_period_of_observation():
    result = refused(LOG)
    assert result.questions == ["observed"]
    assert "from 1 Feb 2025 to 1 Apr 2025" in result.problems[0].cause


def test_a_log_gives_rates_on_calendar_time_and_loads_once():
    given(LOG, choices=YEAR)
    assert given(LOG, choices=YEAR).import_id is None
    (row,) = run_json("indicators")
    assert (row["time_basis"], row["failures"], row["hours"]) == ("calendar", 3, 2 * 8760)
    assert dict(Position.objects.values_list("tag", "equipment_class__code")) == {
        "Ballast pump 1": "252",
        "Crane": "265",
    }


def test_listed_assets_that_never_failed_add_their_hours():
    given("ship,tag,class_code\nA,P1,242\nA,P2,242", "ship,asset,date,text\nA,P1,2025-02-01,Leak", choices=YEAR)
    assert run_json("indicators")[0]["mtbf"] == 2 * 8760


def test_planned_work_is_no_failure():
    given("Date,Asset,Work type\n2025-02-01,Crane,Preventive\n2025-03-01,Crane,Corrective", choices=YEAR)
    assert acts("date") == [date(2025, 3, 1)]

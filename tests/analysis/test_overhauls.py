"""Ten pumps run 20,000 h and are overhauled every 4000 h, for 1000 each time. A failure costs 2000."""

from datetime import date

import numpy as np
import pytest

from fleet.analysis.overhauls.case import Case
from fleet.analysis.pages.labour import labour_by
from fleet.methods.overhaul_intervals import AgeBands, Watched
from fleet.register.models import Position
from fleet.reports.models import ForcedStop, MaintenanceRecord, Status, TechnicalReport
from tests.analysis.test_resources import pumps_with_seals
from tests.support import dashboard_text, load

pytestmark = pytest.mark.django_db
TAGS = [f"P{number}" for number in range(10)]


def overhauled(*failure_ages):
    """Each of the 40 runs after an overhaul has failures at these ages."""
    starts = [(tag, hours) for tag in TAGS for hours in range(4000, 20_000, 4000)]
    jobs = [f"A,{tag},{hours},overhaul,schedule,1000" for tag, hours in starts]
    jobs += [f"A,{tag},{hours + age},failure,,2000" for tag, hours in starts for age in failure_ages]
    pumps_with_seals(*TAGS, jobs="\n".join(["ship,tag,hours_at_failure,kind,reason,cost", *jobs]))


def test_failures_late_in_a_run_argue_for_a_shorter_interval_and_nothing_is_said_of_a_longer(
    scope_of, manager, client_of
):
    overhauled(3500)
    case = Case(scope_of(model="M"))
    costs = {each.hours: each.outcome and each.outcome.cost.estimate for each in case.candidates}
    assert costs == pytest.approx({2000: 1000 / 2000, 3000: 1000 / 3000, 4000: 3000 / 4000, 5000: None, 6000: None})
    assert (case.best.hours, case.late.verdict) == (3000, "higher")
    assert case.bands.break_even_rate(4000, case.costs) == pytest.approx(0.75 / 2000)
    client = client_of(manager)
    text = dashboard_text(client, "/dashboards/overhauls", "?model=M&proposed=7000")
    for expected in ("shortening the interval from 4,000 to 3,000 h", "beyond the ages seen", "past 4,000 h"):
        assert expected in text
    assert client.get("/analysis/overhauls.pdf?model=M").content.startswith(b"%PDF")


def test_early_failures_are_told_and_no_shorter_interval_is_advised(scope_of):
    overhauled(100, 1000)
    case = Case(scope_of(model="M"))
    assert (case.early.verdict, case.early.ratio.estimate) == ("higher", pytest.approx(1600 / 400))
    assert case.best is None


def test_a_longer_interval_is_advised_only_while_wear_stays_within_its_limit(scope_of):
    overhauled(1000)
    assert Case(scope_of(model="M"), given_present=3200).best.hours == 4000
    load(m="ship,tag,date,measurement,value,limit\nA,P1,2021-12-01,Gap,0.2,1\nA,P1,2022-07-01,Gap,1.1,1")
    assert Case(scope_of(model="M"), given_present=3200).best is None


def test_the_bounds_on_another_interval_hold_the_truth():
    """Failures by an age t are (t / 4000)² on average, and the runs last from 2000 to 7000 h."""
    random, held = np.random.default_rng(0), 0
    for _ in range(100):
        ends = random.uniform(2000, 7000, 60)
        ages = [end * random.random(random.poisson((end / 4000) ** 2)) ** 0.5 for end in ends]
        runs = [Watched(number // 3, 0, end, own) for number, (end, own) in enumerate(zip(ends, ages, strict=True))]
        change = AgeBands.of(runs, [400, 2000, 3000, 4000, 5000]).outcome(5000, 4000, None).more_failures
        held += change.lower <= 1.25**2 / 5000 - 1 / 4000 <= change.upper
    assert held >= 85


def test_labour_and_forced_stops_are_summed_once(scope_of, sheet_of):
    jobs = """
        ship,tag,date,kind,labour_hours,consequence,restoration_hours
        A,P,2021-03-01,planned,10,,
        A,P,2022-03-01,planned,48,,
        A,Q,2022-04-01,planned,,,
        A,P,2022-05-01,failure,7,4,2
        A,Q,2022-06-01,failure,5,4,1.5
    """
    pumps_with_seals("P", "Q", jobs=jobs)
    MaintenanceRecord.objects.filter(labour_hours=48).update(also_covers="Q")
    pump = Position.objects.get(tag="P")
    report = TechnicalReport.objects.create(
        ship=pump.ship, quarter_index=2022 * 4 + 1, status=Status.ACCEPTED, labour_iv2_hours=100
    )
    for day, hours in ((1, 3), (20, 0.5)):
        ForcedStop.objects.create(
            report=report, position=pump, status=Status.ACCEPTED, date=date(2022, 5, day), duration_hours=hours
        )
    years = [(row.label, str(row.planned), row.other.value, row.repairs.value) for row in labour_by(scope_of(), "year")]
    assert years == [("2021", "10", None, None), ("2022", "48 (1 of 2)", 100, 12)]
    assert [row.maintenance_hours for by in ("ship", "class") for row in labour_by(scope_of(), by)] == [158, 58]
    sheet = sheet_of()
    assert (sheet["forced_stops"]["value"], sheet["forced_stop_hours"]["value"]) == (3, 3 + 0.5 + 1.5)

"""The engine runs 10 h a day through 2024, so a day's hours are known at sight."""

from datetime import date

import numpy as np
import pytest
from scipy import stats

from fleet.exchange.undoing import undo
from fleet.files.reading import Refused
from fleet.indicators.condition_wording import limit_day
from fleet.indicators.wear import series_of
from fleet.methods.wear import wear_trend
from fleet.register.models import Position
from fleet.reports.models import Measurement
from tests.support import load

HEADING = "ship,tag,date,measurement,point,value,units,limit,item_hours\n"


@pytest.fixture
def engine(db):
    load(e="ship,tag,class_code\nA,ME,211", h="ship,tag,start,end,hours\nA,ME,2024-01-01,2024-12-31,3660")
    return Position.objects.get(tag="ME")


def measured(*values, limit=1):
    days = ("2024-04-09", "2024-07-18", "2024-10-26", "2024-12-15")
    rows = zip(days, values, (1000, 2000, 3000, 3500), strict=False)
    return load(m=HEADING + "\n".join(f"A,ME,{day},Liner wear,3,{value},mm,{limit},{at}" for day, value, at in rows))


@pytest.mark.parametrize(("values", "limit"), [((0.2, 0.4, 0.6), 1), ((9.8, 9.6, 9.4), 9)])
def test_the_limit_is_reached_at_the_rate_of_wear(engine, values, limit):
    measured(*values, limit=limit)
    (series,) = series_of(Measurement.objects.all())
    assert series.limit_hours.estimate == pytest.approx(5000)
    assert abs(limit_day(series) - date(2025, 5, 14)).days <= 1  # 1340 h after the end of 2024


def test_a_step_back_starts_a_new_part(engine):
    measured(0.7, 0.9, 0.1, 0.2)
    (series,) = series_of(Measurement.objects.all())
    assert (series.renewal_inferred, series.limit_hours.estimate) == (date(2024, 10, 26), pytest.approx(7500))


def test_the_rate_is_that_of_least_squares_with_bounds_at_least_as_wide():
    hours, values = [0, 1000, 2500, 3000, 4200], [0.02, 0.09, 0.27, 0.29, 0.44]
    line, rate = stats.linregress(hours, values), wear_trend(hours, values).rate
    assert rate.estimate == pytest.approx(line.slope)
    assert rate.upper - rate.estimate >= stats.t.ppf(0.95, 3) * line.stderr * 0.999


@pytest.mark.parametrize("uneven", [False, True])
def test_the_bounds_hold_the_true_hours_of_the_limit(uneven):
    random, hours, held = np.random.default_rng(1), np.arange(1, 7) * 1000.0, 0
    for _ in range(200):
        path = np.cumsum(random.gamma(1, 0.01, 400)) if uneven else np.arange(1, 401) * 0.01  # by 100 h
        values = path[9:60:10] + (0 if uneven else random.normal(0, 0.02, 6))
        left = wear_trend(hours, values).hours_left(1.2, rising=True)
        held += left.lower <= 100 * (np.searchsorted(path, 1.2) + 0.5) - 6000 <= (left.upper or np.inf)
    assert held >= 170


def test_a_table_loads_once_is_corrected_and_undone(engine):
    first = measured(0.2, 0.4)
    assert measured(0.2, 0.4).counts["measurements"]["unchanged"] == 2
    second = measured(0.2, 0.5)
    assert second.counts["measurements"]["changed"] == 1
    with pytest.raises(Refused, match="recorded in mm"):
        load(m=HEADING + "A,ME,2024-12-01,Liner wear,4,300,µm,1000,")
    for result in (second, first):
        undo(result.import_id, user=None)
    assert not Measurement.objects.exists()


def test_a_crew_enters_a_measurement_on_its_own_ship_only(two_ships, crew, client_of):
    own, other = (Position.objects.get(ship=ship, tag="DG1") for ship in two_ships)
    client = client_of(crew)
    for day, value in (("2025-01-10", -0.1), ("2025-03-10", -0.2), ("2025-03-10", -0.3)):
        form = {"date": day, "quantity": "Deflection", "value": value, "limit": -0.5, "units": "mm"}
        page = client.post(f"/equipment/{own.pk}/measurements/new/", form, follow=True)
    assert "measured on that day already" in page.text
    assert "The first to its limit is Deflection" in client.get(f"/equipment/{own.pk}/measurements/").text
    assert "Deflection" in client.get(own.get_absolute_url()).text
    assert client.post(f"/equipment/{other.pk}/measurements/new/", form).status_code == 404

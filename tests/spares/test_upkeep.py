from datetime import date

import numpy as np
import pytest
from django.utils import timezone
from scipy import stats

from fleet.methods.life import Lives, fit_weibull
from fleet.methods.renewal import coarsened
from fleet.register.models import EquipmentModel, Position, Ship
from fleet.reports.models import MaintenanceRecord
from fleet.spares import maintenance, wear
from fleet.spares.extracts import Extracts
from fleet.spares.models import MaintenancePlan, Resource
from fleet.spares.renewal import renewal_plan
from tests.spares.builders import ago, line, load_spares
from tests.support import load

VALVE = stats.weibull_min(4, scale=20_000)


@pytest.fixture
def engines(store):
    """40 engines that ran 16 000 h in the last four years. Their valves wear out; their seals fail at random."""
    random, failures = np.random.default_rng(3), []
    for engine in range(40):
        for name, shape, scale in (("Valve", 4, 20_000), ("Seal", 1, 60_000)):
            for position in range(1, 7):
                lives = np.cumsum(scale * random.weibull(shape, 6))
                failures += [f"A,E{engine},{at:.0f},{name},{position},yes" for at in lives[lives < 16_000]]
    load(
        equipment="ship,tag,class_code,model\n" + "\n".join(f"A,E{n},211,M" for n in range(40)),
        parts="model,part,per_item\nM,Valve,6\nM,Seal,6",
        hours="ship,tag,start,end,hours\n"
        + "\n".join(f"A,E{n},{ago(48)},{timezone.localdate()},16000" for n in range(40)),
        failures="ship,tag,hours_at_failure,part,position,replaced\n" + "\n".join(failures),
    )


def test_a_wearing_part_is_planned_from_the_ages_of_those_fitted(engines, store, monkeypatch):
    valve, seal = line("Valve"), line("Seal")
    assert (valve.outlook.basis, seal.outlook.basis) == ("wear", "history")
    # About 160 valves of 16 000 h are left, and the true law fails 45 % of them in the next 4000 h.
    old = 240 * VALVE.sf(16_000)
    assert valve.outlook.mean == pytest.approx(old * (1 - VALVE.sf(20_000) / VALVE.sf(16_000)), rel=0.2)
    assert valve.stock > 2 * valve.standard_stock

    monkeypatch.setattr(wear, "MOST_SIMULATED_PARTS", 60)
    sampled = line("Valve").outlook
    assert sampled.mean == pytest.approx(valve.outlook.mean, rel=0.05)
    assert sampled.variance == pytest.approx(valve.outlook.variance, rel=0.6)
    [found] = wear.wear_of(Extracts(store), [valve.outlook.part_id])
    assert found.demand(timezone.localdate(), [12], np.array([False])).mean[0] == 0


def test_a_wearing_part_has_an_age_of_least_cost_and_another_runs_to_failure(engines, store, client_of, manager):
    assert [row.advice for row in maintenance.replacements(store)] == ["no_costs", "no_wear"]
    load_spares(terms="part,planned_replacement_cost,failure_cost\nValve,100,1000\nSeal,100,1000")
    valve, seal = maintenance.replacements(store)
    true_age = 20_000 * (100 / (900 * 3)) ** 0.25  # Glasser's approximation: η (Cp / ((Cf − Cp)(β − 1)))^(1/β)
    assert valve.age_lower < true_age < valve.age_upper
    assert valve.policy.age == pytest.approx(true_age, rel=0.1)
    assert (seal.advice, seal.policy) == ("no_wear", None)
    client = client_of(manager)
    assert "run to failure" in client.get("/spares/maintenance/").text
    assert [row["age_hours"] for row in client.get("/api/v1/spares/replacement-ages/").json()] == [
        valve.policy.age,
        None,
    ]


def test_a_coarsened_sample_has_the_same_law():
    random = np.random.default_rng(1)
    life, entry = 1000 * random.weibull(2, 30_000), random.uniform(0, 500, 30_000)
    end = entry + random.uniform(100, 1000, 30_000)
    lives = Lives.of(np.minimum(life, end)[life > entry], (life <= end)[life > entry], entry[life > entry])
    small = coarsened(lives)
    assert (small.size, small.failures) == (lives.size, lives.failures) and len(small.time) < 2000
    exact, near = fit_weibull(lives), fit_weibull(small)
    assert near.shape.estimate == pytest.approx(exact.shape.estimate, rel=0.003)
    assert near.scale.estimate == pytest.approx(exact.scale.estimate, rel=0.003)


def test_formula_9_gives_the_actual_interval_and_the_yearly_labour(two_ships, store, client_of, manager):
    model = EquipmentModel.objects.get(name="N6")
    MaintenancePlan.objects.create(model=model, work="Oil change", interval_hours=400, labour_hours=2)
    item = Position.objects.get(ship=two_ships[0], tag="DG1")
    for hours, labour, status in ((100, 2, "accepted"), (590, 3, "accepted"), (700, 9, "draft"), (1100, 4, "accepted")):
        MaintenanceRecord.objects.create(
            position=item,
            date=date(2025, 2, 1),
            work="oil change",
            item_hours=hours,
            labour_hours=labour,
            status=status,
        )
    client, yearly_hours = client_of(manager), 2000 / 90 * 365.25
    [work] = client.get("/api/v1/spares/maintenance/").json()
    assert (work["times_done"], work["interval_hours"], work["verdict"]) == (3, 500, "later")
    assert work["yearly_labour_hours"] == pytest.approx(3 * yearly_hours / 500)
    assert work["planned_yearly_labour_hours"] == pytest.approx(2 * yearly_hours / 400)
    assert "later than planned" in client.get("/spares/maintenance/").text
    assert "1,100" in client.get("/spares/maintenance/", {"model": model.pk, "work": "Oil change"}).text


def test_renewals_follow_the_resource_left(engines, store, client_of, manager):
    assert renewal_plan(store).items == []
    Resource.objects.create(model=EquipmentModel.objects.get(), resource_hours=30_000, renewal_cost=1000)
    found = renewal_plan(store)
    assert (found.items[0].left_hours, found.items[0].years_left) == pytest.approx((14_000, 3.5), rel=0.03)
    life = stats.weibull_min(5, scale=30_000 / stats.weibull_min(5).mean())
    ages = 16_000 + found.items[0].usage.yearly_hours * np.arange(6)
    expected = -40 * np.diff(life.sf(ages)) / life.sf(16_000)
    assert [year.expected for year in found.years] == pytest.approx(expected, rel=0.1)
    assert all(year.lower <= year.expected <= year.upper for year in found.years)
    assert found.total.cost == pytest.approx(1000 * found.total.expected)
    client = client_of(manager)
    assert "renewals in the next five years" in client.get("/spares/renewal/").text
    assert client.get("/api/v1/spares/renewal/").json()["total"]["upper"] == found.total.upper

    Ship.objects.update(withdrawn=ago(-12))
    assert [year.expected for year in renewal_plan(store).years[1:]] == [0] * 4


def test_the_fleets_own_renewals_set_the_resource(store):
    lives = [4000, 4500, 5000, 5500, 6000, 5200]
    units = [f"A,P{n},242,M,2020-01-01,2020-12-31\nA,P{n},242,M,2021-01-01," for n in range(6)]
    hours = [f"A,P{n},2020-01-01,2020-12-31,{h}\nA,P{n},2021-01-01,2021-12-31,100" for n, h in enumerate(lives)]
    load(
        equipment="ship,tag,class_code,model,installed,removed\n" + "\n".join(units),
        hours="ship,tag,start,end,hours\n" + "\n".join(hours),
    )
    shape, _location, scale = stats.weibull_min.fit(lives, floc=0)
    item = renewal_plan(store).items[0]
    assert item.resource_from == "observed"
    assert item.resource_hours == pytest.approx(stats.weibull_min(shape, scale=scale).mean(), rel=1e-3)

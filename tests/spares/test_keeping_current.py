from datetime import date

import numpy as np
import pytest

from fleet.indicators.maintenance import LikeOperations, operations
from fleet.indicators.models import Extract
from fleet.methods.quarters import Quarter
from fleet.register.models import EquipmentModel, Installation, Ship
from fleet.register.names import name_key
from fleet.reports.models import MaintenanceRecord
from fleet.spares import maintenance, outlook, records, renewal, wear
from fleet.spares.models import Resource, StoredOutlook
from fleet.spares.plan import plan
from tests.spares.builders import ago, load_spares
from tests.support import load

LAST = Quarter.containing(ago(9))
DAY = LAST.start


@pytest.fixture
def fleet(store):
    """Two ships' engines wear their valves out, and their pumps lose a seal now and then."""
    random, tags = np.random.default_rng(3), [f"{ship},E{n}" for ship in "AB" for n in range(4)]
    lives = {(tag, place): np.cumsum(6000 * random.weibull(4, 4)) for tag in tags for place in (1, 2)}
    failures = [f"{tag},{at:.0f},Valve,{place},yes" for (tag, place), own in lives.items() for at in own[own < 12_000]]
    failures += [f"{ship},P,{at},Seal,,yes" for ship in "AB" for at in (900, 2500, 9000)]
    units = [*(f"{tag},211,M" for tag in tags), "A,P,242,P", "B,P,242,P"]
    load(
        equipment="ship,tag,class_code,model\n" + "\n".join(units),
        parts="model,part,per_item\nM,Valve,2\nP,Seal,1",
        hours="ship,tag,quarter,hours\n"
        + "\n".join(f"{tag},{q},1000" for tag in (*tags, "A,P", "B,P") for q in (LAST - 11).through(LAST)),
        failures="ship,tag,hours_at_failure,part,position,replaced\n" + "\n".join(failures),
        jobs=f"ship,tag,date,kind,work\nA,E0,{(LAST - 3).start},overhaul,Top end",
    )
    load_spares(
        terms="part,price,failure_cost\nValve,100,2000", stock="ship,part,on_hand\nA,Valve,40\nB,Valve,0\n,Seal,1"
    )
    records.save(Resource(model=EquipmentModel.objects.get(name="M"), resource_hours=20_000), user=None)
    outlook.refresh(store)


def results(store):
    renewals = renewal.renewal_plan(store)
    upkeep = maintenance.works(store), maintenance.replacements(store), renewals.years, list(renewals.items)
    return plan(store), outlook.own_backtest(store), *upkeep


def test_after_any_change_the_results_are_those_of_a_full_recompute(fleet, store):
    changes = [
        lambda: load(failures=f"ship,tag,date,part,position,replaced\nA,E1,{DAY},Valve,1,yes"),
        lambda: load(hours=f"ship,tag,quarter,hours\nB,E2,{LAST + 1},2000"),
        # B's overhaul gives the model a kit, which A's overhaul is then taken to have used.
        lambda: load(jobs=f"ship,tag,date,kind,work,parts_used\nB,E0,{DAY},overhaul,Top end,2 × Valve"),
        lambda: load_spares(terms="part,failure_cost,lead_time_days\nValve,900,200"),
        lambda: Ship.objects.filter(name="B").update(withdrawn=ago(-6)),
    ]
    before = results(store)
    assert [line.outlook.basis for line in before[0].lines] == ["history", "wear"]
    for change in changes:
        change()
        outlook.refresh(store)
        kept = results(store)
        assert kept != before
        Extract.objects.all().delete()
        StoredOutlook.objects.all().delete()
        outlook.refresh(store)
        assert kept == (before := results(store))


def test_an_act_has_only_its_own_models_lives_read_again(fleet, store, monkeypatch):
    read, lives_of_model = [], wear.lives_of_model
    monkeypatch.setattr(wear, "lives_of_model", lambda lives, pk: read.append(pk) or lives_of_model(lives, pk))
    monkeypatch.delattr(renewal, "renewals_by")
    load(failures=f"ship,tag,date,part,replaced\nA,P,{DAY},Seal,yes")
    outlook.refresh(store)
    assert results(store)[0].lines[0].outlook.used == 7
    assert read == [EquipmentModel.objects.get(name="P").pk]


def test_the_sums_of_maintenance_are_those_of_its_operations(store):
    random, tags = np.random.default_rng(5), ["A,E", "A,T", "B,E"]
    days = [date.fromordinal(day) for day in random.integers(738_850, 739_300, 60)] + [date(2024, 6, 30)] * 6
    jobs = [
        f"{random.choice(tags)},{day},{random.choice(['planned', 'planned', 'test'])},J{n},"
        f"{random.choice(['Oil change', 'OIL  change', 'Filter'])},{random.choice(['', 2, 5])}"
        for n, day in enumerate(days)
    ]
    load(
        equipment="""
            ship,tag,class_code,model,installed,removed,parent
            A,E,211,M,2023-01-01,2024-06-30,
            A,E,211,N,2024-06-30,,
            A,T,245.1,T,2023-01-01,,E
            B,E,211,M,2023-01-01,,
        """,
        hours="""
            ship,tag,start,end,hours
            A,E,2024-01-01,2024-06-29,2000
            A,E,2024-06-30,2024-12-31,1500
            B,E,2024-01-01,2024-12-31,5000
        """,
        jobs="ship,tag,date,kind,order,work,labour_hours\n" + "\n".join(jobs),
    )
    models, expected = dict(Installation.objects.values_list("pk", "model")), {}
    for operation in operations(MaintenanceRecord.objects.all()):
        expected.setdefault((models[operation.unit_id], operation.key), LikeOperations()).done.append(operation)
    works = maintenance.works(store)
    assert len(works) == len(expected) == 6
    for work in works:
        like = expected[work.model.pk, name_key(work.name)]
        assert list(maintenance.records_of(store, work)) == [operation.record for operation in like.done]
        assert (work.name, work.times_done) == (like.done[0].record.work, len(like.done))
        assert vars(work.interval) == pytest.approx(vars(like.interval))
        assert work.labour_hours == pytest.approx(like.labour_hours)

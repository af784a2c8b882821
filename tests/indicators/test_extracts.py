from collections import Counter
from datetime import date, timedelta

import numpy as np
import pytest

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.indicators.extracts import ages
from fleet.indicators.extracts.lives import LIVES, TABLE, lives_of_model
from fleet.indicators.extracts.storing import Extracts
from fleet.indicators.lives import part_lives
from fleet.indicators.models import Extract
from fleet.register.models import EquipmentModel, FittedPart, Ship
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from tasks.embedded import run_due_jobs
from tests.support import load

pytestmark = pytest.mark.django_db
JOBS = "ship,tag,date,kind,order,work,part,position,replaced,count,parts_used,part_hours,reason"


def load_pumps(ships, jobs, pumps=1):
    places = [(ship, f"P{number}", "MN"[number % 2], 900 * (number % 3)) for ship in ships for number in range(pumps)]
    load(
        e="ship,tag,class_code,model,hours_at_start\n" + "\n".join(f"{s},{t},211,{m},{h}" for s, t, m, h in places),
        p="model,part,per_item\nM,Valve,4\nM,Seal,1" + "\nN,Seal,1\nN,Ring,2" * (pumps > 1),
        h="ship,tag,quarter,hours\n" + "\n".join(f"{s},{t},2025Q{q},1800" for s, t, *_ in places for q in (1, 2)),
        j="\n".join([JOBS, *jobs]),
    )


def extracts(**options):
    return Extracts(LIVES, Ship.objects.values_list("pk", flat=True), **options)


def counted(*columns):
    *values, numbers = columns
    return Counter(tuple(np.round(row, 6)) for *row, n in zip(*values, numbers, strict=True) for _ in range(int(n)))


def stored_lives(model="M"):
    found = lives_of_model(extracts(), EquipmentModel.objects.get(name=model).pk)
    return {part.key: counted(lives.time, lives.failed, lives.entry, lives.count) for part, lives, _fitted in found}


def random_jobs(random, ships, pumps, oddness):
    def seldom(usual, *others):
        return random.choice(others) if random.random() < oddness else usual

    for number in range(5 * pumps * len(ships)):
        place = f"{random.choice(ships)},P{random.integers(pumps)}"
        day = seldom(date(2025, 1, 1) + timedelta(days=6 * int(random.integers(30))), date(2025, 8, 1))
        part = random.choice(["Valve", "Seal", "Ring", "Hose"])
        if kind := seldom("", "overhaul", "planned"):
            yield f"{place},{day},{kind},W{number},Service,,,,,{random.choice(['', '2 × Valve', 'Seal'])},,condition"
            continue
        position = seldom(random.integers(1, 3), "", '"1, 2"', "aft", "7")
        used = random.choice(["", f"1 × {part}", "Grease", seldom("", f"3 × {part}", "Seal; Ring", f"0 × {part}")])
        kind, replaced = random.choice(["failure", "failure", "dependent"]), random.choice(["yes", "yes", "", "no"])
        yield f"{place},{day},{kind},W{number},,{part},{position},{replaced},{seldom(1, 2)},{used},{seldom('', 50)},"


@pytest.mark.parametrize("oddness", [0, 0.02, 0.1])
def test_the_lives_on_arrays_are_those_of_the_pages_whatever_the_records(oddness, monkeypatch):
    ships, by_the_rules, rules = ["A", "B"], [], ages.lives_of_parts
    load_pumps(ships, list(random_jobs(np.random.default_rng(3), ships, 40, oddness)), pumps=40)
    monkeypatch.setattr(
        ages,
        "lives_of_parts",
        lambda scope, **more: by_the_rules.extend(scope.installation_ids) or rules(scope, **more),
    )
    expected, found = {}, {}
    for part in part_lives(resolve(Selection(), WHOLE_FLEET).grouped_by("model"), by_model=True):
        units, _ships, _models, *present = zip(*part.present, strict=True)
        lives = part.lives
        expected[part.model_id, part.key] = (
            counted(lives.time, lives.failed, lives.entry, lives.count),
            counted(units, *present),
        )
    stored = extracts(keep=True)
    for model_id in stored.digests(TABLE):
        for part, lives, fitted in lives_of_model(stored, model_id):
            found[model_id, part.key] = (
                counted(lives.time, lives.failed, lives.entry, lives.count),
                counted(*fitted[1:]),
            )
    assert found == expected and len(found) == 4
    assert bool(by_the_rules) == bool(oddness) and len(by_the_rules) < 75  # Both ways were tried.


def test_a_refresh_stores_the_extract_and_rewrites_only_the_model_that_changed():
    load_pumps(["A", "B"], ["A,P0,2025-02-14,failure,W1,,Seal,,yes,1,,,"], pumps=2)
    run_due_jobs()
    rows, before = set(Extract.objects.filter(table=TABLE).values_list("pk", flat=True)), extracts().digests(TABLE)
    load(j=f"{JOBS}\nA,P0,2025-03-31,failure,W2,,Seal,,yes,1,,,")
    # At 20 hours a day, noon of days 45 and 90 is at 890 and 1790 hours. Nothing stored is read while it is old.
    seals = {(890, 1, 0): 1, (900, 1, 0): 1, (1810, 0, 0): 1, (3600, 0, 0): 1}
    assert stored_lives()["seal"] == seals
    run_due_jobs()
    assert stored_lives()["seal"] == seals
    changed = {pk for pk, _digest in before.items() - extracts().digests(TABLE).items()}
    assert changed == {EquipmentModel.objects.get(name="M").pk}
    assert (len(rows), Extract.objects.filter(pk__in=rows).count()) == (4, 3)


def test_an_extract_follows_a_parts_list_and_a_kit_that_change_elsewhere():
    load_pumps(["A", "B"], ["A,P0,2025-02-14,overhaul,W1,Service,,,,,,,"])
    extracts(keep=True)
    assert stored_lives()["seal"] == {(3600, 0, 0): 2}
    load(j=f"{JOBS}\nB,P0,2025-03-31,overhaul,W2,Service,,,,,Seal,,")
    assert stored_lives()["seal"] == {(890, 0, 0): 1, (2710, 0, 0): 1, (1790, 0, 0): 1, (1810, 0, 0): 1}
    extracts(keep=True)
    FittedPart.objects.filter(part__key="valve").update(per_item=6)
    assert stored_lives()["valve"] == {(3600, 0, 0): 12}

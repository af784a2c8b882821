"""After any series of imports, corrections and deletions, the rollups equal a day-by-day tally."""

import random
from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise

import pytest
from django.core.exceptions import ValidationError

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.exchange.importing import import_records
from fleet.files.reading import Refused
from fleet.register.changes import stale_ship_ids
from fleet.register.models import EquipmentModel
from fleet.reports.models import FailureAct, HoursRecord, MeterReading, Status
from fleet.reports.services import delete_record, save_record
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from fleet.rollups.tally import tally
from tasks.embedded import run_due_jobs
from tests.support import load

FIRST, RENEWAL = date(2024, 1, 1), date(2024, 8, 20)
EQUIPMENT = "ship,tag,class_code,model,installed,removed\n" + "\n".join(
    f"{ship},P,242,Old,2020-01-01,{RENEWAL}\n{ship},P,242,New,{RENEWAL + timedelta(1)},\n{ship},M,211,Metered,,"
    for ship in "AB"
)


def some_day(rng):
    return FIRST + timedelta(rng.randrange(540))


def import_something(rng):
    ship, start, days = rng.choice("AB"), some_day(rng), rng.randrange(1, 120)
    text = rng.choice(
        [
            f"ship,tag,start,end,hours\n{ship},P,{start},{start + timedelta(days)},{rng.randrange(20 * days)}",
            f"ship,tag,date,meter\n{ship},M,{start},{(start - FIRST).days * 10 + rng.randrange(40)}",
            "ship,tag,date,count,kind\n"
            + "\n".join(
                f"{ship},{rng.choice('PM')},{some_day(rng)},{rng.randint(1, 3)},{rng.choice(['', '', 'dependent'])}"
                for _ in range(3)
            ),
        ]
    )
    import_records([("table.csv", text.encode())])


def change_something(rng):
    records = [r for table in (FailureAct, HoursRecord, MeterReading) for r in table.objects.order_by("pk")]
    if not records:
        return
    record, luck = rng.choice(records), rng.random()
    if luck < 0.3:
        delete_record(record, user=None)
        return
    if luck < 0.5:
        record.status = rng.choice([Status.SUBMITTED, Status.ACCEPTED])
    elif isinstance(record, HoursRecord):
        record.hours = rng.randrange(500)
    else:
        record.date = some_day(rng)
    save_record(record, user=None)


def plain_tally(start, end):
    daily = {}
    spans = [(r.position, r.start, r.end, r.hours) for r in HoursRecord.objects.filter(status="accepted")]
    readings = MeterReading.objects.filter(status="accepted").order_by("position", "date")
    spans += [
        (a.position, a.date + timedelta(1), b.date, b.meter - a.meter)
        for a, b in pairwise(readings)
        if a.position == b.position
    ]
    for position, first, last, hours in spans:
        days = (last - first).days + 1
        daily |= {(position, first + timedelta(n)): hours / days for n in range(days)}

    def group(position, day):
        return position.ship_id, "Metered" if position.tag == "M" else "Old" if day <= RENEWAL else "New"

    totals = Counter()
    for (position, day), hours in daily.items():
        if start <= day <= end:
            totals[*group(position, day), "hours"] += hours
    for act in FailureAct.objects.filter(status="accepted", kind="failure", date__range=(start, end)):
        outcome = "failures" if (act.position, act.date) in daily else "left_out"
        totals[*group(act.position, act.date), outcome] += act.count
    return dict(+totals)


def from_rollups(dates, extra):
    names = dict(EquipmentModel.objects.values_list("pk", "name"))
    totals = Counter()
    for (ship, model, *_), row in tally(
        resolve(Selection().where(dates), WHOLE_FLEET), ["ship", "model", *extra]
    ).items():
        for quantity in ("hours", "failures", "left_out"):
            totals[ship, names[model], quantity] += getattr(row, quantity)
    return dict(+totals)


@pytest.mark.django_db
@pytest.mark.parametrize("seed", range(6))
def test_rollups_equal_a_plain_tally(seed):
    rng = random.Random(seed)
    load(equipment=EQUIPMENT)
    for _round in range(4):
        for _step in range(12):
            with suppress(Refused, ValidationError):
                rng.choice([import_something, import_something, change_something])(rng)
        run_due_jobs()
        assert stale_ship_ids() == []
        start, end = sorted([some_day(rng), some_day(rng)])
        for dates in ({}, {"from": start, "to": end}, {"from": date(2024, 4, 1), "to": date(2024, 12, 31)}):
            expected = plain_tally(dates.get("from", date.min), dates.get("to", date.max))
            for extra in ([], ["quarter"], ["item"]):
                assert from_rollups(dates, extra) == pytest.approx(expected)
    assert any(quantity == "failures" for *_, quantity in plain_tally(date.min, date.max))

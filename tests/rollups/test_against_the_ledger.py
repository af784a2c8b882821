"""The rollups are worked out on arrays. They must say what the ledger says of one position at a time."""

import random
from collections import Counter, defaultdict
from datetime import date, timedelta

import pytest

from fleet.methods.quarters import Quarter
from fleet.register.changes import mark_changed
from fleet.register.models import CompanyCurrency, ExchangeRate, Installation, Position, Ship
from fleet.register.money import Rates
from fleet.reports.ledger import load_ledgers
from fleet.reports.models import FailureAct, HoursRecord, MaintenanceRecord, MeterReading
from fleet.rollups.models import (
    DERIVED_TABLES,
    FailureFact,
    ItemHours,
    KindFailures,
    QuarterFailures,
    QuarterHours,
    QuarterWorks,
    TotalFailures,
    TotalHours,
    WorkFact,
)
from fleet.rollups.refresh import refresh, refresh_stale
from fleet.rollups.sums import FAILURE_SUMS, sums_of_facts
from tests.support import load

FIRST = date(2023, 1, 1)


def fill(position, rng):
    """Unchecked records, so that some fall outside their unit's days."""

    def some_day():
        return FIRST + timedelta(rng.randrange(-20, 700))

    def seldom(value, otherwise=None):
        return value if rng.random() < 0.15 else otherwise

    position.time_basis = seldom("calendar", "running")
    position.parent = seldom(Position.objects.filter(pk=position.pk - 1, parent=None).first())
    position.save()
    unit = position.installations.get()
    unit.installed, unit.removed = seldom(FIRST + timedelta(30)), seldom(FIRST + timedelta(400))
    unit.hours_at_start = rng.choice([None, 0, 1234.5])
    unit.save()
    if unit.removed and rng.random() < 0.7:
        Installation.objects.create(position=position, installed=unit.removed)
    accepted = {"position": position, "status": "accepted"}
    metered, day = rng.random() < 0.4, FIRST
    for number in range(rng.randrange(8)):
        end = day + timedelta(rng.choice([0, 30, 89, 200]))
        metered ^= rng.random() < 0.05
        if metered:
            replaced = {"new_meter": seldom(rng.choice([0, 850])), "restarted": seldom(True, False)}
            MeterReading.objects.create(**accepted, date=end, meter=900 + 10.1 * number, **replaced)
        else:
            HoursRecord.objects.create(**accepted, start=day, end=end, hours=rng.choice([0, 0.1, 7, 23.3]))
        day = end + timedelta(seldom(40, 1))
    for _act in range(rng.randrange(4)):
        hours = rng.choice([None, rng.uniform(0, 40), 1240])
        FailureAct.objects.create(
            **accepted,
            date=None if hours and seldom(True) else rng.choice([some_day(), FIRST, day - timedelta(1)]),
            hours_at_failure=hours,
            installation=seldom(unit),
            kind=seldom(rng.choice(["dependent", "deficiency"]), "failure"),
            ruled_out_reason=seldom(" ", ""),
            count=rng.randint(1, 3),
            part=rng.choice(["", "Seal", "Вал'; --"]),
            replaced=rng.choice([None, True, False]),
            times_expected=seldom(True, False),
            restoration_hours=rng.choice([None, 2.5]),
            cost=rng.choice([None, 0, 30]),
            currency=rng.choice(["", "USD", "EUR", "NOK", "XXX"]),
        )
    for _job in range(rng.randrange(5)):
        MaintenanceRecord.objects.create(
            **accepted,
            date=some_day(),
            kind=rng.choice(["planned", *MaintenanceRecord.Kind.values]),
            labour_hours=rng.choice([None, 0, 1.5]),
            cost=rng.choice([None, -4, 20]),
            currency=seldom("XXX", ""),
            off_hire_hours=seldom(3),
            **seldom({"parts_used": [{"part": "Seal"}]}, {}),
        )


@pytest.fixture(params=range(3))
def ledgers(db, request):
    rng = random.Random(request.param)
    rows = (f"A,P{number},{rng.choice([242, 211])},{rng.choice(['X', 'Y', ''])}" for number in range(80))
    load(equipment="ship,tag,class_code,model\n" + "\n".join(rows))
    CompanyCurrency.objects.create(pk=1, code="USD")
    for currency, day, rate in (("EUR", None, 1.1), ("EUR", FIRST, 1.3), ("NOK", FIRST + timedelta(200), 0.1)):
        ExchangeRate.objects.create(currency=currency, date=day, rate=rate)
    for position in Position.objects.order_by("pk"):
        fill(position, rng)
    mark_changed([position.ship_id])
    refresh_stale()
    return load_ledgers(Position.objects.all())


def test_each_act_is_placed_as_the_ledger_places_it(ledgers):
    facts, rates = FailureFact.objects.in_bulk(), Rates()
    assert len(facts) == FailureAct.objects.count() > 80
    for act in FailureAct.objects.all():
        unit, day, hours, reported = ledgers[act.position_id].place(act.date, act.hours_at_failure, act.installation_id)
        fact = facts[act.pk]
        assert (fact.installation_id, fact.date, fact.hours_at_failure) == (unit and unit.id, day, hours)
        assert fact.model_id == (unit and Installation.objects.get(pk=unit.id).model_id)
        assert fact.quarter == (day and Quarter.containing(day).index)
        assert (fact.date_estimated, fact.hours_estimated) == (act.date is None, act.hours_at_failure is None)
        counting = act.kind if act.kind != "failure" else "counted" if reported else "no_hours"
        assert fact.counting == ("ruled_out" if act.ruled_out_reason else counting)
        assert (fact.count, fact.part_key, fact.replaced) == (act.count, act.part_key, act.replaced)
        assert fact.restoration_hours == (None if act.times_expected else act.restoration_hours)
        assert fact.cost == (act.cost and rates.convert(act.cost, act.currency, day))


def test_the_sums_of_failures_are_those_that_the_database_makes(ledgers):
    for table, features in ((TotalFailures, []), (QuarterFailures, ["quarter"]), (KindFailures, KindFailures.FEATURES)):
        by = ("equipment_class", "model", "time_basis", "level", "counting", *features)
        stored = table.objects.values_list(*by, *FAILURE_SUMS)
        made = FailureFact.objects.values_list(*by).annotate(**sums_of_facts())
        assert len(stored) == len(made)
        assert {row[: len(by)]: row for row in stored} == {row[: len(by)]: pytest.approx(row) for row in made}


@pytest.mark.parametrize("ledgers", [0], indirect=True)
def test_a_refresh_writes_only_what_has_changed_and_ends_as_one_from_nothing(ledgers):
    def refreshed():
        mark_changed(Ship.objects.values_list("pk", flat=True))
        refresh_stale()
        return {table: set(table.objects.values_list()) for table in DERIVED_TABLES}

    before = refreshed()
    act = FailureAct.objects.filter(date__isnull=False).earliest("pk")
    FailureAct.objects.filter(pk=act.pk).update(count=9, part_key="вал")
    MaintenanceRecord.objects.earliest("pk").delete()
    ItemHours.objects.filter(pk=ItemHours.objects.earliest("pk").pk).update(hours=-1)
    after = refreshed()
    written = {table: len(after[table] - before[table]) for table in (FailureFact, WorkFact, ItemHours, QuarterHours)}
    assert written == {FailureFact: 1, WorkFact: 0, ItemHours: 1, QuarterHours: 0}

    for table in DERIVED_TABLES:
        table.objects.all().delete()
    for table, rows in refreshed().items():
        at = [field.name for field in table._meta.fields].index("id")
        assert Counter(x[:at] + x[at + 1 :] for x in rows) == Counter(x[:at] + x[at + 1 :] for x in after[table])


@pytest.mark.parametrize("ledgers", [0], indirect=True)
def test_jobs_can_move_to_a_ship_that_is_refreshed_before_their_old_one(ledgers):
    load(equipment="ship,tag,class_code\nB,P,242")
    position, old = Position.objects.get(ship__name="B"), Ship.objects.get(name="A")
    for records in (FailureAct, MaintenanceRecord):
        records.objects.filter(pk=records.objects.earliest("pk").pk).update(position=position)
    mark_changed([old.pk, position.ship_id])
    refresh(position.ship_id)
    refresh(old.pk)
    for facts, records in ((FailureFact, FailureAct), (WorkFact, MaintenanceRecord)):
        assert set(facts.objects.values_list("pk", "ship")) == set(records.objects.values_list("pk", "position__ship"))


def test_jobs_are_placed_and_summed(ledgers):
    facts, groups = WorkFact.objects.in_bulk(), defaultdict(list)
    for job in MaintenanceRecord.objects.select_related("position"):
        unit = next((unit.id for unit in ledgers[job.position_id].candidates(job.date, None)), None)
        fact, routine = facts[job.pk], job.kind in ("planned", "inspection") and not job.parts_used
        assert (fact.installation_id, fact.labour_hours, fact.routine) == (unit, job.labour_hours, routine)
        model = unit and Installation.objects.get(pk=unit).model_id
        groups[
            job.position.equipment_class_id,
            job.position.time_basis,
            model,
            job.kind,
            Quarter.containing(job.date).index,
        ].append(job)

    assert QuarterWorks.objects.count() == len(groups) > 40
    for row in QuarterWorks.objects.all():
        jobs = groups[row.equipment_class_id, row.time_basis, row.model_id, row.kind, row.quarter]
        days = [job.date for job in jobs]
        assert (row.jobs, row.first_day, row.last_day) == (len(jobs), min(days), max(days))
        assert row.unconverted == sum(bool(job.currency and job.cost) for job in jobs)
        for count, total, amounts in (
            (row.labours, row.labour_hours, [job.labour_hours for job in jobs]),
            (row.costs, row.cost, [job.cost for job in jobs if not job.currency]),
            (row.off_hires, row.off_hire_hours, [job.off_hire_hours for job in jobs]),
        ):
            assert (count, total) == (len(amounts) - amounts.count(None), sum(filter(None, amounts)))


def test_the_hours_are_the_ledgers(ledgers):
    items, totals, quarters = {}, Counter(), Counter()
    for unit in Installation.objects.select_related("position"):
        own, position = ledgers[unit.position_id].timelines[unit.pk], unit.position
        if own.periods:
            hours = pytest.approx(sum(own.hours))
            items[unit.pk] = (hours, own.hours_at_start, own.starts[0], own.ends[-1], any(own.estimated))
        for period in own.periods:
            group = (position.equipment_class_id, position.time_basis, bool(position.parent_id), unit.model_id)
            group += (period.estimated,)
            totals[group] += period.hours
            for quarter, share in period.by_quarter():
                cuts = (period.start < quarter.start, period.end > quarter.end)
                quarters[*group, quarter.index, period.fills(quarter), *cuts] += share.hours

    def stored(table, *fields):
        rows = table.objects.values_list("equipment_class", "time_basis", "level", "model", "shared", *fields, "hours")
        found = {row[:-1]: row[-1] for row in rows}
        assert len(found) == len(rows)
        return found

    rows = ItemHours.objects.values_list("installation", "hours", "hours_at_start", "first_day", "last_day", "shared")
    assert {row[0]: row[1:] for row in rows} == items
    assert stored(TotalHours) == pytest.approx(totals)
    assert stored(QuarterHours, "quarter", "even", "cut_at_start", "cut_at_end") == pytest.approx(quarters)

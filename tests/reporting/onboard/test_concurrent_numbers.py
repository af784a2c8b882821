"""On PostgreSQL, where writers really run side by side, whichever database the rest of the suite uses."""

import json

import pytest

from tests.processes import environment, manage, postgres_database

WRITERS, EACH = 6, 4
SCRIPT = f"""
import json, threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import connection, transaction
from fleet.register.models import Code, EquipmentClass, Installation, Position, Ship
from fleet.reports import drafting, review
from fleet.reports.models import FailureAct

call_command("migrate", verbosity=0)
ship = Ship.objects.create(name="Aurora")
items = [
    Position.objects.create(ship=ship, tag=code, equipment_class=EquipmentClass.objects.get(code=code))
    for code in ("231", "331")
]
Installation.objects.bulk_create(Installation(position=item) for item in items)
codes = {{name: Code.objects.get(code_list=name, code=code) for name, code in [("symptom", "017"), ("cause", "000")]}}
together = threading.Barrier({WRITERS}, timeout=60)

def draft(item):
    return drafting.save_act(FailureAct(position=item, date=date(2025, 5, 1), responsible="Second", **codes), user=None)

shared = draft(items[0])

def write(writer):
    for turn in range({EACH}):
        act, abandoned = draft(items[turn % 2]), draft(items[turn % 2])
        together.wait()
        with transaction.atomic():
            review.submit(abandoned, user=None)
            transaction.set_rollback(True)
        review.submit(act, user=None)
    together.wait()
    try:
        return bool(review.submit(shared, user=None))
    except ValidationError:
        return False
    finally:
        connection.close()

with ThreadPoolExecutor({WRITERS}) as pool:
    won = sum(pool.map(write, range({WRITERS})))
print(json.dumps([won, sorted(FailureAct.objects.exclude(number="").values_list("number", flat=True))]))
"""


@pytest.mark.services
def test_acts_sent_at_once_are_numbered_without_gap_or_clash(tmp_path):
    with postgres_database() as url:
        printed = manage(environment(tmp_path, DATABASE_URL=url), "shell", "--no-imports", "-c", SCRIPT)
    won, numbers = json.loads(printed.splitlines()[-1])
    assert won == 1
    assert numbers == [f"2.{n:03}.25" for n in range(1, 14)] + [f"3.{n:03}.25" for n in range(1, 13)]

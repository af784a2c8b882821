from textwrap import dedent

from django.utils import timezone

from fleet.register.models import Part, Ship
from fleet.spares import ledger
from fleet.spares.importing import import_spares
from fleet.spares.models import Movement
from fleet.spares.months import month_index, month_start
from fleet.spares.plan import plan
from fleet.spares.stores import store_named


def ago(months):
    return month_start(month_index(timezone.localdate()) - months)


def consumption(**parts):
    """A table with a column for each month, ending with the last whole one."""
    length = len(next(iter(parts.values())))
    rows = [["part", *(f"{ago(n):%Y-%m}" for n in range(length, 0, -1))], *([k, *v] for k, v in parts.items())]
    return "\n".join(",".join(map(str, row)) for row in rows)


def load_spares(**tables):
    files = [(f"{name}.csv", dedent(text).strip().encode()) for name, text in tables.items()]
    return import_spares(files, store_named(None))


def part(name):
    return Part.objects.get(name=name)


def line(name, **options):
    return next(line for line in plan(store_named(None), **options).lines if line.name == name)


def enter(kind, name, quantity, day=None, ship=None, **more):
    movement = Movement(
        store=store_named(None), part=part(name), kind=kind, quantity=quantity, date=day or timezone.localdate(),
        ship=ship and Ship.objects.get(name=ship), **more,
    )  # fmt: skip
    return ledger.enter(movement, user=None)

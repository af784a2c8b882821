"""An act's number: part of the ship, serial within ship, part and year, and the year (RD 31.22.02-83, 2.3.11)."""

import re

from fleet.reports.models import FailureAct
from fleet.reports.models.acts import ShipPart

NUMBER = re.compile(r"([1-5])\.(\d{3,6})\.(\d\d)", re.ASCII)


def part_of_ship(act: FailureAct) -> int | None:
    """It is the failed component's: a genset's engine is 2, its alternator 3."""
    if act.ship_part:
        return act.ship_part
    if match := NUMBER.fullmatch(act.number):
        return int(match[1])
    digit = (act.component or act.position).equipment_class.code[:1]
    return next((part for part in ShipPart.values if str(part) == digit), None)


def next_number(act: FailureAct) -> str:
    """Call it with the ship locked, in the transaction that stores the number. Imported numbers are continued."""
    assert act.date
    prefix, suffix = f"{part_of_ship(act)}.", f".{act.date.year % 100:02}"
    given = FailureAct.objects.filter(position__ship=act.ship_id, number__startswith=prefix, number__endswith=suffix)
    serials = [
        int(match[2]) for number in given.values_list("number", flat=True) if (match := NUMBER.fullmatch(number))
    ]
    return f"{prefix}{max(serials, default=0) + 1:03}{suffix}"

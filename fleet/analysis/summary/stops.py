"""Forced stops at sea, from item 1.8 of the technical reports and from the acts with that consequence."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from fleet.database.bulk import among
from fleet.reports.causes import FORCED_STOP
from fleet.reports.models import ForcedStop, Status
from fleet.rollups.models import Counting
from fleet.rollups.remembering import remembered_by_ship
from fleet.rollups.scope import Scope


class Stops(NamedTuple):
    ship_id: int
    class_id: int
    day: date | None
    number: int
    hours: float | None  # of all of them


def forced_stops(scope: Scope) -> list[Stops]:
    """Each once: a report's line and the act of that item and day are one stop (RD 31.22.02-83, 2.3.10).

    Its hours are the report's, or else the act's restoration time.
    """
    return [stops for own in remembered_by_ship(scope, "forced stops", _by_ship).values() for stops in own]


def _by_ship(scope: Scope) -> dict[int, list[Stops]]:
    by_ship = defaultdict(list)
    for stops in _read(scope):
        by_ship[stops.ship_id].append(stops)
    return by_ship


def _read(scope: Scope) -> list[Stops]:
    lines = ForcedStop.objects.filter(
        among("position__ship", scope.ship_ids),
        kind=ForcedStop.Kind.STOP,
        status=Status.ACCEPTED,
        date__range=(scope.start or date.min, scope.end or date.max),
    )
    facts = scope.facts().filter(counting__in=[Counting.COUNTED, Counting.NO_HOURS])
    columns = ("ship", "equipment_class", "act__position", "date", "count", "restoration_hours")
    on_those_days = facts.filter(act__position__in=lines.values("position"), date__in=lines.values("date"))
    told = {(row[2], row[3]): row for row in on_those_days.values_list(*columns)}
    tenures = scope.installations().filter(position__in=lines.values("position")).select_related("position")
    units = [] if scope.acts else list(tenures)
    found, reported = [], set()
    for position_id, day, hours in lines.values_list("position", "date", "duration_hours"):
        if act := told.get((position_id, day)):
            found.append(Stops(act[0], act[1], day, 1, act[5] if hours is None else hours))
        for unit in [] if act else units:
            if unit.position_id == position_id and unit.tenure.start <= day <= unit.tenure.end:
                found.append(Stops(unit.position.ship_id, unit.position.equipment_class_id, day, 1, hours))
                break
        reported.add((position_id, day))
    stopping = facts.filter(consequence__code=FORCED_STOP).values_list(*columns)
    return found + [
        Stops(ship_id, class_id, when, count, None if each is None else count * each)
        for ship_id, class_id, position_id, when, count, each in stopping
        if (position_id, when) not in reported
    ]

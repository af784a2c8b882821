"""Lives of parts and units, and machines' histories, from the records of a scope (docs/methods.md).

A filter on the failure decides which failures end a life; a part replaced for any other reason is censored. A
filter on dates is a window: what was already old at its start enters late.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from django.db.models import F, Max, Min, Q
from django.utils import timezone

from fleet.database.bulk import among
from fleet.indicators.part_renewals import Replacement, lives_in_unit
from fleet.indicators.unit_ages import AgedUnit, aged_units, in_period
from fleet.methods.exposure import DAY
from fleet.methods.life import Lives
from fleet.methods.quarters import Quarter
from fleet.methods.recurrence import History
from fleet.register.models import FittedPart, Installation
from fleet.register.names import name_key
from fleet.rollups.models import Counting, QuarterHours
from fleet.rollups.scope import Scope

DAYS_A_YEAR = 365.25
LifeRow = tuple[float, bool, float, int]  # time, failed, entry, count


class PresentAge(NamedTuple):
    installation_id: int
    ship_id: int
    model_id: int | None
    age: float  # in the time of the lives that it comes with
    number: int = 1  # of parts of this age in the unit


@dataclass(frozen=True)
class PartLives:
    key: str  # the part's `name_key`
    name: str
    time_basis: str
    model_id: int | None  # None unless asked for by model
    lives: Lives
    present: list[PresentAge]  # of the parts now fitted
    unknown_positions: int  # failures given to a position by lot
    assumed_replaced: int  # failures whose act does not say whether the part was replaced
    left_out: int  # failures of grouped acts, beyond the number of parts fitted


@dataclass(frozen=True)
class UnitLives:
    time_basis: str  # "running" or "calendar" hours, or "years"
    model_id: int | None  # None unless asked for by model
    lives: Lives
    present: list[PresentAge]  # of the units in service whose life goes on


class MachineHistory(NamedTuple):
    installation_id: int
    ship_id: int
    model_id: int | None
    time_basis: str
    in_service: bool
    history: History


def part_lives(scope: Scope, *, first_only: bool = False, by_model: bool = False) -> list[PartLives]:
    """Of each part in a model's parts list, or of those that the scope names; the most failures first.

    A life runs from the unit's start, or a replacement, to the next replacement in the same position.
    `first_only` keeps the lives of the parts that came with the unit.
    """
    wanted = {name_key(part) for part in scope.selection["part"]}
    per_item: defaultdict[int | None, Counter[str]] = defaultdict(Counter)
    names = {}
    fittings = FittedPart.objects.filter(Q(part__key__in=wanted) if wanted else Q())
    for model_id, key, name, number in fittings.values_list("model", "part__key", "part__name", "per_item"):
        per_item[model_id][key] += number
        names[key] = name
    renewing = Q(replaced=True) | Q(replaced=None, counting__in=[Counting.COUNTED, Counting.NO_HOURS])
    of_parts = Q(part_key__in=wanted) if wanted else ~Q(part_key="")

    rows: defaultdict[tuple[str, str, int | None], list[LifeRow]] = defaultdict(list)
    present: defaultdict[Any, list[PresentAge]] = defaultdict(list)
    doubts: defaultdict[Any, Counter[str]] = defaultdict(Counter)
    for unit in aged_units(scope, acts=renewing & of_parts, with_parts=True):
        if not unit.end:
            continue
        replacements: defaultdict[str, list[Replacement]] = defaultdict(list)
        assumed: Counter[str] = Counter()
        for act in unit.acts:
            failures = act.number if act.counted and in_period(act, scope) else 0
            replacements[act.part_key].append(
                Replacement(act.hours or 0.0, act.id, failures, act.number, act.part_position)
            )
            if act.replaced is None:
                assumed[act.part_key] += failures
        in_service = unit.in_service(scope)
        for key, fitted in per_item[unit.model_id].items():
            group = (key, unit.time_basis, unit.model_id if by_model else None)
            found = rows[group]
            doubts[group]["assumed_replaced"] += assumed[key]
            for born, ended, failed, first, parts in lives_in_unit(replacements[key], fitted, doubts[group]):
                end, entry = unit.end if ended is None else ended, max(unit.start, born)
                if ended is None and in_service:
                    present[group].append(PresentAge(unit.id, unit.ship_id, unit.model_id, end - born, parts))
                if (first or not first_only) and (failed or end > entry):
                    found.append((end - born, failed, entry - born, parts))
    results = [
        PartLives(
            group[0],
            names[group[0]],
            group[1],
            group[2],
            _lives(found),
            present[group],
            *(doubts[group][name] for name in ("unknown_positions", "assumed_replaced", "left_out")),
        )
        for group, found in rows.items()
    ]
    return sorted(results, key=lambda part: (-part.lives.failures, part.key, part.time_basis, part.model_id or 0))


def unit_lives(scope: Scope, *, by_model: bool = False) -> list[UnitLives]:
    """Hours until a unit is renewed: the standard's resource. A unit moved to another position is censored."""
    found, renewed = _Collected(by_model), _renewed(scope)
    for unit in aged_units(scope):
        if unit.watched:
            found.add(unit, unit.time_basis, unit.start, unit.end, unit.id in renewed, goes_on=unit.in_service(scope))
    return found.results()


def service_lives(scope: Scope, *, by_model: bool = False) -> list[UnitLives]:
    """Calendar years until a unit is renewed, for units whose date of installation is known.

    A ship is watched from the first to the last quarter for which it reported hours.
    """
    found, renewed, today = _Collected(by_model), _renewed(scope), timezone.now().date()
    quarters = QuarterHours.objects.filter(ship__in=scope.ship_ids).values_list("ship")
    reported = {ship: span for ship, *span in quarters.annotate(Min("quarter"), Max("quarter"))}
    for unit in aged_units(scope):
        if unit.installed is None or unit.ship_id not in reported:
            continue
        first, last = (Quarter(index) for index in reported[unit.ship_id])
        end = min(unit.removed or min(last.end, today), scope.end or date.max) + DAY
        start = max(unit.installed, first.start if first.start < end else date.min, scope.start or date.min)
        if start < end:
            entry, age = ((day - unit.installed).days / DAYS_A_YEAR for day in (start, end))
            found.add(unit, "years", entry, age, unit.id in renewed, goes_on=unit.in_service(scope))
    return found.results()


def first_failure_lives(scope: Scope, *, by_model: bool = False) -> list[UnitLives]:
    """A unit's hours until its first recorded failure of the kind selected."""
    found = _Collected(by_model)
    for unit in aged_units(scope, acts=Q(counting=Counting.COUNTED)):
        first = next((act for act in unit.acts if act.counted), None)
        if unit.watched and (first is None or in_period(first, scope)):
            end = unit.end if first is None else first.hours or 0.0
            found.add(unit, unit.time_basis, unit.start, end, bool(first), goes_on=not first and unit.in_service(scope))
    return found.results()


def machine_histories(scope: Scope) -> list[MachineHistory]:
    """The counted failures of each unit with hours, by its own total. Do not pool running and calendar hours."""
    histories = []
    for unit in aged_units(scope, acts=Q(counting=Counting.COUNTED)):
        if unit.watched:
            acts = (act for act in unit.acts if act.counted and in_period(act, scope))
            ages = tuple(act.hours or 0.0 for act in acts for _ in range(act.number))
            history = History(ages, ((unit.start, unit.end),))
            histories.append(
                MachineHistory(unit.id, unit.ship_id, unit.model_id, unit.time_basis, unit.in_service(scope), history)
            )
    return histories


def _lives(rows: list[LifeRow]) -> Lives:
    return Lives.of(*zip(*rows, strict=True)) if rows else Lives.of([], [])


def _renewed(scope: Scope) -> set[int]:
    """The units removed in the period, unless they left with their ship or their serial number turns up later."""
    removed = scope.installations().filter(
        Q(position__ship__withdrawn=None) | Q(removed__lt=F("position__ship__withdrawn")),
        dates_estimated=False,
        removed__range=(scope.start or date.min, scope.end or date.max),
    )
    gone = list(removed.values_list("pk", "model", "serial", "removed"))
    if not gone:
        return set()
    namesakes = Installation.objects.filter(
        among("position__ship", scope.fleet_ship_ids), serial__in=removed.exclude(serial="").values("serial")
    )
    stays = defaultdict(list)
    for pk, model, serial, installed in namesakes.values_list("pk", "model", "serial", "installed"):
        stays[model, serial].append((pk, installed or date.min))
    return {
        pk
        for pk, model, serial, day in gone
        if day and not any(other != pk and installed >= day for other, installed in stays[model, serial])
    }


class _Collected:
    def __init__(self, by_model: bool) -> None:
        self.by_model = by_model
        self.rows: defaultdict[tuple[str, int | None], list[LifeRow]] = defaultdict(list)
        self.present: defaultdict[tuple[str, int | None], list[PresentAge]] = defaultdict(list)

    def add(self, unit: AgedUnit, basis: str, entry: float, age: float, ended: bool, *, goes_on: bool) -> None:
        group = (basis, unit.model_id if self.by_model else None)
        self.rows[group].append((age, ended, entry, 1))
        if goes_on:
            self.present[group].append(PresentAge(unit.id, unit.ship_id, unit.model_id, age))

    def results(self) -> list[UnitLives]:
        """Running hours first."""
        groups = sorted(self.rows, key=lambda group: (group[0] != "running", group[1] or 0))
        return [UnitLives(*group, _lives(self.rows[group]), self.present[group]) for group in groups]

"""Lives of parts and units, and machines' histories, from the records of a scope (docs/resources.md).

A filter on the failure decides which failures end a life; a part replaced for any other reason is censored. A
filter on dates is a window: what was already old at its start enters late.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from django.db.models import F, Max, Min, Q
from django.utils import timezone

from fleet.database.bulk import among
from fleet.indicators.part_renewals import Life, Replacement, lives_in_unit, positions_in
from fleet.indicators.unit_ages import Act, AgedUnit, aged_units, in_period
from fleet.indicators.unit_jobs import RENEWING_PARTS, Job, Kits, jobs_of, quantities_by_part
from fleet.methods.estimates import Flags, Floats
from fleet.methods.exposure import DAY
from fleet.methods.life import Lives
from fleet.methods.quarters import Quarter
from fleet.methods.recurrence import History
from fleet.register.models import FittedPart, Installation, RemovalReason
from fleet.register.names import name_key
from fleet.reports.causes import WORN_TO_THE_LIMIT
from fleet.rollups.models import Counting, FailureFact, QuarterHours
from fleet.rollups.scope import OWN, Scope

DAYS_A_YEAR = 365.25
LifeRow = tuple[float, bool, float, int]  # time, failed, entry, count
USING_PARTS = Q(act__parts_used__isnull=False, level__in=OWN) & ~Q(counting=Counting.RULED_OUT)
WORN_OUT = Q(
    counting=Counting.COUNTED,
    nature__code=WORN_TO_THE_LIMIT,
    level__in=OWN,
    part_key="",
    act__assembly="",
    act__subassembly="",
)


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
    planned: int = 0  # parts replaced before they failed
    unknown_ages: int = 0  # parts left out: see `element_rows`


class LivesOfParts(NamedTuple):
    """The first two are keyed by a part's key, the time basis, and the model's id or None."""

    lives: defaultdict[tuple[str, str, int | None], list[tuple[AgedUnit, Life]]]
    doubts: defaultdict[tuple[str, str, int | None], Counter[str]]
    names: dict[str, str]


class Watched(NamedTuple):
    """One life as it was watched."""

    time: float
    failed: bool
    entry: float
    parts: int
    supposed_from: float  # the age that it is only supposed to have had when the records began, or 0
    dated: bool  # it was changed by schedule, or its act states its hours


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
    `first_only` keeps the first life of each position.
    """
    found, results = lives_of_parts(scope, by_model=by_model), []
    for group, lives in found.lives.items():
        rows, unknown_ages = element_rows(lives, first_only=first_only)
        present = [
            PresentAge(unit.id, unit.ship_id, unit.model_id, unit.end - life.born, life.parts)
            for unit, life in lives
            if life.ended is None and unit.in_service(scope)
        ]
        planned = sum(not life.failed and (life.ended or 0.0) > unit.start for unit, life in lives)
        doubts = (found.doubts[group][name] for name in ("unknown_positions", "assumed_replaced", "left_out"))
        told: tuple[Any, ...] = (*doubts, planned, unknown_ages)
        results.append(PartLives(group[0], found.names[group[0]], *group[1:], lives_from(rows), present, *told))
    return sorted(results, key=lambda part: (-part.lives.failures, part.key, part.time_basis, part.model_id or 0))


def lives_of_parts(scope: Scope, *, by_model: bool, kits: Kits | None = None) -> LivesOfParts:
    wanted = {name_key(part) for part in scope.selection["part"]}
    per_item: defaultdict[int | None, Counter[str]] = defaultdict(Counter)
    names = {}
    fittings = FittedPart.objects.filter(Q(part__key__in=wanted) if wanted else Q())
    for model_id, key, name, number in fittings.values_list("model", "part__key", "part__name", "per_item"):
        per_item[model_id][key] += number
        names[key] = name
    renewing = Q(replaced=True) | Q(replaced=None, counting__in=[Counting.COUNTED, Counting.NO_HOURS])
    of_parts = Q(part_key__in=wanted) if wanted else ~Q(part_key="")
    units = aged_units(scope, acts=renewing & of_parts | USING_PARTS, with_parts=True)
    units = [unit for unit in units if unit.end and per_item[unit.model_id]]
    jobs = jobs_of(scope, units, RENEWING_PARTS)
    kits = kits or Kits(scope, {unit.model_id for unit in units if any(not job.parts_used for job in jobs[unit.id])})

    found = LivesOfParts(defaultdict(list), defaultdict(Counter), names)
    for unit in units:
        replacements = _replacements(scope, unit, jobs[unit.id], kits, per_item[unit.model_id])
        for key, fitted in per_item[unit.model_id].items():
            group = (key, unit.time_basis, unit.model_id if by_model else None)
            found.lives[group] += [
                (unit, life) for life in lives_in_unit(replacements[key], fitted, found.doubts[group])
            ]
        for act in unit.acts:
            if act.replaced is None and act.counted and in_period(act, scope):
                group = (act.part_key, unit.time_basis, unit.model_id if by_model else None)
                found.doubts[group]["assumed_replaced"] += act.number * (act.part_key in per_item[unit.model_id])
    return found


def _replacements(
    scope: Scope, unit: AgedUnit, jobs: list[Job], kits: Kits, fitted: Counter[str]
) -> defaultdict[str, list[Replacement]]:
    """By part, in order of hours. Planned work ends a life only where the part's condition called for it."""
    replacements: defaultdict[str, list[Replacement]] = defaultdict(list)
    for act in unit.acts:
        hours, failed = act.hours or 0.0, act.number * (act.parts_failed or 1)
        used = quantities_by_part(act.parts_used) if act.parts_used else {}
        failures = failed if act.counted and in_period(act, scope) else 0
        if act.part_key and act.replaced is not False:
            parts = max(failed, int(used.get(act.part_key) or 0))
            own = Replacement(hours, act.id, failures, parts, act.part_position, act.own_hours)
            replacements[act.part_key].append(own)
        for key in used.keys() - {act.part_key}:
            replacements[key].append(Replacement(hours, act.id, 0, ceil(used[key] or 1), "", planned=True))
    for job in jobs:
        used = quantities_by_part(job.parts_used)
        if job.is_overhaul and not job.parts_used:
            used = {name_key(line.part): line.quantity for line in kits.of(unit.model_id, job.work)}
        in_sight = job.placed and job.hours <= unit.end and job.day >= (scope.start or date.min)
        worn = job.by_condition and not job.is_overhaul and in_sight and not scope.of_one_kind
        for key, quantity in used.items():
            position = job.part_position if key == next(iter(used)) else ""
            parts = ceil(quantity or (fitted[key] if job.is_overhaul and not position else 1))
            ended = max(parts, len(positions_in(position))) if worn else 0
            replacements[key].append(
                Replacement(min(job.hours, unit.end), job.id, ended, parts, position, planned=True)
            )
    for each in replacements.values():
        each.sort(key=lambda replacement: replacement.hours)
    return replacements


def element_rows(lives: list[tuple[AgedUnit, Life]], *, first_only: bool) -> tuple[list[LifeRow], int]:
    """The lives of one part as they were watched, and how many are left out because their age is not known."""
    watched = [watched_as(unit, life) for unit, life in lives]
    time, _failed, _entry, _parts, supposed_from, dated = np.array(watched).reshape(-1, len(Watched._fields)).T
    firsts = _first_in_position(unit for unit, _life in lives) if first_only else set()
    rows, unknown = [], 0
    for (unit, life), row, known in zip(lives, watched, believed(time, supposed_from, dated).tolist(), strict=True):
        if (first_only and not (life.first and unit.id in firsts)) or not (row.failed or row.time > row.entry):
            continue
        if known:
            rows.append(row[:4])
        else:
            unknown += life.parts
    return rows, unknown


def watched_as(unit: AgedUnit, life: Life) -> Watched:
    end = unit.end if life.ended is None else life.ended
    entry = min(max(unit.start, life.born), end)
    supposed_from = unit.recorded_from if life.first and not life.stated else 0.0
    dated = life.planned or life.stated
    return Watched(end - life.born, life.failed, entry - life.born, life.parts, supposed_from, dated)


def believed(time: Floats, supposed_from: Floats, dated: Any) -> Flags:
    """A part found in an old unit is taken to be as old as the unit.

    That is not believed where such parts are changed by schedule, or acts state their hours, and none of known age has
    lasted as long.
    """
    known = time[supposed_from <= 0]
    return supposed_from <= (known.max() if dated.any() and len(known) else np.inf)


def unit_lives(
    scope: Scope, *, by_model: bool = False, first_only: bool = False, to_removal: bool = False
) -> list[UnitLives]:
    """Hours to a limit state: the standard's resource. Any other removal censors it.

    `first_only` keeps each position's first unit. With `to_removal`, an act of wear to the limit ends nothing.
    """
    found, removed, worn = _Collected(by_model), limit_removals(scope), {} if to_removal else worn_out(scope)
    for unit in _chosen([unit for unit in aged_units(scope) if unit.watched], first_only):
        if unit.id not in worn:
            found.add(unit, unit.time_basis, unit.start, unit.end, unit.id in removed, goes_on=unit.in_service(scope))
        elif in_period(worn[unit.id][0], scope):
            found.add(unit, unit.time_basis, *_until(unit, worn[unit.id][0]), True, goes_on=False)
    return found.results()


def service_lives(scope: Scope, *, by_model: bool = False, first_only: bool = False) -> list[UnitLives]:
    """Calendar years to a limit state, for units whose date of installation is known.

    A ship is watched from the first to the last quarter for which it reported hours.
    """
    found, removed, worn, today = _Collected(by_model), limit_removals(scope), worn_out(scope), timezone.now().date()
    quarters = QuarterHours.objects.filter(ship__in=scope.ship_ids).values_list("ship")
    reported = {ship: span for ship, *span in quarters.annotate(Min("quarter"), Max("quarter"))}
    units = [unit for unit in aged_units(scope) if (unit.removed or date.max) >= (scope.start or date.min)]
    for unit in _chosen(units, first_only):
        if unit.installed is None or unit.ship_id not in reported:
            continue
        first, last = (Quarter(index) for index in reported[unit.ship_id])
        worn_on = worn[unit.id][0].day if unit.id in worn else None
        end = min(worn_on or unit.removed or min(last.end, today), scope.end or date.max) + DAY
        start = max(unit.installed, first.start if first.start < end else date.min, scope.start or date.min)
        if start < end:
            entry, age = ((day - unit.installed).days / DAYS_A_YEAR for day in (start, end))
            ended = bool(worn_on) or unit.id in removed
            found.add(unit, "years", entry, age, ended, goes_on=not ended and unit.in_service(scope))
    return found.results()


def first_failure_lives(scope: Scope, *, by_model: bool = False, first_only: bool = False) -> list[UnitLives]:
    """A unit's hours until its first recorded failure of the kind selected."""
    found, units = _Collected(by_model), aged_units(scope, acts=Q(counting=Counting.COUNTED))
    for unit in _chosen([unit for unit in units if unit.watched], first_only):
        first = next((act for act in unit.acts if act.counted), None)
        if first is None:
            found.add(unit, unit.time_basis, unit.start, unit.end, False, goes_on=unit.in_service(scope))
        elif in_period(first, scope):
            found.add(unit, unit.time_basis, *_until(unit, first), True, goes_on=False)
    return found.results()


def _until(unit: AgedUnit, act: Act) -> tuple[float, float]:
    """The entry and the age of a life that the act ends. A component is as old as the act says."""
    hours = act.hours or 0.0
    return (unit.start, hours) if act.own_hours is None else (max(act.own_hours - hours + unit.start, 0), act.own_hours)


def _first_in_position(units: Iterable[AgedUnit]) -> set[int]:
    latest_first = sorted(
        {unit.id: unit for unit in units}.values(),
        key=lambda unit: (unit.watched, -(unit.installed or date.min).toordinal()),
    )
    return set({unit.position_id: unit.id for unit in latest_first}.values())


def _chosen(units: list[AgedUnit], first_only: bool) -> list[AgedUnit]:
    firsts = _first_in_position(units) if first_only else None
    return [unit for unit in units if firsts is None or unit.id in firsts]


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


def lives_from(rows: list[LifeRow]) -> Lives:
    return Lives.of(*zip(*rows, strict=True)) if rows else Lives.of([], [])


def worn_out(scope: Scope) -> dict[int, list[Act]]:
    """By unit, its counted acts of wear to the limit of the whole item (RD 31.22.02-83, 2.3.9)."""

    def read() -> dict[int, list[Act]]:
        if not scope.narrow(FailureFact.objects.filter(WORN_OUT)).exists():
            return {}
        units = aged_units(scope, acts=WORN_OUT)
        return {unit.id: acts for unit in units if (acts := [act for act in unit.acts if act.counted])}

    return scope.once(worn_out, read, replace(scope, remembered={}))


def limit_removals(scope: Scope) -> dict[int, str]:
    """The units removed in the period at a limit state, each with the reason given.

    One with no reason is taken as worn out, unless it left with its ship, or turns up later in another position.
    """
    return scope.once(limit_removals, partial(_limit_removals, scope), replace(scope, remembered={}))


def _limit_removals(scope: Scope) -> dict[int, str]:
    in_the_fleet = Q(position__ship__withdrawn=None) | Q(removed__lt=F("position__ship__withdrawn"))
    removed = scope.installations().filter(
        Q(removal_reason__in=[RemovalReason.WORN_OUT, RemovalReason.FAILED])
        | in_the_fleet & Q(removal_reason="", dates_estimated=False, moved_to=None),
        removed__range=(scope.start or date.min, scope.end or date.max),
    )
    gone = list(removed.values_list("pk", "model", "serial", "removed", "removal_reason"))
    if not gone:
        return {}
    namesakes = Installation.objects.filter(
        among("position__ship", scope.fleet_ship_ids), serial__in=removed.exclude(serial="").values("serial")
    )
    stays = defaultdict(list)
    for pk, model, serial, installed in namesakes.values_list("pk", "model", "serial", "installed"):
        stays[model, serial].append((pk, installed or date.min))
    return {
        pk: reason
        for pk, model, serial, day, reason in gone
        if reason or (day and not any(other != pk and installed >= day for other, installed in stays[model, serial]))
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
        return [UnitLives(*group, lives_from(self.rows[group]), self.present[group]) for group in groups]

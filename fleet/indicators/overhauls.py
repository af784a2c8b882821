"""Each unit's runs between overhauls, and the day when its next one is due (docs/resources.md)."""

from collections import ChainMap, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta
from math import inf
from statistics import median
from typing import Literal, NamedTuple

from fleet.indicators.lives import DAYS_A_YEAR, limit_removals, worn_out
from fleet.indicators.unit_ages import AgedUnit, aged_units
from fleet.indicators.unit_jobs import OVERHAULS, Job, KitLine, Kits, Pace, jobs_of
from fleet.methods.life import Lives
from fleet.reports.models import MaintenanceRecord
from fleet.rollups.models import ItemHours, QuarterWorks
from fleet.rollups.remembering import is_large, remembered, remembered_by_ship
from fleet.rollups.scope import Scope

ONE_OVERHAUL_WITHIN = timedelta(days=14)  # records as near as this tell of one overhaul
SHIPS_AT_ONCE = 25
OWN_INTERVALS_ENOUGH = 2
UNRECORDED_BEYOND = 2  # times the longest interval seen: an overhaul is then likelier missing than overdue
NEW_WITHIN = timedelta(days=366)

Ending = Literal["limit", "schedule", "unstated", "open"]
Spans = dict[int, tuple[date, date, float]]  # by unit: the first and last day with reported hours, and those hours


class Run(NamedTuple):
    """From new or from an overhaul, to the next overhaul or limit state, or as far as the unit was watched."""

    unit: AgedUnit
    began: float  # this and `ended`: the unit's own hours
    ended: float
    began_on: date | None
    ended_on: date | None
    after: Job | None  # the overhaul that began it
    until: Job | None  # the overhaul that ended it
    ending: Ending

    @property
    def hours(self) -> float:
        return self.ended - self.began

    @property
    def entry(self) -> float:
        return max(self.unit.start - self.began, 0.0)

    @property
    def whole(self) -> bool:
        """Whether no overhaul can have passed unrecorded within it."""
        return self.after is not None or not self.unit.recorded_from

    @property
    def years(self) -> float | None:
        return (self.ended_on - self.began_on).days / DAYS_A_YEAR if self.began_on and self.ended_on else None


class Due(NamedTuple):
    installation_id: int
    ship_id: int
    model_id: int | None
    last: date | None  # the day of its last overhaul; None if it has had none
    hours_since: float  # since that or since new, on the last day with reported hours
    reported_to: date
    interval_hours: float | None
    interval_from: Literal["own", "model", "planned", "none"]
    intervals: int  # how many the interval is the median of
    day: date | None  # past, if it is overdue
    earliest: date | None  # this and `latest`: at the shortest and the longest of those intervals
    latest: date | None
    kit: list[KitLine]


class Intervals(NamedTuple):
    """The hours after which overhauls were done."""

    median: float
    shortest: float
    longest: float
    number: int

    @classmethod
    def of(cls, hours: list[float]) -> "Intervals | None":
        return cls(median(hours), min(hours), max(hours), len(hours)) if hours else None


class Standing(NamedTuple):
    """A unit in service, on its last day with reported hours."""

    unit_id: int
    model_id: int | None
    last: date | None
    hours_since: float
    pace: Pace
    own: Intervals | None
    recorded_from: float  # its hours when its records began; infinite if they are not known


class Overhauled(NamedTuple):
    """One ship's units, and by model the intervals that they have kept."""

    units: list[Standing]
    between: defaultdict[int | None, list[float]]
    from_new: defaultdict[int | None, list[float]]


def runs(scope: Scope) -> list[Run]:
    """Those watched in the scope's period, by unit and in order. A run whose start is not known is left out."""
    units = aged_units(scope)
    return _runs(scope, units, jobs_of(scope, units, OVERHAULS), _reported_spans(scope))


def _runs(scope: Scope, units: list[AgedUnit], jobs: dict[int, list[Job]], spans: Spans) -> list[Run]:
    removed, worn = limit_removals(scope), worn_out(scope)
    every = [
        run
        for unit in units
        if unit.watched and unit.id in spans
        for run in _runs_of(
            unit,
            jobs[unit.id],
            [(act.hours or 0.0, act.day) for act in worn.get(unit.id, [])],
            unit.id in removed,
            min(unit.removed or spans[unit.id][1], scope.end or date.max),
        )
        if run.after or not _of_unknown_age(unit, spans[unit.id][0])
    ]
    longest: dict[int | None, float] = {}
    for run in every:
        if run.whole and run.until:
            longest[run.unit.model_id] = max(longest.get(run.unit.model_id, 0.0), run.hours)
    # A unit older than any interval seen when its records began has been overhauled before them.
    return [
        run
        for run in every
        if run.ended > run.unit.start and run.hours > 0
        if run.whole or run.unit.recorded_from <= longest.get(run.unit.model_id, float("inf"))
    ]


def _of_unknown_age(unit: AgedUnit, first_day: date) -> bool:
    """Installed long before its first reported hours, with nothing said of what it ran until then."""
    return not unit.recorded_from and unit.installed is not None and first_day - unit.installed > NEW_WITHIN


def _runs_of(
    unit: AgedUnit, jobs: list[Job], worn: list[tuple[float, date | None]], scrapped: bool, last_day: date
) -> Iterator[Run]:
    overhauls = _distinct(jobs)
    for after, until in zip([None, *overhauls], [*overhauls, None], strict=True):
        if after and not after.placed:
            continue
        began, began_on = (after.hours, after.day) if after else (0.0, unit.installed)
        ended, ended_on = (until.hours, until.day) if until else (unit.end, last_day)
        ending: Ending = "limit" if scrapped else "open"
        if until and (not until.placed or until.hours > unit.end):  # It was watched only as far as its hours go.
            ended, ended_on, ending, until = min(ended, unit.end), min(ended_on, last_day), "open", None
        elif until:
            ending = "limit" if until.by_condition else "schedule" if until.why_done else "unstated"
        # Wear found at an overhaul's own survey belongs to the run that the overhaul ends.
        for hours, day in worn:
            at_the_start = after and day and abs(day - after.day) <= ONE_OVERHAUL_WITHIN
            at_the_end = until and day and abs(day - until.day) <= ONE_OVERHAUL_WITHIN
            if at_the_end or (began < hours <= ended and not at_the_start):
                yield Run(unit, began, min(hours, ended), began_on, day, after, until, "limit")
                break
        else:
            yield Run(unit, began, ended, began_on, ended_on, after, until, ending)


def _distinct(jobs: list[Job]) -> list[Job]:
    """One for each overhaul, with the cost of all its records, and by condition if any of them says so."""
    overhauls: list[Job] = []
    for job in sorted(jobs, key=lambda job: (job.day, job.hours)):
        if overhauls and job.day - (last := overhauls[-1]).day <= ONE_OVERHAUL_WITHIN:
            costs = [cost for cost in (last.cost, job.cost) if cost is not None]
            why_done = job.why_done if job.by_condition or not last.why_done else last.why_done
            overhauls[-1] = last._replace(why_done=why_done, cost=sum(costs) if costs else None)
        else:
            overhauls.append(job)
    return overhauls


def _reported_spans(scope: Scope) -> Spans:
    rows = scope.narrow(ItemHours.objects.all()).values_list("installation", "first_day", "last_day", "hours")
    return {unit_id: (first, last, hours) for unit_id, first, last, hours in rows}


def lives_of(chosen: Iterable[Run], *, years: bool = False) -> Lives:
    """Only a limit state ends one. In years, those without dates are left out."""
    rows = [
        (length, run.ending == "limit", length * run.entry / run.hours)
        for run in chosen
        if (length := run.years if years else run.hours) and length > 0
    ]
    return Lives.of(*zip(*rows, strict=True)) if rows else Lives.of([], [])


def kept_intervals(chosen: Iterable[Run]) -> list[float]:
    """The hours after which an overhaul was done, whatever called for it.

    Runs from new stand in only where none between two overhauls is known: a unit's true age is often not on record.
    """
    closed = [(run.until.hours - run.began, run.after) for run in chosen if run.until and run.whole]
    return [hours for hours, after in closed if after] or [hours for hours, _after in closed]


def coming_overhauls(scope: Scope, planned: Mapping[int, float] | None = None) -> list[Due]:
    """For each unit in service whose model has been overhauled, or is in `planned`; the soonest first.

    The interval is the median of the unit's own, or else of its model's on the scope's fleet. `planned` holds hours
    by model id, for a model with no interval seen. The unit is taken to go on at its average pace.
    """
    scope = replace(scope, start=None, end=None)
    fleet = scope.fleet_wide()
    sums = fleet.narrow(QuarterWorks.objects.filter(kind=MaintenanceRecord.Kind.OVERHAUL))
    overhauled: set[int | None] = remembered(
        fleet, "overhauled models", lambda: set(sums.values_list("model", flat=True).distinct())
    )
    model_ids = overhauled.union(planned or ())
    model_ids = model_ids if scope.model_ids is None else model_ids & scope.model_ids
    ships = remembered_by_ship(replace(scope, model_ids=model_ids), "overhauls", _overhauled) if model_ids else {}
    if not (present := {unit.model_id for own in ships.values() for unit in own.units}):
        return []
    # A large fleet's intervals are kept, and then serve every ship and item.
    fleet = replace(fleet, model_ids=overhauled if is_large(fleet) else present)
    usual, kits = remembered(
        fleet, "usual overhauls", lambda: _usual(fleet, ships if scope == scope.fleet_wide() else None)
    )
    found = [
        due
        for ship_id, own in ships.items()
        for unit in own.units
        if (due := _due(unit, ship_id, usual.get(unit.model_id), (planned or {}).get(unit.model_id or 0), kits))
    ]
    return sorted(found, key=lambda due: (due.day or date.max, due.installation_id))


def _usual(
    fleet: Scope, ships: Mapping[int, Overhauled] | None
) -> tuple[dict[int | None, Intervals | None], dict[int | None, list[KitLine]]]:
    """Each model's intervals and kit."""
    ships = remembered_by_ship(fleet, "overhauls", _overhauled) if ships is None else ships
    model_ids = [model_id for model_id in fleet.model_ids or () if model_id]
    usual: dict[int | None, Intervals | None] = {}
    for model_id in model_ids:
        between = [hours for own in ships.values() for hours in own.between[model_id]]
        usual[model_id] = Intervals.of(between or [hours for own in ships.values() for hours in own.from_new[model_id]])
    kits = Kits(fleet, model_ids)
    return usual, {model_id: kits.of(model_id) for model_id in model_ids}


def _overhauled(scope: Scope) -> dict[int, Overhauled]:
    """By ship. A few at a time, since their hours are read record by record."""
    if len(scope.ship_ids) > SHIPS_AT_ONCE:
        batches = (scope.ship_ids[at : at + SHIPS_AT_ONCE] for at in range(0, len(scope.ship_ids), SHIPS_AT_ONCE))
        return dict(ChainMap(*(_overhauled(replace(scope, ship_ids=some, remembered={})) for some in batches)))
    ships = defaultdict[int, Overhauled](lambda: Overhauled([], defaultdict(list), defaultdict(list)))
    units, spans = aged_units(scope), _reported_spans(scope)
    jobs, of_unit = jobs_of(scope, units, OVERHAULS), defaultdict[int, list[Run]](list)
    for run in _runs(scope, units, jobs, spans):
        of_unit[run.unit.id].append(run)
        if run.until and run.whole:
            ship = ships[run.unit.ship_id]
            (ship.between if run.after else ship.from_new)[run.unit.model_id].append(run.until.hours - run.began)
    for unit in units:
        if unit.id not in spans or not unit.in_service(scope) or not (unit.model_id or jobs[unit.id]):
            continue
        first_day, last_day, hours = spans[unit.id]
        pace = Pace.of(first_day, last_day, hours)
        last = next(reversed(_distinct(jobs[unit.id])), None)
        since = unit.end - (last.hours if last else 0.0)
        if last and not last.placed and not first_day <= last.day <= last_day:
            since += pace.daily_hours * ((first_day if last.day < first_day else last_day) - last.day).days
        own = Intervals.of(kept_intervals(of_unit[unit.id]))
        age = inf if _of_unknown_age(unit, first_day) else unit.recorded_from
        ships[unit.ship_id].units.append(
            Standing(unit.id, unit.model_id, last.day if last else None, since, pace, own, age)
        )
    return dict(ships)


def _due(
    unit: Standing, ship_id: int, usual: Intervals | None, planned: float | None, kits: dict[int | None, list[KitLine]]
) -> Due | None:
    by_own = not usual or (unit.own and unit.own.number >= OWN_INTERVALS_ENOUGH)
    seen = unit.own if by_own else usual
    interval, longest = (seen.median, seen.longest) if seen else (planned, planned or 0.0)
    if unit.last is None and unit.recorded_from > longest:
        return None  # Its last overhaul came before its records.
    lengths = (interval, *((seen.shortest, longest) if seen and seen.number > 1 else (None, None)))
    if unit.hours_since > UNRECORDED_BEYOND * longest:
        lengths = (None, None, None)
    day, earliest, latest = (None if each is None else unit.pace.day_after(each - unit.hours_since) for each in lengths)
    return Due(
        *(unit.unit_id, ship_id, unit.model_id, unit.last, max(unit.hours_since, 0.0), unit.pace.reported_to),
        interval,
        ("own" if by_own else "model") if seen else "planned" if interval else "none",
        *(seen.number if seen else 0, day, earliest, latest, kits.get(unit.model_id, [])),
    )

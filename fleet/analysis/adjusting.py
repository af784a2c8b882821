"""Reading a fleet for the adjusted model of `fleet.methods.comparing.adjusted`, and asking it about a selection."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, TypeVar

import numpy as np
from django.db.models import F

from fleet.analysis.columns import read_columns
from fleet.methods.comparing.adjusted import LEFT_OUT, Adjusted, GroupsAre, Judged
from fleet.methods.comparing.changes import recovered, worse_today
from fleet.methods.comparing.panel import Failures, Panel, coded
from fleet.methods.estimates import Flags, Floats, Integers, numbered
from fleet.methods.quarters import Quarter
from fleet.register.models import Code, EquipmentModel, Ship
from fleet.rollups.models import Counting, FailureFact, ItemHours, Level, QuarterHours
from fleet.rollups.remembering import kept
from fleet.rollups.scope import Scope
from fleet.rollups.tally import Dimension, Key

T = TypeVar("T")
DAYS_A_YEAR = 365.25
MINOR_CONSEQUENCES, SERIOUS_CONSEQUENCES = ("1", "2"), ("3", "4", "5", "6", "7", "8")
OLDEST_GUESS = 40  # years, where an age is worked out from hours
REMEMBERED_FROM_SHIPS = 60
"""A fleet of this size takes seconds to read and fit, so its answers are kept until its records change."""
REST = -2
"""Stands for the rest of the fleet, among the ids of groups."""
SIDES = {"no", "nr", "port", "ps", "stbd", "sb", "starboard", "fwd", "aft", "лб", "пб", "левый", "правый"}
LIKE_UNITS = ("ship", "equipment_class", "model", "level")


@dataclass(frozen=True, eq=False)
class Fitted:
    """The model, with the records' ids. An array has an entry for each of its units, or for each act. 0 is "none"."""

    model: Adjusted
    first_quarter: Quarter
    ids: dict[str, Integers]  # by dimension, and "position"
    strata: list[Key]  # class, time basis and data set
    critical: Flags
    in_service: Flags
    parts: list[str]
    restoration_hours: Floats  # this and the next two: of each act, NaN where not known
    cost: Floats
    off_hire_hours: Floats

    def units_of(self, scope: Scope) -> Flags:
        chosen = np.isin(self.ids["ship"], scope.ship_ids)
        for name, ids in (("class", scope.class_ids), ("model", scope.model_ids), ("item", scope.installation_ids)):
            if ids is not None:
                chosen &= np.isin(self.ids[name], [pk or 0 for pk in ids])
        if scope.time_bases is not None:
            chosen &= self.units_in([stratum for stratum in self.strata if stratum[1] in scope.time_bases])
        return chosen

    def units_in(self, strata: Collection[Key]) -> Flags:
        return np.array([stratum in strata for stratum in self.strata])[self.model.panel.stratum]

    def day(self, column: int) -> date:
        return (self.first_quarter + column).start


@dataclass(frozen=True)
class Judgement:
    """What the model says of one group."""

    judged: Judged
    worse: bool  # allowing for the number of groups tested
    recovered: bool
    since: date | None  # where only the records since then speak of today
    class_ids: list[int]  # those that hold its excess


@dataclass(frozen=True)
class Judgements:
    of: dict[Any, Judgement]
    ship_spread: float = 0.0


def fitted(scope: Scope) -> Fitted | None:
    """Of the whole visible fleet, in the scope's dates and kinds of failure. None if nothing has hours."""
    fleet = replace(scope.fleet_wide(), class_ids=None, time_bases=None)
    question = fleet.ship_ids, fleet.start, fleet.end, fleet.acts, fleet.parts_per_item
    components = scope.once("components", ItemHours.objects.filter(level=Level.COMPONENT).exists)
    charged = scope.once("charged", FailureFact.objects.filter(pk__lt=0).exists)
    return scope.once((fitted, fleet.levels if components or charged else None), lambda: _fit(fleet), question)


def judgements(
    scope: Scope, by: Dimension, groups_are: GroupsAre, *, rest: bool = False, only: tuple[Any, Any, Any] | None = None
) -> Judgements:
    """The scope's groups against one another and, with `rest`, against the rest of the fleet too.

    `only` names two groups and the strata in which to compare them.
    """

    def judge() -> Judgements:
        if (fleet := fitted(scope)) is None:
            return Judgements({})
        chosen, ids = fleet.units_of(scope), fleet.ids[by]
        if only:
            chosen &= np.isin(ids, [only[0] or 0, only[1] or 0]) & fleet.units_in(only[2])
        labels, group = np.unique(np.where(chosen, ids, REST), return_inverse=True)
        taking_part = fleet.units_of(scope.fleet_wide()) if rest else chosen
        comparison = fleet.model.compare(np.where(taking_part, group, LEFT_OUT), groups_are)
        worse, better = set(worse_today(comparison)), set(recovered(comparison))
        of = {
            int(labels[number]) or None: Judgement(
                judged,
                number in worse,
                number in better,
                fleet.day(judged.recovery.since) if judged.recovery else None,
                list(dict.fromkeys(fleet.strata[stratum][0] for stratum in judged.worse_in)),
            )
            for number, judged in comparison.groups.items()
        }
        return Judgements(of, comparison.ship_spread)

    return remembered(scope, (by, groups_are, rest, only), judge)


def p_of_rise(scope: Scope) -> float:
    """One-sided, that the selection's failures rise no faster than those reported in the rest of the fleet."""

    def test() -> float:
        fleet = fitted(scope)
        return fleet.model.p_of_rise(fleet.units_of(scope)) if fleet else 0.0

    return remembered(scope, "rise", test)


def remembered(scope: Scope, question: object, answer: Callable[[], T]) -> T:
    return kept(scope, question, answer) if len(scope.fleet_ship_ids) >= REMEMBERED_FROM_SHIPS else answer()


def _fit(scope: Scope) -> Fitted | None:
    units, bases, names = _units(scope)
    first_quarter, hours = _hours(scope, units, bases)
    use = units["hours"] / (24 * (units["last_day"] - units["first_day"] + 1))
    if scope.parts_per_item is not None:
        hours *= _mapped(units["model"], {pk or 0: number for pk, number in scope.parts_per_item.items()})[:, None]
    if not (ran := hours.sum(axis=1) > 0).any():
        return None
    units, hours, use = {name: column[ran] for name, column in units.items()}, hours[ran], use[ran]
    ids = _ids(units)
    stratum = coded(ids["class"], units["time_basis"].astype(np.intp), ids["dataset"])
    strata = [
        (int(ids["class"][at]), bases[int(units["time_basis"][at])], int(ids["dataset"][at]) or None)
        for at in np.unique(stratum, return_index=True)[1]
    ]
    first, last = _watched(scope, units)
    failures, parts, tolls = _failures(scope, ids["item"], first_quarter, hours)
    end = (first_quarter + (hours.shape[1] - 1)).end.toordinal()
    duty, age = _duties(stratum, ids["model"], units["name"].astype(np.intp), names), _ages(units, use, end)
    panel = Panel(coded(ids["ship"]), stratum, ids["model"], duty, age, last - first + 1, use, hours, failures)
    today = (first_quarter + (panel.end - 1)).end.toordinal()
    in_service = (hours[:, panel.last(4)].sum(axis=1) > 0) & ~(np.fmin(units["removed"], units["withdrawn"]) < today)
    return Fitted(Adjusted(panel), first_quarter, ids, strata, units["critical"] > 0, in_service, parts, *tolls)


def _units(scope: Scope) -> tuple[dict[str, Floats], list[str], list[str]]:
    """By id, with the time bases and the positions' names that two of the columns index."""
    derived = {
        "position": F("installation__position"),
        "critical": F("installation__position__critical"),
        "name": F("installation__position__name"),
        "made": F("installation__manufactured"),
        "installed": F("installation__installed"),
        "guessed": F("installation__dates_estimated"),
        "commissioned": F("ship__commissioned"),
        "removed": F("installation__removed"),
        "withdrawn": F("ship__withdrawn"),
    }
    stored = ("installation", *LIKE_UNITS, "hours", "hours_at_start", "first_day", "last_day")
    numbers, texts = (*stored, *(name for name in derived if name != "name")), ("time_basis", "name")
    columns, (bases, names) = read_columns(scope, ItemHours.objects.annotate(**derived), numbers, texts)
    order = np.argsort(columns[0])
    return {name: column[order] for name, column in zip((*numbers, *texts), columns, strict=True)}, bases, names


def _ids(units: dict[str, Floats]) -> dict[str, Integers]:
    stored = {"item": "installation", "class": "equipment_class", "ship": "ship", "model": "model"}
    ids = {name: np.nan_to_num(units[at]).astype(np.intp) for name, at in (stored | {"position": "position"}).items()}
    ids["manufacturer"] = _mapped(ids["model"], dict(EquipmentModel.objects.values_list("pk", "manufacturer")))
    ships = list(Ship.objects.values("pk", "ship_type", "series", "dataset"))
    for name in ("ship_type", "series", "dataset"):
        ids[name] = _mapped(ids["ship"], {ship["pk"]: ship[name] for ship in ships})
    return ids


def _mapped(ids: Floats | Integers, values: dict[int, Any]) -> Integers:
    distinct, index = np.unique(np.nan_to_num(ids), return_inverse=True)
    return np.array([values.get(int(pk)) or 0 for pk in distinct], dtype=np.intp)[index]


def _watched(scope: Scope, units: dict[str, Floats]) -> tuple[Floats, Floats]:
    first = np.maximum(units["first_day"], (scope.start or date.min).toordinal())
    return first, np.minimum(units["last_day"], (scope.end or date.max).toordinal())


def _hours(scope: Scope, units: dict[str, Floats], bases: list[str]) -> tuple[Quarter, Floats]:
    """A ship's hours of like units in each quarter, shared among them by how much each runs and was aboard."""
    first, last = Quarter.index_of(scope.start or date.min), Quarter.index_of(scope.end or date.max)
    rows = QuarterHours.objects.filter(quarter__range=(first, last))
    (*like, quarter, hours, basis), (own_bases,) = read_columns(
        scope, rows, (*LIKE_UNITS, "quarter", "hours"), ("time_basis",)
    )
    size = len(units["hours"])
    if not (len(quarter) and size):
        return Quarter(0), np.zeros((size, 1))
    basis = numbered([*bases, *own_bases])[1][len(bases) :].astype(float)[basis.astype(np.intp)]
    keys = zip([*(units[name] for name in LIKE_UNITS), units["time_basis"]], [*like, basis], strict=True)
    cell = coded(*(np.nan_to_num(np.concatenate(pair)).astype(np.intp) for pair in keys))
    first, last = int(quarter.min()), int(quarter.max())
    totals = np.zeros((last - first + 1, cell.max() + 1))
    np.add.at(totals, (quarter.astype(np.intp) - first, cell[size:]), hours)
    daily, watched = units["hours"] / (units["last_day"] - units["first_day"] + 1), _watched(scope, units)
    shared = np.zeros((size, len(totals)))
    for column, of_cells in enumerate(totals):
        start, end = Quarter(first + column).start.toordinal(), Quarter(first + column).end.toordinal()
        aboard, chosen = (
            daily * np.maximum(np.minimum(until, end) - np.maximum(since, start) + 1, 0)
            for since, until in ((units["first_day"], units["last_day"]), watched)
        )
        shared[:, column] = (
            chosen * (of_cells / np.maximum(np.bincount(cell[:size], aboard, len(of_cells)), 1e-9))[cell[:size]]
        )
    return Quarter(first), shared


def _failures(
    scope: Scope, unit_ids: Integers, first_quarter: Quarter, hours: Floats
) -> tuple[Failures, list[str], list[Floats]]:
    numbers = ("installation", "quarter", "date", "count", "consequence", "restoration_hours", "cost", "off_hire_hours")
    rows = replace(scope, ship_ids=scope.fleet_ship_ids).facts().filter(counting=Counting.COUNTED)
    columns, (parts,) = read_columns(scope, rows, numbers, ("part_key",))
    known = np.isin(columns[0], unit_ids)
    unit_id, quarter, day, count, consequence, restoration, cost, off_hire, part = (own[known] for own in columns)
    unit = np.searchsorted(unit_ids, unit_id)
    column = np.where(np.isnan(quarter), hours.argmax(axis=1)[unit], quarter - first_quarter.index)
    minor, serious = (
        np.isin(consequence, _consequences(codes)) for codes in (MINOR_CONSEQUENCES, SERIOUS_CONSEQUENCES)
    )
    grade = np.select([serious | (off_hire > 0), minor | (off_hire == 0)], [1.0, 0.0], np.nan)
    column = column.clip(0, hours.shape[1] - 1).astype(np.intp)
    return Failures(unit, column, day, count, part.astype(np.intp), grade), parts, [restoration, cost, off_hire]


def _consequences(codes: Iterable[str]) -> list[int]:
    ids = Code.objects.filter(code_list="consequence", code__in=codes).values_list("pk", flat=True)
    return list(Code.with_descendants(set(ids)))


def _ages(units: dict[str, Floats], use: Floats, end: int) -> Floats:
    """From the day it was made; else fitted; else from the hours that it had; else from its ship's age."""
    by_hours = units["first_day"] - np.minimum(units["hours_at_start"] / (24 * use), OLDEST_GUESS * DAYS_A_YEAR)
    # A unit cannot have run more hours than there were since it was new.
    fitted_on = np.minimum(units["installed"], units["first_day"] - units["hours_at_start"] / 24)
    born = units["made"]
    for guess in (
        np.where(units["guessed"] > 0, np.nan, fitted_on),
        np.where(units["hours_at_start"] > 0, by_hours, np.nan),
        units["commissioned"],
    ):
        born = np.where(np.isnan(born), guess, born)
    return (end - born) / DAYS_A_YEAR


def _duties(stratum: Integers, model_ids: Integers, name: Integers, names: list[str]) -> Integers:
    """A number for the words of each position's name, without its number and side.

    The words of any make in its class go too, and from every name alike: a maker may be called "Engine Works".
    """

    def words(text: str) -> set[str]:
        return {word for word in re.findall(r"[^\W\d_]{2,}", text.casefold()) if word not in SIDES}

    makes = EquipmentModel.objects.values_list("pk", "name", "manufacturer__name")
    of_make = {pk: words(f"{model} {maker or ''}") for pk, model, maker in makes}
    of_class: defaultdict[int, set[str]] = defaultdict(set)
    for at in np.unique(coded(stratum, model_ids), return_index=True)[1]:
        of_class[stratum[at]] |= of_make.get(model_ids[at], set())
    pair = coded(stratum, name)
    examples = np.unique(pair, return_index=True)[1]
    return numbered(frozenset(words(names[name[at]]) - of_class[stratum[at]]) for at in examples)[1][pair]

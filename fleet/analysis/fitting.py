"""Fitting the adjusted model of `fleet.methods.comparing.adjusted` to a fleet's extracts."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from fleet.analysis.extract import PANEL, UNGRADED
from fleet.database.arrays import ArrayQuery
from fleet.database.bulk import read_rows
from fleet.database.storing import Coded
from fleet.indicators.extracts.storing import Columns, Extracts
from fleet.methods.comparing.adjusted import Adjusted
from fleet.methods.comparing.panel import Failures, Hours, Panel, coded, distinct, examples
from fleet.methods.estimates import Flags, Floats, Integers, numbered
from fleet.methods.quarters import Quarter
from fleet.register.models import EquipmentModel, Ship
from fleet.rollups.models import Counting, Level
from fleet.rollups.scope import Scope
from fleet.rollups.tally import Key

DAYS_A_YEAR = 365.25
OLDEST_GUESS = 40  # years, where an age is worked out from hours
SIDES = {"no", "nr", "port", "ps", "stbd", "sb", "starboard", "fwd", "aft", "лб", "пб", "левый", "правый"}
OF_THE_SHIP = ("ship_type", "series", "dataset")


@dataclass(frozen=True, eq=False)
class Fitted:
    """The model, with the records' ids. An array has an entry for each of its units, or for each act. 0 is "none"."""

    model: Adjusted
    first_quarter: Quarter
    ids: dict[str, Integers]  # by dimension, and "position"
    strata: list[Key]  # class, time basis and data set
    critical: Flags
    in_service: Flags
    p_worsening: Floats  # this and the next two: of each unit's whole record, whatever the dates and filters
    earlier: Integers
    later: Integers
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


def fit(scope: Scope) -> Fitted | None:
    """Of the scope's ships, dates and kinds of failure, whatever equipment it names. None if nothing has hours."""
    extracts = Extracts(PANEL, scope.ship_ids)
    units, quarters, acts, *of_acts = extracts.tables("units", "quarters", "failures", *["ids"] * bool(scope.acts))
    acts |= of_acts.pop() if of_acts else {}
    units["like"], acts["unit"] = _rows(units, units, "like"), _rows(units, acts, "unit")
    del acts["ship"]
    first_quarter, hours = _hours(scope, units, _rows(units, quarters, "like"), quarters)
    del quarters
    kept = (hours.sum(axis=1) > 0) & ((units["level"] == Level.MAIN) | (Level.COMPONENT in scope.levels))
    if not kept.any():
        return None
    used, pattern = distinct(hours.pattern[kept])
    hours = hours if kept.all() else Hours(hours.scale[kept], pattern, hours.patterns[used])
    _keep(units, kept)
    _keep(acts, kept[acts["unit"]] & _chosen(scope, acts))
    failures = _failures(acts, np.cumsum(kept, dtype=np.int32) - 1, first_quarter, hours)
    told: Columns = {name: acts[name] for name in ("restoration_hours", "cost", "off_hire_hours")}
    told["parts"] = list(acts["part"].labels)
    del acts

    ships = Ship.objects.filter(pk__in=scope.ship_ids).values_list("pk", *OF_THE_SHIP, "commissioned", "withdrawn")
    of_ships = dict(zip((*OF_THE_SHIP, "commissioned", "withdrawn"), _looked_up(units["ship"], ships), strict=True))
    ids: Columns = _ids(units) | {name: np.nan_to_num(of_ships[name]).astype(np.int32) for name in OF_THE_SHIP}
    basis = units["time_basis"]
    stratum = coded(ids["class"], basis.index, ids["dataset"])
    strata = [
        (int(ids["class"][at]), basis.labels[basis.index[at]], int(ids["dataset"][at]) or None)
        for at in examples(stratum)
    ]
    first, last = _watched(scope, units["first_day"], units["last_day"])
    use = units["hours"] / (24.0 * _days(units["first_day"], units["last_day"]))
    end = (first_quarter + (hours.patterns.shape[1] - 1)).end.toordinal()
    duty, age = _duties(stratum, ids["model"], units["name"]), _ages(units, of_ships["commissioned"], use, end)
    panel = Panel(coded(ids["ship"]), stratum, ids["model"], duty, age, _days(first, last), use, hours, failures)
    today = (first_quarter + (panel.end - 1)).end.toordinal()
    in_service = (panel.hours_in(panel.last(4)) > 0) & ~(np.fmin(units["removed"], of_ships["withdrawn"]) < today)
    told |= {name: units[name] for name in ("critical", "p_worsening", "earlier", "later")}
    del units, of_ships, first, last, used, pattern
    return Fitted(Adjusted(panel), first_quarter, ids, strata, in_service=in_service, **told)


def _rows(units: Columns, table: Columns, column: str) -> Any:
    """A column that names a row of its ship's units, as one that names a row of all."""
    ships = distinct(units["ship"])[0].astype(np.int32)
    first, offsets = np.searchsorted(table["ship"], ships), np.searchsorted(units["ship"], ships).astype(np.int32)
    return table[column] + np.repeat(offsets, np.diff(first, append=len(table["ship"])))


def _keep(table: Columns, chosen: Flags) -> None:
    """In place and a column at a time, so that no second copy is held."""
    for name, column in table.items() if not chosen.all() else ():
        table[name] = column[chosen]


def _days(first: Floats, last: Floats) -> Floats:
    days: Floats = np.asarray(last, dtype=float) - first + 1
    return days


def _ids(units: Columns) -> dict[str, Integers]:
    stored = {"item": "id", "class": "equipment_class", "ship": "ship", "model": "model", "position": "position"}
    (maker,) = _looked_up(units["model"], EquipmentModel.objects.values_list("pk", "manufacturer"))
    return {name: units[at] for name, at in stored.items()} | {"manufacturer": np.nan_to_num(maker).astype(np.int32)}


def _looked_up(ids: Integers, rows: Any) -> list[Floats]:
    """For each id, the other fields of the `values_list` row that starts with it; NaN where there is none."""
    pks, *fields = ArrayQuery(rows, *rows._fields).read()
    wanted, index = distinct(ids)
    place = dict(zip(pks.tolist(), range(len(pks)), strict=True))
    at = np.array([place.get(pk, -1) for pk in wanted.tolist()], dtype=np.intp)
    return [np.append(field, np.nan)[at][index] for field in fields]


def _watched(scope: Scope, first: Floats, last: Floats) -> tuple[Floats, Floats]:
    return np.maximum(first, (scope.start or date.min).toordinal()), np.minimum(
        last, (scope.end or date.max).toordinal()
    )


def _hours(scope: Scope, units: Columns, like: Integers, quarters: Columns) -> tuple[Quarter, Hours]:
    """A ship's hours of like units in each quarter, shared among them by how much each runs and was aboard."""
    first, last = Quarter.index_of(scope.start or date.min), Quarter.index_of(scope.end or date.max)
    chosen = (first <= quarters["quarter"]) & (quarters["quarter"] <= last)
    chosen &= (units["level"][like] == Level.MAIN) | (Level.COMPONENT in scope.levels)
    size, quarter = len(units["id"]), quarters["quarter"][chosen]
    if not len(quarter):
        return Quarter(0), Hours(np.zeros(size), np.zeros(size, dtype=np.intp), np.zeros((1, 1)))
    span = Quarter(int(quarter.min())).through(Quarter(int(quarter.max())))
    cell = coded(units["like"])
    places = cell[like[chosen]], quarter - span[0].index
    totals = coo_array((quarters["hours"][chosen], places), shape=(cell.max() + 1, len(span))).toarray()

    pattern = coded(cell, *(distinct(units[name].astype(np.intp))[1] for name in ("first_day", "last_day")))
    one = examples(pattern)
    starts, ends = np.array([[each.start.toordinal(), each.end.toordinal()] for each in span], dtype=np.float32).T
    whole = units["first_day"][one], units["last_day"][one]
    aboard, watched = (
        np.maximum(np.minimum(until[:, None], ends) - np.maximum(since[:, None], starts) + 1, 0)
        for since, until in (whole, _watched(scope, *whole))
    )
    daily = units["hours"] / _days(units["first_day"], units["last_day"])
    usual = Hours(daily, pattern, aboard).of_groups(cell, np.ones(size))
    if scope.parts_per_item is not None:
        models, index = distinct(units["model"])
        daily = daily * np.array([scope.parts_per_item.get(pk or None, 0) for pk in models.tolist()])[index]
    patterns = (totals / np.maximum(usual, 1e-9))[cell[one]]
    patterns *= watched
    return span[0], Hours(daily, pattern, patterns)


def _chosen(scope: Scope, acts: Columns) -> Flags:
    """One with no date may lie in any period. The database tells which are of the kind asked for."""
    chosen: Flags = np.ones(len(acts["unit"]), dtype=bool)
    for level in set(Level) - set(scope.levels):
        chosen &= acts["level"] != level
    if scope.start or scope.end:
        first, last = (scope.start or date.min).toordinal(), (scope.end or date.max).toordinal()
        chosen &= ~((acts["day"] < first) | (acts["day"] > last))
    if scope.acts:
        (ids,) = ArrayQuery(scope.facts().filter(counting=Counting.COUNTED), "pk").read()
        chosen &= np.isin(acts.pop("id"), ids.astype(np.int64))
    del acts["level"]
    return chosen


def _failures(acts: Columns, row_of_unit: Any, first_quarter: Quarter, hours: Hours) -> Failures:
    unit, column = row_of_unit[acts.pop("unit")], acts["quarter"]
    undated = np.flatnonzero(column == 0)
    column -= first_quarter.index
    column[undated] = hours[unit[undated]].argmax(axis=1)
    column.clip(0, hours.patterns.shape[1] - 1, out=column)
    serious = acts["serious"].astype(np.float32)
    serious[serious == UNGRADED] = np.nan
    return Failures(unit, column, acts["day"], acts["number"], acts["part"].index, serious)


def _ages(units: Columns, commissioned: Floats, use: Floats, end: int) -> Floats:
    """From the day it was made; else fitted; else from the hours that it had; else from its ship's age."""
    by_hours = units["first_day"] - np.minimum(units["start"] / (24 * use), OLDEST_GUESS * DAYS_A_YEAR)
    # A unit cannot have run more hours than there were since it was new.
    fitted_on = np.minimum(units["installed"], units["first_day"] - units["start"] / 24)
    born = units["made"]
    for guess in (
        np.where(units["guessed"], np.nan, fitted_on),
        np.where(units["start"] > 0, by_hours, np.nan),
        commissioned,
    ):
        born = np.where(np.isnan(born), guess, born)
    return np.asarray((end - born) / DAYS_A_YEAR)


def _duties(stratum: Integers, model_ids: Integers, name: Coded) -> Integers:
    """A number for the words of each position's name, without its number and side.

    The words of any make in its class go too, and from every name alike: a maker may be called "Engine Works".
    """

    def words(text: str) -> set[str]:
        return {word for word in re.findall(r"[^\W\d_]{2,}", text.casefold()) if word not in SIDES}

    makes = read_rows(EquipmentModel.objects.values_list("pk", "name", "manufacturer__name"))
    of_make = {pk: words(f"{model} {maker or ''}") for pk, model, maker in makes}
    of_class: defaultdict[int, set[str]] = defaultdict(set)
    for at in examples(coded(stratum, model_ids)):
        of_class[stratum[at]] |= of_make.get(model_ids[at], set())
    pair = coded(stratum, name.index)
    duties = (frozenset(words(name.labels[name.index[at]]) - of_class[stratum[at]]) for at in examples(pair))
    return numbered(duties)[1][pair]

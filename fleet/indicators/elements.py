"""Lives and rates of what no parts list counts: assemblies, unlisted parts, and the elements of grouped acts."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

from django.db.models import Q

from fleet.indicators.lives import element_rows, lives_from
from fleet.indicators.part_renewals import Replacement, lives_in_unit, positions_in
from fleet.indicators.unit_ages import aged_units, in_period
from fleet.methods.life import Lives
from fleet.register.names import name_key
from fleet.reports.causes import ASSEMBLY_REPLACED, WORN_TO_THE_LIMIT
from fleet.rollups.models import Counting
from fleet.rollups.scope import Scope


class ElementLives(NamedTuple):
    to_first_failure: Lives
    first: Lives  # until it is replaced, of the first in each position
    every: Lives


class _Told(NamedTuple):
    """What an act says of the element."""

    hours: float | None
    failed: int
    population: int
    position: str
    replaced: bool


def element_lives(scope: Scope) -> ElementLives:
    """Of the part or else the assembly that the scope names, on the models whose acts name it.

    A unit is taken to have as many as the acts on any unit of its model tell of.
    """
    told = _told(scope)
    units = [unit for unit in aged_units(scope, acts=Q(counting=Counting.COUNTED) & scope.acts) if unit.end]
    fitted: Counter[int | None] = Counter()
    for unit in units:
        own = [(act, told[act.id]) for act in unit.acts]
        named = {position for _act, said in own for position in positions_in(said.position)}
        numbers = (max(act.number * said.failed, said.population) for act, said in own)
        fitted[unit.model_id] = max(fitted[unit.model_id], len(named), *numbers)
    samples = []
    for any_failure, first_only in ((True, True), (False, True), (False, False)):
        rows = []
        for unit in units:
            replacements = [
                Replacement(act.hours or 0.0, act.id, number * in_period(act, scope), number, said.position, said.hours)
                for act in unit.acts
                if ((said := told[act.id]).replaced or any_failure) and (number := act.number * said.failed)
            ]
            if fitted[unit.model_id]:
                rows += [(unit, life) for life in lives_in_unit(replacements, fitted[unit.model_id], Counter())]
        samples.append(lives_from(element_rows(rows, first_only=first_only)[0]))
    return ElementLives(*samples)


def _told(scope: Scope) -> dict[int, _Told]:
    names = ("part_hours", "parts_failed", "assembly", "assembly_hours", "assemblies_failed", "subassembly_hours")
    columns = [f"act__{name}" for name in (*names, "subassemblies_failed", "population")]
    facts: Any = replace(scope, start=None, end=None).facts()
    rows = facts.values("act", "part_key", "part_position", "replaced", "remedy__code", "nature__code", *columns)
    assemblies, told = {name_key(name) for name in scope.selection["assembly"]}, {}
    for row in rows:
        if scope.selection["part"]:
            hours, failed, itself = "part_hours", "parts_failed", True
        elif name_key(row["act__assembly"]) in assemblies:
            hours, failed, itself = "assembly_hours", "assemblies_failed", not row["part_key"]
        else:
            hours, failed, itself = "subassembly_hours", "subassemblies_failed", not row["part_key"]
        if scope.selection["part"]:
            replaced = row["replaced"] is not False
        else:
            scrapped = row["replaced"] or row["nature__code"] == WORN_TO_THE_LIMIT
            replaced = row["remedy__code"] == ASSEMBLY_REPLACED or bool(itself and scrapped)
        population, position = (row["act__population"] or 0, row["part_position"]) if itself else (0, "")
        told[row["act"]] = _Told(row[f"act__{hours}"], row[f"act__{failed}"] or 1, population, position, replaced)
    return told


def grouped_failures(scope: Scope) -> tuple[int, float]:
    """The failures of the acts that give the hours of all like elements in their period (2.3.18), and those hours."""
    facts = scope.facts().filter(counting=Counting.COUNTED, act__population_hours__gt=0)
    failures, hours = 0, defaultdict[object, float](float)
    columns = ("count", "act__population_hours", "installation", "quarter", "part_key", "act__assembly")
    for count, total, *elements in facts.values_list(*columns):
        failures += count
        # Two acts on the same elements in one quarter give the same hours.
        hours[tuple(elements)] = max(hours[tuple(elements)], total or 0.0)
    return failures, sum(hours.values())

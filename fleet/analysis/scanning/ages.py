"""The histories and part lives of `fleet.indicators.lives`, for a whole fleet at once.

Plain records are worked out on arrays. A unit with any other act is handed to that module, which holds the rules.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fleet.analysis.scanning.columns import Acts, Units
from fleet.indicators.lives import machine_histories, part_lives, units_beyond_plain_acts
from fleet.indicators.part_renewals import positions_in
from fleet.methods.estimates import Flags, Floats, Integers, numbered
from fleet.methods.life import Lives
from fleet.methods.recurrence.histories import Events
from fleet.methods.recurrence.trend_tests import TREND_FROM_FAILURES
from fleet.register.models import FittedPart
from fleet.rollups.scope import Scope

UNITS_AT_ONCE = 5000


class PartOfModel(NamedTuple):
    model_id: int
    key: str
    time_basis: str


def histories(scope: Scope, units: Units, acts: Acts) -> tuple[Integers, Events]:
    """Of the units with enough failures for a trend: their indexes, and a machine for each with one window."""
    enough = np.bincount(acts.unit[acts.counted], minlength=len(units.id)) >= TREND_FROM_FAILURES
    odd = _units_with(acts.unit[acts.counted & ~acts.placed(units)], units) & enough
    chosen = acts.counted & (enough & ~odd & (units.end > units.start))[acts.unit]
    times = acts.number[chosen].astype(np.intp)
    failed, ages = [np.repeat(acts.unit[chosen], times)], [np.repeat(acts.hours[chosen], times)]
    for batch in _batches(scope, units.id[odd]):
        for machine in machine_histories(batch):
            ages.append(np.array(machine.history.failures, dtype=float))
            failed.append(np.full(len(ages[-1]), np.searchsorted(units.id, machine.installation_id)))
    unit, age = np.concatenate(failed), np.concatenate(ages)
    order = np.lexsort((age, unit))
    owners = np.flatnonzero(np.bincount(unit))
    owner = np.searchsorted(owners, unit[order])
    windows = np.arange(len(owners)), units.start[owners], units.end[owners]
    return owners, Events(len(owners), *windows, owner, age[order], owner, np.zeros(len(age), dtype=bool))


def lives_by_model(scope: Scope, units: Units, acts: Acts) -> dict[PartOfModel, Lives]:
    """Of each listed part that has been replaced."""
    per_item: Counter[tuple[int, str]] = Counter()
    for model_id, key, number in FittedPart.objects.values_list("model", "part__key", "per_item"):
        per_item[model_id, key] += number
    pairs, pair = np.unique(units.peers[acts.unit] * len(acts.parts) + acts.part, return_inverse=True)
    members = _members(units.peers, int(units.peers.max(initial=-1)) + 1)
    parts, owners = [], []
    for peers, part in zip(*np.divmod(pairs, max(len(acts.parts), 1)), strict=True):
        first = members[peers][0]
        parts.append(PartOfModel(int(units.model[first]), acts.parts[part], units.time_bases[units.time_basis[first]]))
        owners.append(members[peers])
    fitted = np.array([per_item[part.model_id, part.key] for part in parts], dtype=np.intp)
    used = acts.renews & (fitted[pair] > 0)
    slot, odd = _slots(units, acts, pair, fitted, used)
    odd |= np.isin(units.id, list(units_beyond_plain_acts(scope)))

    found: defaultdict[PartOfModel, list[Lives]] = defaultdict(list)
    plain = np.flatnonzero(used & ~odd[acts.unit])
    for part, own, number, rows in zip(parts, owners, fitted, _members(pair[plain], len(parts)), strict=True):
        if number:
            at = plain[rows]
            replacements = acts.unit[at], slot[at], acts.hours[at], acts.counted[at]
            found[part].append(_plain_lives(units, own[~odd[own]], int(number), *replacements))
    for batch in _batches(scope, units.id[odd]):
        for lives in part_lives(batch, by_model=True):
            found[PartOfModel(lives.model_id or 0, lives.key, lives.time_basis)].append(lives.lives)
    return {part: Lives.joined(samples) for part, samples in found.items()}


def _slots(units: Units, acts: Acts, pair: Integers, fitted: Integers, used: Flags) -> tuple[Integers, Flags]:
    """A number for each act's position, and the units on which some replacement is not of one known position."""
    named = [positions_in(text) for text in acts.positions]
    single = np.array([len(names) == 1 for names in named], dtype=bool)[acts.position] | (fitted[pair] == 1)
    slot = np.where(fitted[pair] == 1, 0, numbered(named)[1][acts.position])
    odd = _units_with(acts.unit[used & ~(single & (acts.number == 1) & acts.placed(units))], units)
    pairs, slots = max(len(fitted), 1), max(len(named), 1)
    taken = np.sort(((acts.unit * pairs + pair) * slots + slot)[used])
    filled = taken[np.diff(taken, prepend=-1) != 0] // slots  # `np.unique` would hash them, which is slower.
    places, numbers = np.unique(filled, return_counts=True)
    return slot, odd | _units_with(places[numbers > fitted[places % pairs]] // pairs, units)


def _plain_lives(
    units: Units, owners: Integers, fitted: int, unit: Integers, slot: Integers, hours: Floats, failed: Flags
) -> Lives:
    order = np.lexsort((hours, slot, unit))
    unit, slot, hours, failed = unit[order], slot[order], hours[order], failed[order]
    first = (np.diff(unit, prepend=-1) != 0) | (np.diff(slot, prepend=-1) != 0)
    last = np.roll(first, -1)
    ended = Lives.of(hours - np.where(first, 0, np.roll(hours, 1)), failed, np.where(first, units.start[unit], 0))
    running = Lives.of(units.end[unit[last]] - hours[last], False)
    untouched = fitted - np.bincount(np.searchsorted(owners, unit[first]), minlength=len(owners))
    kept = owners[untouched > 0]
    original = Lives.of(units.end[kept], False, units.start[kept], untouched[untouched > 0])
    lives = Lives.joined([ended, running, original])
    return lives.where(lives.failed | (lives.time > lives.entry))


def _members(group: Integers, size: int) -> list[Integers]:
    """The indexes of each group's rows."""
    return np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group, minlength=size)))[:size]


def _units_with(indexes: Integers, units: Units) -> Flags:
    return np.bincount(indexes, minlength=len(units.id)) > 0


def _batches(scope: Scope, unit_ids: Integers) -> Iterator[Scope]:
    for at in range(0, len(unit_ids), UNITS_AT_ONCE):
        yield replace(scope, installation_ids=set(unit_ids[at : at + UNITS_AT_ONCE].tolist()))

"""The histories and part lives of `fleet.indicators.lives`, on arrays.

Plain records are worked out here. A unit with any other act or job is handed to that module, which holds the rules.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fleet.indicators.extracts.columns import Acts, Units
from fleet.indicators.lives import believed, lives_of_parts, machine_histories, watched_as
from fleet.indicators.part_renewals import positions_in
from fleet.indicators.unit_jobs import RENEWING_PARTS, Kits, quantities_by_part
from fleet.methods.comparing.panel import coded
from fleet.methods.estimates import Flags, Integers, numbered
from fleet.methods.life import Lives
from fleet.methods.recurrence.histories import Events
from fleet.methods.recurrence.trend_tests import TREND_FROM_FAILURES
from fleet.register.models import FittedPart
from fleet.rollups.models import Counting, WorkFact
from fleet.rollups.scope import Scope

UNITS_AT_ONCE = 5000
Fittings = Mapping[tuple[int, str], int]  # the number fitted, by a model's id and a part's key


class PartOfModel(NamedTuple):
    model_id: int
    key: str
    time_basis: str


class LifeRows(NamedTuple):
    """Every life of the listed parts. `sample_of` chooses those that a law is fitted to."""

    unit: Any  # an index of the units
    part: Any  # an index of `keys_of` the fittings
    time: Any  # this and the next five: as in `fleet.indicators.lives.Watched`
    failed: Any
    entry: Any
    count: Any
    supposed_from: Any
    dated: Any
    fitted: Any  # still, in a unit that is in service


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


def fittings() -> Fittings:
    per_item: Counter[tuple[int, str]] = Counter()
    for model_id, key, number in FittedPart.objects.values_list("model", "part__key", "per_item"):
        per_item[model_id, key] += number
    return dict(sorted(per_item.items()))


def keys_of(listed: Fittings) -> list[str]:
    return sorted({key for _model_id, key in listed})


def sample_of(rows: Mapping[str, Any], at: Integers) -> Lives:
    """Of the `LifeRows` of one part of one model, on every ship that is to count."""
    time, failed, entry, count, supposed_from, dated = (rows[name][at] for name in LifeRows._fields[2:8])
    kept = (failed | (time > entry)) & believed(time, supposed_from, dated)
    return Lives.of(time[kept], failed[kept], entry[kept], count[kept])


def life_rows(scope: Scope, units: Units, acts: Acts, listed: Fittings) -> tuple[LifeRows, Kits]:
    """With the overhaul kits that they rest on."""
    keys = {key: number for number, key in enumerate(keys_of(listed))}
    # A place is one listed part in one unit.
    of_model = defaultdict(list)
    for (model_id, key), number in listed.items():
        of_model[model_id].append((keys[key], number))
    models = enumerate((units.model * (units.end > 0)).tolist())
    places = [(unit, *fitting) for unit, model_id in models for fitting in of_model.get(model_id, ())]
    owner, part, fitted = np.array(places, dtype=np.intp).reshape(-1, 3).T
    named = np.array([keys.get(key, -1) for key in acts.labels["part"]], dtype=np.intp)[acts.part]
    sought, known = acts.unit * len(keys) + named, np.append(owner * len(keys) + part, -1)
    place = np.searchsorted(known[:-1], sought)

    lists_parts = np.array([bool(text) for text in acts.labels["parts_used"]], dtype=bool)[acts.parts_used]
    lists_parts &= ~acts.counted_as(Counting.RULED_OUT)
    assumed = np.isnan(acts.replaced) & acts.counted_as(Counting.COUNTED, Counting.NO_HOURS)
    read = lists_parts | ((acts.replaced == 1) | assumed) & np.array(acts.labels["part"], dtype=bool)[acts.part]
    used = read & (acts.replaced != 0) & (named >= 0) & (known[place] == sought)
    slot, odd = _slots(units, acts.where(used), place[used], fitted)
    odd |= _units_with(acts.unit[read & (~acts.placed(units) | _uses_more(units, acts, listed))], units)
    kits, by_jobs = _renewed_by_jobs(scope, units)
    odd |= by_jobs

    plain = ~odd[acts.unit[used]]
    ends = place[used][plain], slot[plain], acts.hours[used][plain], acts.counted[used][plain], acts.id[used][plain]
    blocks = [_plain_rows(units, owner, part, fitted * ~odd[owner], *ends)]
    for batch in _batches(scope, units.id[odd]):
        for (key, _basis, _model), lives in lives_of_parts(batch, by_model=True, kits=kits).lives.items():
            rows = [(unit.id, keys.get(key, -1), *watched_as(unit, life), life.ended is None) for unit, life in lives]
            unit_id, *rest = np.array([row for row in rows if row[1] >= 0], dtype=float).reshape(-1, len(blocks[0])).T
            blocks.append([np.searchsorted(units.id, unit_id), *rest])
    types = np.intp, np.intp, float, bool, float, float, float, bool, bool
    found = LifeRows(*(np.concatenate(pieces).astype(kind) for kind, *pieces in zip(types, *blocks, strict=True)))
    return found._replace(fitted=found.fitted & np.isnan(units.removed[found.unit])), kits


def _slots(units: Units, acts: Acts, place: Integers, fitted: Integers) -> tuple[Integers, Flags]:
    """A number for each replacement's position, and the units on which one is not of one part in a known position."""
    named = [positions_in(text) for text in acts.labels["position"]]
    one_name = np.array([len(names) == 1 for names in named], dtype=bool)[acts.position]
    name, alone = numbered(named)[1][acts.position], fitted[place] == 1
    names_used = np.bincount(place[np.unique(coded(place, name), return_index=True)[1]], minlength=len(fitted))
    known = one_name & (names_used <= fitted)[place]
    # A lone part needs no name, unless it was changed twice at one reading.
    moment = coded(place, np.unique(acts.hours, return_inverse=True)[1])
    known |= alone & (np.bincount(moment)[moment] == 1)
    plain = known & (acts.number == 1) & (acts.tells_of_parts != 1)
    return np.where(alone, 0, name), _units_with(acts.unit[~plain], units)


def _uses_more(units: Units, acts: Acts, listed: Fittings) -> Flags:
    """Whether each act's parts used hold a listed part other than the one that failed, or several of that one."""
    kind = coded(units.model[acts.unit], acts.part, acts.parts_used)
    answers = []
    for at in np.unique(kind, return_index=True)[1].tolist():
        model_id, failed = int(units.model[acts.unit[at]]), acts.labels["part"][acts.part[at]]
        used = quantities_by_part(json.loads(acts.labels["parts_used"][acts.parts_used[at]] or "[]"))
        answers.append(any((model_id, key) in listed and (key != failed or (used[key] or 0) >= 2) for key in used))
    return np.array(answers, dtype=bool)[kind]


def _renewed_by_jobs(scope: Scope, units: Units) -> tuple[Kits, Flags]:
    """An overhaul that lists no parts is taken to have used its model's kit, if there is one."""
    jobs = scope.narrow(WorkFact.objects.filter(RENEWING_PARTS))
    rows = list(jobs.values_list("installation", "model", "record__work", "record__parts_used"))
    kits = Kits(scope, {model_id for _unit, model_id, _work, parts in rows if not parts})
    renewed = [unit_id for unit_id, model_id, work, parts in rows if unit_id and (parts or kits.of(model_id, work))]
    return kits, np.isin(units.id, renewed)


def _plain_rows(units: Units, owner: Integers, part: Integers, fitted: Integers, *replacements: Any) -> list[Any]:
    """The lives that ended, those that followed the last replacements, and those of parts never replaced."""
    place, slot, hours, failed, act_id = replacements
    order = np.lexsort((np.abs(act_id), hours, slot, place))
    place, slot, hours, failed = place[order], slot[order], hours[order], failed[order]
    first = (np.diff(place, prepend=-1) != 0) | (np.diff(slot, prepend=-1) != 0)
    last = np.roll(first, -1)
    untouched = fitted - np.bincount(place[first], minlength=len(fitted))
    kept = np.flatnonzero(untouched > 0)
    at, sizes = np.concatenate([place, place[last], kept]), (len(place), int(last.sum()), len(kept))

    def joined(*values: Any) -> Any:
        return np.concatenate([np.broadcast_to(value, size) for value, size in zip(values, sizes, strict=True)])

    end = units.end[owner]
    time = joined(hours - np.where(first, 0, np.roll(hours, 1)), end[place[last]] - hours[last], end[kept])
    entry = joined(first, False, True) * units.start[owner[at]]
    count, ongoing = joined(1, 1, untouched[kept]), joined(False, True, True)
    return [owner[at], part[at], time, joined(failed, False, False), entry, count, entry, joined(0, 0, 0), ongoing]


def members(group: Integers) -> list[Integers]:
    """The indexes of each group's rows."""
    return np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group)))[:-1]


def _units_with(indexes: Integers, units: Units) -> Flags:
    return np.bincount(indexes, minlength=len(units.id)) > 0


def _batches(scope: Scope, unit_ids: Integers) -> Iterator[Scope]:
    for at in range(0, len(unit_ids), UNITS_AT_ONCE):
        yield replace(scope, installation_ids=set(unit_ids[at : at + UNITS_AT_ONCE].tolist()), remembered={})

"""Which ships use each part, how much of the fleet's demand is theirs, and whether critical equipment depends on it."""

from collections import Counter, defaultdict
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from fleet.methods.demand import Floats
from fleet.methods.demand_shares import Fittings, ship_shares
from fleet.register.models import FittedPart, Installation
from fleet.spares import ledger
from fleet.spares.extracts import Extracts
from fleet.spares.history import History
from fleet.spares.models import Movement, Store
from fleet.spares.months import month_index
from fleet.spares.usage import usage_of

LEAST_DUTY = 0.1  # of its model's mean: a unit that stands idle may yet be run
ANY_MODEL = 0  # stands for the equipment of a part whose models are not known


class Share(NamedTuple):
    part_id: int
    ship_id: int
    share: float
    doubt: float  # the variance of the share over its square
    critical: bool
    used: float  # by this ship, in its months recorded
    months_recorded: int
    unentered: int  # used in jobs since the ship counted the part, beyond the use in its ledger


def shares_of(store: Store, extracts: Extracts, history: History, lumpiness: Floats, today: date) -> list[Share]:
    """For each part and each serving ship that has equipment for it; where its models are not known, that uses it."""
    if not history.part_ids or not history.ship_ids:
        return []
    parts, ships = ({pk: n for n, pk in enumerate(ids)} for ids in (history.part_ids, history.ship_ids))
    serving = np.isin(history.ship_ids, list(serving_ships(store, today)))
    units, models = _units(store, history, today), _models_of_parts(extracts)
    blocks = [
        np.column_stack([np.full((len(units[model]), 2), (parts[part], model)), units[model] * (1, number, number, 1)])
        for (part, model), number in models.items()
        if part in parts and model in units
    ]
    rows = np.concatenate([np.empty((0, 6)), *blocks])
    equipped = np.zeros(history.by_ship.shape, bool)
    equipped[rows[:, 0].astype(int), rows[:, 2].astype(int)] = True
    unlisted = ~np.isin(history.part_ids, [part for part, _model in models])[:, None]
    loose = np.argwhere(~equipped & (unlisted | (history.by_ship > 0)))
    rows = np.concatenate([rows, np.insert(loose, [1, 2, 2, 2], [ANY_MODEL, 1, 1, 0], axis=1)])
    part, model, ship = rows[:, :3].T.astype(np.int64)
    fitted = rows[:, 4] * serving[ship]
    share, doubt = ship_shares(
        Fittings(part, ship, model, rows[:, 3] * history.ship_months[part, ship], fitted), history.by_ship, lumpiness
    )
    critical, held = np.zeros((2, *share.shape), bool)
    critical[part[rows[:, 5] > 0], ship[rows[:, 5] > 0]] = True
    for place, stock in ledger.stocks(store).items():
        if place in ships:
            held[[parts[pk] for pk in stock if pk in parts], ships[place]] = True
    chosen = (share > 0) & (equipped | held | (history.by_ship > 0))
    unentered = _unentered(store, extracts)
    ids = zip(
        *(
            np.take(own, n).tolist()
            for own, n in zip((history.part_ids, history.ship_ids), chosen.nonzero(), strict=True)
        ),
        strict=True,
    )
    columns = (table[chosen].tolist() for table in (share, doubt, critical, history.by_ship, history.ship_months))
    return [Share._make((*pair, *values, unentered[pair])) for pair, *values in zip(ids, *columns, strict=True)]


def serving_ships(store: Store, today: date) -> set[int]:
    return set(store.ships().exclude(withdrawn__lt=today).values_list("pk", flat=True))


def _models_of_parts(extracts: Extracts) -> dict[tuple[int, int], int]:
    """By part and model: the number per item. A model on which jobs have used the part is taken to hold one."""
    uses = extracts.table("uses")
    seen = (uses["part"] > 0) & (uses["model"] > 0) & (uses["replaced"] > 0)
    implied = dict.fromkeys(zip(uses["part"][seen].tolist(), uses["model"][seen].tolist(), strict=True), 1)
    return implied | {row[:2]: row[2] for row in FittedPart.objects.values_list("part", "model", "per_item")}


def _units(store: Store, history: History, today: date) -> dict[int, Floats]:
    """By model, a row for each ship: its place, its units in the past and now, and those now that are critical.

    A unit counts by its yearly hours against its model's mean, and in the past by its share of the ship's record.
    """
    usage, place = usage_of(history.ship_ids), {pk: n for n, pk in enumerate(history.ship_ids)}
    by_model = defaultdict[int, list[Any]](list)
    for model, *unit in Installation.objects.filter(position__ship__in=store.ships(), model__isnull=False).values_list(
        "model", "pk", "position__ship", "installed", "removed", "position__critical", "position__parent__critical"
    ):
        by_model[model].append(unit)
    before = np.pad(history.ship_seen.cumsum(axis=1), ((0, 0), (1, 0))).tolist()  # by ship: months seen before each

    def seen_before(ship: int, month: int) -> int:
        return int(before[ship][min(max(month - history.first_month, 0), len(before[ship]) - 1)])

    found = {}
    for model, units in by_model.items():
        hours = [usage[unit[0]].yearly_hours for unit in units if unit[0] in usage]
        usual = sum(hours) / len(hours) if hours else 0
        sums = defaultdict[int, Floats](lambda: np.zeros(3))
        for pk, ship_id, installed, removed, *critical in units:
            if (ship := place.get(ship_id)) is None:
                continue
            duty = max(usage[pk].yearly_hours / usual, LEAST_DUTY) if usual and pk in usage else 1
            months = seen_before(ship, month_index(removed or date.max) + 1) - seen_before(
                ship, month_index(installed or date.min)
            )
            now = not removed or removed >= today
            sums[ship] += (duty * months / max(before[ship][-1], 1), duty * now, now and any(critical))
        found[model] = np.array([(ship, *own) for ship, own in sums.items()]).reshape(-1, 4)
    return found


def _unentered(store: Store, extracts: Extracts) -> Counter[tuple[int, int]]:
    """By part and ship. Where the part was never counted, its ledger there is taken from its first entry."""
    since, left = dict[tuple[int, int], int](), Counter[tuple[int, int]]()
    entries = ledger.standing(store).exclude(aboard=None, ship=None)
    for part, aboard, to, kind, day, quantity in entries.values_list(
        "part", "aboard", "ship", "kind", "date", "quantity"
    ):
        if kind == Movement.Kind.COUNT:
            since[part, aboard], left[part, aboard] = day.toordinal(), 0
        elif kind == Movement.Kind.USE:
            left[part, aboard] -= quantity
        elif kind != Movement.Kind.ISSUE:
            since.setdefault((part, to if kind == Movement.Kind.TRANSFER else aboard), day.toordinal())
    uses = extracts.table("uses")
    late = uses["day"] > min(since.values(), default=date.max.toordinal())
    for part, ship, day, quantity in zip(
        *(uses[name][late].tolist() for name in ("part", "ship", "day", "replaced")), strict=True
    ):
        if day > since.get(pair := (part, extracts.ship_ids[ship]), day):
            left[pair] += quantity
    return +left

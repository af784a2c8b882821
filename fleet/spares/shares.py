"""Which ships use each part, how much of the fleet's demand is theirs, and whether critical equipment depends on it."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np

from fleet.methods.demand import Counts, Floats
from fleet.methods.demand_shares import Fittings, ship_shares
from fleet.methods.estimates import Flags
from fleet.register.models import FittedPart
from fleet.spares import ledger
from fleet.spares.extracts import Extracts
from fleet.spares.history import History
from fleet.spares.models import Movement, Store
from fleet.spares.months import LAST_DAY, months_of

LEAST_DUTY = 0.1  # of its model's mean: a unit that stands idle may yet be run
ANY_MODEL = 0  # stands for the equipment of a part whose models are not known


class Shares(NamedTuple):
    """An element for each part and ship."""

    part_id: Counts
    ship_id: Counts
    share: Floats
    doubt: Floats  # the variance of the share over its square
    critical: Flags
    used: Floats  # by this ship, in its months recorded
    months_recorded: Counts
    unentered: Counts  # used in jobs since the ship counted the part, beyond the use in its ledger

    @classmethod
    def none(cls) -> "Shares":
        return cls._make(np.zeros(0, int) for _field in cls._fields)

    def where(self, chosen: Flags) -> "Shares":
        return Shares(*(np.compress(chosen, column) for column in list[Any](self)))


def shares_of(store: Store, extracts: Extracts, history: History, lumpiness: Floats, today: date) -> Shares:
    """For each part and each serving ship that has equipment for it; where its models are not known, that uses it."""
    if not history.part_ids or not history.ship_ids:
        return Shares.none()
    parts, ships = ({pk: n for n, pk in enumerate(ids)} for ids in (history.part_ids, history.ship_ids))
    serving = np.isin(history.ship_ids, list(serving_ships(store, today)))
    models = _models_of_parts(extracts)
    units = _units(extracts, [model for _part, model in models], history, today)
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
    ids = (np.take(own, n) for own, n in zip((history.part_ids, history.ship_ids), chosen.nonzero(), strict=True))
    tables = share, doubt, critical, history.by_ship, history.ship_months, _unentered(store, extracts, parts, ships)
    return Shares(*ids, *(table[chosen] for table in tables))


def serving_ships(store: Store, today: date) -> set[int]:
    return set(store.ships().exclude(withdrawn__lt=today).values_list("pk", flat=True))


def _models_of_parts(extracts: Extracts) -> dict[tuple[int, int], int]:
    """By part and model: the number per item. A model on which jobs have used the part is taken to hold one."""
    uses = extracts.uses
    seen = np.bincount(uses["name"][uses["quantity"] > 0], minlength=len(uses["parts"])) > 0
    seen &= (uses["parts"] > 0) & (uses["models"] > 0)
    implied = dict.fromkeys(zip(uses["parts"][seen].tolist(), uses["models"][seen].tolist(), strict=True), 1)
    return implied | {row[:2]: row[2] for row in FittedPart.objects.values_list("part", "model", "per_item")}


def _units(extracts: Extracts, model_ids: list[int], history: History, today: date) -> dict[int, Floats]:
    """By model, a row for each ship: its place, its units in the past and now, and those now that are critical.

    A unit counts by its yearly hours against its model's mean, and in the past by its share of the ship's record.
    """
    chosen = np.isin(extracts.units["model"], model_ids)
    names = "model", "ship", "installed", "removed", "yearly_hours", "last_day", "critical", "in_critical"
    model_id, ship, installed, removed, yearly, last_day, *critical = (extracts.units[name][chosen] for name in names)
    models = np.unique(model_ids)
    model, timed = np.searchsorted(models, model_id), last_day > 0
    usual = (np.bincount(model, yearly) / np.maximum(np.bincount(model, timed), 1))[model]
    duty = np.where(timed & (usual > 0), np.maximum(yearly / np.where(usual > 0, usual, 1), LEAST_DUTY), 1)
    before = np.pad(history.ship_seen.cumsum(axis=1), ((0, 0), (1, 0)))  # by ship: the months seen before each

    def seen_before(month: Any) -> Any:
        return before[ship, np.clip(month - history.first_month, 0, before.shape[1] - 1)]

    months = seen_before(months_of(removed) + 1) - seen_before(months_of(installed))
    now, shape = removed >= today.toordinal(), (len(models), len(history.ship_ids))
    count, *sums = (
        np.bincount(model * shape[1] + ship, weights, shape[0] * shape[1]).reshape(shape)
        for weights in (
            None,
            duty * months / np.maximum(before[ship, -1], 1),
            duty * now,
            now & np.any(critical, axis=0),
        )
    )
    return {
        pk: np.column_stack([np.arange(shape[1]), *(table[row] for table in sums)])[count[row] > 0]
        for row, pk in enumerate(models.tolist())
    }


def _unentered(store: Store, extracts: Extracts, parts: dict[int, int], ships: dict[int, int]) -> Counts:
    """By the places of part and ship. Where the part was never counted, its ledger is taken from its first entry."""
    since, entered = dict[tuple[int, int], int](), dict[tuple[int, int], int]()
    entries = ledger.standing(store).exclude(aboard=None, ship=None).exclude(kind=Movement.Kind.ISSUE)
    count, use, transfer = Movement.Kind.COUNT.value, Movement.Kind.USE.value, Movement.Kind.TRANSFER.value
    for part, aboard, to, kind, day, quantity in entries.values_list(
        "part", "aboard", "ship", "kind", "date", "quantity"
    ):
        if kind == count:
            since[part, aboard], entered[part, aboard] = day.toordinal(), 0
        elif kind == use:
            entered[part, aboard] = entered.get((part, aboard), 0) + quantity
        else:
            since.setdefault((part, to if kind == transfer else aboard), day.toordinal())
    # The last row stands for the names that fit no part.
    first_day, left = np.full((len(parts) + 1, len(ships)), LAST_DAY), np.zeros((len(parts) + 1, len(ships)), np.int64)
    for table, values in ((first_day, since), (left, entered)):
        for (part, ship), value in values.items():
            if part in parts and ship in ships:
                table[parts[part], ships[ship]] = value
    uses, left = extracts.uses, -left
    late = np.flatnonzero((uses["day"] > first_day.min()) & (uses["quantity"] > 0))
    cells = np.array([parts.get(pk, -1) for pk in uses["parts"].tolist()], int)[uses["name"][late]], uses["ship"][late]
    np.add.at(left, cells, uses["quantity"][late] * (uses["day"][late] > first_day[cells]))
    return np.maximum(left[:-1], 0)

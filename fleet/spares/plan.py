"""The order plan: what each ship and the shore store should hold, what to move between them, and what to buy."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from fleet.methods.demand import Counts
from fleet.methods.stock import order_quantity
from fleet.register.models import Ship
from fleet.spares import ledger, sheet
from fleet.spares.aboard import USUAL_SUPPLY_DAYS, Transfer, share_out, ship_outlooks
from fleet.spares.lines import Line as Line
from fleet.spares.lines import Terms, catalogue
from fleet.spares.lines import demand_of as demand_of
from fleet.spares.models import Store
from fleet.spares.months import DAYS_A_MONTH
from fleet.spares.outlook import USUAL_MONTHS, Outlook, Prospects
from fleet.spares.requests import requests_of
from fleet.spares.shares import Shares
from fleet.spares.sheet import Sheet, columns_of, rows_of

ByPlace = Mapping[int | None, Mapping[int, int]]  # and then by part
HEAD = Line._fields[1 : Line._fields.index("on_hand")]
REAL_FIELDS = ("used", "yearly", "adjusted_yearly", "mean", "variance", "lead_mean", "lead_variance")
USUAL_GUARANTEE = 0.9
CURVE_GUARANTEES = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99)


class Point(NamedTuple):
    """The cost of one guarantee for every part."""

    guarantee: float
    cost: float
    covers: float
    units_short: float


@dataclass(frozen=True)
class Plan:
    """The shore store's, with those of the ships that keep stock; or one such ship's."""

    store: Store
    months: int
    guarantee: float
    budget: float | None
    lines: list[Line]
    ship: Ship | None = None
    supply_days: float | None = None  # a ship's period, in place of `months`
    ships: Sequence["Plan"] = ()
    transfers: Sequence[Transfer] = ()
    prospects: Prospects | None = field(default=None, compare=False, repr=False)

    @property
    def places(self) -> list["Plan"]:
        return [*self.ships, self]

    def of_ship(self, ship_id: int | None) -> "Plan":
        """None is the shore store."""
        return next(place for place in self.places if (place.ship and place.ship.pk) == ship_id)

    @property
    def total_cost(self) -> float:
        return round(sum(place.cost for place in self.places), 2)

    @cached_property
    def cost(self) -> float:
        return round(sum(line.cost or 0 for line in self.lines if line.order), 2)

    @property
    def full_cost(self) -> float:
        return round(sum(line.wanted * (line.price or 0) for line in self.lines), 2)

    @cached_property
    def judged(self) -> list[Line]:
        """The lines whose demand is known."""
        return [line for line in self.lines if line.outlook.basis not in ("none", "not_fitted")]

    @cached_property
    def lacking(self) -> list[Line]:
        """The parts of critical equipment that are below their minimum today."""
        return [line for line in self.lines if line.minimum and line.short]

    @property
    def covers(self) -> float | None:
        return sum(line.covers for line in self.judged) / len(self.judged) if self.judged else None

    def curve(self) -> list[Point]:
        if not self.judged:
            return []
        demand, known = demand_of(line.outlook for line in self.lines), [x.outlook.basis != "none" for x in self.lines]
        available, price = np.array([(line.available, line.price or 0) for line in self.lines]).T
        points = []
        for guarantee in CURVE_GUARANTEES:
            order = order_quantity(demand.stock(guarantee), available)
            covers, short = demand.covered_by(available + order), demand.shortage(available + order)
            points.append(Point(guarantee, float(order @ price), float(covers[known].mean()), float(short.sum())))
        return points


def plan(
    store: Store,
    *,
    months: int = USUAL_MONTHS,
    guarantee: float = USUAL_GUARANTEE,
    budget: float | None = None,
    outlooks: list[Outlook] | None = None,
    including: Iterable[int] = (),
    ship: Ship | None = None,
    supply_days: float | None = None,
    only: int | None = None,
    alone: bool = False,
) -> Plan:
    """`guarantee` is for parts with neither their own nor the costs for one. `including` adds parts unknown here.

    `ship` is planned even if it has entered no stock, and for `supply_days` if they are given. With `only`, the
    plan is of that part: but for a budget, no part's line depends on another's. With `alone`, no stock but
    that of `ship` is read, so what she has and should carry is right, but not what she should order.
    """
    ahead = Prospects(store, months)
    known = {row.part_id: row for row in (ahead.parts if outlooks is None else outlooks)}
    terms, awaited = catalogue(months, guarantee, ahead.today), ledger.awaited(store)
    stocks: ledger.Balances
    if ship and alone:
        stocks, places = {ship.pk: ledger.on_hand(store, only, ship.pk)}, {ship.pk}
    else:
        stocks = ledger.stocks(store, only)
        places = {pk for pk in (*(ledger.keeping_stock(store) if only else stocks), *awaited, ship and ship.pk) if pk}
    ships = {own.pk: own for own in store.ships().filter(pk__in=places)} if places else {}
    intervals = dict(store.supplies.values_list("ship", "interval_days")) if ships else {}
    days: dict[int | None, float] = {pk: intervals.get(pk, USUAL_SUPPLY_DAYS) for pk in ships}
    days[None] = months * DAYS_A_MONTH
    if ship and supply_days:
        days[ship.pk] = supply_days
    promised = _Promised(ahead, terms, days)
    awaited |= {place: awaited[place] + refills for place, refills in promised.refills.items()}
    amounts: dict[str, ByPlace] = {
        "held": stocks,
        "on_order": awaited,
        "planned": promised.planned,
        "owed": promised.owed,
        "kits": promised.kits,
        "added": {ship.pk if ship else None: dict.fromkeys(including, 0)},
    }
    chosen = terms if only is None else {only: terms[only]}
    table = _sheet(chosen, known, ahead.shares if ships else Shares.none(), amounts, days, months)
    lines: list[Line] = []
    transfers: list[Transfer] = []
    if table["place"].size:
        table |= sheet.stocks(table, np.array(list(days.values()))[table["place"]] / DAYS_A_MONTH)
        transfers = share_out(table, list(days), months) if ships else []
        lines = sheet.lines_of(table | sheet.orders(table, budget))
    edges = np.searchsorted(table["place"], np.arange(len(days) + 1)).tolist()
    own_lines = {place: lines[first:after] for place, (first, after) in zip(days, pairwise(edges), strict=True)}
    asked = store, months, guarantee, budget
    aboard = [Plan(*asked, own_lines[pk], own, days[pk]) for pk, own in ships.items()]
    return Plan(*asked, own_lines[None], ships=aboard, transfers=transfers, prospects=ahead)


def lacking_aboard(store: Store, ship: Ship) -> list[Line]:
    """What the store's whole plan has as `lacking` on one ship, without planning for the others."""
    if not (ledger.on_hand(store, ship_id=ship.pk) or ship.pk in ledger.awaited(store)):
        return []
    return plan(store, ship=ship, alone=True).of_ship(ship.pk).lacking


def _sheet(
    terms: dict[int, Terms],
    known: dict[int, Outlook],
    shares: Shares,
    amounts: dict[str, ByPlace],
    days: dict[int | None, float],
    months: int,
) -> Sheet:
    """A row for each place of `days`, and each part of `terms` with a demand or an amount there; in their order."""
    place_of, part_of = ({pk: n for n, pk in enumerate(pks)} for pks in (days, terms))
    width = max(len(terms), 1)

    def cells(by_place: ByPlace) -> tuple[Counts, Counts]:
        found = [
            (place_of[place] * width + part_of[pk], amount)
            for place in by_place.keys() & days.keys()
            for pk, amount in by_place[place].items()
            if pk in part_of
        ]
        cell, amount = np.fromiter(chain.from_iterable(found), np.int64).reshape(-1, 2).T
        return cell, amount

    shares = shares.where(np.isin(shares.ship_id, list(filter(None, days))) & np.isin(shares.part_id, list(terms)))
    share_places, share_parts = (
        np.fromiter(map(index.__getitem__, ids.tolist()), np.int64)
        for index, ids in ((place_of, shares.ship_id), (part_of, shares.part_id))
    )
    given = {name: cells(by_place) for name, by_place in amounts.items()}
    demanded = [share_places * width + share_parts, cells({None: dict.fromkeys(known, 0)})[0]]
    rows = np.unique(np.concatenate([*demanded, *(cell for cell, _amount in given.values())]))
    place, part = np.divmod(rows, width)
    ashore, shared = place == place_of[None], np.searchsorted(rows, demanded[0])

    unknown = [own.unknown(pk) for pk, own in terms.items()]
    outlooks = [known.get(row.part_id, row) for row in unknown] + unknown
    has_demand = np.isin(rows, np.concatenate(demanded))
    table = rows_of(columns_of(outlooks, Outlook._fields, ("basis", "last_month")), part + len(terms) * ~has_demand)
    table |= {name: table[name].astype(float) for name in REAL_FIELDS}
    table |= rows_of(columns_of([own.head for own in terms.values()], HEAD, set(HEAD) - {"guarantee"}), part)
    table |= {name: np.zeros(len(rows), np.int64) for name in (*given, "minimum", "moved", "aboard")}
    for name, (cell, amount) in given.items():
        table[name][np.searchsorted(rows, cell)] = amount
    table["planned"] += table["kits"]
    counted = np.isin(rows, given["held"][0])
    table["basis"][counted & ~ashore & ~has_demand] = "not_fitted"
    if shared.size:
        spans = np.array(list(days.values()))[share_places]
        for name, column in ship_outlooks(shares, rows_of(table, shared), months, spans).items():
            table[name][shared] = column
        table["owed"][shared] = np.minimum(shares.unentered, table["held"][shared])
        minimum = np.array([own.minimum_aboard for own in terms.values()])
        table["minimum"][shared] = minimum[share_parts] * shares.critical
    return table | {"place": place, "ashore": ashore, "on_hand": np.where(counted, table["held"], np.array(None))}


class _Promised:
    """By place and part: what is spoken for within the place's `days` and the part's lead time.

    What a ship needs beyond its own days, or one that keeps no stock at all, is the shore store's to provide.
    """

    def __init__(self, ahead: Prospects, terms: dict[int, Terms], days: dict[int | None, float]) -> None:
        self.planned, self.kits, self.owed, self.refills = (
            defaultdict[int | None, Counter[int]](Counter) for _ in range(4)
        )
        store, today = ahead.store, ahead.today

        def reach(place: int | None, part: int) -> float:
            return days[place] + terms[part].lead_time_days

        needs: Iterable[tuple[int, int | None, int, date]] = store.needs.values_list("part", "ship", "quantity", "due")
        for part, ship, quantity, due in needs:
            near = [place for place in (ship, None) if place in days and (due - today).days <= reach(place, part)]
            if near:
                self.planned[near[0]][part] += quantity
        for kit in ahead.kits:
            aboard = kit.within(today, reach(kit.ship_id, kit.part_id)) if kit.ship_id in days else 0
            for place, quantity in (
                (kit.ship_id, aboard),
                (None, kit.within(today, reach(None, kit.part_id)) - aboard),
            ):
                if quantity > 0:
                    self.kits[place][kit.part_id] += quantity
        for request in requests_of(store.ships()):
            if request.part_id and request.outstanding:
                (self.planned if request.planned else self.owed)[None][request.part_id] += request.outstanding
                if not request.planned:
                    self.refills[request.ship_id][request.part_id] += request.outstanding

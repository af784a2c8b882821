"""The order plan: what each ship and the shore store should hold, what to move between them, and what to buy."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from fleet.methods.stock import order_quantity
from fleet.register.models import Ship
from fleet.spares import ledger
from fleet.spares.aboard import USUAL_SUPPLY_DAYS, Transfer, share_out, ship_outlooks
from fleet.spares.lines import NO_RESULTS, Terms, catalogue, with_orders, with_stocks, within_budget
from fleet.spares.lines import Line as Line
from fleet.spares.lines import demand_of as demand_of
from fleet.spares.models import Store
from fleet.spares.months import DAYS_A_MONTH
from fleet.spares.outlook import USUAL_MONTHS, Outlook, Prospects
from fleet.spares.requests import requests_of
from fleet.spares.shares import Share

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

    @property
    def cost(self) -> float:
        return round(sum(line.cost or 0 for line in self.lines), 2)

    @property
    def full_cost(self) -> float:
        return round(sum(line.wanted * (line.price or 0) for line in self.lines), 2)

    @cached_property
    def judged(self) -> list[Line]:
        """The lines whose demand is known."""
        return [line for line in self.lines if line.outlook.basis not in ("none", "not_fitted")]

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
) -> Plan:
    """`guarantee` is for parts with neither their own nor the costs for one. `including` adds parts unknown here.

    `ship` is planned even if it has entered no stock, and for `supply_days` if they are given.
    """
    ahead = Prospects(store, months)
    known = {row.part_id: row for row in (ahead.parts if outlooks is None else outlooks)}
    terms, stocks, awaited = catalogue(months, guarantee, ahead.today), ledger.stocks(store), ledger.awaited(store)
    places = {pk for pk in (*stocks, *awaited, ship and ship.pk) if pk}
    ships = {own.pk: own for own in store.ships().filter(pk__in=places)} if places else {}
    intervals = dict(store.supplies.values_list("ship", "interval_days")) if ships else {}
    days: dict[int | None, float] = {pk: intervals.get(pk, USUAL_SUPPLY_DAYS) for pk in ships}
    days[None] = months * DAYS_A_MONTH
    if ship and supply_days:
        days[ship.pk] = supply_days
    promised, added = _Promised(ahead, terms, days), set(including)
    shares = defaultdict[int | None, dict[int, Share]](dict)
    for share in ahead.shares if ships else []:
        shares[share.ship_id][share.part_id] = share

    def lines_of(place: int | None, rows: dict[int, Outlook]) -> list[Line]:
        on_hand, own, lines = stocks.get(place, {}), shares[place], []
        wanted = added if place == (ship and ship.pk) else ()
        on_order = awaited[place] + promised.refills[place]
        planned, owed, kits = promised.planned[place], promised.owed[place], promised.kits[place]
        for pk in filter({*rows, *on_hand, *on_order, *planned, *owed, *kits, *wanted}.__contains__, terms):
            outlook, share = rows.get(pk) or terms[pk].unknown(pk), own.get(pk)
            if place and not share and pk in on_hand:
                outlook = outlook._replace(basis="not_fitted")
            lacking = min(share.unentered, on_hand.get(pk, 0)) if share else owed[pk]
            counts = on_hand.get(pk), on_order[pk], planned[pk] + kits[pk], lacking
            minimum = terms[pk].minimum_aboard if share and share.critical else 0
            lines.append(Line._make((outlook, *terms[pk].head, *counts, *NO_RESULTS, kits[pk], minimum, 0, 0)))
        return with_stocks(lines, days[place] / DAYS_A_MONTH)

    lines: dict[int | None, list[Line]] = {
        pk: lines_of(pk, ship_outlooks(shares[pk], known, terms, months, days[pk])) for pk in ships
    }
    lines[None] = lines_of(None, known)
    transfers = share_out(lines, months) if ships else []
    lines = {place: with_orders(own) for place, own in lines.items()}
    if budget is not None:
        orders = iter(within_budget([line for own in lines.values() for line in own], budget))
        lines = {place: with_orders(own, list(islice(orders, len(own)))) for place, own in lines.items()}
        lines[None] = _after_cuts(lines[None], [line for pk in ships for line in lines[pk]])
    asked = store, months, guarantee, budget
    aboard = [Plan(*asked, lines[pk], own, days[pk]) for pk, own in ships.items()]
    return Plan(*asked, lines[None], ships=aboard, transfers=transfers, prospects=ahead)


def _after_cuts(shore: list[Line], aboard: list[Line]) -> list[Line]:
    """What a budget denies the ships is no part of the fleet's stock, and lowers its chance to cover."""
    denied = Counter[int]()
    for line in aboard:
        denied[line.outlook.part_id] += line.wanted - line.order
    left = [line._replace(aboard=line.aboard - denied[line.outlook.part_id]) for line in shore]
    left = with_orders(left, [line.order for line in shore])
    return [line._replace(covers=cut.covers) for line, cut in zip(shore, left, strict=True)]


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
                    self.refills[request.source.ship_id][request.part_id] += request.outstanding

"""The order plan: each part's outlook, set against what is on hand, on order and promised."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from django.utils import timezone

from fleet.methods.demand import Counts, Demand, Floats
from fleet.methods.stock import cost_guarantee, order_quantity, spend, standard_stock
from fleet.register.models import Part
from fleet.spares import ledger
from fleet.spares.models import Store
from fleet.spares.models.catalogue import HIGHEST_GUARANTEE
from fleet.spares.months import DAYS_A_MONTH
from fleet.spares.outlook import USUAL_MONTHS, Outlook, outlook
from fleet.spares.requests import requests_of

USUAL_GUARANTEE = 0.9
CURVE_GUARANTEES = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99)


class Line(NamedTuple):
    """One part's plan and all that it was worked out from."""

    outlook: Outlook
    name: str
    part_number: str
    supplier: str
    price: float | None
    shortage_cost: float | None
    holding_cost: float | None  # for the planning period
    guarantee: float
    guarantee_from: str  # "part", "costs" or "plan"
    on_hand: int | None  # None if the part has no entry in the ledger
    on_order: int
    planned: int  # the office's planned needs, and open requests from reports
    owed: int  # open requests from acts
    standard_stock: int
    standard_order: int
    standard_covers: float
    stock: int
    wanted: int  # the order without a budget
    order: int
    covers: float  # the chance that all demand is met, with that order

    @property
    def label(self) -> str:
        return f"{self.name} ({self.part_number})" if self.part_number else self.name

    @property
    def available(self) -> int:
        return (self.on_hand or 0) + self.on_order - self.planned - self.owed

    @property
    def cost(self) -> float | None:
        return None if self.price is None else round(self.order * self.price, 2)

    def as_json(self) -> dict[str, Any]:
        own = self._asdict()
        return {**own.pop("outlook")._asdict(), **own}

    @classmethod
    def from_json(cls, values: dict[str, Any]) -> "Line":
        return cls(Outlook(*(values[name] for name in Outlook._fields)), *(values[name] for name in cls._fields[1:]))


class Point(NamedTuple):
    """The cost of one guarantee for every part."""

    guarantee: float
    cost: float
    covers: float
    units_short: float


def demand_of(outlooks: Iterable[Outlook]) -> Demand:
    return Demand(*np.array([(o.mean, o.variance) for o in outlooks], float).reshape(-1, 2).T)


@dataclass(frozen=True)
class Plan:
    store: Store
    months: int
    guarantee: float
    budget: float | None
    lines: list[Line]

    @property
    def cost(self) -> float:
        return round(sum(line.cost or 0 for line in self.lines), 2)

    @property
    def full_cost(self) -> float:
        return round(sum(line.wanted * (line.price or 0) for line in self.lines), 2)

    @cached_property
    def judged(self) -> list[Line]:
        """The lines whose demand is known."""
        return [line for line in self.lines if line.outlook.basis != "none"]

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
) -> Plan:
    """`guarantee` is for parts with neither their own nor the costs for one. `including` adds parts unknown here."""
    known = {row.part_id: row for row in (outlook(store, months) if outlooks is None else outlooks)}
    on_hand, on_order = ledger.on_hand(store), ledger.on_order(store)
    columns = ("price", "shortage_cost", "holding_cost", "guarantee", "lead_time_days", "supplier")
    catalogue: list[Any] = list(
        Part.objects.values_list("pk", "name", "part_number", *(f"terms__{c}" for c in columns))
    )
    planned, owed = _promised(store, months, {row[0]: row[7] or 0 for row in catalogue})
    chosen = {*known, *on_hand, *on_order, *planned, *owed, *including}
    heads: list[Any] = []
    for pk, name, number, price, shortage, holding, own, lead, supplier in catalogue:
        if pk in chosen:
            costs = [None if x is None else float(x) for x in (price, shortage, holding and holding * months / 12)]
            heads.append(
                (
                    known.get(pk) or Outlook(pk, "none", 0, None, 0, 0, 0, 0, 0, 0, 0, lead or 0, 0, 0, 0, 0),
                    name, number, supplier or "", *costs, *_guarantee(own, costs, guarantee),
                    on_hand.get(pk), on_order.get(pk, 0), planned.get(pk, 0), owed.get(pk, 0),
                )
            )  # fmt: skip
    if not heads:
        return Plan(store, months, guarantee, budget, [])
    rows, _name, _number, _supplier, prices, harms, _holding, chances, _source, *counts = zip(*heads, strict=True)
    available = (np.array([1, 1, -1, -1]) @ np.nan_to_num(np.array(counts, float))).astype(np.int64)
    demand = demand_of(rows)
    yearly, lead_days = np.array([(row.adjusted_yearly, row.lead_time_days) for row in rows]).T
    standard = standard_stock(yearly, (months + lead_days / DAYS_A_MONTH) / 12, chances).stock
    stock = demand.stock(chances)
    order = wanted = order_quantity(stock, available)
    if budget is not None:
        order = _within(budget, demand, available, wanted, np.array(prices, float), np.array(harms, float))
    results = (
        standard, order_quantity(standard, available), demand.covered_by(standard),
        stock, wanted, order, demand.covered_by(available + order),
    )  # fmt: skip
    tails = zip(*(column.tolist() for column in results), strict=True)
    return Plan(store, months, guarantee, budget, [Line._make(a + b) for a, b in zip(heads, tails, strict=True)])


def _guarantee(own: float | None, costs: list[float | None], usual: float) -> tuple[float, str]:
    price, shortage, holding = costs
    if own is not None:
        return own, "part"
    if price is None or shortage is None:
        return usual, "plan"
    return min(cost_guarantee(shortage, price, holding or 0), HIGHEST_GUARANTEE), "costs"


def _within(budget: float, demand: Demand, available: Counts, wanted: Counts, price: Floats, harm: Floats) -> Counts:
    """A part with no shortage cost is given the others' median. One with no price stays outside the budget."""
    usual = float(np.nanmedian(harm)) if not np.isnan(harm).all() else 1.0
    return spend(budget, demand, available, wanted, np.nan_to_num(price), np.nan_to_num(harm, nan=usual))


def _promised(store: Store, months: int, lead_days: dict[int, int]) -> tuple[Counter[int], Counter[int]]:
    planned, owed = Counter[int](), Counter[int]()
    end = timezone.localdate() + timedelta(days=months * DAYS_A_MONTH)
    for part, quantity, due in store.needs.values_list("part", "quantity", "due"):
        if due <= end + timedelta(days=lead_days.get(part, 0)):
            planned[part] += quantity
    for request in requests_of(store.ships()):
        if request.part_id and request.outstanding:
            (planned if request.planned else owed)[request.part_id] += request.outstanding
    return planned, owed

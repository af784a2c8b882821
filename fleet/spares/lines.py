"""One part's plan in one place: its stock at the guarantee, and the order that brings it there."""

from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from fleet.methods.demand import Demand
from fleet.methods.stock import cost_guarantee
from fleet.register.models import Part
from fleet.register.money import Rates
from fleet.spares.models.catalogue import HIGHEST_GUARANTEE
from fleet.spares.outlook import Outlook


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
    planned: int  # the office's planned needs, open requests from reports, and `kits`
    owed: int  # open requests from acts; on a ship, use in jobs that its ledger lacks
    standard_stock: int
    standard_order: int
    standard_covers: float
    stock: int
    wanted: int  # the order without a budget
    order: int
    covers: float  # the chance that all demand is met, with that order
    kits: int = 0  # for overhauls that come due
    minimum: int = 0  # on a ship whose critical equipment uses the part
    moved: int = 0  # by the plan's transfers: in, less out
    aboard: int = 0  # for the shore store: what the ships will have of their own stock, which is the fleet's too

    @property
    def label(self) -> str:
        return f"{self.name} ({self.part_number})" if self.part_number else self.name

    @property
    def available(self) -> int:
        return (self.on_hand or 0) + self.on_order + self.moved + self.aboard - self.planned - self.owed

    @property
    def on_shelf(self) -> int:
        return max((self.on_hand or 0) - self.owed, 0)

    @property
    def short(self) -> int:
        """Of its minimum, today."""
        return max(self.minimum - self.on_shelf, 0)

    @property
    def to_minimum(self) -> int:
        return max(self.minimum - self.available, 0) if self.minimum else 0

    @property
    def cost(self) -> float | None:
        return None if self.price is None else round(self.order * self.price, 2)

    def as_json(self) -> dict[str, Any]:
        own = self._asdict()
        return {**own.pop("outlook")._asdict(), **own}

    @classmethod
    def from_json(cls, values: dict[str, Any]) -> "Line":
        """An order from an earlier release lacks the fields that have defaults."""
        outlook, own = ({name: values[name] for name in kind._fields if name in values} for kind in (Outlook, cls))
        return cls(Outlook(**outlook), **own)


def demand_of(outlooks: Iterable[Outlook]) -> Demand:
    return Demand(*np.array([(o.mean, o.variance) for o in outlooks], float).reshape(-1, 2).T)


class Terms(NamedTuple):
    head: tuple[Any, ...]  # the fields of `Line` from `name` to `guarantee_from`
    lead_time_days: int
    minimum_aboard: int

    @property
    def price(self) -> float | None:
        price: float | None = self.head[3]
        return price

    def unknown(self, part_id: int) -> Outlook:
        return Outlook(part_id, "none", 0, None, 0, 0, 0, 0, 0, 0, 0, self.lead_time_days, 0, 0, 0, 0)


def catalogue(months: int, guarantee: float, today: date) -> dict[int, Terms]:
    """By part. A price is in the company's currency, and unknown if its own has no rate."""
    columns = "price currency shortage_cost holding_cost guarantee lead_time_days supplier minimum_aboard"
    rows: Any = Part.objects.values_list("pk", "name", "part_number", *(f"terms__{c}" for c in columns.split()))
    rates, found = cache(Rates), {}
    for pk, name, number, price, currency, shortage, holding, own, lead, supplier, minimum in rows:
        if price is not None and currency:
            price = rates().convert(float(price), currency, today)
            price = price and round(price, 2)
        costs = [None if x is None else float(x) for x in (price, shortage, holding and holding * months / 12)]
        head = (name, number, supplier or "", *costs, *_guarantee(own, costs, guarantee))
        found[pk] = Terms(head, lead or 0, 1 if minimum is None else minimum)
    return found


def _guarantee(own: float | None, costs: list[float | None], usual: float) -> tuple[float, str]:
    price, shortage, holding = costs
    if own is not None:
        return own, "part"
    if price is None or shortage is None:
        return usual, "plan"
    return min(cost_guarantee(shortage, price, holding or 0), HIGHEST_GUARANTEE), "costs"

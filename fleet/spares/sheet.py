"""The lines of every place at once, as an array for each field of `Line` and of its `Outlook`."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

import numpy as np

from fleet.methods.demand import Counts, Demand, Floats
from fleet.methods.stock import order_quantity, spend, standard_stock
from fleet.spares.lines import Line
from fleet.spares.months import DAYS_A_MONTH
from fleet.spares.outlook import Outlook

# A field that may be None, or is a text, is an array of objects.
Sheet = dict[str, Any]


def columns_of(rows: Sequence[Sequence[Any]], names: Sequence[str], plain: Collection[str]) -> Sheet:
    """The columns named in `plain` keep their Python values."""
    columns = list(zip(*rows, strict=True)) or [()] * len(names)
    return {name: np.array(own, object if name in plain else None) for name, own in zip(names, columns, strict=True)}


def rows_of(sheet: Sheet, chosen: Any) -> Sheet:
    return {name: column[chosen] for name, column in sheet.items()}


def lines_of(sheet: Sheet) -> list[Line]:
    def made(kind: type, *columns: Any) -> Any:
        return map(partial(tuple.__new__, kind), zip(*columns, strict=True))

    outlooks = made(Outlook, *(sheet[name].tolist() for name in Outlook._fields))
    return list(made(Line, outlooks, *(sheet[name].tolist() for name in Line._fields[1:])))


def available(sheet: Sheet) -> Counts:
    """As `Line.available`. The column "held" is "on_hand" with 0 for None."""
    left: Counts = sheet["held"] + sheet["on_order"] + sheet["moved"] + sheet["aboard"]
    return left - (sheet["planned"] + sheet["owed"])  # type: ignore[no-any-return]


def _demand(sheet: Sheet) -> Demand:
    return Demand(sheet["mean"], sheet["variance"])


def stocks(sheet: Sheet, months: Floats) -> Sheet:
    """Both stocks, for each line's period of `months` and its part's lead time."""
    demand, chances = _demand(sheet), sheet["guarantee"]
    years = (months + sheet["lead_time_days"] / DAYS_A_MONTH) / 12
    standard = standard_stock(sheet["adjusted_yearly"], years, chances).stock
    return {
        "standard_stock": standard,
        "standard_covers": demand.covered_by(standard - sheet["kits"]),
        "stock": np.maximum(demand.stock(chances), sheet["minimum"]),
    }


def orders(sheet: Sheet, budget: float | None) -> Sheet:
    """What is wanted, and the order: all of that, or as much as the budget allows."""
    left = available(sheet)
    # What is on board elsewhere cannot make good a promise of the shore store's.
    wanted = np.maximum(order_quantity(sheet["stock"], left), sheet["aboard"] - left)
    order = wanted if budget is None else _within_budget(sheet, wanted, budget)
    # What a budget denies the ships is no part of the fleet's stock, and lowers its chance to cover.
    part, ashore = np.unique(sheet["part_id"], return_inverse=True)[1], sheet["ashore"]
    denied = np.bincount(part, (wanted - order) * ~ashore)[part] * ashore
    return {
        # Formula 10 has counted past overhauls, so its stock holds the kits already.
        "standard_order": order_quantity(sheet["standard_stock"], left + sheet["kits"]),
        "wanted": wanted,
        "order": order,
        "covers": _demand(sheet).covered_by(left + order - denied),
    }


def _within_budget(sheet: Sheet, wanted: Counts, budget: float) -> Counts:
    """Minimums are bought first, whatever they cost.

    A part with no shortage cost is given the others' median. One with no price stays outside the budget.
    """
    price, harm, left = (
        np.nan_to_num(sheet["price"].astype(float)),
        sheet["shortage_cost"].astype(float),
        available(sheet),
    )
    first: Counts = np.maximum(sheet["minimum"] - left, 0) * (sheet["minimum"] > 0)
    harm = np.nan_to_num(harm, nan=float(np.nanmedian(harm)) if not np.isnan(harm).all() else 1.0)
    rest = max(budget - float(first @ price), 0)
    return first + spend(rest, _demand(sheet), left + first, wanted - first, price, harm)

"""The stock of RD 31.22.02-83, 3.3.4, and the best use of a budget."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from fleet.methods.demand import Counts, Demand, Floats

MOST_LOTS = 40


def cost_guarantee(shortage_cost: float, price: float, holding_cost: float) -> float:
    """The guarantee of least total cost, m = (A − C) / (A + B). It is 0 where A is at most C."""
    return (shortage_cost - price) / (shortage_cost + holding_cost) if shortage_cost > price else 0.0


def fleet_factor(ships: ArrayLike, leaving: ArrayLike, joining: ArrayLike) -> Floats:
    """What formula 11 multiplies the yearly demand by: (N − a₁ + a₂) / N, and 1 where N is not known."""
    count = np.asarray(ships, dtype=float)
    return np.where(
        count > 0, np.maximum(count - np.asarray(leaving) + np.asarray(joining), 0) / np.maximum(count, 1), 1.0
    )


@dataclass(frozen=True)
class StandardStock:
    mean: Floats
    quantile: Floats  # U
    exact: Floats
    stock: Counts


def standard_stock(yearly_demand: ArrayLike, years: ArrayLike, guarantee: ArrayLike) -> StandardStock:
    """Formula 12, rounded to the nearest part as in the standard's example.

    `years` is the planning period plus the lead time: the formula is printed for a period of one year.
    """
    mean = np.asarray(yearly_demand, dtype=float) * np.asarray(years, dtype=float)
    chance = np.asarray(guarantee, dtype=float)
    quantile = ndtri(np.where(chance > 0, chance, 0.5)) + np.zeros_like(mean)
    exact = np.where(chance > 0, np.maximum(mean + quantile * np.sqrt(mean), 0), 0.0)
    return StandardStock(mean, quantile, exact, np.floor(exact + 0.5).astype(np.int64))


def yearly_demand(history: Floats) -> Floats:
    """Formula 10 over the recorded months of each row; 0 where there are none."""
    result: Floats = 12 * np.nansum(history, axis=1) / np.maximum((~np.isnan(history)).sum(axis=1), 1)
    return result


def order_quantity(stock: ArrayLike, available: ArrayLike) -> Counts:
    """Formula 13."""
    return np.asarray(np.maximum(np.asarray(stock) - np.asarray(available), 0), np.int64)


def spend(budget: float, demand: Demand, available: Counts, wanted: Counts, price: Floats, harm: Floats) -> Counts:
    """How much of each `wanted` quantity to buy, so that the expected `harm` of the units short is least.

    Marginal analysis: the next unit bought is always the one that averts most harm for its price. That is
    optimal for the sum spent up to the first unit that does not fit; cheaper units then use what is left.
    """
    if float(wanted @ price) <= budget:
        return wanted.copy()
    lots = np.minimum(wanted, MOST_LOTS)  # A large quantity is weighed in lots, to bound the work.
    part = np.repeat(np.arange(len(wanted)), lots)
    place = np.arange(len(part)) - np.repeat(np.cumsum(lots) - lots, lots)
    start, end = (wanted[part] * edge // lots[part] for edge in (place, place + 1))
    chance_needed = 1 - demand[part].covered_by(available[part] + (start + end - 1) // 2)
    worth = chance_needed * harm[part] / np.maximum(price[part], 1e-9)
    bought = np.zeros_like(wanted)
    for lot in np.argsort(-worth, kind="stable").tolist():
        each, units = float(price[part[lot]]), int(end[lot] - start[lot])
        units = min(units, int((budget + 1e-6) // each)) if each else units
        bought[part[lot]] += units
        budget -= units * each
    return bought


def months_of_cover(demand: Demand, months: Floats, stock: Counts, chance: float, longest: float) -> Floats:
    """The time by which, with this chance, demand has exceeded the stock; `longest` at most.

    `demand` is that of `months`. It is taken to build up evenly, with its excess variance due to an unknown rate.
    """
    low, high = np.zeros(len(stock)), np.full(len(stock), float(longest))
    for _ in range(12):
        middle = (low + high) / 2
        share = middle / months
        so_far = Demand(demand.mean * share, demand.mean * share + (demand.variance - demand.mean) * share**2)
        out = 1 - so_far.covered_by(stock) >= chance
        low, high = np.where(out, low, middle), np.where(out, middle, high)
    return np.where(stock < 0, 0.0, high)

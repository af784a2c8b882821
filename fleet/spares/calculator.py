"""Formulas 10 to 13 for numbers that are typed in. Nothing is stored."""

from typing import Any

import numpy as np

from fleet.methods.demand import Demand
from fleet.methods.stock import cost_guarantee, fleet_factor, standard_stock
from fleet.spares.models.catalogue import HIGHEST_GUARANTEE
from fleet.spares.months import DAYS_A_MONTH
from fleet.spares.outlook import Outlook
from fleet.spares.plan import Line


def calculate(given: dict[str, Any]) -> Line:
    """`given` is the cleaned data of `forms.Calculation`.

    The recommendation here knows only the total: demand is Poisson at a rate known from that total.
    """
    ships, leaving, joining, on_hand, on_order, planned = (
        given[name] or 0 for name in ("ships", "leaving", "joining", "on_hand", "on_order", "planned")
    )
    used, years, lead_years = given["replacements"], given["years"], given["lead_time_years"] or 0
    factor, horizon = float(fleet_factor(ships, leaving, joining)), given["months"] / 12 + lead_years
    price, shortage, holding = given["price"], given["shortage_cost"], given["holding_cost"]
    guarantee, source = given["guarantee"], "part"
    if guarantee is None:
        guarantee, source = min(cost_guarantee(shortage, price, holding or 0), HIGHEST_GUARANTEE), "costs"
    ahead = factor * horizon / years
    mean = (used + 0.5) * ahead  # Jeffreys' prior
    demand = Demand(np.array([mean]), np.array([mean * (1 + ahead)]))
    standard = int(standard_stock(used / years * factor, horizon, guarantee).stock)
    stock, available = int(demand.stock(guarantee)[0]), on_hand + on_order - planned
    outlook = Outlook(
        0, "history", years * 12, None, used, used / years, ships, ships, leaving, joining, used / years * factor,
        lead_years * 12 * DAYS_A_MONTH, mean, float(demand.variance[0]), 0, 0,
    )  # fmt: skip
    order = max(stock - available, 0)
    return Line(
        outlook, "", "", "", price, shortage, holding, guarantee, source, on_hand, on_order, planned, 0,
        standard, max(standard - available, 0), float(demand.covered_by(standard)[0]),
        stock, order, order, float(demand.covered_by(available + order)[0]),
    )  # fmt: skip

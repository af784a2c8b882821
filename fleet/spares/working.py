"""Formulas 10 to 13 and the recommendation for one part, with the numbers put in."""

from django.utils.formats import number_format
from django.utils.translation import gettext as _

from fleet.methods.stock import standard_stock
from fleet.spares.months import DAYS_A_MONTH
from fleet.spares.plan import Line, demand_of
from fleet.spares.wording import BASES, chance
from fleet.web.numbers import significant

Steps = list[tuple[str, str]]


def _n(value: float | None) -> str:
    """With enough digits to check the arithmetic."""
    return number_format(f"{value or 0:.{2 if abs(value or 0) >= 10 else 3}f}".rstrip("0").rstrip("."))


def _order(line: Line, stock: int, order: int, kits_in_stock: int = 0) -> str:
    terms = f"{stock} + {line.planned + line.owed - kits_in_stock} − {line.on_hand or 0} − {line.on_order}"
    if elsewhere := line.aboard + line.moved:
        terms += " − " + _("%(count)d on board the ships") % {"count": elsewhere}
    if order == stock - line.available - kits_in_stock:
        return f"{terms} = {order}"
    if order:
        return _("%(order)d, for what the shore store has promised") % {"order": order}
    return _("%(sum)s < 0: no order") % {"sum": terms}


def standard_steps(line: Line, months: int) -> Steps:
    row, steps = line.outlook, []
    if row.basis == "estimate":
        steps.append((_("Yearly demand, as estimated"), f"ω′ = {_n(row.adjusted_yearly)}"))
    else:
        steps.append(
            (_("(10) Yearly demand"), f"ω = n / Δ = {_n(row.used)} / {_n(row.months_recorded / 12)} = {_n(row.yearly)}")
        )
        change = f"{_n(row.yearly)} / {_n(row.ships_observed)} × ({row.ships_now} − {row.leaving} + {row.joining})"
        adjusted = f"ω / N × (N − a₁ + a₂) = {change}" if row.ships_observed else "ω"
        steps.append((_("(11) With ships leaving and joining"), f"ω′ = {adjusted} = {_n(row.adjusted_yearly)}"))
    if line.guarantee_from == "costs":
        a, b, c = map(_n, (line.shortage_cost, line.holding_cost, line.price))
        worked = f"m = (A − C) / (A + B) = ({a} − {c}) / ({a} + {b}) → {_n(line.guarantee)}"
        none = _("A shortage costs no more than the part, so none is stocked.")
        steps.append((_("Guarantee, from the costs"), worked if line.guarantee else none))
    else:
        steps.append((_("Guarantee, as chosen"), f"m = {_n(line.guarantee)}"))
    lead_years = row.lead_time_days / DAYS_A_MONTH / 12
    found = standard_stock(row.adjusted_yearly, months / 12 + lead_years, line.guarantee)
    mean, quantile = _n(float(found.mean)), _n(float(found.quantile))
    horizon = f"{_n(row.adjusted_yearly)} × ({_n(months / 12)} + {_n(lead_years)})"
    steps.append((_("Demand in the period and the lead time"), f"μ = ω′ × (T + τ) = {horizon} = {mean}"))
    stock = f"μ + U × √μ = {mean} + {quantile} × √{mean} = {_n(float(found.exact))} → " if line.guarantee else ""
    steps.append((_("(12) Stock"), f"R = {stock}{line.standard_stock}"))
    label = _("(13) Order: stock + planned and owed − on hand − on order")
    return [*steps, (label, f"Q = {_order(line, line.standard_stock, line.standard_order, line.kits)}")]


def recommended_steps(line: Line) -> Steps:
    demand = demand_of([line.outlook])
    spread = _("%(lower)s to %(upper)s") % {"lower": demand.stock(0.05)[0], "upper": demand.stock(0.95)[0]}
    return [
        (_("Based on"), str(BASES[line.outlook.basis])),
        (
            _("Demand in the period and the lead time, with its 90 % range"),
            f"{significant(line.outlook.mean)} ({spread})",
        ),
        (_("Guarantee"), chance(line.guarantee)),
        (_("Recommended stock"), str(line.stock)),
        (_("Chance that it covers demand"), chance(float(demand.covered_by(line.stock)[0]))),
        (_("Chance that the standard's stock does"), chance(line.standard_covers)),
        (_("Order: stock + planned and owed − on hand − on order"), _order(line, line.stock, line.wanted)),
    ]

"""python -m benchmarks.spares_fleet [--seed N]: five simulated years of ships that order by the plan.

Ships differ in models, numbers fitted, duty, hidden wear and months between supplies. Rates drift, and a third of the
parts go in lumps. At each supply a ship orders up to its stock; the order comes after the part's lead time, and what
is lacking meanwhile is owed. A cycle is met if nothing is owed just before the next order arrives. Nothing is
transferred, so each ship stands on its own stock.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleet.methods.demand import Counts, Demand, Floats
from fleet.methods.demand_shares import Fittings, share_of, ship_shares
from fleet.methods.forecast import forecast

KNOWN_MONTHS, PLANNED_MONTHS, MODELS = 24, 60, 3
LONGEST_SUPPLY_MONTHS, LONGEST_LEAD_MONTHS = 4, 3


@dataclass(frozen=True)
class Fleet:
    model: Counts  # by part and ship
    fitted: Floats  # by part and ship, weighted by duty
    used: Floats  # by part, ship and month
    price: Floats
    lead: Counts  # months, by part
    interval: Counts  # months, by ship


class Outcome(NamedTuple):
    met: Floats  # by ship: the share of its cycles
    stated: Floats  # by ship: the mean chance that the forecast gave for them
    money: float  # the mean value on board the fleet


def simulated(seed: int, parts: int, ships: int) -> Fleet:
    random = np.random.default_rng(seed)
    months = KNOWN_MONTHS + PLANNED_MONTHS + LONGEST_SUPPLY_MONTHS + LONGEST_LEAD_MONTHS
    model = random.integers(MODELS, size=(parts, ships))
    fitted = random.integers(1, 5, (parts, ships)) * random.uniform(0.5, 1.5, ships)
    of_model = random.lognormal(np.log(0.2), 0.9, (parts, 1)) * random.lognormal(0, 0.5, (parts, MODELS))
    rate = np.take_along_axis(of_model, model, 1) * fitted * random.gamma(6, 1 / 6, (parts, ships))
    drift = np.exp(np.cumsum(random.normal(0, 0.03, (parts, 1, months)), axis=2))
    lump = np.where(random.random(parts) < 1 / 3, random.uniform(2, 5, parts), 1)[:, None, None]
    jobs = random.poisson(rate[..., None] * drift / lump)
    used = jobs + random.negative_binomial(np.maximum(jobs, 1), 1 / lump) * (jobs > 0)
    lead = random.integers(LONGEST_LEAD_MONTHS + 1, size=parts)
    interval = random.integers(2, LONGEST_SUPPLY_MONTHS + 1, ships)
    return Fleet(model, fitted, used.astype(float), random.lognormal(5, 1, parts), lead, interval)


def foreseen(fleet: Fleet, month: int) -> Demand:
    """By part and ship, flattened: the demand until the order after this one arrives."""
    past = fleet.used[..., :month]
    fit = forecast(past.sum(axis=1))
    part, ship = np.indices(fleet.model.shape).reshape(2, -1)
    rows = Fittings(part, ship, fleet.model.ravel(), fleet.fitted.ravel() * month, fleet.fitted.ravel())
    share, doubt = ship_shares(rows, past.sum(axis=2), fit.lumpiness)
    span = (fleet.interval + fleet.lead[:, None]) / (12 + fleet.lead[:, None])
    return share_of(fit.over(12 + fleet.lead)[part], fit.lumpiness[part], (share * span).ravel(), doubt.ravel())


def formula_12(fleet: Fleet, month: int, quantile: float) -> Floats:
    """From the fleet's use for each part fitted, which is kinder to it than formula 11's equal ships."""
    monthly = fleet.used[..., :month].sum(axis=(1, 2)) / month / fleet.fitted.sum(axis=1)
    mean = monthly[:, None] * fleet.fitted * (fleet.interval + fleet.lead[:, None])
    stock: Floats = np.floor(mean + quantile * np.sqrt(mean) + 0.5)
    return stock


def sail(fleet: Fleet, stock: Callable[[int], Floats], demands: dict[int, Demand] | None = None) -> Outcome:
    shape = fleet.model.shape
    part, ship = np.indices(shape)
    total = np.pad(fleet.used.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
    position, arriving = stock(KNOWN_MONTHS).astype(float), np.zeros(fleet.used.shape)
    net, money = position.copy(), 0.0
    met, stated, cycles = np.zeros((3, shape[1]))
    for month in range(KNOWN_MONTHS, KNOWN_MONTHS + PLANNED_MONTHS):
        supplied = (month - KNOWN_MONTHS) % fleet.interval == 0
        order = np.maximum(stock(month) - position, 0) * supplied
        position += order
        arriving[part, ship, month + fleet.lead[:, None]] += order
        followed = total[part, ship, month + fleet.interval + fleet.lead[:, None]] - total[..., month]
        met += (followed <= position).mean(axis=0) * supplied
        if demands:
            stated += demands[month].covered_by(position.ravel()).reshape(shape).mean(axis=0) * supplied
        cycles += supplied
        net += arriving[..., month] - fleet.used[..., month]
        position -= fleet.used[..., month]
        money += float(fleet.price @ np.maximum(net, 0).sum(axis=1)) / PLANNED_MONTHS
    return Outcome((met / cycles).astype(float), (stated / cycles).astype(float), money)


def compared(fleet: Fleet, guarantee: float, demands: dict[int, Demand]) -> tuple[Outcome, Outcome, float]:
    """The plan's outcome; and formula 12's, with the U at which the fleet meets as many cycles."""
    ours = sail(fleet, lambda month: demands[month].stock(guarantee).reshape(fleet.model.shape).astype(float), demands)

    def standard(quantile: float) -> Outcome:
        return sail(fleet, lambda month: formula_12(fleet, month, quantile))

    low, high = 0.0, 12.0
    for _ in range(9):
        middle = (low + high) / 2
        low, high = (middle, high) if standard(middle).met.mean() < ours.met.mean() else (low, middle)
    return ours, standard(low), low


def forecasts(fleet: Fleet) -> dict[int, Demand]:
    return {month: foreseen(fleet, month) for month in range(KNOWN_MONTHS, KNOWN_MONTHS + PLANNED_MONTHS)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    fleet = simulated(parser.parse_args().seed, parts=200, ships=12)
    demands = forecasts(fleet)
    for guarantee in (0.9, 0.95):
        ours, standard, quantile = compared(fleet, guarantee, demands)
        print(
            f"promised {guarantee:.2f}: ships met {ours.met.min():.3f} to {ours.met.max():.3f} of their cycles, "
            f"at most {np.abs(ours.met - ours.stated).max():.3f} from the chance stated, "
            f"with {ours.money:,.0f} on board. Formula 12 needs U = {quantile:.2f} and {standard.money:,.0f} "
            f"(ships: {standard.met.min():.3f} to {standard.met.max():.3f}): {ours.money / standard.money - 1:+.0%}"
        )


if __name__ == "__main__":
    main()

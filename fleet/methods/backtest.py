"""Planning at past dates with only what was known then, and comparing with what followed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleet.methods.demand import Floats
from fleet.methods.forecast import forecast
from fleet.methods.stock import standard_stock, yearly_demand


@dataclass(frozen=True)
class Score:
    covered: float  # the share of plans in which the stock met all demand
    pinball_loss: float  # units short times the guarantee, plus units left over times its complement
    mean_stock: float


@dataclass(frozen=True)
class Backtest:
    guarantee: float
    dates: int
    plans: int  # one for each part and date
    recommended: Score
    standard: Score


def backtest(
    history: Floats, origins: Iterable[int], *, months: int = 12, guarantees: Sequence[float] = (0.9, 0.95),
    exposure: ArrayLike = 1.0,
) -> list[Backtest]:  # fmt: skip
    """An origin is the number of months known. A part counts where the `months` after it are all recorded."""
    size = np.where(np.isnan(history), 0.0, exposure)
    history = np.where(size > 0, history, np.nan)
    followed, stocks = [], []
    for origin in origins:
        coming = slice(origin, origin + months)
        judged = size[:, :origin].any(axis=1) & ((size[:, coming] > 0).sum(axis=1) == months)
        if not judged.any():
            continue
        fleet = size[:, coming].mean(axis=1)
        demand = forecast(history[:, :origin], size[:, :origin], months=months).over(months, fleet)[judged]
        past = size[judged, :origin]
        yearly = yearly_demand(history[judged, :origin]) * fleet[judged] * (past > 0).sum(axis=1) / past.sum(axis=1)
        followed.append(history[judged, coming].sum(axis=1))
        stocks.append([(demand.stock(g), standard_stock(yearly, months / 12, g).stock) for g in guarantees])
    if not followed:
        return []
    actual, planned = np.concatenate(followed), np.concatenate(stocks, axis=-1)
    return [
        Backtest(g, len(followed), len(actual), _score(ours, actual, g), _score(standard, actual, g))
        for g, (ours, standard) in zip(guarantees, planned, strict=True)
    ]


def _score(stock: Floats, actual: Floats, guarantee: float) -> Score:
    loss = np.maximum(guarantee * (actual - stock), (1 - guarantee) * (stock - actual))
    return Score(float((actual <= stock).mean()), float(loss.mean()), float(stock.mean()))

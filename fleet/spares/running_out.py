"""Which parts run out first, if nothing more arrives."""

from typing import NamedTuple

import numpy as np

from fleet.methods.demand import Demand
from fleet.methods.stock import months_of_cover
from fleet.spares.months import DAYS_A_MONTH
from fleet.spares.plan import Line, Plan, demand_of

LONGEST_MONTHS = 60


class Cover(NamedTuple):
    line: Line
    free: int  # on hand, less what ships are owed
    months: float  # until a demand cannot be met: the median, and the 5 % and 95 % points
    soonest: float
    latest: float
    risk: float  # the chance that this happens within the lead time


def running_out(plan: Plan) -> list[Cover]:
    lines = [line for line in plan.judged if line.outlook.mean > 0 and line.on_hand is not None]
    if not lines:
        return []
    free = np.array([(line.on_hand or 0) - line.owed for line in lines])
    horizon = np.array([plan.months + line.outlook.lead_time_days / DAYS_A_MONTH for line in lines])
    demand = demand_of(line.outlook for line in lines)
    waiting = Demand(*np.array([(line.outlook.lead_mean, line.outlook.lead_variance) for line in lines]).T)
    times = [months_of_cover(demand, horizon, free, chance, LONGEST_MONTHS) for chance in (0.5, 0.05, 0.95)]
    columns = (column.tolist() for column in (free, *times, 1 - waiting.covered_by(free)))
    return sorted(map(Cover._make, zip(lines, *columns, strict=True)), key=lambda cover: (cover.months, -cover.risk))

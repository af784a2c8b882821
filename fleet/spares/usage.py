"""How hard each unit works."""

from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fleet.methods.demand import Floats
from fleet.spares.months import DAYS_A_YEAR


class Usage(NamedTuple):
    total_hours: float
    yearly_hours: float
    last_day: date


def unreported_years(last_day_ordinal: ArrayLike, today: date) -> Floats:
    """Since the last report; a year at most, for a unit that long silent may not be running at all."""
    years: Floats = np.clip((today.toordinal() - np.asarray(last_day_ordinal)) / DAYS_A_YEAR, 0, 1)
    return years

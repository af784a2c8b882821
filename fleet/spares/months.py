"""Months as whole numbers: year × 12 + month − 1."""

from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

LAST_DAY = date.max.toordinal()
DAYS_A_YEAR = 365.25
DAYS_A_MONTH = DAYS_A_YEAR / 12


def month_index(day: date) -> int:
    return day.year * 12 + day.month - 1


def month_start(index: int) -> date:
    return date(index // 12, index % 12 + 1, 1)


def months_of(days: NDArray[Any]) -> NDArray[np.int32]:
    """The month of each ordinal day."""
    first, last = (int(days.min()), int(days.max())) if days.size else (1, 0)
    if last - first + 1 < days.size:  # The calendar is slow, so each day is looked up once.
        return np.asarray(months_of(np.arange(first, last + 1))[days - first])
    dates = np.datetime64(date.min) + (days.astype(np.int64) - 1)
    return (dates.astype("datetime64[M]").astype(np.int64) + 1970 * 12).astype(np.int32)

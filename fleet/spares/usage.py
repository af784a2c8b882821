"""How hard each unit works."""

from datetime import date
from typing import NamedTuple

import numpy as np
from django.db.models import QuerySet
from numpy.typing import ArrayLike

from fleet.methods.demand import Floats
from fleet.register.models import Ship
from fleet.rollups.models import ItemHours
from fleet.spares.months import DAYS_A_YEAR


class Usage(NamedTuple):
    total_hours: float
    yearly_hours: float
    last_day: date


def usage_of(ships: QuerySet[Ship] | list[int], models: set[int] | None = None) -> dict[int, Usage]:
    """By installation id."""
    rows = ItemHours.objects.filter(ship__in=ships, **({} if models is None else {"model__in": models}))
    return {
        unit: Usage(start + hours, hours * DAYS_A_YEAR / ((last - first).days + 1), last)
        for unit, start, hours, first, last in rows.values_list(
            "installation", "hours_at_start", "hours", "first_day", "last_day"
        )
    }


def unreported_years(last_day_ordinal: ArrayLike, today: date) -> Floats:
    """Since the last report; a year at most, for a unit that long silent may not be running at all."""
    years: Floats = np.clip((today.toordinal() - np.asarray(last_day_ordinal)) / DAYS_A_YEAR, 0, 1)
    return years

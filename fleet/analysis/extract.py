"""What the adjusted model and the scan need of one ship: its units, their hours by quarter, and counted failures."""

from collections.abc import Collection
from functools import cache

import numpy as np
from django.db import connection

from fleet.database.arrays import SHIP, ArrayQuery
from fleet.database.bulk import read_rows
from fleet.database.storing import Coded
from fleet.indicators.extracts.ages import histories
from fleet.indicators.extracts.columns import Acts, ShipRecords, Units
from fleet.indicators.extracts.storing import TEXT, Columns, Kind, Made, digest
from fleet.methods.comparing.panel import coded, examples
from fleet.methods.recurrence import trends
from fleet.register.models import Code
from fleet.rollups.models import QuarterHours

MINOR_CONSEQUENCES, SERIOUS_CONSEQUENCES = ("1", "2"), ("3", "4", "5", "6", "7", "8")
DAY = "<f4"  # An ordinal is exact in it, and NaN stands for a day that is not known.
UNGRADED = -1
LAYOUTS = {
    "units": {
        "id": "<i8", "position": "<i8", "equipment_class": "<i4", "model": "<i4", "level": "<i1", "critical": "?",
        "time_basis": TEXT, "name": TEXT, "like": "<i4", "start": "<f8", "hours": "<f8",
        "first_day": DAY, "last_day": DAY, "made": DAY, "installed": DAY, "guessed": "?", "removed": DAY,
        "p_worsening": "<f8", "earlier": "<i4", "later": "<i4",
    },
    "quarters": {"like": "<i4", "quarter": "<i4", "hours": "<f8"},
    "failures": {
        "unit": "<i4", "level": "<i1", "day": DAY, "quarter": "<i4", "number": "<i4", "part": TEXT, "serious": "<i1",
        "restoration_hours": "<f4", "cost": "<f4", "off_hire_hours": "<f4",  # Their means are shown with three digits.
    },
    "ids": {"id": "<i8"},
}  # fmt: skip
"""A failure's "unit" is a row of its ship's units. So is "like", which stands for a class, model and level.

"ids" is a further column of "failures", which only a filter on the failure needs.
"""


def _make(records: ShipRecords) -> Made:
    units, grades = records.units, _grades()
    like, quarters = _quarters(records.ship_id, units)
    of_units = vars(units) | {
        "time_basis": Coded(units.time_basis, units.time_bases),
        "name": Coded(units.name, units.names),
        "like": like,
        **_trends(records),
    }
    tables = {"units": of_units, "quarters": quarters}
    tables |= dict.fromkeys(("failures", "ids"), _failures(records.acts, grades))
    return Made({(name, 0): columns for name, columns in tables.items()}, {"grades": digest(grades)})


def _failures(acts: Acts, grades: list[list[int]]) -> Columns:
    acts = acts.where(acts.counted)
    minor, serious = (np.isin(acts.consequence, ids) for ids in grades)
    return vars(acts) | {
        "quarter": np.nan_to_num(acts.quarter),
        "part": Coded(acts.part, acts.labels["part"]),
        "serious": np.select(
            [serious | (acts.off_hire_hours > 0), minor | (acts.off_hire_hours == 0)], [1, 0], UNGRADED
        ),
    }


def _grades() -> list[list[int]]:
    """The ids of the minor consequences, and of the serious."""
    rows = read_rows(Code.objects.filter(code_list="consequence").order_by("pk").values_list("pk", "code", "parent"))
    codes, parents = ({row[0]: row[at] for row in rows} for at in (1, 2))

    def under(pk: int | None, chosen: Collection[str]) -> bool:
        return pk in codes and (codes[pk] in chosen or under(parents[pk], chosen))

    return [[pk for pk in codes if under(pk, chosen)] for chosen in (MINOR_CONSEQUENCES, SERIOUS_CONSEQUENCES)]


@cache
def _quarters_query(_vendor: str) -> ArrayQuery:
    rows = QuarterHours.objects.filter(ship=SHIP)
    return ArrayQuery(rows, "equipment_class", "model", "level", "time_basis", "quarter", "hours")


def _quarters(ship_id: int, units: Units) -> tuple[np.ndarray, Columns]:
    *keys, bases, quarter, hours = _quarters_query(connection.vendor).read(ship_id)
    basis = np.searchsorted(units.time_bases, bases) if bases else np.zeros(0)
    pairs = zip((units.equipment_class, units.model, units.level, units.time_basis), (*keys, basis), strict=True)
    cell, size = coded(*(np.nan_to_num(np.concatenate(pair)).astype(np.intp) for pair in pairs)), len(units.id)
    example = np.full(len(examples(cell)), -1)
    example[cell[:size]] = np.arange(size)
    like = example[cell[size:]]
    order = np.lexsort((hours, quarter, like))[np.count_nonzero(like < 0) :]
    return example[cell[:size]], {"like": like[order], "quarter": quarter[order], "hours": hours[order]}


def _trends(records: ShipRecords) -> Columns:
    """Each unit's test for a trend, and its failures in the two halves of its hours."""
    size = len(records.units.id)
    watched, events = histories(records.scope, records.units, records.own_acts)
    p = np.full(size, np.nan)
    p[watched] = trends(events).p_worsening
    late = events.age > (events.end - events.exposure / 2)[events.machine]
    earlier, later = (np.bincount(watched[events.machine[half]], minlength=size) for half in (~late, late))
    return {"p_worsening": p, "earlier": earlier, "later": later}


def _digests(_keys: Collection[str]) -> dict[str, str]:
    return {"grades": digest(_grades())}


PANEL = Kind("panel", 2, LAYOUTS, _make, _digests)

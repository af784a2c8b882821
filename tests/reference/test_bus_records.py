"""The Madison buses of Rust (1987), loaded as meter readings and renewals. A hundred miles stand for an hour."""

import csv
from collections import defaultdict
from datetime import date

import numpy as np
import pytest

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.indicators.lives import unit_lives
from fleet.reports.models import MeterReading
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from tests.support import load, public_data


def published(name):
    with public_data(name).open() as lines:
        return list(csv.DictReader(lines))


def day_of(miles, readings):
    """A renewal is dated by its odometer, since its published month is often one or two off."""
    ends = [(np.datetime64(row["month"]) + 1).astype(date).toordinal() - 1 for row in readings]
    return date.fromordinal(round(np.interp(int(miles), [int(row["odometer"]) for row in readings], ends)))


@pytest.mark.django_db
def test_the_engines_mean_age_at_renewal():
    readings = defaultdict(list)
    for row in published("bus_odometers.csv"):
        readings[row["bus"]].append(row)
    equipment, hours = ["site,tag,class_code,installed"], ["site,tag,month,meter"]
    for bus in published("buses.csv"):
        item, own = f"Group {bus['group']},{bus['bus']}", readings[bus["bus"]]
        renewals = [day_of(bus[name], own) for name in ("repl1_odometer", "repl2_odometer") if bus[name]]
        equipment += [f"{item},211,{installed}" for installed in (bus["purchased"], *renewals)]
        hours += [f"{item},{row['month']},{int(row['odometer']) / 100}" for row in own]
    load(equipment="\n".join(equipment), hours="\n".join(hours))
    assert MeterReading.objects.count() == 15_568

    for group, renewals, miles in (("Group 3", 27, 199_733), ("Group 4", 33, 257_336)):
        lives = unit_lives(resolve(Selection().where({"ship": group}), WHOLE_FLEET))[0].lives
        assert lives.failures == renewals
        assert 100 * lives.time[lives.failed].mean() == pytest.approx(miles, abs=50)  # A day is some 130 miles.

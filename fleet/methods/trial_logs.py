"""A trial's log: load schedules, gaps, and the hours of several sets pooled at one moment."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

HOUR = timedelta(hours=1)
METER_SLACK_HOURS = 0.1  # Hour meters read in tenths.


class Step(NamedTuple):
    load_percent: float
    hours: float


def _shift(*hours: float) -> list[Step]:
    return [Step(*step) for step in zip((50, 80, 100, 110), hours, strict=True)]


SHIFT_HOURS, SHIFT_STOP_HOURS = 8.0, 0.25
SHIFTS = {
    "diesel": _shift(1, 2, 4, 0.75),
    "petrol": _shift(2, 2.5, 2.5, 0.75),
    "gas": _shift(1, 2, 2.5, 0.75),
    "gas_turbine": _shift(1, 2, 2.5, 0.75),
}
"""The running steps of GOST R 53176-2008, Table 2. Those of gas and gas-turbine sets do not fill the shift."""
ALTERNATING_LOAD = [Step(50, 24), Step(0, 4), Step(75, 24), Step(25, 24), Step(100, 24)]
"""JB/T 13918-2020, Table 5."""
CONSTANT_LOAD = [Step(100, 24)]


def cycle_hours(cycle: Sequence[Step]) -> float:
    return sum(step.hours for step in cycle)


def mean_load_percent(cycle: Sequence[Step]) -> float:
    return sum(step.load_percent * step.hours for step in cycle) / cycle_hours(cycle)


def scheduled_loads(cycle: Sequence[Step], hours: float) -> set[float]:
    """The load due at these operating hours of a repeating cycle; at a change of step, both loads."""
    length, start, loads = cycle_hours(cycle), 0.0, set()
    for step in cycle:
        if (hours - start + METER_SLACK_HOURS) % length <= step.hours + 2 * METER_SLACK_HOURS + 1e-9:
            loads.add(step.load_percent)
        start += step.hours
    return loads


def gaps(hours: Iterable[float], interval_hours: float) -> list[tuple[float, float]]:
    """The stretches of operating hours, from 0, that are longer than the logging interval."""
    longest = interval_hours + METER_SLACK_HOURS + 1e-9
    return [(earlier, later) for earlier, later in pairwise([0.0, *sorted(hours)]) if later - earlier > longest]


class Mark(NamedTuple):
    """A set's operating hours from the start of the test, at one moment."""

    at: datetime
    hours: float


def contradictions(marks: Iterable[Mark]) -> Iterator[tuple[Mark, Mark]]:
    """Neighbours between which the hours fall, or grow faster than the clock."""
    for earlier, later in pairwise(sorted(marks)):
        if not 0 <= later.hours - earlier.hours <= (later.at - earlier.at) / HOUR + METER_SLACK_HOURS + 1e-9:
            yield earlier, later


def hours_at(marks: Sequence[Mark], moment: datetime) -> float:
    """From sorted marks: at an even pace between two, and running without a stop before the first."""
    if not marks:
        return 0.0
    index = bisect_left(marks, (moment,))
    if index == len(marks):
        return marks[-1].hours
    later = marks[index]
    if index == 0:
        return max(later.hours - (later.at - moment) / HOUR, 0.0)
    earlier = marks[index - 1]
    return earlier.hours + (later.hours - earlier.hours) * ((moment - earlier.at) / (later.at - earlier.at))


class Duty(NamedTuple):
    first_day: date
    last_day: date
    hours_a_day: float
    load_percent: float | None  # over the running hours whose load is logged


def field_duty(
    log: Sequence[tuple[Mark, float | None]], *, period_days: int | None, count_idle_days: bool
) -> list[Duty]:
    """One set's mean duty in each averaging period (JB/T 13918-2020, 5.2), from its sorted marks and loads.

    An entry's load stands for the hours since the entry before it, and they are taken to have been run
    just before it.
    """
    days: defaultdict[date, list[tuple[float, float | None]]] = defaultdict(list)
    before = 0.0
    for mark, load in log:
        left, end, before = mark.hours - before, mark.at, mark.hours
        while left > 1e-9:
            day = (end - timedelta(microseconds=1)).date()
            midnight = datetime.combine(day, time.min, end.tzinfo)
            run = min(left, (end - midnight) / HOUR)
            days[day].append((run, load))
            left, end = left - run, midnight
    if not days:
        return []
    span = [min(days) + timedelta(days=n) for n in range((max(days) - min(days)).days + 1)]
    length, duties = period_days or len(span), []
    for period in (span[start : start + length] for start in range(0, len(span), length)):
        if counted := [day for day in period if count_idle_days or day in days]:
            runs = [run for day in counted for run in days.get(day, [])]
            loaded = [(hours, load) for hours, load in runs if load is not None]
            mean = sum(hours * load for hours, load in loaded) / sum(h for h, _ in loaded) if loaded else None
            duties.append(Duty(period[0], period[-1], sum(hours for hours, _ in runs) / len(counted), mean))
    return duties

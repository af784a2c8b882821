"""The evidence on one model's interval between overhauls (RD 31.22.02-83, Table 5)."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from math import inf
from statistics import fmean, median
from typing import NamedTuple

from django.db.models import Q, Sum

from fleet.analysis.shares import counted_facts
from fleet.indicators import overhauls
from fleet.indicators.overhauls import Run
from fleet.indicators.unit_ages import Act, aged_units, in_period
from fleet.indicators.wear import Series, series_of
from fleet.methods.comparing import RateComparison, compare_rates
from fleet.methods.life import kaplan_meier
from fleet.methods.overhaul_intervals import AgeBands, Outcome, Watched
from fleet.reports.models import Measurement
from fleet.rollups.models import Counting
from fleet.rollups.scope import Scope

# As shares of the present interval.
EARLY, LATE = 0.1, 0.5
CANDIDATES = (0.5, 0.75, 1.0, 1.25, 1.5)
SELDOM_CUT_SHORT = 0.9  # the least share of runs that must reach an interval, for it to be advised


class Price(NamedTuple):
    mean: float | None
    known: int  # records; 0 where the user gave the amount


class Aged(NamedTuple):
    series: Series
    record: Measurement
    age: float  # hours since the overhaul


class Candidate(NamedTuple):
    hours: float
    outcome: Outcome | None  # None beyond the ages seen
    reaching: float  # the share of runs that get so far without a limit state


@dataclass(frozen=True)
class Case:
    """The scope has one model and one time basis. The user may give the intervals and the costs."""

    scope: Scope
    given_present: float | None = None
    proposed: float | None = None
    given_overhaul_cost: float | None = None
    given_failure_cost: float | None = None

    @cached_property
    def every_run(self) -> list[Run]:
        return overhauls.runs(self.scope)

    @cached_property
    def runs(self) -> list[Run]:
        """Those that began with an overhaul. A new unit is not an overhauled one."""
        return [run for run in self.every_run if run.after]

    @cached_property
    def kept(self) -> list[float]:
        return overhauls.kept_intervals(self.every_run)

    @cached_property
    def present(self) -> float:
        """0 if it is neither given nor seen. Overhauls by schedule tell it best."""
        scheduled = overhauls.kept_intervals(run for run in self.every_run if run.ending != "limit")
        return self.given_present or float(f"{median(scheduled or self.kept or [0]):.3g}")

    @cached_property
    def intervals(self) -> list[float]:
        return sorted({*(share * self.present for share in CANDIDATES), self.proposed or self.present})

    @cached_property
    def watched(self) -> list[Watched]:
        units = aged_units(self.scope, acts=Q(counting=Counting.COUNTED))
        acts = {unit.id: [act for act in unit.acts if act.counted and in_period(act, self.scope)] for unit in units}
        return [_watched(run, acts[run.unit.id]) for run in self.runs]

    @cached_property
    def bands(self) -> AgeBands:
        return AgeBands.of(self.watched, [EARLY * self.present, *self.intervals])

    def _against_the_middle(self, start: float, end: float) -> RateComparison | None:
        """Counts and hours are divided by the dispersion, so that failures in bursts are not taken for proof."""
        spans = (
            self.bands.between(start * self.present, end * self.present),
            self.bands.between(EARLY * self.present, LATE * self.present),
        )
        if not all(hours for _failures, hours in spans) or not any(failures for failures, _hours in spans):
            return None
        (own, own_hours), (other, other_hours) = spans
        scale = self.bands.dispersion
        return compare_rates(own / scale, own_hours, other / scale, other_hours)  # type: ignore[arg-type]

    @cached_property
    def early(self) -> RateComparison | None:
        return self._against_the_middle(0, EARLY)

    @cached_property
    def late(self) -> RateComparison | None:
        return self._against_the_middle(LATE, inf)

    @cached_property
    def overhaul_cost(self) -> Price:
        costs = [run.after.cost for run in self.runs if run.after and run.after.cost is not None]
        if self.given_overhaul_cost:
            return Price(self.given_overhaul_cost, 0)
        return Price(fmean(costs) if costs else None, len(costs))

    @cached_property
    def failure_cost(self) -> Price:
        if self.given_failure_cost:
            return Price(self.given_failure_cost, 0)
        cost, failures = counted_facts(self.scope).exclude(cost=None).aggregate(Sum("cost"), Sum("count")).values()
        return Price(cost / failures if failures else None, failures or 0)

    @property
    def costs(self) -> tuple[float, float] | None:
        overhaul, failure = self.overhaul_cost.mean or 0.0, self.failure_cost.mean or 0.0
        return (overhaul, failure) if overhaul > 0 and failure > 0 else None

    @cached_property
    def candidates(self) -> list[Candidate]:
        curve = kaplan_meier(overhauls.lives_of(self.runs))
        return [
            Candidate(
                hours,
                self.bands.outcome(hours, self.present, self.costs),
                float(curve.survival[curve.time < hours].min(initial=1)),
            )
            for hours in self.intervals
        ]

    @cached_property
    def measured(self) -> list[Aged]:
        """What is measured on the day of an overhaul is the old part, unless the record says that it is new."""
        runs, found = by_unit(self.runs), []
        for series in series_of(Measurement.objects.filter(position__in={run.unit.position_id for run in self.runs})):
            for record, hours in series.placed:
                day = record.date + timedelta(days=record.renewed)
                for run in runs[series.unit_id]:
                    if run.after and run.after.day < day <= (run.until.day if run.until else date.max):
                        found.append(Aged(series, record, max(hours - run.began, 0)))
        return found

    @cached_property
    def worn_by(self) -> float:
        """The least age at which a measurement was at its limit."""
        return min((row.age for row in self.measured if row.series.reaches_limit(row.record.value)), default=inf)

    @property
    def best(self) -> Candidate | None:
        """The cheapest interval that is shown to cost less than the present one, and that most units reach."""
        savings = {
            each: cost.estimate or 0.0
            for each in self.candidates
            if each.outcome and (cost := each.outcome.more_cost) and cost.upper is not None and cost.upper < 0
            if each.hours < self.present or (each.reaching >= SELDOM_CUT_SHORT and each.hours < self.worn_by)
        }
        return min(savings, key=savings.__getitem__, default=None)


def _watched(run: Run, acts: list[Act]) -> Watched:
    """A failure on the day of an overhaul came before it."""
    assert run.after

    def within(act: Act) -> bool:
        if act.day is None:
            return run.began < (act.hours or 0.0) <= run.ended
        return bool(run.after and run.after.day < act.day <= (run.ended_on or date.max))

    ages = [
        min(max((act.hours or 0.0) - run.began, run.entry), run.hours)
        for act in acts
        if within(act)
        for _ in range(act.number)
    ]
    return Watched(run.unit.id, run.entry, run.hours, ages)


def by_unit(runs: Iterable[Run]) -> defaultdict[int, list[Run]]:
    found: defaultdict[int, list[Run]] = defaultdict(list)
    for run in runs:
        found[run.unit.id].append(run)
    return found
